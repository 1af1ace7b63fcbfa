"""The app factory of the standalone server."""

import logging
import os
from contextlib import suppress
from importlib import import_module
from typing import Any

import sqlalchemy as sa
from celery import Celery, Task
from flask import Flask, has_app_context
from invenio_db import InvenioDB, db
from invenio_pidstore import InvenioPIDStore
from invenio_records import InvenioRecords

from ..ext import STANDALONE, InvenioOAIServer
from ..views.server import blueprint
from . import database
from .home import find_home, read_settings
from .metrics import add_metrics
from .web import add_web


def create_app(home: str | os.PathLike[str] | None = None) -> Flask:
    """The app for a home folder, with its database ready."""
    app = build_app(home)
    with app.app_context():
        database.prepare(app.extensions[STANDALONE])
    return app


def build_app(home: str | os.PathLike[str] | None, **overrides: Any) -> Flask:
    """The app for a home folder. Its database is not opened, so it may be lost or damaged."""
    folder = find_home(home)
    app = Flask("invenio_oaiserver.standalone", instance_path=str(folder), static_folder=None)
    app.extensions[STANDALONE] = folder
    app.config.update(read_settings(folder), **overrides)
    app.config.update(
        DB_VERSIONING=False,
        SQLALCHEMY_TRACK_MODIFICATIONS=False,
        SQLALCHEMY_ENGINE_OPTIONS=database.engine_options(app.config["SQLALCHEMY_DATABASE_URI"]),
    )
    InvenioOAIServer(app)
    InvenioDB(app, entry_point_group=None)
    logging.getLogger("alembic").setLevel(logging.WARNING)  # Flask-Alembic makes it chatty
    app.teardown_appcontext(_end_transaction)  # runs before Flask-SQLAlchemy's
    InvenioPIDStore(app)
    InvenioRecords(app)
    if app.config["OAISERVER_BACKEND"] == "search":
        # The OpenSearch client keeps one connection by default, and a web worker has threads.
        client = {"pool_maxsize": 10, **(app.config.get("SEARCH_CLIENT_CONFIG") or {})}
        app.config["SEARCH_CLIENT_CONFIG"] = client
        import_module("invenio_search").InvenioSearch(app)
        for name in ("opensearch", "elasticsearch"):  # a traceback for each try; we log one line
            logging.getLogger(name).setLevel(logging.ERROR)
    if broker := app.config.get("CELERY_BROKER_URL"):
        app.extensions["celery"] = _celery(app, broker)
    app.register_blueprint(blueprint)
    add_metrics(app)
    add_web(app)
    with app.app_context():
        database.set_up(db.engine)
    return app


def _end_transaction(_: BaseException | None) -> None:
    """A connection that is lost after the last query must not turn a whole answer into a 500."""
    with suppress(sa.exc.DBAPIError):
        db.session.rollback()


def _celery(app: Flask, broker: str) -> Celery:
    class InApp(Task):  # type: ignore[misc]
        def __call__(self, *args: Any, **kwargs: Any) -> Any:
            if has_app_context():
                return self.run(*args, **kwargs)
            with app.app_context():
                return self.run(*args, **kwargs)

    celery = Celery("oaiserver", broker=broker, task_cls=InApp, set_as_current=False)
    celery.conf.update(
        task_default_queue="oaiserver",
        worker_prefetch_multiplier=1,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
    )
    return celery

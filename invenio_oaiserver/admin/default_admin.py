"""A complete Flask-Admin site, for an app that has none."""

from collections.abc import Callable
from typing import Any

import flask_admin
import invenio_db
from flask import Blueprint, Flask
from flask_admin import Admin, BaseView, expose

from ..errors import SettingError
from ..models import OAISet
from .sets import OAISetModelView


def add_admin(app: Flask, is_allowed: Callable[[], object]) -> None:
    """Add the admin at ``/admin/``.

    ``is_allowed()`` is asked in each request to it, and a false answer gives 403. It may also
    call ``abort(redirect(...))``, to send a stranger to a login.
    """
    if not callable(is_allowed):
        raise TypeError("is_allowed must be a function that says whether a request may go on")
    if not app.secret_key:
        raise SettingError("The admin's forms need the app to have a SECRET_KEY.")
    if "admin" in app.blueprints:
        raise SettingError("This app has an admin already; add OAISetModelView to that instead.")

    class Sets(OAISetModelView):
        can_delete = True
        layout = "invenio_oaiserver/admin/layout.html"
        pages_blueprint = Blueprint("oaiserver_admin", __name__, url_prefix="/admin")

        def is_accessible(self) -> bool:
            return bool(is_allowed())

    class FirstPage(BaseView):  # type: ignore[misc]
        @expose("/")  # type: ignore[untyped-decorator]
        def index(self) -> Any:
            return sets.overview_view()  # that view checks the access

    db = app.extensions.get("sqlalchemy", invenio_db.db)
    is_first_version = flask_admin.__version__.startswith("1.")
    sets = Sets(OAISet, db.session if is_first_version else db, name="Sets")
    Admin(app, index_view=FirstPage(endpoint="admin", url="/admin")).add_view(sets)
    app.register_blueprint(Sets.pages_blueprint)

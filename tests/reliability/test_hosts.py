"""Host apps with versioning on, as it is by default, and with Celery's extensions."""

import sys
from pathlib import Path

import pytest
from invenio_db import db

from invenio_oaiserver.ledger import outbox
from tests.support.programs import Program, eventually
from tests.support.services import Redis
from tests.support.site import Reply

FLASK = (sys.executable, "-m", "flask", "--app", "host")
CELERY = (sys.executable, "-m", "celery", "--app", "host.celery")
HERE = Path(__file__).resolve().parent


@pytest.mark.parametrize("database", ["sqlite://", "postgresql"])
def test_app_with_versioning_works(database, request, start):
    if database == "postgresql":
        database = request.getfixturevalue("postgres_database")
    run = start(Program, *FLASK, "live", PYTHONPATH=HERE, FLASK_SQLALCHEMY_DATABASE_URI=database)
    assert run.status() == 0, run.log
    records = Reply(run.log[run.log.index("<?xml") :].encode()).records
    assert [(each.name, each.title, each.deleted, each.sets) for each in records] == [
        ("gone", None, True, ["red"]),
        ("kept", "first", False, ["red"]),
    ]


@pytest.mark.parametrize(
    ("extension", "worker"),
    [
        ("flask_celeryext:FlaskCeleryExt", (*CELERY, "worker", "--without-mingle")),
        ("invenio_celery:InvenioCelery", (*FLASK, "oaiserver", "worker")),
    ],
    ids=["Flask-CeleryExt", "Invenio-Celery"],
)
def test_worker_of_a_host_app_fills_a_set(extension, worker, sqlite_site, start):
    site, broker = sqlite_site, start(Redis)
    site.save("a", "b", "c", subject="red")
    environment = {
        "PYTHONPATH": HERE,
        "FLASK_EXTENSION": extension,
        "FLASK_SQLALCHEMY_DATABASE_URI": db.engine.url,
        "FLASK_OAISERVER_CELERY_TASK_CHUNK_SIZE": 2,
        **{
            f"FLASK_{name}": broker.url
            for name in ("BROKER_URL", "CELERY_BROKER_URL", "CELERY_RESULT_BACKEND")
        },
    }
    arguments = ("oaiserver", "sets", "add", "red", "--pattern", "subject:red")
    adding = start(Program, *FLASK, *arguments, **environment)
    said = "Added the set red. Its pattern matches 3 records; its update is under way.\n"
    assert (adding.status(), adding.log) == (0, said)
    assert (outbox.count(), site.names(set="red")) == (1, [])

    running = start(Program, *worker, "--concurrency=1", **environment)
    eventually(lambda: outbox.count() == 0, running)
    assert site.names(set="red") == ["a", "b", "c"]
    assert "Traceback" not in running.log

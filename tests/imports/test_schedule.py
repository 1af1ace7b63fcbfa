"""Sources with ``--every``, under ``serve``, a worker, a host's periodic task and cron."""

import threading
import time
from uuid import uuid4

import pytest
from celery import Celery
from invenio_db import db

from invenio_oaiserver import tasks
from invenio_oaiserver.core.datestamps import HOUR
from invenio_oaiserver.imports import sources
from invenio_oaiserver.ledger import outbox
from invenio_oaiserver.reports.status import read_status
from invenio_oaiserver.standalone.app import create_app
from tests.support.programs import OAISERVER, Program, WebServer, eventually


def pass_hours(name, hours):
    state = sources.get_source(name)
    earlier = {key: getattr(state, key) - hours * HOUR for key in ("last_run", "last_success")}
    sources.update_source(name, **earlier)
    db.session.commit()


@pytest.mark.parametrize("runner", ["serve", "worker"])
def test_stalled_source_runs_once_and_holds_up_nothing(request, home, origin, marcxml, runner):
    home.run("import", origin.url, "--source", "far", "--every", "1s")
    home.run("import", marcxml("a"), "--source", "near", "--every", "1s")
    stalled, released = threading.Event(), threading.Event()
    origin.fault = lambda *_: stalled.set() or (released.wait(120) and None)
    origin.save(10)
    if runner == "serve":
        program = WebServer(home.folder)
    else:
        broker = request.getfixturevalue("redis_url")
        command = (*OAISERVER, "worker", "--concurrency", 1, "--home", home.folder)
        program = Program(*command, CELERY_BROKER_URL=broker)
    with program:
        try:
            assert stalled.wait(90), program.log
            origin.requests.clear()
            marcxml("a", "b")
            with create_app(home.folder).app_context():
                outbox.add(outbox.Kind.SET, {"patterns": []})
                db.session.connection().commit()  # past the listeners, which would run the job
                db.session.close()
                eventually(lambda: db.session.rollback() or not outbox.count(), program)
            eventually(lambda: time.sleep(0.5) or "b" in home.names(), program)
            assert program.log.count("far: ") == 0
        finally:
            released.set()
        eventually(lambda: "far: 1 added" in program.log, program)
    assert "oai:origin.example:10" in home.names()


def test_periodic_task_of_a_host_app_runs_what_is_due(site, marcxml):
    assert site.run("import", marcxml("a"), "--source", "s", "--every", "1d").exit_code == 0
    marcxml("a", "b")
    pass_hours("s", 23)
    tasks.upkeep()
    assert sources.get_source("s").result.startswith("1 added, 0 changed, 0 unchanged")
    pass_hours("s", 3)
    assert any("has been due" in each for each in read_status(site.state.backend).problems)
    tasks.upkeep()
    assert sources.get_source("s").result.startswith("1 added, 0 changed, 1 unchanged")


def test_failed_source_is_due_again_after_an_hour(sqlite_site, marcxml):
    sqlite_site.run("import", marcxml("a"), "--source", "s", "--every", "1w")
    marcxml().unlink()
    sqlite_site.run("sources", "run", "s")
    marcxml("b")
    assert sqlite_site.run("sources", "run", "--due").stdout == ""
    pass_hours("s", 1)
    assert sqlite_site.run("sources", "run", "--due").stdout.startswith("s: 1 added")


def test_host_app_with_a_broker_leaves_the_run_to_a_task_of_its_own(make_site, marcxml, redis_url):
    site = make_site()
    site.run("import", marcxml("a"), "--source", "s", "--every", "1h")
    marcxml("a", "b")
    pass_hours("s", 1)
    celery = site.app.extensions["celery"] = Celery(broker=redis_url, set_as_current=False)
    celery.conf.task_default_queue = queue = uuid4().hex
    tasks.upkeep()
    assert site.names() == ["a"]
    with celery.connection_for_read() as connection:
        message = connection.default_channel.basic_get(queue, no_ack=True)
    celery.tasks[message.headers["task"]]()
    assert site.names() == ["a", "b"]

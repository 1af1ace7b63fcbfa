"""``/health``, and what harvesters get while a service is down or frozen."""

import os
import signal
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress
from http.client import HTTPConnection

import pytest

from invenio_oaiserver.standalone import gateway
from invenio_oaiserver.standalone.app import create_app
from tests.support.programs import WebServer, eventually, oaiserver_after
from tests.support.services import HOST, NotInstalledError, Postgres, children, free_port
from tests.support.standalone import Home

LIST = "/oai2d?verb=ListRecords&metadataPrefix=oai_dc"
SHORT_LIMITS = """
import time
from invenio_oaiserver.standalone import app, gateway

def add_web(made, original=app.add_web):
    original(made)
    made.add_url_rule("/slow", "slow", lambda: time.sleep(0.7) or "done")

app.add_web, gateway.ANSWER_SECONDS, gateway.HEALTH_SECONDS = add_web, 0.3, 1.0
"""


def get(server, target):
    with closing(HTTPConnection(HOST, server.port, timeout=20)) as connection:
        connection.request("GET", target)
        response = connection.getresponse()
        return response.status, response.getheader("Retry-After"), response.read()


@contextmanager
def frozen(database):
    pid = database._process.pid
    os.kill(pid, signal.SIGSTOP)  # first, so that it forks no more
    processes = [pid, *children(pid)]
    try:
        for each in processes:
            with suppress(ProcessLookupError):
                os.kill(each, signal.SIGSTOP)
        yield
    finally:
        for each in processes:
            with suppress(ProcessLookupError):
                os.kill(each, signal.SIGCONT)


def test_health_says_yes_and_nothing_else(tmp_path):
    response = create_app(Home(tmp_path).folder).test_client().get("/health")
    assert (response.status_code, response.text) == (200, "ok\n")
    assert response.headers["Cache-Control"] == "no-store"


def test_health_says_no_and_nothing_else_on_any_failure(tmp_path, caplog):
    app = create_app(Home(tmp_path).folder)
    with app.app_context(), app.extensions["sqlalchemy"].engine.begin() as connection:
        connection.exec_driver_sql("ALTER TABLE oaiserver_item RENAME TO lost")
    response = app.test_client().get("/health")
    assert (response.status_code, response.text) == (503, "unavailable\n")
    assert "oaiserver_item" in caplog.text


def test_health_says_no_when_the_open_database_file_is_deleted(tmp_path, caplog):
    folder = Home(tmp_path).folder
    client = create_app(folder).test_client()
    assert client.get("/health").status_code == 200
    (folder / "oaiserver.sqlite").unlink()
    assert client.get("/health").status_code == 503
    assert "oaiserver.sqlite" in caplog.text


def test_health_follows_the_search_server(tmp_path, search_url):
    def status(url):
        settings = f'OAISERVER_BACKEND = "search"\nSEARCH_HOSTS = "{url}"\n'
        home = Home(tmp_path, f'{settings}OAISERVER_RECORD_INDEX = "health-{os.getpid()}"')
        return create_app(home.folder).test_client().get("/health").status_code

    assert (status(search_url), status(f"http://{HOST}:{free_port()}")) == (200, 503)


def test_limits_keep_the_promise_of_the_docs():
    assert gateway.HEALTH_SECONDS < 10
    assert gateway.ANSWER_SECONDS + gateway.HEALTH_SECONDS < 40


@pytest.mark.parametrize("kind", ["postgresql"])  # keeps it out of the quick suite
def test_frozen_database_gives_503_to_everyone_and_then_recovers(kind, tmp_path):
    try:
        database = Postgres(fsync=False)
    except NotInstalledError as error:
        pytest.skip(str(error))
    home = Home(tmp_path, f'SQLALCHEMY_DATABASE_URI = "{database.url}"')
    (tmp_path / "books.csv").write_text("id,title\n1,One\n")
    with database, ThreadPoolExecutor(40) as pool:
        home.run("import", tmp_path / "books.csv")
        with WebServer(home.folder, oaiserver_after(SHORT_LIMITS)) as server:

            def ask_all():  # more than there are threads
                return list(pool.map(lambda target: get(server, target), [LIST, "/health"] * 20))

            eventually(lambda: {each[0] for each in ask_all()} == {200}, server)
            eventually(lambda: get(server, "/slow") == (200, None, b"done"), server, seconds=10)
            with frozen(database):
                start, answers = time.monotonic(), ask_all()
                assert {each[:2] for each in answers} == {(503, "10")}
                assert {each[2] for each in answers[1::2]} == {b"unavailable\n"}
                assert time.monotonic() - start < 15  # not one time limit after another
            eventually(lambda: {each[0] for each in ask_all()} == {200}, server)
            assert server.harvester.names() == ["1"]
            assert "Traceback" not in server.log

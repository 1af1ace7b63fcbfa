"""``oaiserver serve`` as a process."""

import shutil
import signal
import socket
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from types import SimpleNamespace
from uuid import uuid4

import pytest
from invenio_db import db
from invenio_records import Record

from invenio_oaiserver.models import OAISet
from invenio_oaiserver.standalone.app import create_app
from tests.support.mirror import Mirror
from tests.support.programs import WebServer, eventually
from tests.support.services import HOST
from tests.support.site import PREFIX

SLOW_FORMAT = """
import pathlib, time
from lxml import etree

def serialize(pid, record):
    folder = pathlib.Path(__file__).parent
    (folder / "begun").touch()
    while not (folder / "go on").exists():
        time.sleep(0.02)
    return etree.Element("{urn:slow}slow")
"""


def is_listening(port):
    with closing(socket.socket()) as probe:
        return probe.connect_ex((HOST, port)) == 0


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT])
def test_stop_signal_lets_a_request_finish(number, make_home, books, start, tmp_path):
    home = make_home()
    home.run("import", books(range(1)))
    (tmp_path / "slow.py").write_text(SLOW_FORMAT)
    formats = '{"slow": {"serializer": "slow:serialize", "namespace": "urn:slow", "schema": "a:b"}}'
    server = start(WebServer, home.folder, PYTHONPATH=tmp_path, OAISERVER_METADATA_FORMATS=formats)
    server.harvester.strict = False
    with ThreadPoolExecutor() as thread:
        request = thread.submit(server.harvester.record, "0", "slow")
        try:
            eventually((tmp_path / "begun").exists, server)
            server.send(number)
            with pytest.raises(TimeoutError):
                request.result(1.5)
            assert server.is_running()
        finally:
            (tmp_path / "go on").touch()
        assert request.result().metadata.tag == "{urn:slow}slow"
    assert (server.status(), "Traceback" in server.log) == (0, False), server.log
    assert not is_listening(server.port)


def test_left_work_is_finished_with_no_command_even_if_workers_die(make_home, books, start):
    home = make_home()
    home.run("import", books(range(4)))
    app = create_app(home.folder)
    app.extensions["invenio-oaiserver"].dispatcher.has_job_runner = True

    def leave_work(spec):
        with app.app_context():
            db.session.add(OAISet(spec=spec, search_pattern="subject:red"))
            db.session.commit()

    leave_work("before")
    assert home.names(set="before") == []
    server = start(WebServer, home.folder)
    eventually(lambda: home.names(set="before") == ["0", "3"], server)
    server.kill_children()
    leave_work("after")
    eventually(lambda: server.harvester.names(set="after") == ["0", "3"], server)


def test_backup_made_while_serving_and_writing_can_be_restored(
    make_home, books, start, make_writer, tmp_path
):
    home, backup = make_home(), tmp_path / "backup.sqlite"
    home.run("import", books(range(30)))
    home.run("sets", "add", "red", "--pattern", "subject:red")
    home.run("delete", PREFIX + "7")
    server = start(WebServer, home.folder)
    copy, stamps = Mirror(server.harvester).update(), home.stamps()
    writer = make_writer(SimpleNamespace(app=create_app(home.folder)))
    writer.do(Record.create, {"_oai": {"id": PREFIX + "late"}})
    writer.stall()
    home.run("backup", backup)
    writer.resume()
    assert "late" in server.harvester.names()
    server.stop()

    restored = make_home("restored")
    shutil.copy(backup, restored.folder / "oaiserver.sqlite")
    assert (Mirror(restored).update(), restored.stamps()) == (copy, stamps)
    assert restored.deleted() == ["7"]
    restored.run("import", books(range(31)))
    assert restored.moved_since(stamps) == ["30", "7"]


def test_sync_brings_the_index_back_to_a_restored_database(
    make_home, books, search_url, request, tmp_path
):
    index = f"restored-{uuid4().hex}"
    settings = {"OAISERVER_BACKEND": "search", "SEARCH_HOSTS": search_url}
    home = make_home(OAISERVER_RECORD_INDEX=index, **settings)
    restored = make_home("restored", OAISERVER_RECORD_INDEX=index, **settings)
    with create_app(home.folder).app_context() as context:
        cluster = context.app.extensions["invenio-search"].client
    request.addfinalizer(lambda: cluster.indices.delete(index=f"*{index}*"))
    home.run("import", books(range(4)))
    copy = Mirror(home).update()
    home.run("backup", restored.folder / "oaiserver.sqlite")
    home.run("import", books(range(2, 6), "second"))
    home.run("delete", PREFIX + "0")
    restored.run("sync")
    assert (len(copy), Mirror(restored).update()) == (4, copy)


def test_port_in_use_is_named(make_home):
    with socket.create_server((HOST, 0)) as taken:
        port = taken.getsockname()[1]
        message = make_home().run("serve", "--port", port, status=1).output
    assert f"port {port}: Address already in use" in message

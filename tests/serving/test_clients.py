"""``oaiserver serve`` with clients that stall, read slowly, or send something unusual."""

import re
import signal
import socket
from contextlib import ExitStack, closing
from http.client import HTTPConnection, HTTPResponse

import pytest

from tests.support.programs import WebServer, eventually, oaiserver_after
from tests.support.services import HOST
from tests.support.standalone import Home

pytestmark = pytest.mark.xdist_group("clients")  # one server for all

CLIENTS = 200
FORM = b"Host: a\r\nContent-Type: application/x-www-form-urlencoded\r\n"
LIST = b"GET /oai2d?verb=ListRecords&metadataPrefix=oai_dc HTTP/1.1\r\nHost: a\r\n\r\n"
STALLS = {
    "nothing": b"",
    "request line": b"GET /oai2d?ve",
    "headers": b"GET /oai2d HTTP/1.1\r\nHost: a\r\nAccept: te",
    "body": b"POST /oai2d HTTP/1.1\r\n%sContent-Length: 99\r\n\r\nverb" % FORM,
    "chunks": b"POST /oai2d HTTP/1.1\r\n%sTransfer-Encoding: chunked\r\n\r\n9\r\nverb" % FORM,
    "long body": b"POST /oai2d HTTP/1.1\r\n%sContent-Length: 999999\r\n\r\nverb" % FORM,
    "login": b"POST /admin/login HTTP/1.1\r\n%sContent-Length: 99\r\n\r\npass" % FORM,
    "long login": b"POST /admin/login HTTP/1.1\r\n%sContent-Length: 999999\r\n\r\npass" % FORM,
    "upload": b"POST /admin/import/ HTTP/1.1\r\n%sContent-Length: 99999999\r\n\r\na" % FORM,
    "reading": LIST,
}

# With the usual send buffer of megabytes, the system would take a whole page off the server.
# The route stands for an upload, and says when the start of its body has come.
SET_UP = """
import socket, flask
from invenio_oaiserver.standalone import app, server

def small_buffer(listener, original=server._drop_lost_clients):
    original(listener)
    listener.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 4096)

def upload():
    flask.request.max_content_length = 10**9
    size = len(flask.request.stream.read(100_000))
    print("the upload has begun", flush=True)
    while chunk := flask.request.stream.read(100_000):
        size += len(chunk)
    return str(size)

def add_web(made, original=app.add_web):
    original(made)
    made.add_url_rule("/upload", view_func=upload, methods=["POST"])

server._drop_lost_clients, app.add_web = small_buffer, add_web
"""


class LoggingServer(WebServer):
    def _command(self):
        return [*super()._command(), "--workers", "1", "--access-log", "access.log"]

    def logged(self, text):
        def lines():
            written = (self.folder / "access.log").read_text("ascii")
            return [line for line in written.splitlines() if text in line]

        return eventually(lines, self)


@pytest.fixture
def server(shared_server):
    shared_server.start()  # if a test has stopped it
    return shared_server


@pytest.fixture(scope="module")
def shared_server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("clients")
    home = Home(folder / "home", 'OAISERVER_ADMIN_PASSWORD = "secret"')
    rows = "".join(f"{number},{'word ' * 10_000}\n" for number in range(6))
    (folder / "books.csv").write_text(f"id,title\n{rows}")
    home.run("import", folder / "books.csv")
    with LoggingServer(home.folder, oaiserver_after(SET_UP)) as running:
        yield running


def connect(server, sent):
    connection = socket.socket()
    connection.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
    connection.settimeout(20)
    connection.connect((HOST, server.port))
    connection.sendall(sent)
    return connection


def answer(connection):
    response = HTTPResponse(connection)
    response.begin()
    return response.status, response.read()


def ask(server, sent):
    with connect(server, sent) as connection:
        return answer(connection)


def get(server, target, headers=b""):
    return ask(server, b"GET %s HTTP/1.1\r\nHost: a\r\n%s\r\n" % (target, headers))


@pytest.mark.parametrize("stall", STALLS)
def test_stalled_clients_delay_nobody(server, stall):
    with ExitStack() as stack:
        stalled = [stack.enter_context(connect(server, STALLS[stall])) for _ in range(CLIENTS)]
        for target in (b"/oai2d?verb=Identify", b"/health", b"/admin/login"):
            assert get(server, target)[0] == 200
        if stall == "reading":
            assert answer(stalled[0])[1].count(b"word") == 60_000
    assert "Traceback" not in server.log


def test_slow_client_is_answered_in_the_end(server):
    with connect(server, STALLS["chunks"]) as connection:
        assert get(server, b"/health") == (200, b"ok\n")
        connection.sendall(b"=Iden\r\n4\r\ntify\r\n0\r\n\r\n")
        assert b"<repositoryName>" in answer(connection)[1]


def test_long_body_streams_to_the_app(server):
    head = b"POST /upload HTTP/1.1\r\nHost: a\r\nContent-Length: 5000000\r\n\r\n"
    with connect(server, head + bytes(200_000)) as connection:
        eventually(lambda: "the upload has begun" in server.log, server)
        connection.sendall(bytes(4_800_000))
        assert answer(connection) == (200, b"5000000")


@pytest.mark.parametrize("path", ["/oai2d", "/admin/login"])
def test_refusal_reaches_a_client_that_is_still_sending(server, path):
    with closing(HTTPConnection(HOST, server.port, timeout=60)) as connection:
        headers = {"Content-Type": "application/x-www-form-urlencoded"}
        connection.request("POST", path, bytes(20_000_000), headers)
        assert connection.getresponse().status == 413


def test_access_log_has_the_forwarded_address_and_keeps_text_as_text(server):
    headers = b'X-Forwarded-For: 10.0.0.1, 192.0.2.7\r\nUser-Agent: a" \\ \xe2\x80\xa8\t%s {0}\r\n'
    _, body = get(server, b'/oai2d?verb="%0Amarker', headers)
    [line] = server.logged("marker")
    assert re.fullmatch(r"192\.0\.2\.7 - - \[\d\d/\w{3}/\d{4}(:\d\d){3} \+0000\] .* \d+\.\d+", line)
    assert (
        rf'"GET /oai2d?verb=\x22%0Amarker HTTP/1.1" 200 {len(body)} "-"'
        r' "a\x22 \x5C \xE2\x80\xA8\x09%s {0}" '
    ) in line


def test_access_log_is_private_and_is_made_anew_after_rotation(server):
    log = server.folder / "access.log"
    log.rename(server.folder / "access.log.1")
    get(server, b"/rotated")
    eventually(log.exists, server)
    assert '" 404 ' in server.logged("/rotated")[0]
    assert log.stat().st_mode & 0o077 == 0


def test_access_log_that_cannot_be_written_is_named(tmp_path):
    result = Home(tmp_path).run("serve", "--access-log", tmp_path / "no" / "log", status=1)
    assert "Cannot write the access log" in result.output


def test_stalled_clients_do_not_delay_a_stop(server):
    try:
        with connect(server, b""), connect(server, STALLS["body"]):
            assert get(server, b"/health")[0] == 200
            server.send(signal.SIGTERM)
            assert server.status(timeout=20) == 0  # gunicorn would wait for 30 seconds
        assert "Traceback" not in server.log
    finally:
        server.kill()

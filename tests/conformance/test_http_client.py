"""What the HTTP client offers a harvester. ``test_limits.py`` has its limits."""

import gzip
import threading
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from invenio_oaiserver import __version__
from invenio_oaiserver.core import http_client
from invenio_oaiserver.core.http_client import HttpClient, HttpError

IDENTIFY = {"verb": "Identify"}


def reply(status=200, body=b"fine", **headers):
    def send(handler):
        handler.send_response(status)
        for name, value in ({"Content_Length": len(body)} | headers).items():
            handler.send_header(name.replace("_", "-"), value)
        handler.end_headers()
        handler.wfile.write(body)

    return send


def hang_up(handler):
    handler.close_connection = True


def cut_off(handler):
    reply(Content_Length=99)(handler)
    hang_up(handler)


class Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"

    def do_GET(self):
        self.server.seen.append((self.client_address, self.path, self.headers))
        (self.server.replies.pop(0) if self.server.replies else reply())(self)

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch):
    """A server that keeps connections open, and sends its ``replies`` and then "fine"."""
    monkeypatch.setenv("no_proxy", "*")
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.seen, server.replies = [], []
        server.url = f"http://127.0.0.1:{server.server_port}/oai"
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture
def client(server, waits):
    with HttpClient(server.url, waits.append) as client:
        yield client


def test_requests_share_a_connection_and_name_us(server, client):
    for token in ("a b", "é&=+/"):
        client.fetch({"resumptionToken": token})
    addresses, paths, headers = zip(*server.seen, strict=True)
    assert len(set(addresses)) == 1
    assert paths == ("/oai?resumptionToken=a%20b", "/oai?resumptionToken=%C3%A9%26%3D%2B%2F")
    assert headers[0]["User-Agent"] == f"invenio-oaiserver/{__version__}"


def test_kept_connection_that_the_server_closes_is_replaced(server, client, waits):
    server.replies = [reply(), hang_up]
    assert [client.fetch(IDENTIFY).body for _ in range(2)] == [b"fine", b"fine"]
    assert waits == []


def test_gzip_is_asked_for_and_unpacked(server, client):
    server.replies = [reply(body=gzip.compress(b"packed"), Content_Encoding="gzip")]
    received = client.fetch(IDENTIFY)
    assert received.body == received.unpacked() == b"packed"
    assert server.seen[0][2]["Accept-Encoding"] == "gzip"


def test_error_status_comes_with_its_body_and_is_not_retried(server, client, waits):
    server.replies = [reply(422, b"noRecordsMatch")]
    received = client.fetch(IDENTIFY, retries=3)
    assert (received.status, received.body, waits) == (422, b"noRecordsMatch", [])


@pytest.mark.parametrize(
    "failure",
    [reply(500), reply(503), cut_off, reply(Content_Encoding="gzip")],
    ids=["500", "503", "cut off", "bad gzip"],
)
def test_failure_that_may_pass_is_retried_with_a_back_off(server, client, waits, failure):
    server.replies = [failure] * 7
    received = client.fetch(IDENTIFY, retries=7)
    assert (received.status, received.body) == (200, b"fine")
    assert waits == [2, 4, 8, 16, 32, 60, 60]


def test_last_failure_is_returned_or_raised(server, client):
    server.replies = [reply(502), reply(502), cut_off, cut_off]
    assert client.fetch(IDENTIFY, retries=1).status == 502
    with pytest.raises(HttpError, match="the response is cut off"):
        client.fetch(IDENTIFY, retries=1)


def test_server_that_hangs_up_is_named_in_plain_words(server, client):
    server.replies = [hang_up]
    with pytest.raises(HttpError, match=r"^no response: Remote end closed connection"):
        client.fetch(IDENTIFY)


def test_redirect_loop_is_not_retried(server, client, waits):
    server.replies = [reply(302, Location="/oai")] * 6
    with pytest.raises(HttpError, match="redirected 6 times"):
        client.fetch(IDENTIFY, retries=3)
    assert waits == []


def test_each_page_of_a_long_harvest_may_ask_for_a_wait(server, client, waits):
    server.replies = [reply(503, Retry_After=600), reply()] * 3
    assert [client.fetch(IDENTIFY).status for _ in range(3)] == [200] * 3
    assert waits == [600] * 3


def test_rest_of_an_oversized_response_is_not_taken_for_the_next(server, client, monkeypatch):
    def oversized(handler):
        with suppress(ConnectionError):
            reply(body=b"x" * 200_000)(handler)
        hang_up(handler)

    monkeypatch.setattr(http_client, "RESPONSE_BYTES", 1000)
    server.replies = [oversized]
    with pytest.raises(HttpError, match="over 1,000 bytes"):
        client.fetch(IDENTIFY, retries=3)
    assert client.fetch(IDENTIFY).body == b"fine"


def test_proxy_and_its_exceptions_come_from_the_environment(server, client, monkeypatch):
    # The one server is both: a request to a proxy has the whole URL as its path.
    monkeypatch.setenv("http_proxy", f"http://us%40er:word@127.0.0.1:{server.server_port}")
    for exceptions in ("localhost", "127.0.0.1"):
        monkeypatch.setenv("no_proxy", exceptions)
        client.fetch(IDENTIFY)
    assert [(path, headers["Proxy-Authorization"]) for _, path, headers in server.seen] == [
        (f"{server.url}?verb=Identify", "Basic dXNAZXI6d29yZA=="),
        ("/oai?verb=Identify", None),
    ]

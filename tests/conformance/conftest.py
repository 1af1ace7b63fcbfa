"""Serves a repository over HTTP on loopback."""

import gzip
import zlib
from contextlib import suppress
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread
from urllib.parse import parse_qsl, urlsplit

import pytest

from invenio_oaiserver.conformance import HttpClient, check_endpoint
from tests.conformance.repository import Repository


@dataclass
class Exchange:
    """A request and its response, which a test may alter before it is sent."""

    method: str
    path: str
    arguments: dict
    encoding: str
    text: str
    status: int = 200
    headers: dict = field(default_factory=lambda: {"Content-Type": "text/xml; charset=utf-8"})
    chunks: object = None  # the bytes to send in place of the text


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.respond(urlsplit(self.path).query)

    def do_POST(self):
        self.respond(self.rfile.read(int(self.headers["Content-Length"])).decode())

    def respond(self, query):
        pairs = parse_qsl(query, keep_blank_values=True)
        text = self.server.repository.answer(pairs)
        encoding = self.headers["Accept-Encoding"]
        exchange = Exchange(self.command, self.path, dict(pairs), encoding, text)
        self.server.alter(exchange)
        pack = {"gzip": gzip.compress, "deflate": zlib.compress}.get(exchange.encoding)
        if pack:
            exchange.headers["Content-Encoding"] = exchange.encoding
        self.send_response(exchange.status)
        for name, value in exchange.headers.items():
            self.send_header(name, value)
        with suppress(ConnectionError):
            self.end_headers()
            for chunk in exchange.chunks or [(pack or bytes)(exchange.text.encode())]:
                self.wfile.write(chunk)

    def log_message(self, *_):
        pass


@pytest.fixture
def serve(monkeypatch):
    """Start a server, and give its base URL. ``alter`` sees each exchange."""
    monkeypatch.setenv("no_proxy", "*")
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        Thread(target=server.serve_forever, args=[0.01], daemon=True).start()

        def start(repository=None, alter=lambda exchange: None):
            server.repository, server.alter = repository or Repository(), alter
            server.repository.url = f"http://127.0.0.1:{server.server_port}/oai"
            return server.repository.url

        yield start
        server.shutdown()


@pytest.fixture
def waits():
    """The pauses that the check made, in seconds."""
    return []


@pytest.fixture
def run(serve, waits):
    """Check a server, and give the report."""
    return lambda *args, **kwargs: check_endpoint(HttpClient(serve(*args, **kwargs), waits.append))

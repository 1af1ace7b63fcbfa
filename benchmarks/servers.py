"""The same app on other web servers: how fast a harvest is, and which stalled clients stop it."""

import os
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from functools import partial
from http.client import HTTPConnection
from pathlib import Path

from tests.support.services import HOST, free_port

from .client import PREFIXES, bare, check, harvest, side_by_side
from .figures import Figure, Remark, duration
from .harness import Bench, Home

_REQUIREMENTS = ("gevent", "granian", "uvicorn", "waitress")
_GUNICORN = "gunicorn --no-control-socket --bind={host}:{port}"
_SERVERS = {
    "oaiserver serve": "invenio_oaiserver serve --port={port} --workers=1",
    "gunicorn with threads": f"{_GUNICORN} --threads=4 servers_app:wsgi",
    "gunicorn with gevent": f"{_GUNICORN} --worker-class=gevent servers_app:wsgi",
    "uvicorn": "uvicorn --port={port} --no-access-log --lifespan=off servers_app:asgi",
    "waitress": "waitress --listen={host}:{port} --connection-limit=900 servers_app:wsgi",
    "granian": "granian --port={port} --interface=wsgi --blocking-threads=4 servers_app:wsgi",
}
_CLIENTS = 200
_PATIENCE_SECONDS = 2
_STALLS = {
    "request line": b"GET /oai2d?ve",
    "headers": b"GET /oai2d HTTP/1.1\r\nHost: a\r\n",
    "body": b"POST /oai2d HTTP/1.1\r\nHost: a\r\nContent-Length: 99\r\n"
    b"Content-Type: application/x-www-form-urlencoded\r\n\r\nverb",
}


def beside_servers(bench: Bench) -> Iterator[Figure]:
    count, libraries = bench.size(20_000), _libraries(bench.cache / "servers")
    home = bench.filled(count)
    ports = [bench.stack.enter_context(_run(each, home, libraries)) for each in _SERVERS.values()]
    times = []
    for prefix in PREFIXES:
        arguments, fetches = f"metadataPrefix={prefix}", [bare(port) for port in ports]
        for fetch in fetches:
            check(fetch, arguments, count)
        times.append(side_by_side(9, *(partial(harvest, each, arguments) for each in fetches)))
    for name, port, *seconds in zip(_SERVERS, ports, *times, strict=True):
        speed = ", ".join(f"{p} {duration(s)}" for p, s in zip(PREFIXES, seconds, strict=True))
        stopping = [place for place, sent in _STALLS.items() if not _answers_beside(port, sent)]
        stalls = f"stop it in the {', '.join(stopping)}" if stopping else "do not stop it"
        yield Remark(
            f"ListRecords, {count:,} records, on {name}",
            f"{speed}; {_CLIENTS} stalled clients {stalls}",
        )


def _libraries(folder: Path) -> Path:
    """A folder with the other servers, for ``PYTHONPATH``."""
    if not (folder / "made").exists():
        install = [sys.executable, "-m", "uv", "pip", "install", "--quiet", "--target", folder]
        subprocess.run([*install, "--python", sys.executable, *_REQUIREMENTS], check=True)
        (folder / "made").touch()
    return folder


@contextmanager
def _run(words: str, home: Home, libraries: Path) -> Iterator[int]:
    port, here = free_port(), Path(__file__).parent
    with subprocess.Popen(
        [sys.executable, "-m", *words.format(host=HOST, port=port).split()],
        cwd=here,
        env={**home.env, "PYTHONPATH": os.pathsep.join(map(str, (here.parent, libraries)))},
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
    ) as process:
        try:
            while not _answers(port):
                if process.poll() is not None:
                    raise RuntimeError(f"{words} ended with status {process.returncode}")
                time.sleep(0.1)
            yield port
        finally:
            with suppress(ProcessLookupError):  # each server has its own idea of a stop signal
                os.killpg(process.pid, signal.SIGKILL)


def _answers(port: int) -> bool:
    with suppress(OSError), closing(HTTPConnection(HOST, port, _PATIENCE_SECONDS)) as connection:
        connection.request("GET", "/oai2d?verb=Identify")
        return connection.getresponse().status == 200
    return False


def _answers_beside(port: int, sent: bytes) -> bool:
    """Whether a server answers while many clients stall after sending something."""
    while not _answers(port):  # it may still be busy with the last ones
        time.sleep(0.1)
    with ExitStack() as stack:
        for _ in range(_CLIENTS):
            stack.enter_context(socket.create_connection((HOST, port))).sendall(sent)
        time.sleep(0.2)
        return _answers(port)

"""Real PostgreSQL, Redis and search servers, as classes and as pytest fixtures.

A fixture uses the server that OAISERVER_TEST_POSTGRESQL, _REDIS, _OPENSEARCH or _ELASTICSEARCH
names, else starts its own. ``python -m tests.support.services FILE`` starts one of each, writes
those variables to FILE for a shell to source, and serves until it is stopped.
"""

import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
import uuid
from contextlib import ExitStack, closing, suppress
from http.client import HTTPConnection, HTTPException
from importlib.util import find_spec
from pathlib import Path
from urllib.parse import urlsplit

import pytest

HOST = "127.0.0.1"


class NotInstalledError(RuntimeError):
    """A program that a server needs is not on this machine."""


def free_port() -> int:
    with socket.create_server((HOST, 0)) as listener:
        return listener.getsockname()[1]


def _program(name: str, path: str | None = None) -> str:
    found = shutil.which(name, path=path)
    if found is None:
        raise NotInstalledError(f"needs the program {name}")
    return found


def children(pid: int) -> list[int]:
    found = []
    for stat in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError):
            if int(stat.read_text().rpartition(")")[2].split()[1]) == pid:
                found.append(int(stat.parent.name))
    return found


class Server:
    """A private server on a free loopback port.

    ``start()`` after ``stop()`` or ``kill()`` brings it back with the same port and data.
    ``close()``, or the end of a ``with`` block, removes the data too.
    """

    name: str
    url_template: str
    stop_signal = signal.SIGTERM
    start_seconds = 60

    def __init__(self):
        self.port = free_port()
        self.url = self.url_template.format(address=f"{HOST}:{self.port}")
        self.folder = Path(tempfile.mkdtemp(prefix=f"oaiserver-{self.name}-"))
        self._log = self.folder / "log"
        self._process = None

    def start(self) -> None:
        """Start the server unless it runs, and return when it answers."""
        self.launch()
        deadline = time.monotonic() + self.start_seconds
        while self._process.poll() is None and time.monotonic() < deadline:
            with suppress(OSError, HTTPException):
                if self._answers():
                    return
            time.sleep(0.05)
        self.kill()
        raise RuntimeError(f"{self.name} did not start on port {self.port}:\n{self.log[-3000:]}")

    @property
    def log(self) -> str:
        """All that the server has printed."""
        return self._log.read_text(errors="replace")

    def send(self, number: int) -> None:
        """Send a signal to the server's process group, as a terminal does."""
        os.killpg(self._process.pid, number)

    def launch(self) -> None:
        """Begin to start, without waiting."""
        if self._process is None:
            self._process = self._spawn(self._command())

    def stop(self) -> None:
        """Shut down in good order."""
        if self._process is not None:
            self._process.send_signal(self.stop_signal)
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(30)
        self.kill()

    def kill(self) -> None:
        """End all of the server's processes with SIGKILL, as a crash would."""
        process, self._process = self._process, None
        if process is None:
            return
        # PostgreSQL's children leave its process group. It is frozen so that it forks no more.
        process.send_signal(signal.SIGSTOP)
        for child in children(process.pid) if process.poll() is None else ():
            with suppress(ProcessLookupError):
                os.kill(child, signal.SIGKILL)
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()

    def close(self) -> None:
        self.stop()
        shutil.rmtree(self.folder, ignore_errors=True)

    def __enter__(self):
        try:
            self.start()
        except BaseException:
            self.close()
            raise
        return self

    def __exit__(self, *exc_info):
        self.close()

    def _spawn(self, command, **options) -> subprocess.Popen:
        with self._log.open("ab") as log:
            streams = {"stdin": subprocess.DEVNULL, "stdout": log, "stderr": log}
            return subprocess.Popen(
                command, cwd=self.folder, start_new_session=True, **streams, **options
            )


class Postgres(Server):
    """``url`` is the SQLAlchemy URL of the database ``postgres``, for a superuser."""

    name = "postgresql"
    url_template = "postgresql+psycopg2://postgres@{address}/postgres"
    stop_signal = signal.SIGINT  # SIGTERM waits for every client to leave

    def __init__(self, fsync: bool = True):
        # Debian keeps the server's programs off the PATH.
        folders = [*sorted(Path("/usr/lib/postgresql").glob("*/bin"))[::-1], *os.get_exec_path()]
        self._bin = Path(_program("initdb", os.pathsep.join(map(str, folders)))).resolve().parent
        self._fsync = fsync
        super().__init__()

    def _spawn(self, command):
        if os.geteuid() != 0:
            return super()._spawn(command)
        shutil.chown(self.folder, "postgres")  # PostgreSQL refuses to run as root
        return super()._spawn(command, user="postgres", group="postgres", extra_groups=[])

    def _command(self):
        if not (self.folder / "data").exists():
            options = ["-U", "postgres", "-A", "trust", "-E", "UTF8", "--no-locale", "--no-sync"]
            self._spawn([self._bin / "initdb", "-D", "data", *options]).wait()
        options = ["-h", HOST, "-p", str(self.port), "-k", "", f"--fsync={self._fsync}"]
        return [self._bin / "postgres", "-D", "data", *options]

    def _answers(self):
        options = ["-q", "-h", HOST, "-p", str(self.port), "-U", "postgres"]
        return subprocess.call([self._bin / "pg_isready", *options]) == 0


class Standby(Postgres):
    """A read-only copy of a ``Postgres``, which follows it."""

    def __init__(self, primary: Postgres):
        super().__init__(fsync=False)
        options = ["-h", HOST, "-p", str(primary.port), "-U", "postgres", "-c", "fast", "-R", "-N"]
        self._spawn([self._bin / "pg_basebackup", "-D", "data", *options]).wait()


class PgBouncer(Server):
    """Pools transactions for one database. ``url`` is that database's, through the pooler."""

    name = "pgbouncer"
    url_template = "postgresql+psycopg2://postgres@{address}/pooled"

    def __init__(self, database_url: str):
        self._program = _program("pgbouncer", os.pathsep.join(["/usr/sbin", *os.get_exec_path()]))
        super().__init__()
        to = urlsplit(database_url)
        login = f"user={to.username}" + (f" password={to.password}" if to.password else "")
        (self.folder / "pgbouncer.ini").write_text(
            f"[databases]\npooled = host={to.hostname} port={to.port or 5432} dbname={to.path[1:]}"
            f" {login}\n[pgbouncer]\nlisten_addr = {HOST}\nlisten_port = {self.port}\n"
            "unix_socket_dir =\nauth_type = any\npool_mode = transaction\nserver_round_robin = 1\n"
        )
        self.folder.chmod(0o755)

    def _command(self):
        return [self._program, *(["-u", "nobody"] if os.geteuid() == 0 else []), "pgbouncer.ini"]

    def _answers(self):
        socket.create_connection((HOST, self.port), timeout=5).close()
        return True


class Redis(Server):
    name = "redis"
    url_template = "redis://{address}/0"

    def __init__(self):
        self._program = _program("redis-server")
        super().__init__()

    def _command(self):
        options = ["--bind", HOST, "--port", str(self.port), "--save", "", "--appendonly", "yes"]
        return [self._program, *options]

    def _answers(self):
        with socket.create_connection((HOST, self.port), timeout=5) as connection:
            connection.sendall(b"PING\r\n")
            return connection.recv(16).startswith(b"+PONG")


class SearchServer(Server):
    """``engine`` is ``"opensearch"`` or ``"elasticsearch"``; ``settings`` are its nodes'."""

    url_template = "http://{address}"
    start_seconds = 900  # the first start downloads the jars

    def __init__(self, engine: str, nodes: int = 1, settings: dict | None = None):
        for program in ("java", "javac", "mvn", "flock"):
            _program(program)
        self.name, self._nodes, self._settings = engine, nodes, settings or {}
        super().__init__()

    def _command(self):
        script = Path(__file__).resolve().with_name("search-server") / "run"
        settings = " ".join(f"{name}={value}" for name, value in self._settings.items())
        variables = [f"SEARCH_NODES={self._nodes}", f"SEARCH_SETTINGS={settings}"]
        return ["env", *variables, "bash", script, self.name, str(self.port), "data"]

    def _answers(self):
        with closing(HTTPConnection(HOST, self.port, timeout=10)) as connection:
            ready = f"wait_for_status=yellow&wait_for_nodes={self._nodes}"
            connection.request("GET", f"/_cluster/health?{ready}&timeout=5s")
            return connection.getresponse().status == 200


def search_engine() -> str | None:
    """Name the engine that the installed client library speaks to."""
    clients = {"opensearch": "opensearchpy", "elasticsearch": "elasticsearch"}
    return next((engine for engine, module in clients.items() if find_spec(module)), None)


_SERVERS = {
    "postgresql": lambda: Postgres(fsync=False),
    "redis": Redis,
    "opensearch": lambda: SearchServer("opensearch"),
    "elasticsearch": lambda: SearchServer("elasticsearch"),
}
_LOW_LIMITS = {"http.max_content_length": "256kb", "indices.query.bool.max_clause_count": 64}


def _variable(name: str) -> str:
    return f"OAISERVER_TEST_{name.upper()}"


def _url(name: str, request, make=None) -> str:
    if url := os.environ.get(_variable(name)):
        return url
    try:
        server = (make or _SERVERS[name])()
    except NotInstalledError as error:
        pytest.skip(f"{error}, or a server's URL in {_variable(name)}")
    request.addfinalizer(server.close)
    server.start()
    return server.url


@pytest.fixture(scope="session")
def postgres_url(request):
    """The SQLAlchemy URL of a server on which the tests may create databases."""
    pytest.importorskip("psycopg2")
    return _url("postgresql", request)


@pytest.fixture
def postgres_database(postgres_url):
    """The SQLAlchemy URL of a new, empty database."""
    from sqlalchemy import NullPool, create_engine

    name = f"test_{uuid.uuid4().hex}"
    engine = create_engine(postgres_url, isolation_level="AUTOCOMMIT", poolclass=NullPool)
    with engine.connect() as connection:
        connection.exec_driver_sql(f"CREATE DATABASE {name}")
    yield engine.url.set(database=name).render_as_string(hide_password=False)
    with engine.connect() as connection:
        connection.exec_driver_sql(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture(scope="session")
def redis_url(request):
    """The URL of a Redis database that no other test worker uses."""
    pytest.importorskip("redis")
    worker = os.environ.get("PYTEST_XDIST_WORKER", "gw0").removeprefix("gw")
    return urlsplit(_url("redis", request))._replace(path=f"/{worker}").geturl()


@pytest.fixture(scope="session")
def search_url(request):
    """The URL of a cluster. Test workers may share it, so give each index a unique name."""
    engine = search_engine()
    if engine is None:
        pytest.skip("needs a search client library, from one of the search extras")
    return _url(engine, request)


@pytest.fixture(scope="session")
def small_cluster_url(request):
    """The URL of two nodes with low limits, whose settings a test may change."""
    engine = search_engine()
    if engine is None:
        pytest.skip("needs a search client library, from one of the search extras")
    return _url("small_cluster", request, lambda: SearchServer(engine, 2, _LOW_LIMITS))


def _serve_all(file: Path) -> None:
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, lambda *_: sys.exit())
    with ExitStack() as stack:
        missing = [make for name, make in _SERVERS.items() if not os.environ.get(_variable(name))]
        servers = [stack.enter_context(closing(make())) for make in missing]
        for server in servers:
            server.launch()
        for server in servers:
            server.start()
        draft = file.with_name(f"{file.name}.part")  # the file's presence says that all are up
        draft.write_text("".join(f"export {_variable(s.name)}={s.url}\n" for s in servers))
        draft.rename(file)
        signal.pause()


if __name__ == "__main__":
    _serve_all(Path(sys.argv[1]))

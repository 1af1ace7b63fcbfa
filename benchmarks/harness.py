"""What the benchmarks run: home folders, the ``oaiserver`` command, and servers."""

import os
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from tempfile import mkdtemp
from zlib import crc32

from tests.support.services import SearchServer, free_port

from . import records

OAISERVER = Path(sys.executable).with_name("oaiserver")
ID_PREFIX = "oai:example.org:"


def environment(settings: Mapping[str, str]) -> dict[str, str]:
    """This process's environment, with these settings in place of any of the user's."""
    theirs = ("OAISERVER_", "SQLALCHEMY_", "CELERY_", "SEARCH_", "PYTHONPATH")
    return {k: v for k, v in os.environ.items() if not k.startswith(theirs)} | dict(settings)


@dataclass(frozen=True, slots=True)
class Running:
    """A server on loopback."""

    port: int
    pid: int


@contextmanager
def listening(command: Sequence[object], port: int, env: Mapping[str, str]) -> Iterator[Running]:
    """Run a server for the length of a block."""
    # gunicorn imports from the folder that it starts in, which must not hold this package.
    words, folder = [*map(str, command)], Path(__file__).parent
    with subprocess.Popen(words, cwd=folder, env=env, stdout=subprocess.DEVNULL) as process:
        try:
            while process.poll() is None:
                with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
                    break
                time.sleep(0.05)
            else:
                raise RuntimeError(f"{command[0]} ended with status {process.returncode}")
            yield Running(port, process.pid)
        finally:
            process.send_signal(signal.SIGQUIT)  # after SIGTERM, it waits for idle connections


@contextmanager
def gunicorn(python: object, app: str, settings: Mapping[str, str]) -> Iterator[Running]:
    """Serve a module of this folder on one gunicorn worker with threads."""
    port = free_port()
    options = ["--worker-class=gthread", "--threads=4", "--timeout=120", "--log-level=warning"]
    options += ["--no-control-socket", "--bind", f"127.0.0.1:{port}"]
    command = [python, "-m", "gunicorn", *options, app]
    with listening(command, port, environment(settings)) as server:
        yield server


@dataclass(frozen=True, slots=True)
class Home:
    """A standalone server's folder."""

    folder: Path
    settings: Mapping[str, str] = field(default_factory=dict)

    @property
    def env(self) -> dict[str, str]:
        own = {"OAISERVER_HOME": str(self.folder), "OAISERVER_ID_PREFIX": ID_PREFIX}
        return environment({**own, **self.settings})

    def start(self, *arguments: object) -> subprocess.Popen[str]:
        command = [*map(str, (OAISERVER, *arguments))]
        return subprocess.Popen(
            command, env=self.env, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
        )

    def run(self, *arguments: object, expect: str = "") -> None:
        finish(self.start(*arguments), expect)

    @contextmanager
    def serve(self, workers: int = 1) -> Iterator[Running]:
        port = free_port()
        command = [OAISERVER, "serve", "--port", port, "--workers", workers]
        with listening(command, port, self.env) as server:
            yield server


def finish(process: subprocess.Popen[str], expect: str) -> None:
    """Wait for a command, and fail unless it succeeds and says what is expected."""
    output = process.communicate()[0]
    if process.returncode or expect not in output:
        raise RuntimeError(f"{process.args} did not say {expect!r}:\n{output[-2000:]}")


@dataclass
class Bench:
    """One run's options, and what its benchmarks share."""

    marc_path: Path
    scale: float
    slow_rounds: int
    cache: Path
    scratch: Path
    stack: ExitStack

    def size(self, count: int) -> int:
        return max(1, round(count * self.scale))

    def home(self, **settings: str) -> Home:
        return Home(Path(mkdtemp(dir=self.scratch)), settings)

    def real_file(self, count: int) -> Path:
        key = crc32(f"{self.marc_path.resolve()} {self.marc_path.stat().st_mtime}".encode())
        return self._file(
            f"real-{key:x}-{count}.mrc", lambda: records.multiplied(self.marc_path, count)
        )

    def small_file(self, count: int) -> Path:
        return self._file(f"small-{count}.jsonl", lambda: records.small(range(count)))

    def filled(self, count: int) -> Home:
        """A new home with so many real records."""
        home = self.home()
        home.run("import", self.real_file(count), expect=f"{count:,} added")
        return home

    def search_home(self) -> Home:
        """A new home on the search back end, with an index of its own."""
        home = self.home()
        return Home(
            home.folder,
            {
                "OAISERVER_BACKEND": "search",
                "OAISERVER_RECORD_INDEX": home.folder.name,
                "SEARCH_HOSTS": self.search_url,
            },
        )

    @cached_property
    def search_url(self) -> str:
        return self.stack.enter_context(SearchServer("opensearch")).url

    def _file(self, name: str, make: Callable[[], Iterable[bytes]]) -> Path:
        path = self.cache / name
        if not path.exists():
            draft = path.with_suffix(".part")
            with draft.open("wb") as file:
                file.writelines(make())
            draft.replace(path)
        return path

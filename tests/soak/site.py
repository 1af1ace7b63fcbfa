"""A standalone site with all its servers and writers, and the ways to disturb them."""

import json
import signal
import sys
import time
from collections import Counter
from contextlib import ExitStack, closing, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import click
import sqlalchemy as sa

from invenio_oaiserver.backends.record_table import parse
from tests.soak.editor import COLOURS
from tests.soak.index_faults import IndexFaults
from tests.support.programs import Program, WebServer, oaiserver_after
from tests.support.services import Postgres, Redis, SearchServer, search_engine
from tests.support.site import PREFIX

SETS = {"a": "red", "a:b": "green", "c": "blue"}

_STEERED = "import tests.soak.clock"
_UNLOCKED = f"""{_STEERED}
from invenio_oaiserver.ledger import lock
from tests.support.unlocked import WITHOUT_LOCK
vars(lock).update(WITHOUT_LOCK)
"""


class SoakSite(ExitStack):
    """``kind`` is "sqlite", with no broker; or "postgresql" or "search", with Celery workers."""

    def __init__(self, kind, chance, has_lock):
        super().__init__()
        self._kind, self._chance, self._has_lock = kind, chance, has_lock
        self.events, self.tracebacks = Counter(), []
        self._services, self._workers, self._writers = {}, [], {}
        self._numbers, self._index_faults = 0, {}
        self._clock_offset = 0

    def start(self):
        self._home = Path(self.enter_context(TemporaryDirectory(prefix="oaiserver-soak-")))
        self.callback(self.stop_writers)
        uri = f"sqlite:///{self._home}/oaiserver.sqlite"
        broker = hosts = ""  # an empty variable counts as unset
        if self._kind != "sqlite":
            uri = self._service("PostgreSQL", Postgres())
            broker = self._service("Redis", Redis())
        if self._kind == "search":
            hosts = self._service("search server", SearchServer(search_engine()))
            self._index_faults = IndexFaults(hosts).by_name()
        self._environment = {
            "PYTHONPATH": Path.cwd(),
            "SQLALCHEMY_DATABASE_URI": uri,
            "CELERY_BROKER_URL": broker,
            "SEARCH_HOSTS": hosts,
            "OAISERVER_HOME": self._home,
            "OAISERVER_BACKEND": "search" if hosts else "database",
            "OAISERVER_ID_PREFIX": PREFIX,
            "OAISERVER_PAGE_SIZE": 100,
            "OAISERVER_SET_DEPARTURES": "true",
        }
        self._set_clock_back(0)
        self._engine = sa.create_engine(uri, poolclass=sa.NullPool)
        for spec, colour in SETS.items():
            self._finish("sets", "add", spec, "--pattern", f"subject:{colour}")
        program = oaiserver_after(_STEERED if self._has_lock else _UNLOCKED)
        self.web = self._keep(WebServer(self._home, program, **self._environment))
        self._workers = [self._keep(self._command("worker")) for _ in range(2 if broker else 0)]

    def keep_writing(self):
        """Start another writer wherever one has ended."""
        lanes = {
            "importer 1": self._importer,
            "importer 2": self._importer,
            "editor 1": self._editor,
            "editor 2": self._editor,
            "admin": self._admin,
            "undoer": self._undoer,
        }
        for lane, make in lanes.items():
            if lane in self._writers and not self._writers[lane].is_running():
                self._retire(self._writers.pop(lane))
            if lane not in self._writers and (writer := make()):
                self._writers[lane] = writer
                writer.start()

    def stop_writers(self):
        while self._writers:
            self._retire(self._writers.popitem()[1])

    def disturb(self, word):
        """Cause one of the faults that have a word in their name, and bring back what it ended."""
        faults = {
            "writers killed": (3, lambda: self._any(self._writers.values()).kill()),
            "writers frozen": (6, self._freeze_writers),
            "web workers killed": (2, lambda: self._kill_child(self.web)),
            "web server killed": (1, lambda: _crash(self.web)),
            "clock set back": (2, lambda: self._set_clock_back(self._chance.randint(2, 8))),
            "backups restored": (2, self._restore),
        }
        if self._workers:
            faults["Celery processes killed"] = (2, lambda: self._kill_child(*self._workers))
            faults["Celery workers killed"] = (1, lambda: _crash(self._any(self._workers)))
        for name, service in self._services.items():
            faults[f"{name} killed"] = (1, lambda service=service: self._crash_service(service))
        faults |= {name: (1, fault) for name, fault in self._index_faults.items()}
        named = {name: fault for name, fault in faults.items() if word in name}
        if not named:
            raise click.UsageError(f"No fault has {word!r} in its name: {', '.join(faults)}")
        faults = named
        # The one that is furthest behind its share, so that a short run has them all.
        name = min(faults, key=lambda n: (self.events[n] + self._chance.random()) / faults[n][0])
        faults[name][1]()
        self.events[name] += 1

    def note_tracebacks(self, program):
        if (start := program.log.find("Traceback")) >= 0:
            self.tracebacks.append(program.log[start:][:8000])

    def pending(self):
        """Why each job that is left last failed, or None."""
        return [error for (error,) in self._query("SELECT error FROM oaiserver_outbox")]

    def undos(self):
        """How many undos have changed something, of those that the last restore has left."""
        query = "SELECT count(*) FROM oaiserver_run WHERE has_changes AND undoes IS NOT NULL"
        return self._query(query)[0][0]

    def last_run(self):
        """When the reconciler last ended a run on a whole index; None if there is no such run."""
        [(text,)] = self._query("SELECT CAST(progress AS TEXT) FROM oaiserver_state")
        progress = json.loads(text or "null") or {}
        return progress["ran"] if progress.get("indices") and not progress["missing"] else None

    @property
    def has_index(self):
        return self._kind == "search"

    def records(self):
        """The title and sets that each record should have, and its own ``_oai.sets``."""
        patterns = self._query("SELECT spec, search_pattern FROM oaiserver_set")
        expected, tags = {}, {}
        column = "json" if self._engine.dialect.name == "sqlite" else "CAST(json AS TEXT)"
        for (stored,) in self._query(f"SELECT {column} FROM records_metadata"):
            record = parse(stored) or {}
            if name := record.get("_oai", {}).get("id", "").removeprefix(PREFIX):
                title, colour = (_one(record[field]) for field in ("title", "subject"))
                sets = sorted(spec for spec, its in patterns if its == f"subject:{colour}")
                expected[name], tags[name] = (title, sets), record["_oai"]["sets"]
        return expected, tags

    def _query(self, text):
        with self._engine.connect() as connection:
            return connection.execute(sa.text(text)).all()

    def _service(self, name, server):
        self._services[name] = self._keep(server)
        return server.url

    def _keep(self, server):
        self.enter_context(closing(server))
        self.callback(server.kill)
        server.start()
        return server

    def _command(self, *arguments):
        return Program(*oaiserver_after(_STEERED), *arguments, **self._environment)

    def _importer(self):
        """A file of 600 new records and 200 that are known."""
        chance, start = self._chance, self._numbers
        self._numbers += 600
        numbers = [*range(start, self._numbers), *chance.sample(range(start), min(start, 200))]
        rows = [f"{n},title {chance.getrandbits(32)},{chance.choice(COLOURS)}\n" for n in numbers]
        file = self._home / f"{start}.csv"
        file.write_text("id,title,subject\n" + "".join(rows))
        return self._command("import", file)

    def _editor(self):
        seed = self._chance.getrandbits(32)
        return Program(sys.executable, "-m", "tests.soak.editor", seed, **self._environment)

    def _admin(self):
        chance = self._chance
        if chance.random() < 0.3:
            pattern = f"subject:{chance.choice(COLOURS)}"
            return self._command("sets", "edit", self._any(SETS), "--pattern", pattern)
        numbers = chance.sample(range(self._numbers), 30)
        return self._command("delete", *(f"{PREFIX}{number}" for number in numbers))

    def _undoer(self):
        """Takes back one of the last runs, which may be an undo, or may have been killed."""
        query = (
            "SELECT number FROM oaiserver_run WHERE has_changes AND slot IS NULL"
            " ORDER BY number DESC LIMIT 4"
        )
        with suppress(sa.exc.DBAPIError):
            if numbers := [number for (number,) in self._query(query)]:
                return self._command("undo", self._any(numbers))
        return None

    def _retire(self, writer):
        writer.kill()
        self.note_tracebacks(writer)
        writer.close()

    def _freeze_writers(self):
        """As a busy machine does, so that a commit shows well after its datestamp."""
        for number, seconds in (signal.SIGSTOP, 2.5), (signal.SIGCONT, 0):
            for writer in filter(Program.is_running, self._writers.values()):
                with suppress(ProcessLookupError):
                    writer.send(number)
            time.sleep(seconds)

    def _set_clock_back(self, seconds):
        self._clock_offset += seconds * 1_000_000
        draft = self._home / "clock-offset.part"
        draft.write_text(str(self._clock_offset))
        draft.replace(self._home / "clock-offset")

    def _restore(self):
        """Back up, let the writers go on, and restore under the editors, workers and harvesters."""
        self._finish("backup", self._home / "backup")
        for _ in range(40):
            self.keep_writing()
            time.sleep(0.1)
        for lane in [lane for lane in self._writers if not lane.startswith("editor")]:
            self._retire(self._writers.pop(lane))  # a restore refuses while a run is under way
        self._finish("restore", self._home / "backup")

    def _finish(self, *arguments):
        with self._command(*arguments) as command:
            assert command.status(300) == 0, command.log

    def _crash_service(self, service):
        service.kill()
        time.sleep(2)
        if isinstance(service, SearchServer):  # beside busy writers, Java takes minutes to start
            self.stop_writers()
        service.start()

    def _kill_child(self, *programs):
        self._any(programs).kill_children(lambda all: self._chance.sample(all, min(len(all), 1)))

    def _any(self, choices):
        return self._chance.choice(list(choices))


def _crash(server):
    server.kill()
    time.sleep(0.5)
    server.start()


def _one(value):
    return value[0] if isinstance(value, list) else value

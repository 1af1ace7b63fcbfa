"""Random runs and undos on the standalone server, after which each copy must equal a model.

OAISERVER_TEST_HISTORIES sets how many there are, for a longer search than the suite's.
"""

import os
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import count

import pytest
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st
from invenio_db import db
from invenio_records import Record

from invenio_oaiserver.imports.actions import import_records
from invenio_oaiserver.imports.deletion import delete_records
from invenio_oaiserver.imports.history import undo, undo_records
from invenio_oaiserver.imports.options import Reporter
from invenio_oaiserver.imports.record_rows import find_ids
from invenio_oaiserver.imports.restamp import restamp
from invenio_oaiserver.jobs import periodic, runner
from invenio_oaiserver.jobs.erasure import erase_records
from invenio_oaiserver.models import OAISet
from invenio_oaiserver.proxies import current_oaiserver
from invenio_oaiserver.standalone.app import create_app
from tests.support.mirror import Mirror
from tests.support.site import PREFIX, client_harvester

NAMES = st.sampled_from("pqrs")
TITLES = st.sampled_from(["red", "blue"])  # few, so that a record often returns to what it was
MIRRORS = (None, "by-hand", "red")

# Each step's weight and arguments.
STEPS = {
    "import_": (8, st.dictionaries(NAMES, TITLES, min_size=1), st.booleans(), st.booleans()),
    "delete": (2, NAMES),
    "erase": (1, NAMES),
    "edit": (1, NAMES),
    "undo": (8, st.sampled_from([0, 0, 0, 1, 1, 2, 3, 5]), st.booleans()),
    "restamp": (1, st.sampled_from([None, "red"])),
    "page": (3, st.sampled_from(MIRRORS)),
    "compare": (3,),
}
STEP = st.sampled_from(
    [name for name, (weight, *_) in STEPS.items() for _ in range(weight)]
).flatmap(lambda name: st.tuples(st.just(name), st.tuples(*STEPS[name][1:])))
HISTORY = st.lists(st.tuples(st.sampled_from([2, 0, 7, 3600, -5]), STEP), min_size=30, max_size=30)


@dataclass(frozen=True)
class State:
    """A state of a record. Only an undo brings the same one back."""

    title: str | None = None  # None: it is deleted, or has never been there
    by_hand: bool = False  # it is in the set, or will be when it is imported again
    is_edited: bool = False
    serial: int = field(default_factory=count().__next__)

    def then(self, **changes):
        return replace(self, **changes, serial=State().serial)


class Killed(BaseException):
    pass


class Dying(Reporter):
    def progress(self, done, total):
        raise Killed


class World:
    def __init__(self, app, clock, file):
        self.clock, self.file, self.backend = clock, file, current_oaiserver.backend
        self.states = {name: State() for name in "pqrs"}
        self.runs = {}  # by number: each record's state before and after
        db.session.remove()
        for table in reversed(db.metadata.sorted_tables):
            db.session.execute(table.delete())
        db.session.add(OAISet(spec="red", search_pattern="title:red"))
        db.session.commit()
        self.mirrors = {spec: Mirror(client_harvester(app), spec) for spec in MIRRORS}

    def import_(self, titles, into_set, is_full):
        self.file.write_text("id,title\n" + "".join(f"{n},{t}\n" for n, t in titles.items()))
        is_full &= not into_set
        given = {"locations": [str(self.file)], "set_spec": "by-hand" if into_set else None}
        given |= {"full": is_full, "allow_deletions": True}
        summary = import_records(self.backend, None, given, Reporter())
        changes = {}
        for name, now in self.states.items():
            new = now.then(title=titles.get(name), by_hand=now.by_hand or into_set, is_edited=False)
            if name in titles and replace(new, serial=now.serial) != now:
                changes[name] = new
            elif is_full and name not in titles and now.title:
                changes[name] = now.then(title=None)
        self._ran(summary.run, changes)

    def delete(self, name):
        number, now = delete_records(self.backend, [PREFIX + name]).run, self.states[name]
        self._ran(number, {name: now.then(title=None)} if now.title else {})

    def erase(self, name):
        erase_records(self.backend, [PREFIX + name], Reporter())
        self.states[name] = self.states[name].then(title=None)
        for changes in self.runs.values():
            changes.pop(name, None)

    def edit(self, name):
        """As a program does, in no run."""
        if self.states[name].title:
            record = Record.get_record(find_ids(self.backend, [PREFIX + name])[PREFIX + name])
            record["edition"] = (new := self.states[name].then(is_edited=True)).serial
            record.commit()
            db.session.commit()
            self.states[name] = new

    def undo(self, back, is_killed_first):
        if not (numbers := [number for number, changes in self.runs.items() if changes]):
            return
        number = numbers[-1 - back % len(numbers)]
        with suppress(Killed):
            if is_killed_first:
                undo.undo(self.backend, number, Dying())
        db.session.rollback()
        summary = undo.undo(self.backend, number, Reporter())
        changes = self.runs[number].items()
        taken_back = {name: was for name, (was, left) in changes if self.states[name] == left}
        assert summary.added + summary.changed + summary.deleted == len(taken_back), "wrong count"
        self._ran(summary.run, taken_back)

    def restamp(self, spec):
        restamp(self.backend, set_spec=spec)

    def page(self, spec):
        self.mirrors[spec].page()

    def compare(self):
        periodic.upkeep(self.backend, runner.JobScope.ALL)
        whole = {
            name: (now.title, ["by-hand"] * now.by_hand + ["red"] * (now.title == "red"))
            for name, now in self.states.items()
            if now.title
        }
        for spec, mirror in self.mirrors.items():
            inside = {name: held for name, held in whole.items() if spec in (None, *held[1])}
            assert mirror.update() == inside, "wrong copy"

    def play(self, history):
        for pause, (step, arguments) in history:
            self.clock.tick(pause)
            getattr(self, step)(*arguments)
        self.compare()

    def _ran(self, number, changes):
        self.runs[number] = {name: (self.states[name], new) for name, new in changes.items()}
        self.states |= changes


def play(home, clock, histories):
    app = create_app(home.folder)

    @settings(
        max_examples=histories, phases=[Phase.generate], suppress_health_check=list(HealthCheck)
    )
    @given(HISTORY)
    def run(history):
        with app.app_context(), current_oaiserver.outside_requests():
            World(app, clock, home.folder / "records.csv").play(history)

    run()


@pytest.fixture
def model_home(make_home, monkeypatch):
    monkeypatch.setattr(undo_records, "_CHUNK_RECORDS", 2)
    monkeypatch.setattr("gc.collect", lambda: 0)  # it would take most of the time
    return lambda kind: make_home(
        kind=kind,
        OAISERVER_PAGE_SIZE=2,
        OAISERVER_SET_DEPARTURES=True,
        OAISERVER_HARVEST_LOG_DAYS=0,
    )


@pytest.mark.parametrize(("kind", "histories"), [("sqlite", 3), ("postgresql", 2)])
def test_harvesters_end_with_an_exact_copy(model_home, clock, kind, histories):
    play(model_home(kind), clock, int(os.environ.get("OAISERVER_TEST_HISTORIES", histories)))


def test_model_notices_that_undos_do_not_follow_one_another(model_home, clock, monkeypatch):
    monkeypatch.setattr(undo_records._States, "_first", lambda self, key, version: version)
    with pytest.raises(AssertionError, match="wrong count"):
        play(model_home("sqlite"), clock, 100)

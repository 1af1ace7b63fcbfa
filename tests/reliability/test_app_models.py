"""The promise in an app that serves its own models: random histories, races, and a worker."""

import os
import sys
from pathlib import Path

import pytest
import sqlalchemy as sa
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st

from invenio_oaiserver.backends.app_models import changes
from invenio_oaiserver.core.datestamps import DAYS, SECONDS
from invenio_oaiserver.ledger import outbox
from invenio_oaiserver.models import OAISet
from tests.reliability.test_model import COLOURS, MIRRORS, PAUSE, World
from tests.support.mirror import Mirror
from tests.support.programs import Program, eventually
from tests.support.services import Redis

NUMBERS = st.integers(1, 5)
PAINTERS = st.integers(1, 2)
WORDS = st.sampled_from(["one", "two"])
CONTENT = (NUMBERS, WORDS, COLOURS, PAINTERS)

# Each step's weight and arguments.
STEPS = {
    "save": (6, *CONTENT),
    "roll_back": (1, *CONTENT, st.booleans()),
    "withdraw": (4, NUMBERS, st.sampled_from(["delete", "hide", "bulk", "sql", "break"])),
    "change_key": (1, NUMBERS, NUMBERS),
    "rename_painter": (2, PAINTERS, st.none() | WORDS),
    "change_set": (3, st.sampled_from(["a", "a:b", "c"]), st.none() | COLOURS),
    "page": (4, MIRRORS),
    "harvest": (4, MIRRORS),
    "harvest_anew": (1, MIRRORS),
    "run_job": (2, st.integers(0, 3)),
    "upkeep": (1,),
    "compare": (1,),
}
STEP = st.sampled_from(
    [name for name, (weight, *_) in STEPS.items() for _ in range(weight)]
).flatmap(lambda name: st.tuples(st.just(name), st.tuples(*STEPS[name][1:])))
HISTORY = st.lists(st.tuples(PAUSE, STEP), min_size=40, max_size=40)

# A picture's room is a colour, which gives it a set of its own and is what the patterns match.
FUNCTIONS = {
    "metadata": lambda p: {
        "title": f"{p.title} by {p.painter and p.painter.name}",
        "subject": p.room,
    },
    "public": lambda p: p.shown and 1 / (p.views + 1),
}


class GalleryWorld(World):
    """The same harvesters, sets and jobs, with pictures for records."""

    def __init__(self, site, clock, by_day, lags):
        self.site, self.session, self.clock = site, site.session, clock
        self.live, self.colour_of, self.names = {}, {}, {}
        self.mirrors = {spec: Mirror(site, spec, by_day) for spec in (None, "a")}
        self.session.remove()
        for table in reversed(site.db.metadata.sorted_tables):
            self.session.execute(table.delete())
        clock.near_midnight()
        site.config["OAISERVER_GRANULARITY"] = DAYS if by_day else SECONDS
        site.state.dispatcher.has_job_runner = lags
        site.add_set("lasting")
        self.change_set("a", "red")
        for number, colour in enumerate(["red", "red", "blue"], 1):
            self.save(number, "one", colour, 1)

    def save(self, number, title, colour, painter):
        self._edit(number, title, colour, painter)
        self.session.commit()
        self.names.setdefault(painter, "new")
        self.live[number] = (title, colour, painter)

    def roll_back(self, number, title, colour, painter, to_savepoint):
        undone = self.session.begin_nested() if to_savepoint else self.session
        self._edit(number, title, colour, painter)
        undone.rollback()
        self.session.commit()

    def withdraw(self, number, how):
        if self.live.pop(number, None) is None:
            return
        picture = self.site.picture(number)
        if how == "delete":
            self.session.delete(picture)
        elif how == "hide":
            picture.shown = False
        elif how == "break":
            picture.views = -1  # `public` raises
        elif how == "bulk":
            self.site.Picture.query.filter_by(id=number).delete()
        else:
            self.session.expunge(picture)
            self.site.sql(f"DELETE FROM picture WHERE id = {number}")
            self.site.run("sync")
        self.session.commit()

    def change_key(self, old, new):
        if old in self.live and self.site.picture(new) is None:
            self.site.picture(old).id = new
            self.session.commit()
            self.live[new] = self.live.pop(old)

    def rename_painter(self, number, name):
        """With no name, delete the painter."""
        if (painter := self.session.get(self.site.Painter, number)) is None:
            return
        if name:
            painter.name = self.names[number] = name
        else:
            self.session.delete(painter)
            del self.names[number]
            self.live = {
                n: (t, c, None if p == number else p) for n, (t, c, p) in self.live.items()
            }
        self.session.commit()

    def compare(self):
        self.upkeep()
        assert outbox.count() == 0
        whole = {
            str(number): (
                f"{title} by {self.names.get(painter)}",
                sorted([colour, *(spec for spec, its in self.colour_of.items() if its == colour)]),
            )
            for number, (title, colour, painter) in self.live.items()
        }
        of_set = {name: held for name, held in whole.items() if {"a", "a:b"} & {*held[1]}}
        assert self.mirrors[None].update() == whole, "wrong copy"
        assert self.mirrors["a"].update() == of_set, "wrong copy"

    def _edit(self, number, title, colour, painter):
        site = self.site
        its_painter = self.session.get(site.Painter, painter) or site.Painter(
            id=painter, name="new"
        )
        picture = site.picture(number) or site.Picture(id=number)
        self.session.add_all([picture, its_painter])
        picture.title, picture.room, picture.painter = title, colour, its_painter
        picture.shown, picture.views = True, 0
        self.session.flush()


def play(make_gallery, clock, kind, lags, histories):
    site = make_gallery(
        kind,
        functions=FUNCTIONS,
        OAISERVER_PAGE_SIZE=2,
        OAISERVER_SET_DEPARTURES=True,
        OAISERVER_RESUMPTION_TOKEN_EXPIRE_TIME=100 * 86_400,
    )

    @settings(max_examples=histories, phases=[Phase.generate], suppress_health_check=[*HealthCheck])
    @given(HISTORY, st.booleans())
    def run(history, by_day):
        world = GalleryWorld(site, clock, by_day, lags)
        world.play(history)

    run()


@pytest.mark.parametrize(
    ("kind", "lags"), [("sqlite", False), ("sqlite", True), ("postgresql", True)]
)
def test_harvesters_end_with_an_exact_copy(make_gallery, clock, kind, lags):
    play(make_gallery, clock, kind, lags, int(os.environ.get("OAISERVER_TEST_HISTORIES", 7)))


def test_model_notices_that_related_rows_are_not_followed(make_gallery, clock, monkeypatch):
    monkeypatch.setattr(changes.Changes, "_follow", lambda *_: None)
    with pytest.raises(AssertionError, match="wrong copy"):
        play(make_gallery, clock, "sqlite", False, 100)


def test_commit_that_shows_after_its_datestamp_is_harvested(gallery, clock, make_writer):
    gallery.hang(1)
    mirror, writer = Mirror(gallery), make_writer(gallery)
    writer.do(lambda: gallery.session.add(gallery.Picture(id=2)))
    clock.tick()
    writer.stall()
    clock.tick()
    assert [*mirror.update()] == ["1"]
    writer.resume()
    assert [*mirror.update()] == ["1", "2"]


@pytest.mark.parametrize("first", ["add", "rename"])
def test_picture_added_while_its_painter_is_renamed_has_the_new_name(
    first, make_gallery, make_writer
):
    gallery = make_gallery("postgresql")  # SQLite has one writer at a time
    session = gallery.session
    gallery.add(gallery.Painter(id=1, name="old"))
    writers = {"add": make_writer(gallery), "rename": make_writer(gallery)}
    writers["add"].do(lambda: (session.add(gallery.Picture(id=1, painter_id=1)), session.flush()))
    writers["rename"].do(lambda: gallery.Painter.query.update({"name": "new"}))
    stalled = writers.pop(first)
    stalled.stall()
    [waiting] = [writer.start(lambda: session.commit()) for writer in writers.values()]
    waits = sa.text(
        "SELECT count(*) FROM pg_locks JOIN pg_database d ON d.oid = database"
        " WHERE NOT granted AND datname = current_database()"
    )
    eventually(lambda: session.scalar(waits))
    stalled.resume()
    waiting.result(60)
    assert gallery.values("creator") == {"1": ["new"]}


def test_sync_does_not_serve_a_row_that_is_hidden_while_it_renders(gallery, make_writer):
    gallery.session.execute(sa.insert(gallery.Picture), [{"id": 1}])
    writer, pending = make_writer(gallery), [True]

    def hide():
        gallery.picture(1).shown = False
        gallery.session.commit()

    def metadata(picture):
        if pending and pending.pop():
            writer.do(hide)
        return {"title": picture.title}

    gallery.functions["metadata"] = metadata
    assert (gallery.run("sync").exit_code, pending) == (0, [])
    assert gallery.harvest() == []


def test_celery_worker_of_the_app_fills_a_set(make_gallery, start):
    gallery, broker = make_gallery(), start(Redis)
    gallery.hang(1, 2, title="Red sky")
    gallery.hang(3, title="Blue sky")
    environment = {
        "PYTHONPATH": os.pathsep.join([str(Path(__file__).resolve().parent), *sys.path]),
        "FLASK_SQLALCHEMY_DATABASE_URI": gallery.db.engine.url,
        "FLASK_BROKER": broker.url,
    }
    flask = (sys.executable, "-m", "flask", "--app", "gallery_host", "oaiserver")
    adding = start(Program, *flask, "sets", "add", "red", "--pattern", "title:red", **environment)
    assert adding.status() == 0, adding.log
    assert (OAISet.query.count(), outbox.count(), gallery.names(set="red")) == (1, 1, [])
    running = start(Program, *flask, "worker", "--concurrency=1", **environment)
    eventually(lambda: outbox.count() == 0, running)
    assert gallery.names(set="red") == ["1", "2"]
    assert "Traceback" not in running.log

"""Random histories of a repository, after which each harvester's copy must equal a model.

OAISERVER_TEST_HISTORIES sets how many there are, for a longer search than the suite's.
"""

import os
from uuid import uuid4

import pytest
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st
from invenio_records import Record

from invenio_oaiserver.backends import item_store
from invenio_oaiserver.core.database import db
from invenio_oaiserver.core.datestamps import DAYS, SECOND, SECONDS, from_stamp
from invenio_oaiserver.jobs import runner
from invenio_oaiserver.ledger import lock, outbox
from invenio_oaiserver.models import OAISet
from tests.support.mirror import Mirror
from tests.support.site import PREFIX

NAMES = st.sampled_from("pqrst")
COLOURS = st.sampled_from(["red", "blue", "green"])
MIRRORS = st.sampled_from([None, "a"])
# Few titles, so that a record often returns to what it was.
CONTENT = (NAMES, st.sampled_from(["one", "two"]), COLOURS)

# Each step's weight and arguments.
STEPS = {
    "save": (6, *CONTENT),
    "roll_back": (1, *CONTENT),
    "withdraw": (4, NAMES, st.sampled_from(["delete", "purge", "hide", "restrict"])),
    "change_set": (3, st.sampled_from(["a", "a:b", "c"]), st.none() | COLOURS),
    "page": (4, MIRRORS),
    "harvest": (4, MIRRORS),
    "harvest_anew": (1, MIRRORS),
    "index": (4, st.integers(1, 4), st.booleans()),
    "run_job": (2, st.integers(0, 3)),
    "upkeep": (1,),
    "compare": (1,),
}
STEP = st.sampled_from(
    [name for name, (weight, *_) in STEPS.items() for _ in range(weight)]
).flatmap(lambda name: st.tuples(st.just(name), st.tuples(*STEPS[name][1:])))
PAUSE = st.sampled_from([2, 0, 0.4, 7, 86_400] * 3 + [-5, -90_000])  # the clock may step back
HISTORY = st.lists(st.tuples(PAUSE, STEP), min_size=40, max_size=40)

INDEX = {
    "settings": {"refresh_interval": -1},
    "mappings": {"properties": {"_updated": {"type": "date"}}},
}


def open_records(index):
    """A host's search class, which hides some records."""
    from invenio_oaiserver.query import OAIServerSearch

    return OAIServerSearch(index=index).exclude("term", restricted=True)


class World:
    """A site and its model. If it lags, jobs, index and reconciler move only at their own steps."""

    def __init__(self, site, clock, by_day, lags):
        self.site, self.clock, self.lags = site, clock, lags
        self.live, self.colour_of, self.ids, self.unindexed = {}, {}, {}, []
        self.mirrors = {spec: Mirror(site, spec, by_day) for spec in (None, "a")}
        db.session.remove()
        for table in reversed(db.metadata.sorted_tables):
            db.session.execute(table.delete())
        db.session.commit()
        if site.index:
            site.cluster.indices.delete(index=site.index, ignore=404)
            site.cluster.indices.create(index=site.index, body=INDEX)
        clock.near_midnight()
        site.config["OAISERVER_GRANULARITY"] = DAYS if by_day else SECONDS
        site.state.dispatcher.has_job_runner = lags
        site.add_set("lasting")  # with no set at all, the answer is noSetHierarchy
        self.change_set("a", "red")
        self.upkeep()
        for name, colour in zip("pqr", ["red", "red", "blue"], strict=True):
            self.save(name, "one", colour)

    def save(self, name, title, colour):
        """Create, edit or restore."""
        self._commit(self._write(name, title, colour, self.ids.setdefault(name, uuid4())))
        self.live[name] = (title, colour)

    def roll_back(self, name, title, colour):
        self._write(name, title, colour, self.ids.get(name, uuid4()))
        db.session.rollback()

    def withdraw(self, name, how):
        if self.live.pop(name, None) is None:
            return
        record = Record.get_record(self.ids[name])
        if how in ("delete", "purge"):
            record.delete(force=how == "purge")
            self._commit(None, self.ids.pop(name) if how == "purge" else record.id)
            return
        if how == "restrict" and self.site.config["OAISERVER_SEARCH_CLS"] is open_records:
            record["restricted"] = True
        else:
            del record["_oai"]["id"]
        self._commit(record.commit())

    def change_set(self, spec, colour):
        oaiset = OAISet.query.filter_by(spec=spec).one_or_none()
        if colour:
            oaiset = oaiset or OAISet(spec=spec)
            oaiset.search_pattern, self.colour_of[spec] = f"subject:{colour}", colour
            db.session.add(oaiset)
        elif oaiset:
            db.session.delete(oaiset)
            del self.colour_of[spec]
        db.session.commit()

    def page(self, spec):
        self.mirrors[spec].page()

    def harvest(self, spec):
        self.mirrors[spec].update()

    def harvest_anew(self, spec):
        self.mirrors[spec].forget()
        self.page(spec)

    def index(self, count=None, refresh=True):
        site, writes = self.site, self.unindexed[:count]
        del self.unindexed[:count]
        for record_id, version, document in writes:
            address = {"index": site.index, "id": str(record_id)}
            if document is None:
                site.cluster.delete(**address, ignore=404)
            else:
                site.cluster.index(
                    **address, body=document, version=version, version_type="external_gte"
                )
        if site.index and refresh:
            site.cluster.indices.refresh(index=site.index)

    def run_job(self, skipped):
        """Run one job, not always the oldest."""
        job = outbox.next_due()
        for _ in range(skipped if job else 0):
            job = outbox.next_due(job.id) or job
        if job:
            with self.site.state.outside_requests():
                assert runner.run(self.site.state.backend, job)

    def upkeep(self):
        self.site.upkeep()

    def play(self, history):
        for pause, (step, arguments) in history:
            self.clock.tick(pause)
            getattr(self, step)(*arguments)
        self.compare()

    def compare(self):
        self.index()
        self.upkeep()
        assert outbox.count() == 0
        whole = {
            name: (title, sorted(spec for spec, its in self.colour_of.items() if its == colour))
            for name, (title, colour) in self.live.items()
        }
        of_set = {name: held for name, held in whole.items() if {"a", "a:b"} & {*held[1]}}
        assert self.mirrors[None].update() == whole, "wrong copy"
        assert self.mirrors["a"].update() == of_set, "wrong copy"

    def _write(self, name, title, colour, record_id):
        data = {"title": title, "subject": colour, "_oai": {"id": PREFIX + name}}
        if (model := db.session.get(Record.model_cls, record_id)) is None:
            return Record.create(data, id_=record_id)
        record = Record(data, model=model)
        return (record.undelete() if model.is_deleted else record).commit()

    def _commit(self, record, record_id=None):
        db.session.commit()
        if not self.site.index:
            return
        if record is None:
            self.unindexed.append((record_id, None, None))
        else:
            saved = from_stamp(self.clock.now).isoformat()
            document = {**record.dumps(), "_created": saved, "_updated": saved}
            self.unindexed.append((record.id, record.revision_id, document))
        if not self.lags:
            self.index()
            self.upkeep()


def play(site, clock, lags, histories, phases=tuple(Phase)):
    @settings(max_examples=histories, phases=phases, suppress_health_check=list(HealthCheck))
    @given(HISTORY, st.booleans())
    def run(history, by_day):
        world = World(site, clock, by_day, lags)
        world.play(history)

    run()


@pytest.fixture
def model_site(make_site):
    def make(kind, **config):
        return make_site(
            kind,
            OAISERVER_PAGE_SIZE=2,
            OAISERVER_SET_DEPARTURES=True,
            OAISERVER_RESUMPTION_TOKEN_EXPIRE_TIME=100 * 86_400,
            **config,
        )

    return make


@pytest.mark.parametrize(
    ("kind", "lags", "config", "histories"),
    [
        pytest.param("sqlite", False, {}, 10, id="sqlite"),
        pytest.param("sqlite", True, {}, 10, id="sqlite-lagging"),
        pytest.param("postgresql", True, {}, 8, id="postgresql-lagging"),
        pytest.param("search", False, {}, 3, id="search"),
        pytest.param("search", True, {}, 4, id="search-lagging"),
        pytest.param(
            "search", True, {"OAISERVER_SEARCH_CLS": open_records}, 4, id="search-lagging-filtered"
        ),
    ],
)
def test_harvesters_end_with_an_exact_copy(model_site, clock, kind, lags, config, histories):
    histories = int(os.environ.get("OAISERVER_TEST_HISTORIES", histories))
    play(model_site(kind, **config), clock, lags, histories, [Phase.generate])


def test_model_notices_a_response_date_that_is_ahead(model_site, clock, monkeypatch):
    monkeypatch.setattr(item_store, "response_date", lambda: lock.response_date() + 60 * SECOND)
    with pytest.raises(AssertionError, match="wrong copy"):
        play(model_site("sqlite"), clock, False, 100, [Phase.generate])


def test_model_notices_that_the_latest_date_is_not_stored(model_site, clock, monkeypatch):
    monkeypatch.setattr(lock.latest_date, "raise_beside", lambda *_: None)
    with pytest.raises(AssertionError, match="wrong copy"):
        play(model_site("sqlite"), clock, False, 100, [Phase.generate])


def test_model_notices_that_departures_are_off(model_site, clock):
    site = model_site("sqlite")
    site.config["OAISERVER_SET_DEPARTURES"] = False
    with pytest.raises(AssertionError, match="wrong copy"):
        play(site, clock, False, 100, [Phase.generate])

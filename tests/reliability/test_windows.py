"""Each test pauses in the window between a change's datestamp and its becoming visible."""

import os
import shutil
from concurrent.futures import wait
from contextlib import closing, suppress
from pathlib import Path

import pytest
import sqlalchemy as sa
from invenio_db import db
from invenio_records import Record
from sqlalchemy.orm import Session

from invenio_oaiserver.backends import set_filling
from invenio_oaiserver.backends.database import DatabaseBackend
from invenio_oaiserver.core.datestamps import to_stamp
from invenio_oaiserver.jobs import runner
from invenio_oaiserver.ledger import lock, outbox
from invenio_oaiserver.models import OAISet
from tests.support.mirror import Mirror
from tests.support.site import PREFIX, Site
from tests.support.unlocked import WITHOUT_LOCK


@pytest.fixture(autouse=True)
def impatient_readers(monkeypatch):
    monkeypatch.setattr(lock, "READER_PATIENCE", 0.02)


@pytest.fixture
def site(site):
    site.config["OAISERVER_SET_DEPARTURES"] = True
    use_wal()
    return site


def use_wal():
    if db.engine.dialect.name == "sqlite":
        db.session.execute(sa.text("PRAGMA journal_mode = WAL"))


def create(name, **fields):
    return Record.create({"title": name, "_oai": {"id": PREFIX + name}, **fields})


def add_set(spec, pattern):
    db.session.add(OAISet(spec=spec, search_pattern=pattern))


def harvest_during_a_commit(site, clock, writer):
    """The copy of a harvester that came between a writer's datestamp and its commit."""
    site.save("early")
    mirror = Mirror(site)
    clock.tick()
    writer.do(create, "slow")
    writer.stall()
    clock.tick()
    assert mirror.update().keys() == {"early"}
    writer.resume()
    clock.tick()
    return mirror.update().keys()


def test_commit_that_shows_after_its_datestamp_is_harvested(database_site, clock, make_writer):
    copy = harvest_during_a_commit(database_site, clock, make_writer(database_site))
    assert copy == {"early", "slow"}


def test_without_the_commit_lock_that_record_is_lost(
    database_site, clock, make_writer, monkeypatch
):
    for name, replacement in WITHOUT_LOCK.items():
        monkeypatch.setattr(lock, name, replacement)
    assert harvest_during_a_commit(database_site, clock, make_writer(database_site)) == {"early"}


def test_deletion_that_shows_after_its_datestamp_is_harvested(clock, site, make_writer):
    site.save("a", "b")
    mirror, writer = Mirror(site), make_writer(site)
    clock.tick()
    writer.do(lambda: site.load("a").delete())
    writer.stall()
    clock.tick()
    assert mirror.update().keys() == {"a", "b"}
    writer.resume()
    assert mirror.update().keys() == {"b"}


def test_response_date_is_the_present_unless_a_commit_is_under_way(
    database_site, clock, make_writer
):
    site, writer = database_site, make_writer(database_site)
    site.save("a")
    writer.do(create, "b")
    clock.tick(60)
    assert site.ask("Identify").date == "2031-03-01T12:01:00Z"
    writer.stall()
    clock.tick(30)
    assert site.ask("Identify").date == "2031-03-01T12:01:00Z"
    writer.resume()
    clock.tick(30)
    assert site.ask("Identify").date == "2031-03-01T12:02:00Z"


def test_long_transaction_is_stamped_at_its_commit(clock, site, make_writer):
    mirror, writer = Mirror(site), make_writer(site)
    record = writer.do(create, "slow")
    clock.tick(3600)
    assert mirror.update() == {}
    clock.tick()
    writer.do(site.commit, record)
    assert mirror.update().keys() == {"slow"}
    assert site.record("slow").datestamp == "2031-03-01T13:00:05Z"


def test_later_datestamp_cannot_commit_before_an_earlier_one(database_site, clock, make_writer):
    site = database_site
    use_wal()
    mirror, first, second = Mirror(site), make_writer(site), make_writer(site)
    first.do(create, "first")
    first.stall()
    clock.tick()
    overtaking = second.start(site.save, "second")
    assert not wait([overtaking], timeout=0.5).done
    clock.tick()
    assert mirror.update() == {}
    first.resume()
    overtaking.result()
    assert mirror.update().keys() == {"first", "second"}
    assert [record.name for record in site.harvest()] == ["first", "second"]


def test_transactions_that_commit_in_the_reverse_order_of_their_saves(
    make_site, clock, make_writer
):
    site = make_site("postgresql")  # SQLite has one writer at a time
    mirror, writer = Mirror(site), make_writer(site)
    writer.do(create, "first")
    clock.tick()
    site.save("second")
    clock.tick()
    assert mirror.update().keys() == {"second"}
    writer.do(site.commit)
    assert mirror.update().keys() == {"first", "second"}


@pytest.mark.parametrize("kind", ["sqlite", "postgresql"])
def test_reader_with_an_old_snapshot_loses_nothing(kind, make_site, clock, make_writer):
    site = make_site(kind)
    use_wal()
    site.save("early")
    mirror, writer = Mirror(site), make_writer(site)
    if kind == "sqlite":
        db.session.execute(sa.text("BEGIN"))
    else:
        db.session.connection(execution_options={"isolation_level": "REPEATABLE READ"})
    assert OAISet.query.count() == 0  # as a host reads its user before the view runs
    clock.tick()
    writer.do(site.save, "late")
    clock.tick()
    assert mirror.update().keys() == {"early"}
    db.session.rollback()
    assert mirror.update().keys() == {"early", "late"}


def die_before_sqlite_shows_the_commit(site, index_file):
    """The commit is in the write-ahead log, but not yet in the header of the log's index."""
    if child := os.fork():
        assert os.waitpid(child, 0)[1] == 0
        return
    with suppress(BaseException), site.app.app_context(), index_file.open("r+b", 0) as index:
        db.engine.dispose(close=False)
        header = index.read(96)

        def die(session):
            os.pwrite(index.fileno(), header, 0)
            os._exit(0)

        create("ghost")
        sa.event.listen(Session, "after_commit", die, insert=True)
        db.session.commit()
    os._exit(1)


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_commit_that_sqlite_recovers_later_is_harvested(sqlite_site, clock, tmp_path):
    site = sqlite_site
    use_wal()
    site.save("early")
    mirror = Mirror(site)
    clock.tick()
    die_before_sqlite_shows_the_commit(site, Path(f"{db.engine.url.database}-shm"))
    clock.tick()
    assert mirror.update().keys() == {"early"}

    files, restarted = list(tmp_path.iterdir()), tmp_path / "after all processes were killed"
    restarted.mkdir()
    for file in files:
        shutil.copy(file, restarted)
    with closing(Site(f"sqlite:///{restarted}/site.sqlite")) as recovered:
        assert "ghost" in recovered.names(from_=mirror.since)
        recovered.upkeep()
        assert to_stamp(recovered.ask("Identify").date) == clock.now


def test_stopped_worker_stamps_when_it_resumes(clock, site):
    site.save("a", subject="red")
    site.add_set("other")
    site.state.dispatcher.has_job_runner = True
    site.add_set("red", "subject:red")
    whole, of_set = Mirror(site), Mirror(site, "red")
    clock.tick(3600)
    whole.update(), of_set.update()
    assert outbox.count() == 1
    clock.tick()
    site.upkeep()
    assert whole.update() == of_set.update() == {"a": ("a", ["red"])}


def test_record_saved_while_a_set_is_committed_enters_it(make_site, clock, make_writer):
    site = make_site("postgresql")
    writer = make_writer(site)
    saved = writer.do(create, "a", subject="red")
    site.ids["a"] = writer.do(lambda: saved.id)
    assert saved["_oai"]["sets"] == []
    site.add_set("red", "subject:red")
    mirror = Mirror(site, "red")
    assert (outbox.count(), mirror.update()) == (0, {})
    clock.tick()
    writer.do(site.commit)
    assert mirror.update() == {"a": ("a", ["red"])}
    assert site.load("a")["_oai"]["sets"] == ["red"]


def test_record_that_waits_for_the_commit_of_a_set_enters_it(clock, site, make_writer):
    admin, writer = make_writer(site), make_writer(site)
    admin.do(add_set, "red", "subject:red")
    admin.stall()
    saving = writer.start(site.save, "a", subject="red")
    assert not wait([saving], timeout=0.5).done
    admin.resume()
    saving.result()
    assert Mirror(site, "red").update() == {"a": ("a", ["red"])}
    assert site.load("a")["_oai"]["sets"] == ["red"]


def test_job_that_read_an_older_pattern_does_not_have_the_last_word(
    clock, site, make_writer, monkeypatch
):
    site.save("a", subject="red")
    site.state.dispatcher.has_job_runner = True
    site.add_set("s", "subject:red")
    backend, writer = site.state.backend, make_writer(site)
    # The step that writes `_oai`: the database back end fills a set in bulk.
    is_bulk = isinstance(backend, DatabaseBackend)
    owner, name = (set_filling, "write_tags") if is_bulk else (backend, "retag")
    retag = getattr(owner, name)

    def change_the_pattern():
        OAISet.query.one().search_pattern = "subject:blue"
        db.session.commit()
        assert runner.run(backend, outbox.find(outbox.last_id()))  # it finds nothing to undo yet

    def overtaken(*arguments):
        monkeypatch.setattr(owner, name, retag)
        writer.do(change_the_pattern)
        return retag(*arguments)

    monkeypatch.setattr(owner, name, overtaken)
    site.upkeep()
    assert getattr(owner, name) is retag
    assert (site.record("a").sets, site.load("a")["_oai"]["sets"]) == ([], [])


@pytest.mark.parametrize("moment", ["2001-01-01T00:00:00Z", "2061-01-01T00:00:00Z"])
def test_clocks_of_the_processes_do_not_count(clock, site, moment):
    mirror = Mirror(site)
    clock.set(moment)
    db.session.execute(sa.text("DELETE FROM oaiserver_state"))
    site.commit()
    site.save("a")
    clock.tick()
    assert mirror.update().keys() == {"a"}
    assert (site.record("a").datestamp, mirror.since) == (moment, moment.replace("00Z", "05Z"))
    site.save("b")
    clock.tick()
    assert mirror.update().keys() == {"a", "b"}


def test_datestamps_do_not_follow_a_clock_that_steps_back(database_site, clock):
    database_site.save("a")
    clock.tick(-60)
    database_site.save("b")
    stamps = database_site.stamps()
    assert stamps["a"] < stamps["b"]


def test_record_that_the_index_shows_late_is_harvested(make_site, search_url, clock):
    from invenio_indexer.api import RecordIndexer

    site = make_site("search")
    site.save("early")
    site.cluster.indices.put_settings(index=site.index, body={"refresh_interval": -1})
    record = create("late")
    db.session.commit()
    RecordIndexer().index(record)
    mirror = Mirror(site)
    clock.tick(3600)
    assert mirror.update().keys() == {"early"}
    site.upkeep()
    assert mirror.update().keys() == {"early", "late"}


@pytest.mark.parametrize("database", ["sqlite", "postgresql"])
def test_record_that_enters_and_leaves_a_set_between_two_runs_of_the_reconciler(
    database, request, make_site, search_url, clock
):
    config = {"OAISERVER_SET_DEPARTURES": True}
    if database == "postgresql":
        config["SQLALCHEMY_DATABASE_URI"] = request.getfixturevalue("postgres_database")
    site = make_site("search", **config)
    site.add_set("a:b", "subject:red")
    site.save("r", subject="blue")
    site.reconciles = False
    site.save("r", subject="red")
    mirror = Mirror(site, "a")
    assert mirror.update().keys() == {"r"}
    site.save("r", subject="green")
    assert site.record("r").sets == site.harvest()[0].sets == []
    clock.tick()
    site.upkeep()
    assert mirror.update() == {}

"""Pending work, and commits that go wrong."""

import pytest
import sqlalchemy as sa
from invenio_db import db
from invenio_records import Record
from invenio_records.models import RecordMetadata
from sqlalchemy.orm import Session

from invenio_oaiserver import tasks
from invenio_oaiserver.backends.bulk_tags import write_tags
from invenio_oaiserver.jobs import runner
from invenio_oaiserver.ledger import outbox
from invenio_oaiserver.models import OAISet
from tests.support.site import PREFIX


def pending_set(site, *names):
    """Red records, and a set for them whose job nobody has run."""
    site.save(*names, subject="red")
    site.state.dispatcher.has_job_runner = True
    site.add_set("red", "subject:red")
    site.state.dispatcher.has_job_runner = False


def refuse(site, monkeypatch, name):
    """Have the database refuse the update of one record's sets."""
    backend = site.state.backend
    refresh = backend.refresh

    def fussy(record_ids, restamp, spec):
        refresh(record_ids, restamp, spec)
        if site.ids[name] in record_ids:
            raise ValueError("the row is too long")

    def fussy_in_bulk(records, edits):
        if any(edit.key == site.ids[name].bytes for edit in edits):
            raise ValueError("the row is too long")
        return write_tags(records, edits)

    monkeypatch.setattr(backend, "refresh", fussy)
    monkeypatch.setattr("invenio_oaiserver.backends.set_filling.write_tags", fussy_in_bulk)


def test_work_left_by_a_killed_process_is_finished_by_the_next_save(site):
    pending_set(site, "a")
    site.reconciles = False
    site.save("b")
    assert outbox.count() == 0
    assert site.load("a")["_oai"]["sets"] == ["red"]


def test_failing_job_shows_and_holds_up_no_other_record(database_site, clock, monkeypatch):
    site = database_site
    pending_set(site, "a", "b", "c")
    with monkeypatch.context() as patch:
        refuse(site, patch, "b")
        site.upkeep()
        assert site.names(set="red") == ["a", "c"]
        stamps = site.stamps()
        assert site.run("sync").exit_code == 1
        shown = site.run("status").output
    assert "has failed 2 times: ValueError: the row is too long" in shown
    runner.run_pending(site.state.backend)
    assert site.moved_since(stamps) == []
    clock.tick(60)
    runner.run_pending(site.state.backend)
    assert site.moved_since(stamps) == ["b"]
    assert "has failed" not in site.run("status").output


def test_small_jobs_are_done_together_but_fail_alone(database_site, monkeypatch):
    site = database_site
    site.config["OAISERVER_CELERY_TASK_CHUNK_SIZE"] = 3
    site.save(*"abcdef")
    site.state.dispatcher.has_job_runner = True
    outbox.add_records(site.ids.values(), size=1)
    db.session.commit()
    refuse(site, monkeypatch, "e")
    assert runner.run(site.state.backend, outbox.next_due())
    assert outbox.count() == 3
    runner.run_pending(site.state.backend)
    assert outbox.count() == 1
    assert [job.payload["ids"] for job in outbox.failing()] == [[str(site.ids["e"])]]


def test_work_that_nobody_runs_shows(sqlite_site, clock):
    pending_set(sqlite_site, "a")
    assert "has been pending since" not in sqlite_site.run("status").output
    clock.tick(3600)
    assert "has been pending since 2031-03-01T12:00:00Z" in sqlite_site.run("status").output


def test_reconciler_that_has_stopped_shows(make_site, search_url, clock):
    site = make_site("search")
    site.save("a")
    assert "reconciler" not in site.run("status").output
    clock.tick(7200)
    assert "reconciler has not run since 2031-03-01T12:00:00Z" in site.run("status").output


def test_job_that_two_runners_hold_takes_effect_once(database_site):
    site = database_site
    site.save("a")
    outbox.add_records([site.ids["a"]], restamp=True)
    job = outbox.find(outbox.last_id())
    db.session.commit()
    stamps = site.stamps()
    assert runner.run(site.state.backend, job)
    assert site.moved_since(stamps) == []


def test_record_that_a_jobs_two_runners_contend_for_is_tagged(make_site, make_writer, monkeypatch):
    site = make_site("postgresql")
    pending_set(site, "a")
    backend, rival = site.state.backend, make_writer(site)
    with runner.running_own_jobs():
        runner.run(backend, outbox.next_due())  # finds the record, and leaves a job to tag it
        retag = backend.retag

        def retag_and_be_beaten(*arguments):
            monkeypatch.setattr(backend, "retag", retag)
            documents = retag(*arguments)
            rival.do(runner.run_pending, backend)
            return documents

        monkeypatch.setattr(backend, "retag", retag_and_be_beaten)
        runner.run_pending(backend)
    assert site.load("a")["_oai"]["sets"] == ["red"]


def test_tasks_called_by_hand_do_their_work(database_site):
    site = database_site
    site.save("a", "b", subject="red")
    db.session.execute(OAISet.__table__.insert(), {"spec": "red", "search_pattern": "subject:red"})
    db.session.execute(sa.text("UPDATE oaiserver_state SET generation = 'other'"))
    db.session.commit()
    tasks.update_records_sets.run([str(site.ids["a"])])
    assert site.names(set="red") == ["a"]
    tasks.update_affected_records.run("red", "subject:red")
    assert site.names(set="red") == ["a", "b"]


def test_session_of_the_hosts_own_is_followed(database_site):
    site = database_site
    site.save("old", subject="red")
    with Session(db.engine) as session:
        session.add(RecordMetadata(data={"subject": "red", "_oai": {"id": PREFIX + "new"}}))
        session.add(OAISet(spec="red", search_pattern="subject:red"))
        session.commit()
        assert site.names(set="red") == ["new", "old"]
        session.execute(sa.delete(RecordMetadata).where(RecordMetadata.id == site.ids["old"]))
        session.commit()
    db.session.rollback()
    assert site.deleted() == ["old"]


def test_commit_that_failed_cannot_be_repeated_without_the_ledger(database_site, monkeypatch):
    site = database_site
    Record.create({"_oai": {"id": PREFIX + "a"}})
    with monkeypatch.context() as patch:
        patch.setattr(site.state.backend, "saved", lambda changes: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            db.session.commit()
    with pytest.raises(sa.exc.PendingRollbackError):
        db.session.commit()
    db.session.rollback()
    site.save("b")
    assert (RecordMetadata.query.count(), site.names()) == (1, ["b"])


def test_hosts_listener_can_save_in_another_session_after_a_commit(database_site, make_writer):
    site = database_site

    def follow_up(session):
        if not session.in_nested_transaction():
            with site.app.app_context():
                site.save("second")

    def save():
        sa.event.listen(db.session(), "after_commit", follow_up)
        site.save("first")

    make_writer(site).do(save)
    assert site.names() == ["first", "second"]

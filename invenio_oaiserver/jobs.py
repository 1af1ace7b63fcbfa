"""Running the jobs of the outbox, and the rest of the work that follows a commit."""

import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from enum import Enum, IntEnum, auto
from uuid import UUID, uuid4
from weakref import WeakKeyDictionary

from invenio_db import db

from .backends.base import Backend
from .ledger import links, outbox, read
from .ledger.lock import hold_lock, is_in_doubt, next_stamp
from .ledger.outbox import Job, Kind
from .ledger.state import read_state, write_state
from .repository import fingerprints, joint_fingerprint

logger = logging.getLogger(__name__)

DRAINING = "oaiserver.draining"
"""In a session's ``info`` while it runs the jobs that it adds, so that nobody need be nudged."""

_renewed: WeakKeyDictionary[Backend, str] = WeakKeyDictionary()
_SHARED_SECONDS = 30
_MOST_FAILURES = 10  # in a row; then the cause is hardly one job's or one record's


class Pace(Enum):
    """Which jobs a drain takes."""

    DUE = auto()
    ALL = auto()  # also those that wait for another attempt
    SHARED = auto()  # those that are due, for a limited time, leaving other drains the next one


class End(IntEnum):
    """How a job's run ended."""

    FAILED = 0
    DONE = 1
    BEATEN = 2  # another runner finished it first


def run(backend: Backend, job: Job) -> End:
    """Do one job in one transaction. If it fails, it stays in the outbox with the reason."""
    try:
        _step_with_others(backend, job)
        if not outbox.finish(job):
            db.session.rollback()
            return End.BEATEN
        db.session.commit()
    except Exception as error:
        db.session.rollback()
        logger.warning(
            "Job %d (%s) failed and will be tried again: %s",
            *(job.id, job.kind, outbox.describe(error)),
            exc_info=not backend.is_outage(error),
        )
        outbox.fail(job if backend.is_outage(error) else _one_by_one(backend, job), error)
        db.session.commit()
        return End.FAILED
    return End.DONE


def drain(backend: Backend, pace: Pace = Pace.DUE) -> None:
    """Run the jobs of the outbox, and those that they add. Failures in a row end it."""
    hurried = outbox.last_id() if pace is Pace.ALL else 0
    deadline = time.monotonic() + (_SHARED_SECONDS if pace is Pace.SHARED else float("inf"))
    after = failures = 0
    while failures < _MOST_FAILURES and time.monotonic() < deadline:
        if (job := outbox.next_due(after, hurried)) is None:
            break
        if pace is Pace.SHARED:
            outbox.put_off(job, _SHARED_SECONDS)
            db.session.commit()
        end = run(backend, job)
        after, failures = job.id, failures + 1 if end is End.FAILED else 0
        if end is End.BEATEN and pace is not Pace.SHARED:
            hurried = outbox.last_id()  # the winner has put off the records that this run held
    db.session.rollback()


def upkeep(backend: Backend, pace: Pace = Pace.DUE) -> None:
    """Everything that is to be done every so often."""
    if is_in_doubt():
        next_stamp()
        db.session.commit()
    drain(backend, pace)
    backend.catch_up()
    renew_renditions(backend)
    drain(backend, Pace.DUE if pace is Pace.ALL else pace)


def sync(backend: Backend, allow_deletions: bool = False) -> None:
    """Finish pending work, and bring ledger, sets and index in line with the records."""
    with draining():
        hold_lock()
        write_state(generation=uuid4().hex)  # another program may have changed the sets
        db.session.commit()
        backend.sync(allow_deletions)
        upkeep(backend, Pace.ALL)


def renew_renditions(backend: Backend) -> None:
    """Replace the renditions that another release, stylesheet or setting made.

    A process does so once for its own formats, so that two that differ do not take turns forever.
    """
    formats = backend.repository.formats()
    fingerprint = joint_fingerprint(formats)
    if _renewed.get(backend) != fingerprint and read_state().fingerprint != fingerprint:
        for record_ids in read.live_records(stale_for=fingerprints(formats)):
            backend.refresh(record_ids, restamp=False, spec=None)
            db.session.commit()
        hold_lock()
        write_state(fingerprint=fingerprint)
        db.session.commit()
    _renewed[backend] = fingerprint


@contextmanager
def draining() -> Iterator[None]:
    """Promise to run the jobs that the session adds."""
    info = db.session.info
    was, info[DRAINING] = info.get(DRAINING), True
    try:
        yield
    finally:
        info[DRAINING] = was


def _step_with_others(backend: Backend, job: Job) -> None:
    """After an outage there is a small job for each save, and many cost little more than one."""
    if others := outbox.akin_to(job, backend.repository.settings["CELERY_TASK_CHUNK_SIZE"]):
        record_ids = dict.fromkeys(i for each in (job, *others) for i in each.payload["ids"])
        try:
            _step(backend, replace(job, payload={**job.payload, "ids": list(record_ids)}))
        except Exception as error:
            if backend.is_outage(error):
                raise
            db.session.rollback()  # the fault may be another job's
        else:
            for other in others:
                outbox.finish(other)
            return
    _step(backend, job)


def _one_by_one(backend: Backend, job: Job) -> Job:
    """What is left of a job after its records are tried singly: one must not hold up the rest."""
    record_ids = job.payload.get("ids", ())
    if len(record_ids) < 2:
        return job
    done, failures = set(), 0
    for record_id in record_ids:
        try:
            _step(backend, replace(job, payload={**job.payload, "ids": [record_id]}))
            db.session.commit()
        except Exception:
            db.session.rollback()
            if (failures := failures + 1) == _MOST_FAILURES:
                break
        else:
            done.add(record_id)
            failures = 0
    return replace(job, payload={**job.payload, "ids": [i for i in record_ids if i not in done]})


def _step(backend: Backend, job: Job) -> None:
    payload, size = job.payload, backend.repository.settings["CELERY_TASK_CHUNK_SIZE"]
    match Kind(job.kind):
        case Kind.RECORDS:
            backend.refresh([UUID(text) for text in payload["ids"]], payload["restamp"], job.spec)
        case Kind.SET:
            record_ids, after = backend.affected(
                job.spec, payload["patterns"], payload.get("after")
            )
            outbox.add_records(record_ids, size, spec=job.spec)
            if after is not None:
                outbox.add(Kind.SET, {**payload, "after": after}, job.spec)
        case Kind.LINKS:
            record_ids, rest = links.dependants(payload["keys"], payload["after"])
            outbox.add_records(record_ids, size, restamp=True)
            if rest is not None:
                outbox.add(Kind.LINKS, rest)

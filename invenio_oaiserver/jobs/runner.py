"""Running the jobs of the outbox."""

import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from enum import Enum, IntEnum, auto
from uuid import UUID

from ..backends.base import Backend
from ..core.database import db
from ..ledger import links, outbox
from ..ledger.outbox import Job, Kind

logger = logging.getLogger(__name__)

RUNS_OWN_JOBS = "oaiserver.runs_own_jobs"
"""Set in a session's ``info`` while it runs the jobs that it adds, so no worker is notified."""

_SHARED_SECONDS = 30
_MOST_FAILURES = 10  # in a row; so many point to a general fault, not to one job or record


class JobScope(Enum):
    """Which jobs ``run_pending`` runs."""

    DUE = auto()
    ALL = auto()  # also those that wait for another attempt
    SHARED = auto()  # those that are due, for a limited time; other workers skip the one in hand


class JobResult(IntEnum):
    """How a job's run ended."""

    FAILED = 0
    DONE = 1
    BEATEN = 2  # another runner finished it first


def run(backend: Backend, job: Job) -> JobResult:
    """Do one job in one transaction. If it fails, it stays in the outbox with the reason."""
    try:
        _step_with_others(backend, job)
        if not outbox.finish(job):
            db.session.rollback()
            return JobResult.BEATEN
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
        return JobResult.FAILED
    return JobResult.DONE


def run_pending(backend: Backend, scope: JobScope = JobScope.DUE) -> None:
    """Run the jobs of the outbox, and those that they add. Failures in a row end it."""
    hurried = outbox.last_id() if scope is JobScope.ALL else 0
    deadline = time.monotonic() + (_SHARED_SECONDS if scope is JobScope.SHARED else float("inf"))
    after = failures = 0
    while failures < _MOST_FAILURES and time.monotonic() < deadline:
        if (job := outbox.next_due(after, hurried)) is None:
            break
        if scope is JobScope.SHARED:
            outbox.postpone(job, _SHARED_SECONDS)
            db.session.commit()
        end = run(backend, job)
        after, failures = job.id, failures + 1 if end is JobResult.FAILED else 0
        if end is JobResult.BEATEN and scope is not JobScope.SHARED:
            hurried = outbox.last_id()  # the winner has put off the records that this run held
    db.session.rollback()


@contextmanager
def running_own_jobs() -> Iterator[None]:
    """Notify no worker of the jobs that the session adds: the caller will run them itself."""
    info = db.session.info
    was, info[RUNS_OWN_JOBS] = info.get(RUNS_OWN_JOBS), True
    try:
        yield
    finally:
        info[RUNS_OWN_JOBS] = was


def _step_with_others(backend: Backend, job: Job) -> None:
    """Run a job together with the small ones after it, which is much faster after an outage."""
    if others := outbox.mergeable_with(job, backend.repository.settings["CELERY_TASK_CHUNK_SIZE"]):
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
    """Try a failed job's records one at a time, and return the job with those that still fail."""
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

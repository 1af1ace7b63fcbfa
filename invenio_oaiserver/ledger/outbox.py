"""The outbox of pending jobs. The transaction that causes a job stores it, so none is lost.

Nobody claims a job. Whoever finishes it first deletes its row, and a second runner, finding the
row gone, rolls back. So another process can run the job of a killed one at once.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import Any
from uuid import UUID

import sqlalchemy as sa

from ..core.database import db
from ..core.datestamps import SECOND
from ..core.items import Stamp
from ..core.xmltext import sanitize_unicode
from .lock import clock, hold_lock
from .sql import CHUNK, chunks, execute, one_row
from .tables import outbox

QUEUED = "oaiserver.queued"
"""The key, in a session's ``info``, of each job that its transaction added, with its pause."""

_LAST_ID = sa.select(sa.func.max(outbox.c.id))
_LONGEST_PAUSE = 60
_OVERDUE_AFTER = 15 * 60 * SECOND
_NOTIFIED_RETRIES = 5  # later ones are left to the periodic task


class Kind(StrEnum):
    """What a job asks for."""

    RECORDS = "records"  # bring some records' sets, index entries and items up to date
    SET = "set"  # find the next records that a change of a set affects
    LINKS = "links"  # find the next records that embed a changed one


@dataclass(frozen=True, slots=True)
class Job:
    """A row of the outbox."""

    id: int
    kind: str
    spec: str | None
    payload: Mapping[str, Any]
    due: Stamp = 0
    attempts: int = 0
    error: str | None = None


def add(kind: Kind, payload: Mapping[str, Any], spec: str | None = None, pause: int = 0) -> None:
    """Store a job, to be run after the commit and a pause in seconds."""
    due = clock() + pause * SECOND
    row = {"kind": kind.value, "spec": spec, "payload": payload, "due": due, "attempts": 0}
    job_id = execute(outbox.insert().returning(outbox.c.id), row).scalar_one()
    db.session.info.setdefault(QUEUED, []).append((Job(job_id, kind, spec, payload), pause))


def add_records(
    record_ids: Iterable[UUID],
    size: int = CHUNK,
    *,
    spec: str | None = None,
    restamp: bool = False,
    pause: int = 0,
) -> None:
    """Store the jobs that bring some records up to date, ``size`` in each."""
    for chunk in chunks(record_ids, size):
        add(Kind.RECORDS, {"ids": list(map(str, chunk)), "restamp": restamp}, spec, pause)


def add_late(connection: sa.Connection, record_id: UUID) -> None:
    """Store a job for one record during any session's flush. No worker is notified of it."""
    payload = {"ids": [str(record_id)], "restamp": False}
    row = {"kind": Kind.RECORDS.value, "payload": payload, "due": 0, "attempts": 0}
    connection.execute(outbox.insert(), row)


def find(job_id: int) -> Job | None:
    """A job, unless it is finished."""
    return next(iter(_jobs(outbox.c.id == job_id, 1)), None)


def next_due(after: int = 0, regardless_up_to: int = 0) -> Job | None:
    """The oldest job after an id that is due. Jobs up to ``regardless_up_to`` count as due."""
    now = clock()  # a job that is due after the longest pause was stored before it stepped back
    is_waiting = outbox.c.due.between(now + 1, now + 2 * _LONGEST_PAUSE * SECOND)
    due = ~is_waiting | (outbox.c.id <= regardless_up_to)
    return next(iter(_jobs((outbox.c.id > after) & due, 1)), None)


def mergeable_with(job: Job, size: int) -> list[Job]:
    """The later jobs that can be run together with this one, up to ``size`` records in all."""
    if job.kind != Kind.RECORDS or job.payload["restamp"] or len(job.payload["ids"]) > size // 2:
        return []
    found, room = [], size - len(job.payload["ids"])
    for other in _jobs((outbox.c.id > job.id) & (outbox.c.kind == job.kind), size):
        if other.spec == job.spec and not other.payload["restamp"]:
            if (room := room - len(other.payload["ids"])) < 0:
                break
            found.append(other)
    return found


def last_id() -> int:
    """The id of the newest job, or 0."""
    return one_row(_LAST_ID)[0] or 0


def postpone(job: Job, seconds: int) -> None:
    """Make a job due only after some seconds."""
    hold_lock()
    execute(outbox.update().where(outbox.c.id == job.id).values(due=clock() + seconds * SECOND))


def failing() -> list[Job]:
    """The first jobs whose last attempt failed."""
    return _jobs(outbox.c.attempts > 0, 20)


def count() -> int:
    """How many jobs are left."""
    return int(execute(sa.select(sa.func.count()).select_from(outbox)).scalar_one())


def overdue() -> Stamp | None:
    """When the oldest job fell due, if that is so long ago that no worker seems to be running."""
    since = execute(sa.select(sa.func.min(outbox.c.due)).where(outbox.c.due > 0)).scalar()
    return since if since and clock() - since > _OVERDUE_AFTER else None


def pending_specs() -> set[str]:
    """The sets whose update is under way."""
    query = sa.select(outbox.c.spec).where(outbox.c.spec.is_not(None)).distinct()
    return set(execute(query).scalars())


def finish(job: Job) -> bool:
    """Delete a job with this transaction; False if someone else has finished it."""
    hold_lock()
    return bool(execute(outbox.delete().where(outbox.c.id == job.id)).rowcount)


def fail(job: Job, error: BaseException) -> None:
    """Store a failed job's error and remaining payload, and postpone its next attempt."""
    pause = min(2 ** min(job.attempts, 10), _LONGEST_PAUSE)
    postpone(job, pause)
    failed = outbox.update().values(
        attempts=outbox.c.attempts + 1, error=describe(error), payload=job.payload
    )
    execute(failed.where(outbox.c.id == job.id))
    if job.attempts < _NOTIFIED_RETRIES:
        db.session.info.setdefault(QUEUED, []).append((job, pause))


def describe(error: BaseException) -> str:
    """An error as one line for an admin."""
    cause = getattr(error, "orig", None) or error  # without SQLAlchemy's copy of the statement
    return " ".join(sanitize_unicode(f"{type(cause).__name__}: {cause}").split())[:500]


def _jobs(condition: sa.ColumnElement[bool], limit: int) -> list[Job]:
    query = sa.select(outbox).where(condition).order_by(outbox.c.id).limit(limit)
    return [Job(*row) for row in execute(query)]

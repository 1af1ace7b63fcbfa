"""Reading the history. The commands and the admin pages call these functions."""

from collections.abc import Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

import sqlalchemy as sa

from ...core.items import Stamp
from ...errors import OAIServerError
from ...ledger.run_lock import Work, try_lock
from ...ledger.sql import CHUNK, execute
from . import tables

_LAST_NUMBER = 2**31 - 1
_C = tables.run.c


class RunKind(StrEnum):
    """What a run was asked to do."""

    IMPORT = "import"
    DELETE = "delete"
    ERASE = "erase"
    UNDO = "undo"


@dataclass(frozen=True, slots=True)
class Counts:
    """The records of a run. An undo adds those that it brings back, and skips those it leaves."""

    added: int = 0
    changed: int = 0
    unchanged: int = 0
    deleted: int = 0
    skipped: int = 0

    def __str__(self) -> str:
        counts = [f"{n:,} {name}" for name in self.__slots__ if (n := getattr(self, name))]
        return ", ".join(counts) or "no records"


@dataclass(frozen=True, slots=True)
class Run:
    """An import, a deletion or an undo."""

    number: int
    kind: RunKind
    counts: Counts  # so far, if it has not ended
    source: str  # "": the default source, or a deletion from any source
    subject: str  # the paths, URL or identifiers that it was given
    began: Stamp
    ended: Stamp | None
    slot: int | None
    failure: str | None
    undoes: int | None
    undone_by: int | None
    has_changes: bool
    expired: bool  # its records and messages are no longer kept

    def is_running(self) -> bool:
        if self.slot is None:
            return False
        with try_slot(self.slot) as is_free:
            return not is_free

    def outcome(self) -> str:
        """Say in a word or three what has become of the run."""
        if self.undone_by:
            return f"undone by {self.undone_by}"
        if self.ended is None:
            return "running" if self.is_running() else "interrupted"
        return "failed" if self.failure else "ok"

    def why_not_undoable(self) -> str | None:
        """Give the reason why ``undo`` would refuse this run, if there is one."""
        if self.is_running():
            return f"Run {self.number} is still running; undo it when it has ended."
        if not self.has_changes:
            return f"Run {self.number} changed nothing, so there is nothing to undo."
        if self.kind is RunKind.ERASE:
            return f"Run {self.number} erased records for good; only an import brings them back."
        if self.expired:
            return (
                f"The earlier states of run {self.number} are no longer kept"
                " (OAISERVER_HISTORY_DAYS), so it cannot be undone."
            )
        return None


@dataclass(frozen=True, slots=True)
class RunRecord:
    """What a run did to one record."""

    identifier: str
    action: str  # "added", "changed", "deleted", or "moved" to another source
    is_erased: bool


@dataclass(frozen=True, slots=True)
class RecordPage:
    """Some of a run's records."""

    records: list[RunRecord]
    next: str | None  # the `after` of the next page


@dataclass(frozen=True, slots=True)
class Message:
    """A problem or a remark that a run reported."""

    position: int
    is_skip: bool  # it is about a record that was skipped
    text: str


def try_slot(slot: int) -> AbstractContextManager[bool]:
    """Take one of the locks that show a run to be alive, if it is free."""
    return try_lock(Work.IMPORT, f"+{slot}")  # no source can have this name


def list_runs(before: int | None = None, limit: int = 50) -> list[Run]:
    """Give the newest runs, or the newest with a number below ``before``."""
    if not tables.has_tables():
        return []
    return find_runs(_C.number < max(0, min(before or _LAST_NUMBER, _LAST_NUMBER)), limit)


def runs_of_record(record_key: bytes, limit: int = 10) -> list[Run]:
    """Give the newest runs that changed a record, among the last thousand that are kept."""
    if not tables.has_tables():
        return []
    c, latest = tables.run_record.c, sa.select(sa.func.max(_C.number)).correlate(None)
    has_record = sa.select(c.run).where(c.run == _C.number, c.record_key == record_key)
    is_recent = _C.number > latest.scalar_subquery() - CHUNK
    # As a scalar, so that PostgreSQL looks each one up: no index starts with the record.
    return find_runs(is_recent & has_record.scalar_subquery().is_not(None), limit)


def running_runs() -> list[Run]:
    """Give the runs that some process is working on."""
    unfinished = find_runs(_C.slot.is_not(None), CHUNK) if tables.has_tables() else []
    return [run for run in unfinished if run.is_running()]


def get_run(number: int) -> Run:
    """Give a run, or raise OAIServerError."""
    tables.require_tables()
    if not 0 < number < _LAST_NUMBER or not (found := find_runs(_C.number == number)):
        raise OAIServerError(f"There is no run {number}; `history` lists the runs.")
    return found[0]


def find_runs(condition: sa.ColumnElement[bool], limit: int = 1) -> list[Run]:
    """Give the newest runs that meet a condition."""
    query = sa.select(*(_C[name] for name in Run.__slots__)).where(condition)
    return [
        Run(number, RunKind(kind), Counts(**counts), *rest)
        for number, kind, counts, *rest in execute(query.order_by(_C.number.desc()).limit(limit))
    ]


def run_records(number: int, after: str | None = None, limit: int = CHUNK) -> RecordPage:
    """Give a page of the records that a run changed. Each page is sorted by identifier."""
    try:
        start = bytes.fromhex(after or "")
    except ValueError as error:
        raise OAIServerError(f"{after!r:.80} is no position among a run's records.") from error
    c = tables.run_record.c
    query = sa.select(*(column for column in c if column is not c.earlier))
    query = query.where(c.run == number, c.record_key > start).order_by(c.record_key)
    rows = execute(query.limit(limit + 1)).all()
    records = [RunRecord(row.identifier, _action(row), row.erased) for row in rows[:limit]]
    following = rows[limit - 1].record_key.hex() if len(rows) > limit else None
    return RecordPage(sorted(records, key=lambda each: each.identifier), following)


def all_run_records(number: int) -> Iterator[RunRecord]:
    """Yield every record that a run changed."""
    page = run_records(number)
    yield from page.records
    while page.next:
        page = run_records(number, page.next)
        yield from page.records


def run_messages(number: int, skipped_only: bool = False, after: int = 0) -> Iterator[Message]:
    """Yield a run's messages after a position, in their order."""
    c = tables.run_message.c
    query = sa.select(c.position, c.is_skip, c.text).where(c.run == number)
    query = (query.where(c.is_skip) if skipped_only else query).order_by(c.position).limit(CHUNK)
    while rows := execute(query.where(c.position > after)).all():
        after = rows[-1].position
        yield from (Message(*row) for row in rows)


def run_sets(number: int) -> dict[str, str]:
    """Say for each set that a run changed whether it was "added", "changed" or "removed"."""
    return {
        spec: "removed" if not after else "changed" if before else "added"
        for spec, (before, after) in sorted((read_column(number, "sets") or {}).items())
    }


def update_run(number: int, **columns: Any) -> None:
    """Change some columns of a run. The caller commits."""
    execute(tables.run.update().where(_C.number == number).values(columns))


def read_column(number: int, column: str) -> Any:
    """Give one column of a run."""
    return execute(sa.select(_C[column]).where(_C.number == number)).scalar()


def _action(row: sa.Row[Any]) -> str:
    if not row.is_live:
        return "deleted"
    if not row.was_live:
        return "added"
    return "moved" if row.version == row.was_version else "changed"

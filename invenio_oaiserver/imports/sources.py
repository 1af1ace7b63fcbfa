"""The named sources in the database: their definitions, locks, last runs and schedule."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import sqlalchemy as sa

from ..core.database import db
from ..core.datestamps import HOUR, SECOND, write_stamp
from ..core.items import Stamp
from ..errors import OAIServerError
from ..ledger.lock import clock
from ..ledger.run_lock import Work, try_lock
from ..ledger.sql import execute
from ..ledger.tables import item
from . import tables
from .source import Source, check_name

_RETRY_FAILED = HOUR
_RETRY_KILLED = 60 * SECOND  # not at once, in case it is the run that ends its process
_OVERDUE = HOUR
_LOCK_ATTEMPTS = 10  # `is_running` takes the lock for a moment

_C = tables.source.c


class SourceBusyError(OAIServerError):
    """Another process is running, editing or removing the source."""


@dataclass(frozen=True, slots=True)
class SourceState:
    """A named source, and how its last run went."""

    source: Source
    last_run: Stamp | None
    last_success: Stamp | None  # when the last run began that did all it was asked to
    unfinished: bool
    result: str | None
    error: str | None  # also for a run that succeeded, but skipped records

    def is_running(self) -> bool:
        if not self.unfinished:
            return False
        with try_lock(Work.IMPORT, self.source.name) as is_free:
            return not is_free

    def outcome(self) -> str:
        """Say in a word or two how the last run went."""
        if self.unfinished:
            return "running" if self.is_running() else "interrupted"
        if self.last_success != self.last_run:
            return "failed"
        return "skipped records" if self.error else "ok"

    @property
    def next_run(self) -> Stamp | None:
        """When the source is due; None if it has no schedule."""
        if self.source.every is None:
            return None
        if self.last_run is None:
            return 0
        pause = self.source.every * SECOND
        if self.unfinished:
            pause = min(pause, _RETRY_KILLED)
        elif self.last_success != self.last_run:
            pause = min(pause, _RETRY_FAILED)
        return self.last_run + pause

    def is_due(self) -> bool:
        return self.next_run is not None and self.next_run <= clock()


def list_sources() -> list[SourceState]:
    """Give all named sources, by name."""
    return _read(sa.true()) if tables.has_tables() else []


def find_source(name: str) -> SourceState | None:
    """Give a named source, if it exists."""
    check_name(name)
    if not tables.has_tables():
        raise OAIServerError(
            "This database has no tables for named sources yet; run `invenio alembic upgrade`."
        )
    return next(iter(_read(_C.name == name)), None)


def get_source(name: str) -> SourceState:
    """Give a named source, or raise OAIServerError."""
    if (found := find_source(name)) is None:
        raise OAIServerError(f"There is no source {name!r}; `sources list` shows them.")
    return found


def count_records(name: str) -> int:
    """Count the records of a named source that are served."""
    owned = tables.source_record
    query = sa.select(sa.func.count()).join_from(
        owned, item, item.c.identifier == owned.c.identifier
    )
    return int(execute(query.where(owned.c.source == name, ~item.c.deleted)).scalar_one())


def record_outside(name: str, prefix: str) -> str | None:
    """Give the identifier of a served record of a source that lacks a prefix, if there is one."""
    owned = tables.source_record.c
    query = sa.select(owned.identifier).join(item, item.c.identifier == owned.identifier)
    lacks_prefix = sa.func.substr(owned.identifier, 1, len(prefix)) != prefix
    query = query.where(owned.source == name, lacks_prefix, ~item.c.deleted).limit(1)
    found: str | None = execute(query).scalar()
    return found


def due_sources() -> list[str]:
    """Give the names of the sources that should start now, the longest overdue first."""
    due = [state for state in list_sources() if state.is_due() and not state.is_running()]
    return [state.source.name for state in sorted(due, key=lambda state: state.next_run or 0)]


def source_problems() -> list[str]:
    """Give a message for ``status`` about each source that needs attention."""
    problems = []
    for state in list_sources():
        name, when = state.source.name, write_stamp(state.last_run or 0)
        if state.is_running():
            if state.error:
                problems.append(f"The source {name!r} is running again after: {state.error}")
        elif state.unfinished:
            remedy = f"finish it with `oaiserver sources run {name}`"
            if not state.source.locations:
                remedy = "if the admin's page for imports no longer lists it, upload the file again"
            problems.append(f"The source {name!r} was interrupted in its run of {when}; {remedy}.")
        elif state.error:
            how = "skipped records" if state.last_success == state.last_run else "failed"
            problems.append(f"The source {name!r} {how} in its run of {when}: {state.error}")
        elif state.next_run and state.next_run + _OVERDUE < clock():
            problems.append(
                f"The source {name!r} has been due since {write_stamp(state.next_run)}. See that"
                " `oaiserver serve` or a worker runs, or run `oaiserver sources run --due`."
            )
    return problems


@contextmanager
def locked(name: str) -> Iterator[None]:
    """Keep other processes from running or changing a source, or raise SourceBusyError."""
    check_name(name)
    for _ in range(_LOCK_ATTEMPTS):
        with try_lock(Work.IMPORT, name) as is_taken:
            if is_taken:
                db.session.rollback()  # what follows must see all that the last holder wrote
                yield
                return
        time.sleep(0.05)
    raise SourceBusyError(f"The source {name!r} is running already; try again when it has ended.")


def save_source(source: Source) -> None:
    """Store a definition. The caller holds the source's lock, and commits."""
    if not update_source(source.name, definition=source.to_json()):
        row = {"name": source.name, "definition": source.to_json(), "unfinished": False}
        execute(tables.source.insert().values(row))


def update_source(name: str, **columns: Any) -> bool:
    """Change some columns, and say whether the source exists. The caller commits."""
    return bool(execute(tables.source.update().where(_C.name == name).values(columns)).rowcount)


def read_column(name: str, column: str) -> Any:
    """Give one column of a source; None if there is no such source."""
    return execute(sa.select(_C[column]).where(_C.name == name)).scalar()


def _read(condition: sa.ColumnElement[bool]) -> list[SourceState]:
    outcome = (_C.last_run, _C.last_success, _C.unfinished, _C.result, _C.error)
    query = sa.select(_C.name, _C.definition, *outcome).where(condition).order_by(_C.name)
    return [SourceState(Source.from_json(*row[:2]), *row[2:]) for row in execute(query)]

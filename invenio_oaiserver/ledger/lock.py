"""The commit lock, which makes sure that no change becomes visible later than its datestamp says.

A writer holds the lock from before it reads the clock until its commit is visible. A reader reads
the clock and then sees the lock free. So whatever that reader misses is stamped later than the
time it read, and a harvest ``from`` that time gets it.

A writer takes the lock last and changes only ledger and outbox rows under it, so its holder never
waits for another transaction.

SQLite syncs a commit to its log, and only then shows it. If the writer is killed in between, the
commit is either overwritten by the next one, or shows when the log is recovered, which may be days
later. So a writer leaves a file beside the database until its commit has returned.
"""

import fcntl
import os
import time
from enum import Enum, auto
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import sqlalchemy as sa
from sqlalchemy.orm import Session, SessionTransaction

from ..core.database import db
from ..core.items import Stamp
from ..proxies import find_oaiserver
from .sql import connection, execute, execute_soon, is_sqlite, one_row
from .state import forget_state, read_fresh_state, write_state
from .tables import item, state

READER_PATIENCE = 1.0
"""Seconds that a reader waits for a writer."""

_COMMIT_KEY = 0x4F41_4950_4D48_0001
_IMPORT_KEY = _COMMIT_KEY + 1
FIRST_FREE_KEY = _IMPORT_KEY + 1
"""The first key of a PostgreSQL advisory lock that other modules may use."""

_HELD = "oaiserver.lock"
_PATH = "oaiserver.path"
_STAMPED = "oaiserver.stamped"

_WRITE_NOTHING = state.update().where(sa.false()).values(id=1)  # takes SQLite's write lock
_UPDATE_STATE = state.update()
_SQLITE_CLOCK: sa.Select[Any] = sa.select(
    sa.literal_column("round((julianday('now') - 2440587.5) * 86400000) * 1000")
)
_POSTGRESQL_CLOCK: sa.Select[Any] = sa.select(
    sa.literal_column("floor(extract(epoch FROM clock_timestamp()) * 1000000)")
)
_POSTGRESQL_PROBE = sa.text(
    "SELECT CASE WHEN current_setting('transaction_isolation') NOT LIKE 'read %'"
    " OR pg_is_in_recovery() THEN NULL"
    f" WHEN pg_try_advisory_lock_shared({_COMMIT_KEY})"
    f" THEN pg_advisory_unlock_shared({_COMMIT_KEY}) ELSE false END"
)


class _Files(NamedTuple):
    """The files beside an SQLite database."""

    lock: str  # readers probe this, as SQLite's own write lock is held for a whole transaction
    mark: str  # exists while a commit is under way


class _Lock(Enum):
    FREE = auto()
    HELD = auto()
    UNKNOWN = auto()  # a commit that has ended may still be hidden from this reader


def clock() -> Stamp:
    """The database's time, which every web and worker process shares."""
    return int(execute(_SQLITE_CLOCK if is_sqlite() else _POSTGRESQL_CLOCK).scalar_one())


def hold_lock() -> None:
    """Take the commit lock until the transaction ends."""
    forget_state()
    if _HELD in db.session.info:
        return
    _take_database_lock(_COMMIT_KEY)
    files = _files()
    db.session.info[_HELD] = descriptor = open_lock_file(files.lock) if files else None
    if descriptor is not None:
        fcntl.flock(descriptor, fcntl.LOCK_EX)


def hold_import_lock() -> None:
    """Keep other imports from writing until the transaction ends."""
    _take_database_lock(_IMPORT_KEY)


def next_stamp() -> Stamp:
    """Take the lock, and give the datestamp of this transaction's changes."""
    return next_stamp_and_id()[0]


def next_stamp_and_id() -> tuple[Stamp, int]:
    """The same, and from the same query the first id that is free for a new item."""
    hold_lock()
    now, last_stamp, last_id = one_row(
        _with_last_given(_SQLITE_CLOCK if is_sqlite() else _POSTGRESQL_CLOCK)
    )
    stamp = max(int(now), (last_stamp or 0) + 1)
    if last_stamp is None:  # the table has no row yet
        write_state(stamp=stamp)
    else:
        execute_soon(_UPDATE_STATE, [{"stamp": stamp}])
    db.session.info[_STAMPED] = _files()
    return stamp, (last_id or 0) + 1


def begin_commit(session: Session) -> None:
    """On SQLite, create the file that marks a commit as under way. Call it last of all."""
    if files := session.info.get(_STAMPED):
        os.close(open_lock_file(files.mark))


def is_in_doubt() -> bool:
    """Whether a writer may have died during its commit. Committing a new stamp clears this."""
    files = _files()
    return files is not None and os.access(files.mark, os.F_OK)


def response_date() -> Stamp:
    """A time such that every change with an earlier stamp is visible from now on."""
    now = clock()
    deadline = time.monotonic() + READER_PATIENCE
    while (lock := _probe()) is not _Lock.FREE:
        last = read_fresh_state().stamp  # stamps are committed in their order
        if last >= now or lock is _Lock.UNKNOWN or time.monotonic() > deadline:
            return min(now, last)
        time.sleep(0.002)
    return now


@cache
def _with_last_given(clock_query: sa.Select[Any]) -> sa.Select[Any]:
    columns = (state.c.stamp, sa.func.max(item.c.id))
    return clock_query.add_columns(*(sa.select(each).scalar_subquery() for each in columns))


@cache
def _advisory_lock(key: int) -> sa.TextClause:
    return sa.text(f"SELECT pg_advisory_xact_lock({key})")


def _take_database_lock(key: int) -> None:
    if is_sqlite():
        execute(_WRITE_NOTHING)
    else:
        execute_soon(_advisory_lock(key))


def _probe() -> _Lock:
    if not is_sqlite():
        is_free = execute(_POSTGRESQL_PROBE).scalar()
        return {True: _Lock.FREE, False: _Lock.HELD, None: _Lock.UNKNOWN}[is_free]
    if (files := _files()) is None:
        return _Lock.FREE
    if _is_in_transaction(connection()):  # it reads from a snapshot
        return _Lock.UNKNOWN
    descriptor = open_lock_file(files.lock)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_SH | fcntl.LOCK_NB)
        return _Lock.UNKNOWN if is_in_doubt() else _Lock.FREE
    except BlockingIOError:
        return _Lock.HELD
    finally:
        os.close(descriptor)


def _files() -> _Files | None:
    """The lock files of an SQLite database; None on PostgreSQL, or for a database in memory."""
    if not is_sqlite():
        return None
    path = sqlite_path()
    return _Files(f"{path}-oailock", f"{path}-oaicommit") if path else None


def sqlite_path() -> str | None:
    """The file of the database; None on PostgreSQL, or for a database in memory."""
    current = connection()
    if current.dialect.name != "sqlite":
        return None
    if _PATH not in current.info:
        current.info[_PATH] = current.exec_driver_sql("PRAGMA database_list").all()[0].file
    return current.info[_PATH] or None


def open_lock_file(path: str) -> int:
    """Open a file to lock it, creating it if need be, and give its descriptor."""
    return os.open(path, os.O_RDONLY | os.O_CREAT, 0o644)  # another user may own it


def _is_in_transaction(current: sa.Connection) -> bool:
    driver: Any = current.connection.driver_connection
    return bool(driver.in_transaction)


@sa.event.listens_for(Session, "after_commit", insert=True)
def _committed(session: Session) -> None:
    """Release the lock before the host's listeners run: they may write in another session."""
    if not session.in_nested_transaction():
        if files := session.info.get(_STAMPED):
            Path(files.mark).unlink(missing_ok=True)
        _release(session)


@sa.event.listens_for(Session, "after_transaction_end")
def _ended(session: Session, transaction: SessionTransaction) -> None:
    if transaction.parent is None:
        _release(session)


def _release(session: Session) -> None:
    session.info.pop(_STAMPED, None)
    if (descriptor := session.info.pop(_HELD, None)) is not None:
        fcntl.flock(descriptor, fcntl.LOCK_UN)  # a forked child may share the descriptor
        os.close(descriptor)


@sa.event.listens_for(sa.Engine, "savepoint")
def _begin_before_savepoint(current: sa.Connection, name: Any) -> None:
    # Python's sqlite3 opens no transaction for a savepoint, so releasing one would commit. And a
    # plain BEGIN that reads first cannot write once another process has, whatever the timeout.
    is_ours = current.dialect.name == "sqlite" and current.engine in _app_engines()
    if is_ours and not _is_in_transaction(current):
        current.exec_driver_sql("BEGIN IMMEDIATE")


def _app_engines() -> list[sa.Engine]:
    return list(db.engines.values()) if find_oaiserver() else []

"""The commit lock, which makes sure that no change becomes visible later than its datestamp says.

A writer holds the lock from before it reads the clock until its commit is visible. A reader reads
the clock and then sees the lock free. So whatever that reader misses is stamped later than the
time it read, and a harvest ``from`` that time gets it.

A writer takes the lock last and changes only ledger and outbox rows under it, so its holder never
waits for another transaction.

SQLite syncs a commit to its log, and only then shows it. If the writer is killed in between, the
commit is either overwritten by the next one, or shows when the log is recovered, which may be days
later. So a writer leaves a file beside the database until its commit has returned.

The clock may step back. So a reader stores its date while it sees the lock free, and neither
readers nor writers go below that date, or below the last stamp.
"""

import fcntl
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from enum import Enum, auto
from functools import cache
from pathlib import Path
from typing import Any

import sqlalchemy as sa
from sqlalchemy.orm import Session, SessionTransaction

from ..core.database import db
from ..core.datestamps import SECOND
from ..core.items import Stamp
from ..proxies import find_oaiserver
from . import latest_date
from .pipeline import Lookup
from .side_files import open_beside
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

# The files beside an SQLite database.
_LOCK_FILE = "oailock"  # readers probe this, as SQLite's write lock lasts a whole transaction
_COMMIT_FILE = "oaicommit"  # exists while a commit is under way

_WRITE_NOTHING = state.update().where(sa.false()).values(id=1)  # takes SQLite's write lock
_UPDATE_STATE = state.update()
_SQLITE_CLOCK: sa.Select[Any] = sa.select(
    sa.literal_column("round((julianday('now') - 2440587.5) * 86400000) * 1000")
)
_POSTGRESQL_CLOCK: sa.Select[Any] = sa.select(
    sa.literal_column("floor(extract(epoch FROM clock_timestamp()) * 1000000)")
)
_PROBE = (
    "SELECT CASE WHEN current_setting('transaction_isolation') NOT LIKE 'read %'"
    " OR pg_is_in_recovery() THEN NULL"
    f" WHEN NOT pg_try_advisory_lock_shared({_COMMIT_KEY}) THEN false"
    f" {{while_free}} ELSE pg_advisory_unlock_shared({_COMMIT_KEY}) END"
)
_POSTGRESQL_PROBE = sa.text(_PROBE.format(while_free=""))
_POSTGRESQL_STORING_PROBE = sa.text(  # the condition is never true, and is there for its effect
    _PROBE.format(while_free=f"WHEN {latest_date.RAISE_IN_POSTGRESQL} < 0 THEN NULL")
)


class _Lock(Enum):
    FREE = auto()
    HELD = auto()
    IN_DOUBT = auto()  # a killed writer's commit may yet be recovered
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
    path = sqlite_path()
    db.session.info[_HELD] = descriptor = open_beside(path, _LOCK_FILE) if path else None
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
    now, last_stamp, latest, last_id = _read_times(with_last_id=True)
    stamp = max(now, (last_stamp or 0) + 1, latest)
    if last_stamp is None:  # the table has no row yet
        write_state(stamp=stamp)
    else:
        execute_soon(_UPDATE_STATE, [{"stamp": stamp}])
    db.session.info[_STAMPED] = sqlite_path()
    return stamp, (last_id or 0) + 1


def stamp_lookup() -> Lookup:
    """What ``next_stamp`` asks of PostgreSQL. Only a holder of the lock may ask it ahead."""
    return Lookup(_times(_POSTGRESQL_CLOCK, False, True))


@contextmanager
def stamping_file(path: str, other: sa.Connection) -> Iterator[Stamp]:
    """Hold the commit lock of an SQLite file that is written outside the session.

    The caller has SQLite's write lock, and commits within the block. It gets the lowest stamp that
    the clock and the latest ``responseDate`` allow. ``other`` is any connection to SQLite.
    """
    descriptor = open_beside(path, _LOCK_FILE)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX)
        os.close(open_beside(path, _COMMIT_FILE))
        yield max(int(other.execute(_SQLITE_CLOCK).scalar_one()), latest_date.read_beside(path))
        Path(f"{path}-{_COMMIT_FILE}").unlink(missing_ok=True)
    finally:
        fcntl.flock(descriptor, fcntl.LOCK_UN)
        os.close(descriptor)


def begin_commit(session: Session) -> None:
    """On SQLite, create the file that marks a commit as under way. Call it last of all."""
    if path := session.info.get(_STAMPED):
        os.close(open_beside(path, _COMMIT_FILE))


def is_in_doubt() -> bool:
    """Whether a writer may have died during its commit. Committing a new stamp clears this."""
    path = sqlite_path()
    return path is not None and _has_commit_file(path)


def _has_commit_file(path: str) -> bool:
    return os.access(f"{path}-{_COMMIT_FILE}", os.F_OK)


def response_date() -> Stamp:
    """A time such that every change with an earlier stamp is visible from now on."""
    now, last, latest = _read_times()
    now = max(now, last or 0, latest)
    deadline = time.monotonic() + READER_PATIENCE
    while (lock := _probe(now if now >= latest + SECOND else None)) is not _Lock.FREE:
        safe = read_fresh_state().stamp  # stamps are committed in their order
        if lock is not _Lock.UNKNOWN:
            safe = max(safe, latest)
        if safe >= now or lock is not _Lock.HELD or time.monotonic() > deadline:
            return min(now, safe)
        time.sleep(0.002)
    return now


def latest_given() -> Stamp:
    """The latest datestamp or ``responseDate`` so far. A clock that is earlier has stepped back."""
    _, last, latest = _read_times()
    return max(last or 0, int(latest))


def _read_times(with_last_id: bool = False) -> list[Any]:
    """In one query: the clock, the last stamp or None, and the latest ``responseDate``."""
    in_sqlite = is_sqlite()
    query = _times(_SQLITE_CLOCK if in_sqlite else _POSTGRESQL_CLOCK, in_sqlite, with_last_id)
    now, last, latest, *last_id = one_row(query)
    if in_sqlite and (path := _path_of(connection())):
        latest = latest_date.read_beside(path)
    return [int(now), last, latest, *last_id]


@cache
def _times(clock_query: sa.Select[Any], in_sqlite: bool, with_last_id: bool) -> sa.Select[Any]:
    query = clock_query.add_columns(
        sa.select(state.c.stamp).scalar_subquery(),
        sa.literal_column("0") if in_sqlite else latest_date.IN_POSTGRESQL,
    )
    last_id = sa.select(sa.func.max(item.c.id)).scalar_subquery()
    return query.add_columns(last_id) if with_last_id else query


@cache
def _advisory_lock(key: int) -> sa.TextClause:
    return sa.text(f"SELECT pg_advisory_xact_lock({key})")


def _take_database_lock(key: int) -> None:
    if is_sqlite():
        execute(_WRITE_NOTHING)
    else:
        execute_soon(_advisory_lock(key))


def _probe(date: Stamp | None) -> _Lock:
    """Look at the lock. If it is free, store a date before any writer can take it."""
    if (current := connection()).dialect.name != "sqlite":
        probe = _POSTGRESQL_PROBE if date is None else _POSTGRESQL_STORING_PROBE
        is_free = execute(probe, date and {"second": date // SECOND}).scalar()
        return {True: _Lock.FREE, False: _Lock.HELD, None: _Lock.UNKNOWN}[is_free]
    if (path := _path_of(current)) is None:
        return _Lock.FREE
    if _is_in_transaction(current):  # it reads from a snapshot
        return _Lock.UNKNOWN
    descriptor = open_beside(path, _LOCK_FILE)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_SH | fcntl.LOCK_NB)
        if _has_commit_file(path):
            return _Lock.IN_DOUBT
        if date is not None:
            latest_date.raise_beside(path, date)
        return _Lock.FREE
    except BlockingIOError:
        return _Lock.HELD
    finally:
        os.close(descriptor)


def sqlite_path() -> str | None:
    """The file of the database; None on PostgreSQL, or for a database in memory."""
    return _path_of(connection()) if is_sqlite() else None


def _path_of(current: sa.Connection) -> str | None:
    if _PATH not in current.info:
        current.info[_PATH] = current.exec_driver_sql("PRAGMA database_list").all()[0].file
    return current.info[_PATH] or None


def _is_in_transaction(current: sa.Connection) -> bool:
    driver: Any = current.connection.driver_connection
    return bool(driver.in_transaction)


@sa.event.listens_for(Session, "after_commit", insert=True)
def _committed(session: Session) -> None:
    """Release the lock before the host's listeners run: they may write in another session."""
    if not session.in_nested_transaction():
        if path := session.info.get(_STAMPED):
            Path(f"{path}-{_COMMIT_FILE}").unlink(missing_ok=True)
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

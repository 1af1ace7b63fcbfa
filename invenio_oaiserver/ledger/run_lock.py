"""Locks that keep two processes from doing the same long piece of work at once.

They outlast the session's transactions, and end with the process that holds them: the database or
the kernel releases the lock of a process that is killed.
"""

import fcntl
import os
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from enum import IntEnum

import sqlalchemy as sa

from .lock import FIRST_FREE_KEY, sqlite_path
from .side_files import open_beside
from .sql import connection, is_sqlite

# A lock of the transaction, on a connection of its own, also holds behind PgBouncer.
_TRY_LOCK = sa.text(
    "SELECT pg_try_advisory_xact_lock(:key),"
    " set_config('idle_in_transaction_session_timeout', '0', true)"
)


class Work(IntEnum):
    """What a lock is for."""

    UPKEEP = 0
    STORING = 1
    IMPORT = 2  # of one source, which is named
    SCHEDULE = 3
    READINESS = 9


@contextmanager
def try_lock(work: Work, name: str = "") -> Iterator[bool]:
    """Take a lock if it is free, without waiting. Gives whether it was.

    Each ``name`` has a lock of its own. It becomes part of a file's name.
    """
    with _lock_file(work, name) if is_sqlite() else _advisory_lock(work, name) as is_taken:
        yield is_taken


@contextmanager
def _lock_file(work: Work, name: str) -> Iterator[bool]:
    if not (path := sqlite_path()):  # no other process can reach a database in memory
        yield True
        return
    suffix = f"oai{work.name.lower()}{name and f'-{name}'}"
    with try_file_lock(open_beside(path, suffix)) as is_taken:
        yield is_taken


@contextmanager
def try_file_lock(descriptor: int) -> Iterator[bool]:
    """Lock an open file if it is free, and give whether it was. The block's end closes the file."""
    try:
        is_taken = False
        with suppress(BlockingIOError):
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            is_taken = True
        yield is_taken
    finally:
        fcntl.flock(descriptor, fcntl.LOCK_UN)  # a forked child may share the descriptor
        os.close(descriptor)


@contextmanager
def _advisory_lock(work: Work, name: str) -> Iterator[bool]:
    key = FIRST_FREE_KEY + work + (zlib.crc32(name.encode()) << 8)
    # At a stricter level, the open transaction would keep a snapshot and hold up VACUUM.
    own = connection().engine.connect().execution_options(isolation_level="READ COMMITTED")
    try:
        yield bool(own.execute(_TRY_LOCK, {"key": key}).scalar())
    finally:
        with suppress(sa.exc.DBAPIError):  # if the connection is lost, so is the lock
            own.close()

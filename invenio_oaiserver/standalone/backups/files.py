"""SQLite files other than the live database: writing one whole or not at all, and copying to it."""

import fcntl
import glob
import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import sqlalchemy as sa

from ...errors import OAIServerError
from .. import database, sqlite
from .progress import Progress
from .rows import copy_rows

_PROGRESS_EVERY = 20_000  # steps of SQLite's virtual machine


@contextmanager
def draft(path: Path) -> Iterator[Path]:
    """An empty file, closed to other users, which is removed unless the block has moved it.

    Its name is always the same, so the next run uses what a killed one has left.
    """
    descriptor = os.open(path, os.O_RDWR | os.O_CREAT | os.O_NOFOLLOW, 0o600)
    try:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            is_ours = os.path.samestat(os.fstat(descriptor), path.stat())
        except (BlockingIOError, FileNotFoundError):
            is_ours = False
        if not is_ours:
            raise OAIServerError(f"Another process is writing {path}; wait until it has ended.")
        os.ftruncate(descriptor, 0)
        _remove_side_files(path)
        try:
            yield path
        finally:
            _remove_side_files(path)
            if path.exists() and os.path.samestat(os.fstat(descriptor), path.stat()):
                path.unlink()
    finally:
        os.close(descriptor)


def publish(written: Path, target: Path) -> None:
    """Give a draft its name, so that a power cut leaves either the earlier file or all of this."""
    _sync(written)
    written.replace(target)
    _sync(target.parent)


def open_as_found(path: Path) -> sqlite3.Connection:
    """Open a backup without writing to it or beside it, as it may be on read-only media."""
    has_log = Path(f"{path}-wal").exists()  # a copy of a live database, which needs its log
    address = f"{path.absolute().as_uri()}?{'mode=ro' if has_log else 'immutable=1'}"
    return sqlite3.connect(address, uri=True, isolation_level=None)


@contextmanager
def editing(path: Path) -> Iterator[sa.Connection]:
    """A connection to a draft. It has no journal, as a draft that fails is thrown away."""
    engine = sa.create_engine(sa.URL.create("sqlite", database=str(path)), poolclass=sa.NullPool)
    with engine.connect() as connection:
        connection.exec_driver_sql("PRAGMA journal_mode = OFF")
        connection.exec_driver_sql("PRAGMA synchronous = OFF")
        yield connection


def compact_copy(source: sqlite3.Connection, target: Path, progress: Progress) -> None:
    """Copy an SQLite database as it is at one instant, with none of its free space."""
    query = "SELECT (page_count - freelist_count) * page_size"
    pragmas = "pragma_page_count, pragma_freelist_count, pragma_page_size"
    [(size,)] = source.execute(f"{query} FROM {pragmas}")
    source.set_progress_handler(lambda: progress(target.stat().st_size, size), _PROGRESS_EVERY)
    source.execute("VACUUM INTO ?", [str(target)])


def copy_from_postgresql(source: sa.Connection, target: Path, progress: Progress) -> None:
    """Copy every table into an empty file. The caller sees to it that they do not change."""
    with editing(target) as connection:
        connection.exec_driver_sql(f"PRAGMA page_size = {sqlite.PAGE_BYTES}")
        database.migrate(connection)
        copy_rows(source, connection, progress)
        connection.commit()


def copy_pages(source: Path, target: Path, progress: Progress) -> None:
    """Copy an SQLite database page by page, which works on a damaged one too."""
    with closing(sqlite.connect(source)) as reader, closing(sqlite.connect(target)) as writer:
        writer.execute("PRAGMA journal_mode = OFF")
        reader.backup(writer, pages=1000, progress=lambda _, left, of: progress(of - left, of))


def _remove_side_files(path: Path) -> None:
    for each in path.parent.glob(f"{glob.escape(path.name)}-*"):
        each.unlink(missing_ok=True)


def _sync(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)

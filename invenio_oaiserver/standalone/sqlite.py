"""The standalone server's connections to SQLite, and the file that they open."""

import errno
import os
import sqlite3
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from ..backends.packed_json import pack_json_in

BUSY_SECONDS = 300
PAGE_BYTES = 16384  # a record then seldom spills over to a further page

_LOG_BYTES = 1000 * PAGE_BYTES  # the size at which SQLite itself would run a checkpoint
_HAS_COMMITTED = "oaiserver.has_committed"
_PRAGMAS = (
    f"page_size = {PAGE_BYTES}",  # of a new file
    "journal_mode = WAL",  # readers and the writer do not wait for each other
    "synchronous = FULL",  # a commit that a harvester has seen survives a power cut
    f"journal_size_limit = {_LOG_BYTES}",  # the log shrinks again, so its size shows its use
)


def file_of(engine: sa.Engine) -> Path | None:
    """The file of an engine's database; None on PostgreSQL, or for a database in memory."""
    url = engine.url
    if url.get_backend_name() != "sqlite" or url.database in (None, "", ":memory:"):
        return None
    if url.query.get("uri") and url.database.startswith("file:"):
        is_in_memory = url.query.get("mode") == "memory" or url.database == "file::memory:"
        return None if is_in_memory else Path(url.database.removeprefix("file:"))
    return Path(url.database)


def set_up(engine: sa.Engine) -> None:
    """Have an engine prepare each of its connections."""
    pack_json_in(engine)
    if (path := file_of(engine)) is None:
        return

    @sa.event.listens_for(engine, "do_connect")
    def refuse_to_create(*_: Any) -> None:
        if not path.exists():  # under a running server, SQLite would make it anew
            raise sqlite3.OperationalError(f"unable to open {path}: {os.strerror(errno.ENOENT)}")

    @sa.event.listens_for(engine, "connect")
    def set_pragmas(connection: sqlite3.Connection, _: Any) -> None:
        for pragma in _PRAGMAS:
            connection.execute(f"PRAGMA {pragma}")
        if has_wal_reset_bug():
            connection.execute("PRAGMA wal_autocheckpoint = 0")

    if not has_wal_reset_bug():
        return

    @sa.event.listens_for(engine, "commit")
    def note_commit(connection: sa.Connection) -> None:
        connection.info[_HAS_COMMITTED] = True

    @sa.event.listens_for(engine, "checkin")
    def checkpoint_after_commit(_: Any, record: Any) -> None:
        if record.info.pop(_HAS_COMMITTED, False):
            checkpoint_if_due(path)


def create_private(path: Path) -> None:
    """Make an empty file that is closed to other users, unless there is a file already."""
    with suppress(FileExistsError):
        os.close(os.open(path, os.O_CREAT | os.O_EXCL | os.O_WRONLY, 0o600))


def close_to_others(path: Path) -> None:
    """Close a database and the files beside it, if they are open to all as 6.1.0 left them."""
    if not path.stat().st_mode & 0o007:
        return
    beside = [each for each in path.parent.iterdir() if each.name.startswith(f"{path.name}-")]
    with suppress(OSError):  # they are another user's
        for each in (*beside, path):
            if each.stat().st_uid == path.stat().st_uid:
                each.chmod(0o660 if each.stat().st_mode & 0o020 else 0o600)


def connect(path: Path, timeout: float = BUSY_SECONDS) -> sqlite3.Connection:
    """A plain connection to a file that exists. It begins no transaction by itself."""
    address = f"{path.absolute().as_uri()}?mode=rw"
    return sqlite3.connect(address, uri=True, timeout=timeout, isolation_level=None)


def has_wal_reset_bug() -> bool:
    """Whether a checkpoint can lose commits, if another connection starts the log anew meanwhile.

    See https://sqlite.org/wal.html#walresetbug. The fix was also given to two older series.
    """
    version = sqlite3.sqlite_version_info
    fixed_in = {(3, 44): (3, 44, 6), (3, 50): (3, 50, 7)}.get(version[:2], (3, 51, 3))
    return version < fixed_in


def checkpoint_if_due(path: Path) -> None:
    """Copy a long log into the database, holding the write lock so that nobody starts it anew.

    If another writer has the lock, this falls to that writer.
    """
    with suppress(OSError, sqlite3.Error):
        if os.stat(f"{path}-wal").st_size <= _LOG_BYTES:
            return
        with closing(connect(path, timeout=0)) as holder, closing(connect(path)) as copier:
            holder.execute("BEGIN IMMEDIATE")
            copier.execute("PRAGMA wal_checkpoint(PASSIVE)")

"""Replacing the content of the live SQLite file.

SQLite's backup API writes every page in one transaction of that file. So open connections go on
working, a kill changes nothing, and damaged pages are overwritten without being understood.
"""

import fcntl
import os
import shutil
import sqlite3
from contextlib import ExitStack, closing, suppress
from pathlib import Path

from ...core.database import db
from ...core.supported_databases import is_damage
from ...errors import OAIServerError
from ...ledger.lock import stamping_file
from .. import sqlite
from . import files
from .ledger_merge import Merge
from .progress import Progress
from .running import refuse_while_running

_PAGES_IN_A_STEP = 8  # fewer than an empty database has, so the first step does not commit
_OPEN_LOCK_BYTE = 128  # of the -shm file: each process that has the database open locks it


def page_size(path: Path | None) -> int:
    """The size of the live file's pages, which cannot change while it has a log."""
    if path is None or not has_tables(path):
        return sqlite.PAGE_BYTES
    with closing(sqlite.connect(path)) as connection:
        return int(connection.execute("PRAGMA page_size").fetchone()[0])


def replace_sqlite(
    path: Path, staged: Path, kept: Path, merge: Merge, keeping: Progress, loading: Progress
) -> None:
    """Keep the live database, merge its ledger into the staged file, and take over that file."""
    is_readable = has_tables(path)
    if not is_readable:
        db.engine.dispose()  # its connections would stay with the old file
        _start_anew(path, kept)
    with (
        closing(sqlite.connect(staged)) as source,
        closing(sqlite.connect(path)) as live,
        ExitStack() as commit_lock,
    ):
        if is_readable:  # a file that was copied here has no log yet, and would shut readers out
            live.execute("PRAGMA journal_mode = WAL")
        is_merged = False

        def after_step(status: int, left: int, total: int) -> None:
            nonlocal is_merged
            if is_merged:
                loading(total - left, total)
            elif status == sqlite3.SQLITE_OK:
                # Only now is the write lock ours. As the source changes, the copy starts again.
                if is_readable:
                    refuse_while_running()
                    db.session.rollback()
                    with files.draft(kept.with_name(".replaced.part")) as copy:
                        files.copy_pages(path, copy, keeping)
                        files.publish(copy, kept)
                with files.editing(staged) as other:
                    earliest = commit_lock.enter_context(stamping_file(str(path), other))
                merge(kept if kept.exists() else None, earliest)
                is_merged = True
            else:
                raise OAIServerError("Another process keeps the database locked; stop it first.")

        source.backup(live, pages=_PAGES_IN_A_STEP, progress=after_step)
    sqlite.checkpoint_if_due(path)


def has_tables(path: Path) -> bool:
    """False for a file that is missing or empty, or whose first pages are damaged."""
    if not (path.exists() and path.stat().st_size):
        return False
    try:
        with closing(sqlite.connect(path)) as connection:
            return bool(connection.execute("SELECT count(*) FROM sqlite_master").fetchone()[0])
    except sqlite3.DatabaseError as error:
        if not is_damage(error):
            raise
        return False


def _start_anew(path: Path, kept: Path) -> None:
    """Put an empty file in the place of one that SQLite cannot use. Keep any bytes that it has."""
    with suppress(FileNotFoundError), open(f"{path}-shm", "r+b") as index:
        try:
            fcntl.lockf(index, fcntl.LOCK_EX | fcntl.LOCK_NB, 1, _OPEN_LOCK_BYTE)
        except OSError as error:
            raise OAIServerError(
                f"A process still has the lost or damaged {path} open, and would go on using it."
                " Stop the server and the workers, and run this again."
            ) from error
    has_bytes = path.exists() and path.stat().st_size
    for suffix in ("-wal", ""):
        if (each := Path(f"{path}{suffix}")).exists() and has_bytes:
            shutil.move(each, f"{kept}{suffix}")
    for suffix in ("-wal", "-shm", "-journal", ""):
        Path(f"{path}{suffix}").unlink(missing_ok=True)
    sqlite.create_private(path)
    if os.geteuid() == 0:  # the server may run as the user whose folder this is
        owner = path.parent.stat()
        os.chown(path, owner.st_uid, owner.st_gid)

"""Restoring a backup, as one transaction of the live database, which a server may go on reading."""

import sqlite3
from contextlib import closing
from dataclasses import dataclass
from datetime import UTC, datetime
from itertools import count
from pathlib import Path

import sqlalchemy as sa

from ...core.database import db
from ...core.items import Stamp
from ...core.supported_databases import is_damage
from ...errors import OAIServerError
from ...imports.options import Reporter
from ...ledger.tables import item
from ...reports.damage import first_fault
from .. import database, sqlite
from . import files
from .erased import erase_again
from .ledger_merge import Difference, merge_ledgers
from .progress import Progress, stages
from .replace_postgresql import replace_postgresql
from .replace_sqlite import has_tables, page_size, replace_sqlite


@dataclass(frozen=True, slots=True)
class Restored:
    """What a restore has done."""

    difference: Difference
    kept: Path | None  # the file with the database that was replaced
    erased: int | None  # records that stay erased; None: any erased since the backup are back


def restore(backup: Path, home: Path, reporter: Reporter) -> Restored:
    """Replace the app's database, which may be lost or damaged, with a backup."""
    path = sqlite.file_of(db.engine)
    if path and path.exists() and backup.samefile(path):
        raise OAIServerError(f"{backup} is the database itself; name a backup.")
    checking, keeping, loading = stages(reporter, 3)
    db.session.rollback()
    with files.draft(home / ".restore.part") as staged:
        _check_and_copy(backup, staged, page_size(path), checking)
        erased = None if path and not has_tables(path) else erase_again(home, staged)
        done = list[Restored]()

        def merge(replaced: Path | None, earliest: Stamp) -> None:
            with files.editing(staged) as connection:
                difference = merge_ledgers(connection, replaced, earliest)
            done.append(Restored(difference, replaced, erased))

        if path:
            replace_sqlite(path, staged, _name_to_keep(home), merge, keeping, loading)
        else:
            replace_postgresql(staged, _name_to_keep(home), merge, keeping, loading)
    return done[0]


def _check_and_copy(backup: Path, staged: Path, page_bytes: int, progress: Progress) -> None:
    """Copy a backup, check the copy, and bring it to this release's schema."""
    try:
        with closing(files.open_as_found(backup)) as source:
            source.execute(f"PRAGMA page_size = {page_bytes}")  # for the copy
            files.compact_copy(source, staged, progress)
    except sqlite3.DatabaseError as error:
        if not is_damage(error):
            raise
        raise _unfit(backup, f"is damaged, or is no backup ({error})") from error
    with files.editing(staged) as connection:
        if fault := first_fault(connection, thorough=True):
            raise _unfit(backup, f"is damaged ({fault})")
        if not (database.revisions(connection) and sa.inspect(connection).has_table(item.name)):
            raise _unfit(backup, "was not written by `oaiserver backup`")
        try:
            database.migrate(connection)
        except OAIServerError as error:
            raise _unfit(backup, "is from a newer release; upgrade this package") from error
        connection.commit()


def _unfit(backup: Path, reason: str) -> OAIServerError:
    return OAIServerError(f"{backup} {reason}. Nothing was changed.")


def _name_to_keep(home: Path) -> Path:
    stem = f"replaced-{datetime.now(UTC):%Y%m%dT%H%M%SZ}"
    names = (home / f"{stem}{f'-{n}' if n > 1 else ''}.sqlite" for n in count(1))
    return next(name for name in names if not name.exists())

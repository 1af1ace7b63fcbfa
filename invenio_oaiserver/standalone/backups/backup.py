"""Making a backup while others go on writing."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import sqlalchemy as sa

from ...core.database import db
from ...errors import OAIServerError
from ...imports.options import Reporter
from ...ledger.tables import item
from ...reports.damage import RESTORE_ADVICE, first_fault
from .. import sqlite
from ..home import KEY_FILE, SETTINGS_FILE, USED_FILE
from . import files
from .progress import stages

_COUNT_ITEMS = f"SELECT count(*), count(*) FILTER (WHERE NOT deleted) FROM {item.name}"


def back_up(target: Path, reporter: Reporter) -> int:
    """Copy the database as it is at one instant, and count its live records.

    An earlier file of that name lasts until this one is whole and has passed its check.
    """
    path = sqlite.file_of(db.engine)
    _check_name(target, path)
    [copying] = stages(reporter, 1)
    with files.draft(target.with_name(f".{target.name}.part")) as copy:
        if path:
            with closing(sqlite.connect(path)) as source:
                files.compact_copy(source, copy, copying)
        else:
            with snapshot() as connection:
                files.copy_from_postgresql(connection, copy, copying)
        with files.editing(copy) as connection:
            if fault := first_fault(connection):
                raise OAIServerError(f"No backup was made ({fault}). {RESTORE_ADVICE}")
        items, records = _count_items(copy)
        # The ledger forgets no item, so such a file is no earlier state of this database.
        if target.exists() and (earlier := _count_items(target)[0]) > items:
            raise OAIServerError(
                f"{target} knows {earlier:,} records, deleted ones included, and the database only"
                f" {items:,}, so it was not replaced. If the database has lost them, run"
                " `oaiserver restore` with that file; else name another file."
            )
        files.publish(copy, target)
    return records


@contextmanager
def snapshot() -> Iterator[sa.Connection]:
    """A connection that sees the database as it is at its first query."""
    with db.engine.connect() as connection:
        if connection.dialect.name == "sqlite":
            connection.exec_driver_sql("BEGIN")
        else:
            connection.execution_options(isolation_level="REPEATABLE READ")
            allow_long_work(connection)
        yield connection


def allow_long_work(connection: sa.Connection) -> None:
    """Lift PostgreSQL's time limits for this transaction."""
    for name in ("statement_timeout", "idle_in_transaction_session_timeout"):
        connection.exec_driver_sql(f"SET LOCAL {name} = 0")


def _check_name(target: Path, database: Path | None) -> None:
    if not target.parent.is_dir():
        raise OAIServerError(f"There is no folder {target.parent}; make it first.")
    found = target.resolve()
    is_database = database is not None and (
        (target.exists() and target.samefile(database))
        or str(found).startswith(f"{database.resolve()}-")
    )
    if is_database or target.is_dir():
        raise OAIServerError(f"{target} is a folder or the database itself; name another file.")
    if found.name in (SETTINGS_FILE, KEY_FILE, USED_FILE) or (
        found.exists() and not found.is_file()
    ):
        raise OAIServerError(f"{target} must not be replaced; name another file.")


def _count_items(path: Path) -> tuple[int, int]:
    """All items of a backup, and the live ones. Any other file has none."""
    try:
        with closing(files.open_as_found(path)) as connection:
            [(items, records)] = connection.execute(_COUNT_ITEMS)
    except sqlite3.DatabaseError:
        return 0, 0
    return items, records

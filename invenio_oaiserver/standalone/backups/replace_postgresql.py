"""Replacing the rows of the live PostgreSQL database, in one transaction."""

import time
from pathlib import Path

import sqlalchemy as sa

from ...core.database import db
from ...core.supported_databases import error_code
from ...errors import OAIServerError
from ...ledger.lock import hold_import_lock, hold_lock, next_stamp
from ...ledger.sql import connection
from .. import database, sqlite
from . import files
from .backup import allow_long_work
from .ledger_merge import Merge
from .progress import Progress
from .rows import copy_rows, replaced_tables
from .running import refuse_while_running

_LOCK_NOT_AVAILABLE = "55P03"
_LOCK_TIMEOUT = "300ms"  # below deadlock_timeout, so that this gives way, and no writer fails


def replace_postgresql(
    staged: Path, kept: Path, merge: Merge, keeping: Progress, loading: Progress
) -> None:
    """Keep the live database, merge its ledger into the staged file, and take over those rows."""
    live = _lock_out_writers()
    has_tables = bool(database.revisions(live))
    database.migrate(live)
    refuse_while_running()
    if has_tables:
        with files.draft(kept.with_name(".replaced.part")) as copy:
            files.copy_from_postgresql(live, copy, keeping)
            files.publish(copy, kept)
    merge(kept if has_tables else None, next_stamp())
    with files.editing(staged) as source:
        copy_rows(source, live, loading)
    analyze(live)
    db.session.commit()


def analyze(current: sa.Connection) -> None:
    """Give the planner statistics of the new rows, before the first harvest."""
    current.exec_driver_sql(f"ANALYZE {', '.join(table.name for table in replaced_tables())}")


def _lock_out_writers() -> sa.Connection:
    """Lock every table against writers, but not readers, and take the commit lock."""
    deadline = time.monotonic() + sqlite.BUSY_SECONDS
    while True:
        live = connection()
        allow_long_work(live)
        existing = sa.inspect(live).get_table_names()
        names = [table.name for table in replaced_tables() if table.name in existing]
        hold_import_lock()
        try:
            live.exec_driver_sql(f"SET LOCAL lock_timeout = '{_LOCK_TIMEOUT}'")
            if names:  # in the order in which a writer takes them: records first
                names.sort(key=lambda name: name.startswith("oaiserver_"))
                live.exec_driver_sql(f"LOCK TABLE {', '.join(names)} IN EXCLUSIVE MODE")
            hold_lock()
            live.exec_driver_sql("SET LOCAL lock_timeout = 0")
            return live
        except sa.exc.OperationalError as error:
            if error_code(error) != _LOCK_NOT_AVAILABLE:
                raise
            db.session.rollback()
            if time.monotonic() > deadline:
                raise OAIServerError(
                    "Another process keeps the database locked; stop it first."
                ) from error
            time.sleep(0.1)

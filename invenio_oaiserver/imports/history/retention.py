"""Forgetting the earlier states and messages of runs that are older than OAISERVER_HISTORY_DAYS."""

import sqlalchemy as sa

from ...backends.base import Backend
from ...core.database import db
from ...core.datestamps import DAY
from ...ledger.lock import clock, hold_import_lock
from ...ledger.sql import CHUNK, execute
from . import tables
from .runs import RunKind, find_runs, update_run

_C = tables.run.c


def forget_old_runs(backend: Backend) -> None:
    """Commit a chunk at a time. A run that changed something keeps its line in the list."""
    if backend.app_models is not None or not tables.has_tables():
        return
    limit = max(0, clock() - int(backend.repository.settings["HISTORY_DAYS"] * DAY))
    # An erasure holds no content, and stays as the list of what must not come back.
    is_old = (sa.func.coalesce(_C.ended, _C.began) < limit) & (_C.kind != RunKind.ERASE.value)
    undo = tables.run.alias().c
    is_being_undone = _C.number.in_(
        sa.select(undo.undoes).where(undo.undoes > 0, undo.ended.is_(None), ~undo.expired)
    )
    for run in find_runs(is_old & ~_C.expired & ~is_being_undone, CHUNK):
        if not run.is_running():
            hold_import_lock()
            update_run(run.number, expired=True, sets=None, definition=None, slot=None)
            db.session.commit()
    _delete_rows(tables.run_record, tables.run_record.c.record_key)
    _delete_rows(tables.run_message, tables.run_message.c.position)
    # The newest run stays, so that its number is not given again.
    newest = sa.select(sa.func.max(undo.number)).scalar_subquery()
    is_idle = _C.expired & ~_C.has_changes & _C.slot.is_(None) & (_C.number < newest)
    if find_runs(is_idle := is_idle & _C.undoes.is_(None)):
        execute(tables.run.delete().where(is_idle))
    db.session.commit()


def _delete_rows(table: sa.Table, key: sa.Column[object]) -> None:
    """Delete the rows of expired runs, also those that a killed call has left."""
    has_rows = sa.exists().where(table.c.run == _C.number)
    while found := find_runs(_C.expired & has_rows):
        of_run = table.c.run == found[0].number
        some = sa.select(key).where(of_run).order_by(key).limit(CHUNK).correlate(None)
        while execute(table.delete().where(of_run, key.in_(some))).rowcount:
            db.session.commit()

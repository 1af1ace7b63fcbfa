"""Taking back a run, as a new run whose changes harvesters follow."""

from contextlib import nullcontext

import sqlalchemy as sa

from ...backends.base import Backend
from ...errors import OAIServerError
from .. import sources
from ..options import Reporter, Summary
from . import tables
from .journal import recording
from .runs import Run, RunKind, find_runs, get_run, update_run
from .undo_records import RecordUndo
from .undo_sets import restore_sets, take_back_sets, take_back_source

_RUN = tables.run.c


def run_to_undo(number: int | None = None) -> Run:
    """Give run ``number``, or the last one. Raise OAIServerError if it cannot be undone.

    If the last run is an undo that was interrupted, give the run that it was undoing.
    """
    tables.require_tables()
    if number is not None:
        run = get_run(number)
    elif not (last := find_runs(sa.true())):
        raise OAIServerError("There is no run to undo.")
    elif (run := last[0]).undoes and run.ended is None:
        run = get_run(run.undoes)
    if reason := run.why_not_undoable():
        if number is None and not run.has_changes and (other := find_runs(_RUN.has_changes)):
            reason += f" The last run that changed something is {other[0].number}."
        raise OAIServerError(reason)
    return run


def undo(backend: Backend, number: int | None, reporter: Reporter) -> Summary:
    """Take back run ``number``, or the last one, and commit a chunk at a time.

    Records that have changed since are left, and reported as skipped. Calling it again after a
    kill finishes the same undo.
    """
    backend.require_record_table()
    run = run_to_undo(number)
    with (
        sources.locked(run.source) if run.source else nullcontext(),
        recording(backend, reporter, RunKind.UNDO, run.source, undoes=run.number) as journal,
    ):
        take_back_source(run, journal)
        restore_sets(run, journal)
        summary = (records := RecordUndo(backend, run, journal)).run()
        take_back_sets(backend, run, journal, records.sets_in_use)
        if get_run(journal.number or 0).has_changes:
            _mark_undone(run, journal.number)
        journal.end(summary)
    return summary


def _mark_undone(run: Run, by: int | None) -> None:
    """Undoing an undo makes the run that it took back stand again, and so on down the chain."""
    update_run(run.number, undone_by=by)
    if run.undoes and (found := find_runs(_RUN.number == run.undoes)):
        _mark_undone(found[0], None if by else run.number)

"""Taking back a run, as a new run whose changes harvesters follow.

A record is put back only if it is still in the state in which the run left it. Its version tells:
each undo notes which earlier version it has brought back, so runs can be undone one after another.
"""

import json
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from typing import Any
from uuid import UUID

import sqlalchemy as sa

from ...backends.base import Backend
from ...backends.record_table import RecordRow
from ...core.database import db
from ...core.packing import unpack
from ...core.tags import tagged_sets
from ...errors import OAIServerError
from ...ledger.lock import hold_import_lock
from ...ledger.sql import execute
from .. import sources
from ..former_sets import former_sets, note_former_sets
from ..options import Reporter, Summary
from ..ownership import DEFAULT_SOURCE, Owner
from ..record_rows import Edit
from ..store import Store
from . import tables
from .journal import Entry, Journal, recording
from .runs import Run, RunKind, find_runs, get_run, update_run
from .undo_sets import restore_sets, take_back_sets, take_back_source

_CHUNK_RECORDS = 250
_CHUNK_BYTES = 8 * 1024 * 1024
_NAMED = 20  # of the records that are left; `history N` names them all
_RUN, _RECORD = tables.run.c, tables.run_record.c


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
        summary = _Undo(backend, run, journal).run()
        _mark_undone(run, journal.number)
        journal.end(summary)
    return summary


def _mark_undone(run: Run, by: int | None) -> None:
    """Undoing an undo makes the run that it took back stand again, and so on down the chain."""
    update_run(run.number, undone_by=by)
    if run.undoes and (found := find_runs(_RUN.number == run.undoes)):
        _mark_undone(found[0], None if by else run.number)


@dataclass(frozen=True, slots=True)
class _Step:
    """A record that is to be put back."""

    noted: sa.Row[Any]  # its row of the run
    now: RecordRow
    holder: str
    earlier_holder: str

    @property
    def is_edit(self) -> bool:
        """False if the run only moved it to another source."""
        return bool(self.noted.version != self.noted.was_version)

    @property
    def earlier(self) -> Any:
        return json.loads(unpack(self.noted.earlier)) if self.noted.earlier else None

    def entry(self, former: Collection[str]) -> Entry:
        """What the undo's own run notes of it."""
        now, noted = self.now, self.noted
        return Entry(
            *(now.id, noted.identifier, now.version, now.document is not None, self.holder),
            *(now.version + self.is_edit, noted.was_live, self.earlier_holder),
            same_as=noted.was_version if self.is_edit else None,
            former_sets=former,
        )


class _Undo:
    def __init__(self, backend: Backend, run: Run, journal: Journal) -> None:
        self._backend, self._run, self._journal = backend, run, journal
        self._store = Store(backend, None, journal)
        self._sources = {state.source.name for state in sources.list_sources()}
        before = get_run(journal.number or 0).counts  # of an interrupted attempt
        self._summary = Summary(before.added, before.changed, deleted=before.deleted)
        self._sets_in_use: set[str] = set()  # by the records that are left

    def run(self) -> Summary:
        summary, done = self._summary, 0
        of_run = sa.select(sa.func.count()).where(_RECORD.run == self._run.number)
        total: int = execute(of_run).scalar_one()
        take_back_source(self._run, self._journal)
        restore_sets(self._run, self._journal)
        for rows in self._chunks():
            self._put_back(self._steps(rows))
            db.session.commit()
            done += len(rows)
            self._journal.progress(done, total)
        take_back_sets(self._backend, self._run, self._journal, self._sets_in_use)
        counted = summary.added + summary.changed + summary.deleted + summary.skipped
        summary.unchanged = max(0, total - counted)
        if (unnamed := summary.skipped - _NAMED) > 0:
            self._journal.say(
                f"{unnamed:,} more records were left; `history {self._journal.number}` names them."
            )
        return summary

    def _chunks(self) -> Iterator[Sequence[sa.Row[Any]]]:
        """Yield the run's rows, each chunk with the import lock held."""
        last, of_run = b"", _RECORD.run == self._run.number
        sizes = sa.select(_RECORD.record_key, sa.func.length(_RECORD.earlier))
        sizes = sizes.where(of_run).order_by(_RECORD.record_key).limit(_CHUNK_RECORDS)
        while True:
            hold_import_lock()
            if get_run(self._run.number).expired:
                raise OAIServerError(f"Run {self._run.number} has expired while it was undone.")
            first, size = last, 0
            for key, length in execute(sizes.where(_RECORD.record_key > first)).all():
                last, size = key, size + (length or 0)
                if size >= _CHUNK_BYTES:
                    break
            if last == first:
                return
            within = (_RECORD.record_key > first) & (_RECORD.record_key <= last)
            yield execute(sa.select(tables.run_record).where(of_run, within)).all()

    def _steps(self, rows: Sequence[sa.Row[Any]]) -> list[_Step]:
        keys = [row.record_key for row in rows]
        stored = self._backend.records.load([UUID(bytes=key) for key in keys], for_update=True)
        holders, states = Owner().holders([row.identifier for row in rows]), _States(keys)
        steps = []
        for row in sorted(rows, key=lambda row: row.identifier):
            now, holder = stored.get(UUID(bytes=row.record_key)), holders[row.identifier]
            was_holder, left_holder = self._known(row.was_source), self._known(row.source)
            if not (row.was_live or (now and now.document is not None)):
                continue  # it was not there, and is not
            if now is None or row.erased:
                self._leave(row, now, "it has been erased" if now else "the app has purged it")
            elif holder == was_holder and states.are_same(now, row.was_version):
                continue
            elif holder == left_holder and states.are_same(now, row.version):
                steps.append(_Step(row, now, holder, was_holder))
            else:
                what = "been deleted" if now.document is None else "changed"
                self._leave(row, now, f"it has {what} since run {self._run.number}")
        return steps

    def _put_back(self, steps: Sequence[_Step]) -> None:
        named = {step.noted.identifier: step for step in steps}
        edits = [
            Edit(name, step.now, step.earlier if step.noted.was_live else None)
            for name, step in named.items()
            if step.is_edit
        ]
        deleted = {name: step.now for name, step in named.items() if step.now.document is None}
        former = former_sets(self._backend, deleted)
        entries = [step.entry(former.get(name, ())) for name, step in named.items()]
        refused = self._store.save(edits, entries)
        for name, reason in refused.items():
            step = named.pop(name)
            self._leave(step.noted, step.now, reason)
        gone = [step for step in named.values() if not step.noted.was_live]
        in_sets = {s.now.id: s for s in gone if s.earlier or tagged_sets(s.now.document)}
        rows = self._backend.records.load(in_sets).values()
        note_former_sets([(row, in_sets[row.id].earlier or ()) for row in rows])
        back = len(deleted.keys() & named.keys())
        self._summary.added += back
        self._summary.deleted += len(gone)
        self._summary.changed += len(named) - back - len(gone)

    def _known(self, source: str) -> str:
        """The records of a source that has been removed are in the default source."""
        return source if source in self._sources else DEFAULT_SOURCE

    def _leave(self, row: sa.Row[Any], now: RecordRow | None, reason: str) -> None:
        summary, message = self._summary, f"{row.identifier}: {reason}; left as it is"
        summary.skipped += 1
        summary.first_skipped = summary.first_skipped or message
        self._sets_in_use.update(tagged_sets(now.document if now else None))
        self._journal.skip(message, quietly=summary.skipped > _NAMED)


class _States:
    """Which versions of some records are the same state, because an undo has brought one back."""

    def __init__(self, keys: Collection[bytes]) -> None:
        undos = sa.select(_RUN.number).where(_RUN.undoes.is_not(None), ~_RUN.expired)
        query = sa.select(_RECORD.record_key, _RECORD.version, _RECORD.same_as).where(
            _RECORD.run.in_(undos), _RECORD.record_key.in_(keys), _RECORD.same_as.is_not(None)
        )
        self._same_as: Mapping[tuple[bytes, int], int] = {
            (key, version): same_as for key, version, same_as in execute(query)
        }

    def are_same(self, record: RecordRow, version: int) -> bool:
        """Whether a record is in the state that it had at some version."""
        key = record.id.bytes
        return self._first(key, record.version) == self._first(key, version)

    def _first(self, key: bytes, version: int) -> int:
        while (earlier := self._same_as.get((key, version), version)) < version:
            version = earlier
        return version

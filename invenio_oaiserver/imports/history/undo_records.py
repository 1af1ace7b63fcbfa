"""Putting a run's records back.

A record is put back only if it is still in the state in which the run left it. Its version tells:
each undo notes which earlier version it has brought back, so runs can be undone one after another.
"""

import json
from collections import deque
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from typing import Any
from uuid import UUID

import orjson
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
from ..former_sets import former_sets
from ..options import Summary
from ..ownership import DEFAULT_SOURCE, Owner
from ..pipeline import Pipeline
from ..record_rows import Edit, Prepared
from ..store import Store
from ..update import Update
from . import tables
from .journal import Entry, Journal
from .runs import Run, get_run

_CHUNK_RECORDS = 500
_CHUNK_BYTES = 1024 * 1024  # of packed documents
_NAMED = 20  # of the records that are left; `history N` names them all
_RUN, _RECORD = tables.run.c, tables.run_record.c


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
        return _earlier(self.noted)

    def entry(self, former: Collection[str]) -> Entry:
        """What the undo's own run notes of it."""
        now, noted = self.now, self.noted
        return Entry(
            *(now.id, noted.identifier, now.version, now.document is not None, self.holder),
            *(now.version + self.is_edit, noted.was_live, self.earlier_holder),
            same_as=noted.was_version if self.is_edit else None,
            former_sets=former,
            rejoins=() if noted.was_live else self.earlier or (),
        )


class RecordUndo:
    """Call ``run``. The earlier states are rendered ahead, as an import's records are."""

    def __init__(self, backend: Backend, run: Run, journal: Journal) -> None:
        self._backend, self._run, self._journal = backend, run, journal
        self._store = Store(backend, None, journal)
        self._sources = {state.source.name for state in sources.list_sources()}
        before = get_run(journal.number or 0).counts  # of an interrupted attempt
        self._summary = Summary(before.added, before.changed, deleted=before.deleted)
        self._waiting: deque[sa.Select[Any]] = deque()  # the chunks that are being rendered
        of_run = sa.select(sa.func.count()).where(_RECORD.run == run.number)
        self._done, self._total = 0, int(execute(of_run).scalar_one())
        self.sets_in_use: set[str] = set()  # by the records that are left

    def run(self) -> Summary:
        """Put all records back, committing a chunk at a time."""
        with closing(Pipeline(self._backend, self, refuse=lambda *_: None)) as pipeline:
            for chunk in self._chunks():
                self._waiting.append(chunk)
                pipeline.put([_to_render(row) for row in execute(chunk).all()])
            pipeline.flush()
        summary = self._summary
        counted = summary.added + summary.changed + summary.deleted + summary.skipped
        summary.unchanged = max(0, self._total - counted)
        if (unnamed := summary.skipped - _NAMED) > 0:
            self._journal.say(
                f"{unnamed:,} more records were left; `history {self._journal.number}` names them."
            )
        return summary

    def write(self, updates: Sequence[Update], prepared: Mapping[str, Prepared]) -> dict[str, str]:
        """Store the next chunk. It is read again under the lock, as some may have been erased."""
        hold_import_lock()
        self._require_kept()
        self._put_back(self._steps(execute(self._waiting.popleft()).all()), prepared)
        db.session.commit()
        self._done += len(updates)
        self._journal.progress(self._done, self._total)
        return {}

    def _chunks(self) -> Iterator[sa.Select[Any]]:
        """Yield a query for each chunk of the run's rows."""
        last, of_run = b"", _RECORD.run == self._run.number
        sizes = sa.select(_RECORD.record_key, sa.func.length(_RECORD.earlier))
        sizes = sizes.where(of_run).order_by(_RECORD.record_key).limit(_CHUNK_RECORDS)
        while found := execute(sizes.where(_RECORD.record_key > last)).all():
            first, size = last, 0
            for key, length in found:
                last, size = key, size + (length or 0)
                if size >= _CHUNK_BYTES:
                    break
            within = (_RECORD.record_key > first) & (_RECORD.record_key <= last)
            yield sa.select(tables.run_record).where(of_run, within)
        self._require_kept()

    def _require_kept(self) -> None:
        if get_run(self._run.number).expired:
            raise OAIServerError(f"Run {self._run.number} has expired while it was undone.")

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

    def _put_back(self, steps: Sequence[_Step], prepared: Mapping[str, Prepared]) -> None:
        named = {step.noted.identifier: step for step in steps}
        edits = [
            Edit(name, step.now, step.earlier if step.noted.was_live else None)
            for name, step in named.items()
            if step.is_edit
        ]
        deleted = {name: step.now for name, step in named.items() if step.now.document is None}
        former = former_sets(self._backend, deleted)
        entries = [step.entry(former.get(name, ())) for name, step in named.items()]
        refused = self._store.save(edits, entries, prepared)
        for name, reason in refused.items():
            step = named.pop(name)
            self._leave(step.noted, step.now, reason)
        gone = [step for step in named.values() if not step.noted.was_live]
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
        self.sets_in_use.update(tagged_sets(now.document if now else None))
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


def _earlier(noted: sa.Row[Any]) -> Any:
    return (
        json.loads(unpack(noted.earlier)) if noted.earlier else None
    )  # orjson rounds huge numbers


def _to_render(noted: sa.Row[Any]) -> Update:
    """The earlier document, if there is one that orjson can write."""
    if noted.was_live and (document := _earlier(noted)):
        document.pop("_oai", None)
        with suppress(orjson.JSONEncodeError):
            return Update(noted.identifier, orjson.dumps(document))
    return Update(noted.identifier, None)

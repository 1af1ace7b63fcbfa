"""Recording a run: its number, its messages, and the earlier state of all that it changes.

Earlier states are written in the transaction that replaces them, so a killed run can be undone as
far as it came.
"""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import asdict, dataclass
from itertools import count
from tempfile import SpooledTemporaryFile
from typing import Any
from uuid import UUID

import orjson
import sqlalchemy as sa

from ...backends.base import Backend
from ...core.database import db
from ...core.packing import pack
from ...core.xmltext import sanitize_unicode
from ...errors import OAIServerError
from ...ledger.lock import clock, hold_import_lock
from ...ledger.outbox import describe
from ...ledger.sql import chunks, execute, execute_many, upsert
from ..options import Reporter, Summary
from . import tables
from .runs import Counts, RunKind, find_runs, read_column, try_slot, update_run

SetTexts = list[str | None] | None
"""A set's name and description; None if there is no such set."""

_LONGEST_TEXT = 2000
_MESSAGE_BYTES_IN_MEMORY = 1024 * 1024
_RUN, _RECORD = tables.run.c, tables.run_record.c

# A record that a run changes twice keeps its first earlier state, unless another run came between.
_FIRST_STATE = {
    name: sa.case(
        (_RECORD.version == sa.literal_column("excluded.was_version"), _RECORD[name]),
        else_=sa.literal_column(f"excluded.{name}"),
    )
    for name in ("was_version", "was_live", "was_source", "earlier")
}


@dataclass(slots=True)  # not frozen: that triples the cost of making one for each record
class Entry:
    """What a run does to one record. Most fields are those of ``oaiserver_run_record``."""

    record_id: UUID
    identifier: str
    was_version: int
    was_live: bool
    was_source: str
    version: int
    is_live: bool
    source: str
    same_as: int | None = None
    former_sets: Collection[str] = ()  # of a record that was not live
    rejoins: Collection[str] = ()  # its former sets from now on, if it is deleted


class Journal(Reporter):
    """Is told all that a run does. This one keeps nothing, and passes messages on."""

    number: int | None = None

    def __init__(self, reporter: Reporter) -> None:
        self._reporter = reporter

    def say(self, message: str) -> None:
        self._reporter.say(message)

    def skip(self, message: str, quietly: bool = False) -> None:
        self._reporter.skip(message, quietly)

    def progress(self, done: int, total: int) -> None:
        self._reporter.progress(done, total)

    def earlier_documents(self, record_ids: Collection[UUID]) -> Mapping[UUID, bytes]:
        """Read, for ``note_records``, live records that are about to change."""
        return {}

    def note_records(self, entries: Sequence[Entry], documents: Mapping[UUID, bytes]) -> None:
        """Take changes of records, in their transaction."""

    def note_sets(self, changes: Mapping[str, tuple[SetTexts, SetTexts]]) -> None:
        """Take sets as they were and are, in the transaction that changes them."""

    def note_definition(self, before: Mapping[str, Any], after: Mapping[str, Any]) -> None:
        """Take what the run's source remembered, and remembers now."""

    def end(self, summary: Summary) -> None:
        """Take the result, and commit."""


@contextmanager
def recording(
    backend: Backend,
    reporter: Reporter,
    kind: RunKind,
    source: str = "",
    subject: str = "",
    undoes: int | None = None,
) -> Iterator[Journal]:
    """Begin a run, or resume an undo that was interrupted. The caller calls ``end``."""
    if not tables.has_tables():
        yield Journal(reporter)
        return
    with _free_slot() as slot:
        number = _begin(backend, slot, kind, source, subject, undoes)
        with closing(_StoredJournal(backend, reporter, number, kind)) as journal:
            try:
                yield journal
            except Exception as error:
                with suppress(sa.exc.SQLAlchemyError):  # the run then shows as interrupted
                    db.session.rollback()
                    is_plain = isinstance(error, OAIServerError)
                    journal.finish(str(error) if is_plain else describe(error))
                raise


@contextmanager
def _free_slot() -> Iterator[int]:
    """Hold a lock, by which others see that the run is alive. Few locks serve all runs."""
    for slot in count(1):
        with try_slot(slot) as is_taken:
            if is_taken:
                yield slot
                return


def _begin(
    backend: Backend, slot: int, kind: RunKind, source: str, subject: str, undoes: int | None
) -> int:
    hold_import_lock()
    execute(tables.run.update().where(_RUN.slot == slot).values(slot=None))  # that run was killed
    earlier = find_runs(_RUN.undoes == undoes) if undoes else []
    if earlier and earlier[0].is_running():
        db.session.rollback()
        raise OAIServerError(f"Run {undoes} is being undone already, by run {earlier[0].number}.")
    if earlier and not (earlier[0].ended or earlier[0].undone_by or earlier[0].expired):
        update_run(number := earlier[0].number, slot=slot)
        execute(tables.run_message.delete().where(tables.run_message.c.run == number))
    else:
        number = (execute(sa.select(sa.func.max(_RUN.number))).scalar() or 0) + 1
        row = {"number": number, "kind": kind.value, "source": source, "subject": _text(subject)}
        row |= {"began": clock(), "slot": slot, "counts": {}, "undoes": undoes}
        expired = kind is not RunKind.ERASE and not backend.repository.settings["HISTORY_DAYS"]
        execute(tables.run.insert().values(**row, has_changes=False, expired=expired))
    db.session.commit()
    return number


class _StoredJournal(Journal):
    number: int

    def __init__(self, backend: Backend, reporter: Reporter, number: int, kind: RunKind) -> None:
        super().__init__(reporter)
        self._backend, self.number, self._erases = backend, number, kind is RunKind.ERASE
        self._keeps = not read_column(number, "expired")
        self._counts = Counter[str](read_column(number, "counts"))
        # Messages wait for the next write, as they may come while nothing must be locked.
        self._messages = SpooledTemporaryFile(_MESSAGE_BYTES_IN_MEMORY)  # noqa: SIM115
        self._positions = count(1)

    def close(self) -> None:
        self._messages.close()

    def say(self, message: str) -> None:
        self._keep_message(message, is_skip=False)
        super().say(message)

    def skip(self, message: str, quietly: bool = False) -> None:
        self._counts["skipped"] += 1
        self._keep_message(message, is_skip=True)
        super().skip(message, quietly)

    def earlier_documents(self, record_ids: Collection[UUID]) -> Mapping[UUID, bytes]:
        if not (self._keeps and record_ids) or self._erases:
            return {}
        texts = self._backend.records.texts(record_ids)
        return {
            record_id: pack(text.encode() if isinstance(text, str) else text)
            for record_id, text in texts.items()
            if text
        }

    def note_records(self, entries: Sequence[Entry], documents: Mapping[UUID, bytes]) -> None:
        if not entries:
            return
        if self._keeps:
            rows = [self._row(entry, documents.get(entry.record_id)) for entry in entries]
            execute_many(upsert(tables.run_record, **_FIRST_STATE), rows)
        self._counts.update(
            "deleted" if not each.is_live else "changed" if each.was_live else "added"
            for each in entries
        )
        self._write(has_changes=True)

    def note_sets(self, changes: Mapping[str, tuple[SetTexts, SetTexts]]) -> None:
        if changes:
            noted = read_column(self.number, "sets") or {}
            for spec, (before, after) in changes.items():
                noted[spec] = [noted[spec][0] if spec in noted else before, after]
            self._write(has_changes=True, sets=noted if self._keeps else None)

    def note_definition(self, before: Mapping[str, Any], after: Mapping[str, Any]) -> None:
        if self._keeps:
            update_run(self.number, definition=[before, after])

    def end(self, summary: Summary) -> None:
        summary.run = self.number
        names = Counts.__slots__ if summary.is_applied else ("skipped",)
        self._counts = Counter({name: getattr(summary, name) for name in names})
        self.finish(summary.failure)

    def finish(self, failure: str | None) -> None:
        self._write(ended=clock(), slot=None, failure=failure and _text(failure))
        db.session.commit()

    def _row(self, entry: Entry, document: bytes | None) -> dict[str, Any]:
        former = orjson.dumps(sorted(entry.former_sets)) if entry.former_sets else None
        return {
            "run": self.number,
            "record_key": entry.record_id.bytes,
            "identifier": entry.identifier,
            "was_version": entry.was_version,
            "was_live": entry.was_live,
            "was_source": entry.was_source,
            "version": entry.version,
            "is_live": entry.is_live,
            "source": entry.source,
            "same_as": entry.same_as,
            "erased": self._erases,
            "earlier": document or former,
        }

    def _keep_message(self, message: str, is_skip: bool) -> None:
        if self._keeps:
            self._messages.write(orjson.dumps([is_skip, _text(message)]) + b"\n")

    def _write(self, **columns: Any) -> None:
        update_run(self.number, counts=asdict(Counts(**self._counts)), **columns)
        self._messages.seek(0)
        for messages in chunks(map(orjson.loads, self._messages)):
            rows = [
                {"run": self.number, "position": position, "is_skip": is_skip, "text": text}
                for (is_skip, text), position in zip(messages, self._positions, strict=False)
            ]
            execute_many(tables.run_message.insert(), rows)
        self._messages.seek(0)
        self._messages.truncate()


def _text(text: str) -> str:
    """Make text from outside fit for any database."""
    text = sanitize_unicode(text)
    return text if len(text) <= _LONGEST_TEXT else text[: _LONGEST_TEXT - 1] + "…"

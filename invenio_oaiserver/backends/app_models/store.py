"""An app's exposed models as a ``RecordStore``."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, cast
from uuid import UUID

import sqlalchemy as sa

from ...core.database import db
from ...ledger import outbox
from ...ledger.lock import hold_import_lock
from ...ledger.sql import chunks, read_ahead
from ...ledger.state import STATE_LOOKUP
from ...ledger.write import items_lookup
from ...repository import Repository
from ..record_store import RecordRow
from . import entries, problems
from .entries import Entry
from .exposure import Description, Exposure
from .keys import Key, primary_key_of, record_id
from .reader import AppCodeError, Reader, reading, savepoint_ahead
from .set_names import make_sets

_COMMITTING = "oaiserver.committing"


@dataclass(frozen=True, slots=True)
class _ModelRow(RecordRow):
    entry: Entry = field(kw_only=True)
    description: Description | None = field(kw_only=True)  # None: the row is gone


def new_entry(model: type, key: Key) -> Entry:
    """The entry of a row that has none yet."""
    primary_key = primary_key_of(model)
    name, text = primary_key.table_name, primary_key.dumps(key)
    return Entry(record_id(name, text).bytes, name, text)


class ModelStore:
    """Makes each record from its row when it is read. No copy of the row is stored."""

    def __init__(self, repository: Repository, metadata: sa.MetaData) -> None:
        self._repository = repository
        self.metadata = metadata  # of the app's default database
        self.exposures: dict[type, Exposure] = {}

    def exposure_of(self, model: type) -> Exposure | None:
        """That of a class, else that of its nearest exposed base class."""
        return next((self.exposures[c] for c in model.__mro__ if c in self.exposures), None)

    @contextmanager
    def committing(self, changed: Sequence[Entry]) -> Iterator[list[UUID]]:
        """Have ``load`` find the rows that this transaction changed. It holds the import lock."""
        db.session.info[_COMMITTING] = by_id = {entry.id: entry for entry in changed}
        try:
            with savepoint_ahead():
                read_ahead(lambda: (STATE_LOOKUP, items_lookup(by_id), entries.lookup(by_id)))
                yield list(by_id)
        finally:
            del db.session.info[_COMMITTING]

    def load(self, record_ids: Iterable[UUID]) -> dict[UUID, RecordRow]:
        rows, committing = dict[UUID, RecordRow](), db.session.info.get(_COMMITTING, {})
        for some in chunks(record_ids):
            found = {i: committing[i] for i in some if i in committing} | entries.find(some)
            rows |= {row.id: row for row in self._read([found[i] for i in some if i in found])}
        return rows

    def after(self, record_id: UUID | None) -> list[RecordRow]:
        return self._read(entries.after(record_id))

    def all_ids(self) -> Iterator[list[UUID]]:
        """First those whose rows are gone, so that their identifiers are free for the others."""
        known: list[Entry] = []
        while known := entries.after(known[-1].id if known else None):
            if gone := self._gone(known):
                yield gone
        for exposure in list(self.exposures.values()):
            for keys in exposure.key.walk():
                walked = {(entry := new_entry(exposure.model, key)).id: entry for key in keys}
                if walked.keys() - entries.find(walked).keys():
                    hold_import_lock()
                    stored = entries.find(walked)
                    entries.save(entry for i, entry in walked.items() if i not in stored)
                    db.session.commit()  # so that no lock is held while they are rendered
                yield list(walked)

    def versions(self, record_ids: Iterable[UUID]) -> dict[UUID, int]:
        found = (entries.find(some) for some in chunks(record_ids))
        return {i: entry.version for some in found for i, entry in some.items()}

    def confirm(
        self,
        record_ids: Sequence[UUID],
        rows: Mapping[UUID, RecordRow],
        sets: Mapping[UUID, Collection[str]],
    ) -> list[UUID]:
        is_committing, edited = _COMMITTING in db.session.info, set()
        if not is_committing:
            hold_import_lock()
            now = self.versions(record_ids)
            read = {i: row.version for i, row in rows.items()}
            edited = {i for i in record_ids if now.get(i) != read.get(i)}
        current = [cast(_ModelRow, row) for i, row in rows.items() if i not in edited]
        updated = {row.id: _updated_entry(row, sets.get(row.id)) for row in current}
        entries.remove(row.entry for row in current if not row.description)
        entries.save(
            updated[row.id]
            for row in current
            if row.description and (is_committing or updated[row.id] != row.entry)
        )
        self._make_named_sets(current)
        problems.log_clashes(self.exposures, updated.values())
        freed = {row.entry.identifier for row in current} - {e.identifier for e in updated.values()}
        if freed := freed - {None}:  # another row may have asked for one of them in vain
            outbox.add_records(entry.id for entry in entries.claiming(filter(None, freed)))
        return sorted(edited)

    def problems(self) -> list[str]:
        return problems.listed(self.exposures)

    def _make_named_sets(self, rows: Sequence[_ModelRow]) -> None:
        names = {s: n for row in rows if row.description for s, n in row.description.sets.items()}
        if names:
            existing = self._repository.catalog().legal
            make_sets({spec: name for spec, name in names.items() if spec not in existing})

    def _read(self, known: Sequence[Entry]) -> list[RecordRow]:
        if not known:
            return []
        described: dict[bytes, Description] = {}
        with reading() as reader:
            for exposure, by_key in self._by_exposure(known):
                described |= self._describe(reader, exposure, by_key)
        return [_as_record(entry, described.get(entry.record_key)) for entry in known]

    def _describe(
        self, reader: Reader, exposure: Exposure, by_key: Mapping[Key, Entry]
    ) -> dict[bytes, Description]:
        try:
            rows = reader.call("loading it", reader.rows, exposure.model, by_key, exposure.load)
        except AppCodeError as error:
            if len(by_key) == 1:
                return {e.record_key: Description(failure=str(error)) for e in by_key.values()}
            singly = (self._describe(reader, exposure, {k: e}) for k, e in by_key.items())
            return {key: each for some in singly for key, each in some.items()}
        prefix, described = self._repository.settings.text("ID_PREFIX"), {}
        by_text = {entry.row_key: entry for entry in by_key.values()}
        for row in rows:
            entry = by_text.get(exposure.key.dumps(sa.inspect(row).identity))
            if entry and self.exposure_of(type(row)) is exposure:
                described[entry.record_key] = exposure.describe(
                    row, prefix, reader, entry.identifier
                )
        return described

    def _gone(self, known: Sequence[Entry]) -> list[UUID]:
        present = {
            (exposure.key.table_name, exposure.key.dumps(key))
            for exposure, by_key in self._by_exposure(known)
            for key in exposure.key.existing(by_key)
        }
        return [entry.id for entry in known if (entry.table_name, entry.row_key) not in present]

    def _by_exposure(self, known: Sequence[Entry]) -> Iterator[tuple[Exposure, dict[Key, Entry]]]:
        """Each exposure, with the entries that may be its rows. Subclasses share their keys."""
        by_table = defaultdict(list)
        for entry in known:
            by_table[entry.table_name].append(entry)
        for exposure in self.exposures.values():
            pairs = ((exposure.key.loads(e.row_key), e) for e in by_table[exposure.key.table_name])
            if by_key := {key: entry for key, entry in pairs if key is not None}:
                yield exposure, by_key


def _as_record(entry: Entry, description: Description | None) -> _ModelRow:
    said = description or Description()
    document: dict[str, Any] | None = None
    if said.identifier:
        tag = {"id": said.identifier, "sets": sorted({*entry.sets.split(), *said.sets})}
        document = {**(said.document or {}), "_oai": tag}
    failure = said.failure if document else None
    return _ModelRow(
        entry.id, entry.version, document, said.sets, failure, entry=entry, description=description
    )


def _updated_entry(row: _ModelRow, sets: Collection[str] | None) -> Entry:
    """A row that is not served keeps the sets that it was added to, for when it is again."""
    said = row.description or Description()
    is_kept = sets is None or said.failure
    specs = row.entry.sets if is_kept else " ".join(sorted({*(sets or ())} - {*said.sets}))
    return replace(row.entry, identifier=said.identifier, sets=specs, failure=said.failure)

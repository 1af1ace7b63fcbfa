"""The back end that needs only the database: lists are read from the ledger."""

import time
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from uuid import UUID

from ..core.database import db
from ..core.items import Document, ExposedRecord, Item, Position, Selection, Stamp
from ..core.tags import digest, tagged_id, tagged_sets
from ..errors import PositionError
from ..ledger import outbox, read, word_index, word_search
from ..ledger.lock import hold_lock
from ..ledger.read import View
from ..ledger.state import read_state, write_state
from ..ledger.tables import RenditionStatus
from ..ledger.write import Rendition, find_rows
from ..proxies import current_oaiserver
from ..repository import fingerprints
from ..sets.catalog import Catalog
from ..sets.patterns import Matcher, check_pattern
from ..sets.record_words import words_of
from . import indexed_words, set_candidates
from .base import Backend, Change
from .ledger_batch import Candidate, LedgerBatch
from .record_store import RecordRow, RecordStore
from .set_filling import update_set

_PREVIEW_SECONDS = 2.0


class DatabaseBackend(Backend):
    """An item enters the ledger in the transaction that saves its record."""

    renders_on_save = True

    @property
    def _record_store(self) -> RecordStore:
        return self.app_models or self.records

    def get(self, identifier: str, view: View) -> Item | None:
        return read.get(identifier, view)

    def items(
        self, selection: Selection, view: View, after: Position | None, size: int
    ) -> Iterator[list[Item]]:
        match after or read.START:
            case (int(stamp), int(item_id)):
                yield from read.batches(selection, view, (stamp, item_id), size)
            case _:
                raise PositionError

    def count(self, selection: Selection, view: View) -> int:
        return read.count(selection, view)

    def candidates(
        self, text: str, selection: Selection, view: View, after: Position | None, size: int
    ) -> Iterator[list[Item]]:
        is_in_index = after is None or after[0] == indexed_words.IN_INDEX
        if is_in_index and indexed_words.is_usable(self.repository):
            return indexed_words.candidates(text, selection, view, after, size)
        return super().candidates(text, selection, view, after, size)

    def count_candidates(self, text: str, selection: Selection) -> tuple[int, bool]:
        # A host app's own records may have text that no format serves.
        is_public = self.repository.standalone or self.app_models is not None
        if is_public and indexed_words.is_usable(self.repository):
            return word_search.count(indexed_words.query_for(text), selection)
        return super().count_candidates(text, selection)

    def earliest(self) -> Stamp | None:
        return read.earliest(self.repository.settings.shows_departures)

    def documents(self, record_ids: Collection[UUID]) -> Mapping[UUID, Document]:
        rows = self._record_store.load(record_ids).values() if record_ids else ()
        whole = (row for row in rows if not row.failure)
        return {row.id: public for row in whole if (public := self._exposed(row.document))}

    def check_pattern(self, pattern: str) -> None:
        check_pattern(pattern)

    def match(self, catalog: Catalog, documents: Sequence[Document]) -> list[set[str]]:
        return [catalog.matcher.match(document) for document in documents]

    def matching(self, pattern: str, limit: int) -> tuple[int, bool, list[Document]]:
        check_pattern(pattern)
        matcher, deadline = Matcher({"": pattern}), time.monotonic() + _PREVIEW_SECONDS
        total, first = 0, list[Document]()
        for record_ids in indexed_words.records_for_pattern(self.repository, pattern):
            if time.monotonic() > deadline:
                return total, False, first
            documents = self.documents(record_ids)
            found = [documents[i] for i in record_ids if matcher.match(documents.get(i, {}))]
            total, first = total + len(found), [*first, *found][:limit]
        return total, True, first

    def affected(
        self, spec: str | None, patterns: Sequence[str], after: Position | None
    ) -> tuple[list[UUID], Position | None]:
        catalog = self.repository.catalog()
        if spec is not None and set_candidates.is_position(after) and self._lists(catalog, spec):
            return self._update_set(catalog, spec, after)
        is_resumed = after and not set_candidates.is_position(after)
        rows = self._record_store.after(UUID(str(after[0])) if after and is_resumed else None)
        if spec is None:
            matcher = Matcher({pattern: pattern for pattern in patterns})
            exposed = {row.id: public for row in rows if (public := self._exposed(row.document))}
            found = [
                i for i, document in exposed.items() if not patterns or matcher.match(document)
            ]
        else:
            found = self._misplaced(catalog, spec, rows)
        return found, [str(rows[-1].id)] if rows else None

    def saved(self, changes: Sequence[Change]) -> None:
        ledger_batch = LedgerBatch(self.repository, [change.record_id for change in changes])
        candidates = []
        for change in changes:
            if candidate := self._candidate(change, ledger_batch.catalog):
                candidates.append(candidate)
            else:
                erase = change.purged or change.after is not None
                ledger_batch.withdraw(change.record_id, remains=change.remains, erase=erase)
        ledger_batch.expose(candidates, self.documents)
        ledger_batch.write()

    def refresh(self, record_ids: Sequence[UUID], restamp: bool, spec: str | None) -> None:
        batch = LedgerBatch(self.repository, record_ids, restamp=record_ids if restamp else ())
        stored = self._record_store.load(record_ids)
        rows = [row for row in stored.values() if tagged_id(row.document)]
        matched = self.sets_of(batch.catalog, [row.document or {} for row in rows])
        sets = {row.id: {*specs, *row.sets} for row, specs in zip(rows, matched, strict=True)}
        # An app's rows have no `_oai` to write to; their sets are stored by `confirm`.
        tagged = {} if self.app_models else self.retag(rows, [*sets.values()], spec)
        exposed = {}
        for row in rows:
            document = tagged.get(row.id) or row.document or {}
            if public := self._exposed(document):
                record = ExposedRecord(tagged_id(public) or "", row.id, public)
                candidate = (
                    self._failed(batch, record, row.failure)
                    if row.failure
                    else Candidate(record, digest(document), sets[row.id])
                )
                exposed[row.id] = replace(candidate, words=words_of(record.identifier, public))
        batch.expose([*exposed.values()], self.documents)
        for record_id in {*record_ids} - exposed.keys():
            is_soft_deleted = record_id in stored and stored[record_id].document is None
            batch.withdraw(record_id, erase=not is_soft_deleted)
        batch.write(self._record_store.confirm(record_ids, stored, sets), spec)

    def catch_up(self, full: bool = False) -> None:
        if read_state().progress is not None:  # the site used the search back end before
            self.sync(allow_deletions=False)
            hold_lock()
            write_state(progress=None)
            db.session.commit()
        self._index_words()

    def sync(self, allow_deletions: bool) -> None:
        for record_ids in read.live_records():
            if purged := sorted({*record_ids} - {*self._record_store.versions(record_ids)}):
                self._refresh_or_queue(purged)
        for record_ids in self._record_store.all_ids():
            self._refresh_or_queue(record_ids)

    def problems(self) -> list[str]:
        return self._record_store.problems()

    def _lists(self, catalog: Catalog, spec: str) -> bool:
        """Whether the ledger alone can say which records may be in a set."""
        settings = self.repository.settings
        # Elsewhere a record may name a set with no pattern, from before that was made.
        is_tagged = self.repository.standalone and settings["TAG_RECORDS"]
        return bool(settings["REGISTER_RECORD_SIGNALS"] and (is_tagged or spec in catalog.patterns))

    def _update_set(
        self, catalog: Catalog, spec: str, after: Position | None
    ) -> tuple[list[UUID], Position | None]:
        pattern = catalog.patterns.get(spec)
        words = indexed_words.query_for_pattern(self.repository, pattern) if pattern else None
        items, after = set_candidates.next_candidates(spec, bool(pattern), words, after)
        # A subclass's `refresh` may have more to do, and an app's rows have no `_oai` to write to.
        # A Celery task updates no more records than OAISERVER_CELERY_TASK_CHUNK_SIZE.
        has_broker = current_oaiserver.dispatcher.celery is not None
        if type(self) is DatabaseBackend and not self.app_models and not has_broker:
            return update_set(self, catalog, spec, items), after
        rows = self._record_store.load(UUID(bytes=each.record_key) for each in items)
        return self._misplaced(catalog, spec, [*rows.values()]), after

    def _misplaced(self, catalog: Catalog, spec: str, rows: Sequence[RecordRow]) -> list[UUID]:
        """The records whose item or ``_oai`` is wrong about a set."""
        exposed = {row.id: public for row in rows if (public := self._exposed(row.document))}
        matcher = Matcher({spec: catalog.patterns[spec]} if spec in catalog.patterns else {})
        items = find_rows("record_key", [record_id.bytes for record_id in exposed])
        listed = {row.record_key for row in items if not row.deleted and spec in row.sets.split()}
        is_tagging = self.app_models or self.repository.settings["TAG_RECORDS"]
        named = {row.id for row in rows if spec in row.sets}
        found = []
        for record_id, document in exposed.items():
            # A deleted set that a row still names counts as left: `refresh` makes it again.
            belongs = spec in matcher.match(document) | catalog.added_to(document) or (
                record_id in named and spec in catalog.legal
            )
            is_tag_wrong = is_tagging and belongs != (spec in tagged_sets(document))
            if is_tag_wrong or belongs != (record_id.bytes in listed):
                found.append(record_id)
        return found

    def _index_words(self) -> None:
        """Fill the word index if it is incomplete, and keep it small."""
        if word_index.is_complete():
            if word_index.is_cluttered():
                word_index.purge()
        elif word_index.prepare():
            db.session.commit()
            for record_ids in word_index.unindexed():
                self._refresh_or_queue(record_ids)
            hold_lock()
            if not any(word_index.unindexed()):  # else a job has some, and the next run looks again
                word_index.mark_complete()
        db.session.commit()

    def _candidate(self, change: Change, catalog: Catalog) -> Candidate | None:
        """A changed record, if it is exposed. What an import has worked out is not done again."""
        after = change.after
        if not after or not (public := after if change.is_all_public else self._exposed(after)):
            return None
        record = ExposedRecord(tagged_id(public) or "", change.record_id, public)
        if change.digest and change.generation and change.generation == catalog.generation:
            sets = set(tagged_sets(after))  # the import has just matched it against these patterns
        else:
            [sets] = self.sets_of(catalog, [public])
        words = change.words or words_of(record.identifier, public)
        return Candidate(
            record, change.digest or digest(after), sets, None, change.renditions, words
        )

    def _failed(self, batch: LedgerBatch, record: ExposedRecord, reason: str) -> Candidate:
        """A record with no document: it fails in every format, and keeps its sets."""
        held = {spec for row in batch.rows_of(record.record_id) for spec in row.sets.split()}
        renditions = {
            prefix: Rendition(RenditionStatus.FAILED, fingerprint, reason.encode())
            for prefix, fingerprint in fingerprints(self.repository.formats()).items()
        }
        sets = held & batch.catalog.legal.keys()
        return Candidate(record, digest(record.document), sets, renditions=renditions)

    def _exposed(self, document: Document | None) -> Document | None:
        """The public view of a record that has an identifier and is not hidden."""
        return self.repository.public(document) if tagged_id(document) else None

    def _refresh_or_queue(self, record_ids: Sequence[UUID]) -> None:
        """If a chunk fails, queue it: a job tries its records one by one, and reports each."""
        try:
            self.refresh(record_ids, restamp=False, spec=None)
        except Exception as error:
            if self.is_outage(error):
                raise
            db.session.rollback()
            outbox.add_records(record_ids, self.repository.settings["CELERY_TASK_CHUNK_SIZE"])
        db.session.commit()

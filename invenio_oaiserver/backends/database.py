"""The back end that needs only the database: lists are read from the ledger."""

import time
from collections.abc import Collection, Iterator, Mapping, Sequence
from uuid import UUID

from ..core.database import db
from ..core.items import Document, ExposedRecord, Item, Position, Selection, Stamp
from ..core.tags import digest, tagged_id, tagged_sets
from ..errors import PositionError
from ..ledger import outbox, read
from ..ledger.lock import hold_lock
from ..ledger.read import View
from ..ledger.state import read_state, write_state
from ..ledger.write import find_rows
from ..sets.catalog import Catalog
from ..sets.patterns import Matcher, check_pattern
from .base import Backend, Change
from .ledger_batch import Candidate, LedgerBatch

_PREVIEW_SECONDS = 2.0


class DatabaseBackend(Backend):
    """An item enters the ledger in the transaction that saves its record."""

    renders_on_save = True

    def get(self, identifier: str, view: View) -> Item | None:
        return read.get(identifier, view)

    def items(
        self, selection: Selection, view: View, after: Position | None, size: int
    ) -> Iterator[list[Item]]:
        while True:
            match after or read.START:
                case (int(stamp), int(item_id)):
                    batch = read.page(selection, view, (stamp, item_id), size)
                case _:
                    raise PositionError
            yield batch
            if len(batch) < size:
                return
            after = batch[-1].position

    def count(self, selection: Selection, view: View) -> int:
        return read.count(selection, view)

    def earliest(self) -> Stamp | None:
        return read.earliest(self.repository.settings.shows_departures)

    def documents(self, record_ids: Collection[UUID]) -> Mapping[UUID, Document]:
        rows = self.records.load(record_ids).values() if record_ids else ()
        return {row.id: public for row in rows if (public := self._exposed(row.document))}

    def check_pattern(self, pattern: str) -> None:
        check_pattern(pattern)

    def match(self, catalog: Catalog, documents: Sequence[Document]) -> list[set[str]]:
        return [catalog.matcher.match(document) for document in documents]

    def matching(self, pattern: str, limit: int) -> tuple[int, bool, list[Document]]:
        check_pattern(pattern)
        matcher, deadline = Matcher({"": pattern}), time.monotonic() + _PREVIEW_SECONDS
        total, first = 0, list[Document]()
        for record_ids in read.live_records():
            if time.monotonic() > deadline:
                return total, False, first
            documents = self.documents(record_ids)
            found = [documents[i] for i in record_ids if matcher.match(documents.get(i, {}))]
            total, first = total + len(found), [*first, *found][:limit]
        return total, True, first

    def affected(
        self, spec: str | None, patterns: Sequence[str], after: Position | None
    ) -> tuple[list[UUID], Position | None]:
        rows = self.records.after(UUID(str(after[0])) if after else None)
        exposed = {row.id: public for row in rows if (public := self._exposed(row.document))}
        catalog = self.repository.catalog()
        if spec is None:
            matcher = Matcher({pattern: pattern for pattern in patterns})
            found = [
                i for i, document in exposed.items() if not patterns or matcher.match(document)
            ]
        else:
            matcher = Matcher({spec: catalog.patterns[spec]} if spec in catalog.patterns else {})
            items = find_rows("record_key", [record_id.bytes for record_id in exposed])
            listed = {
                row.record_key for row in items if not row.deleted and spec in row.sets.split()
            }
            is_tagging = self.repository.settings["TAG_RECORDS"]
            found = []
            for record_id, document in exposed.items():
                belongs = spec in matcher.match(document) | catalog.added_to(document)
                is_tag_wrong = is_tagging and belongs != (spec in tagged_sets(document))
                if is_tag_wrong or belongs != (record_id.bytes in listed):
                    found.append(record_id)
        return found, [str(rows[-1].id)] if rows else None

    def saved(self, changes: Sequence[Change]) -> None:
        ledger_batch = LedgerBatch(self.repository, [change.record_id for change in changes])
        candidates = []
        for change in changes:
            if change.after and (public := self._exposed(change.after)):
                record = ExposedRecord(tagged_id(public) or "", change.record_id, public)
                [sets] = self.sets_of(ledger_batch.catalog, [public])
                candidates.append(
                    Candidate(record, digest(change.after), sets, renditions=change.renditions)
                )
            else:
                erase = change.purged or change.after is not None
                ledger_batch.withdraw(change.record_id, remains=change.remains, erase=erase)
        ledger_batch.expose(candidates, self.documents)
        ledger_batch.write()

    def refresh(self, record_ids: Sequence[UUID], restamp: bool, spec: str | None) -> None:
        ledger_batch = LedgerBatch(
            self.repository, record_ids, restamp=record_ids if restamp else ()
        )
        stored = self.records.load(record_ids)
        rows = [row for row in stored.values() if tagged_id(row.document)]
        sets = self.sets_of(ledger_batch.catalog, [row.document or {} for row in rows])
        documents = self.retag(rows, sets, spec)
        exposed = {
            i: Candidate(ExposedRecord(tagged_id(public) or "", i, public), digest(document), specs)
            for (i, document), specs in zip(documents.items(), sets, strict=True)
            if (public := self._exposed(document))
        }
        ledger_batch.expose([*exposed.values()], self.documents)
        for record_id in {*record_ids} - exposed.keys():
            is_soft_deleted = record_id in stored and stored[record_id].document is None
            ledger_batch.withdraw(record_id, erase=not is_soft_deleted)
        hold_lock()
        versions = self.records.versions(record_ids)
        versions_read = {row.id: row.version for row in stored.values()}
        ledger_batch.write([i for i in record_ids if versions.get(i) != versions_read.get(i)], spec)

    def catch_up(self, full: bool = False) -> None:
        if read_state().progress is not None:  # the site used the search back end before
            self.sync(allow_deletions=False)
            hold_lock()
            write_state(progress=None)
            db.session.commit()

    def sync(self, allow_deletions: bool) -> None:
        for record_ids in read.live_records():
            if purged := sorted({*record_ids} - self.records.versions(record_ids).keys()):
                self._refresh_or_queue(purged)
        for record_ids in self.records.all_ids():
            self._refresh_or_queue(record_ids)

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

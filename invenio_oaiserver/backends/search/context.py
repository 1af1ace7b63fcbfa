"""Interpreting hits: their identifiers and sets, and why the index lacks a record."""

import logging
from collections.abc import Callable, Collection, Iterable, Sequence
from functools import cached_property
from typing import Any
from uuid import UUID

from ...core.items import Document, ExposedRecord
from ...core.syntax import is_spec
from ...core.tags import digest, tagged_id
from ...errors import UnavailableError
from ...ledger.write import ItemRow
from ...sets.catalog import Catalog
from ..anonymity import anonymously
from ..base import Backend
from ..ledger_batch import is_exposable
from .cluster import RecordIndex
from .hits import STORED_DIGEST, Hit
from .percolation import ClusterPatterns
from .progress import Progress, read_progress

logger = logging.getLogger(__name__)

Found = tuple[Hit, ExposedRecord]


def exposed_id(backend: Backend, document: Document | None) -> str | None:
    """A stored record's ``_oai.id``, unless it is a hidden record."""
    identifier = tagged_id(document)
    return identifier if identifier and backend.repository.public(document) else None


class SearchContext:
    """The index and the reconciler's progress, for one request or one step of work."""

    def __init__(self, backend: Backend, patterns: ClusterPatterns, index: RecordIndex) -> None:
        self.backend = backend
        self.patterns = patterns
        self.settings = backend.repository.settings
        self.index = index
        self.progress: Progress = read_progress()

    @property
    def identities(self) -> dict[str, str]:
        """The identity of each index, by its name."""
        return {name: index.identity for name, index in self.index.indices.items()}

    @property
    def expects_index(self) -> bool:
        """Whether an index was seen earlier. If so, a missing index is an outage."""
        return bool(self.progress.indices or self.progress.marks)

    def require_index(self) -> None:
        """Raise UnavailableError if a request has found the index missing, and there was one."""
        if self.index.is_absent and self.expects_index:
            raise UnavailableError(f"The index {self.index.name} does not exist at present.")

    @property
    def is_rebuilt(self) -> bool:
        """Whether these are other indices than those that were last seen complete."""
        return sorted(self.identities.values()) != self.progress.indices

    @property
    def ledger_is_filled(self) -> bool:
        """Whether the ledger holds the live items. Until it does, lists read only the index."""
        return self.progress.ran is not None or self.backend.repository.standalone

    @cached_property
    def has_own_sets(self) -> bool:
        """Whether the host's fetchers say who is in a set, and not just the sets' patterns."""
        names = ("RECORD_SETS_FETCHER", "SET_RECORDS_QUERY_FETCHER")
        return not all(map(self.settings.is_default, names))

    def is_reconciled(self, hit: Hit) -> bool:
        """Whether the reconciler has processed this version of a document."""
        index = self.index.recent_indices.get(hit.index)
        return index is not None and hit.seq_no <= self.progress.mark(index.identity)

    def digest(self, document: Document) -> bytes:
        """A hash of a whole document, private fields included, to tell whether it has changed."""
        if STORED_DIGEST in document and self.backend.repository.standalone:
            return bytes.fromhex(document[STORED_DIGEST])
        date, unharvested = self.settings.text("LAST_UPDATE_KEY"), self._unharvested
        if unharvested.isdisjoint(document):
            return digest(document, date)
        # A field of that name may be real content in another app, so include the record's date.
        return digest({**document, "": document.get(date)}, date, *unharvested)

    @cached_property
    def _unharvested(self) -> frozenset[str]:
        is_own = self.backend.repository.standalone  # it adds nothing to what it indexes
        return frozenset(() if is_own else self.settings["UNHARVESTED_FIELDS"])

    def exposed(self, hits: Iterable[Hit]) -> list[Found]:
        """The hits that are shown and have an identifier, each with its exposed record."""
        fetch = self.settings.imported("ID_FETCHER")
        with anonymously():
            named = [(hit, self._identifier(fetch, hit)) for hit in hits if hit.shown]
        return [
            (hit, ExposedRecord(name, hit.record_id, hit.document)) for hit, name in named if name
        ]

    def _identifier(self, fetch: Callable[[str, Document], Any], hit: Hit) -> str | None:
        try:
            identifier = str(fetch(hit.id, hit.indexed).pid_value)
        except Exception as error:
            if self.backend.is_outage(error):
                raise
            logger.warning("Document %r is left out: no identifier: %r", hit.id, error)
            return None
        return identifier if is_exposable(identifier) else None

    def sets(self, catalog: Catalog, documents: Sequence[Document]) -> list[set[str]]:
        """The admins' sets of each document, by the percolator or else the host's fetcher."""
        if self.settings.is_default("RECORD_SETS_FETCHER"):
            return self.backend.sets_of(catalog, documents)
        fetch = self.settings.imported("RECORD_SETS_FETCHER")
        with anonymously():
            return [set(filter(is_spec, fetch(document) or ())) for document in documents]

    def header_sets(self, records: Sequence[ExposedRecord]) -> list[list[str]]:
        """All sets of each record, as its header lists them."""
        repository = self.backend.repository
        sets = self.sets(repository.catalog(), [record.document for record in records])
        pairs = zip(self.backend.with_links(records), sets, strict=True)
        return [sorted({*specs, *repository.addon.sets_of(record)}) for record, specs in pairs]

    def retracted(self, rows: Iterable[ItemRow]) -> set[UUID]:
        """The records that the database has withdrawn, whatever a lagging index shows."""
        rows = [row for row in rows if row.retracted]
        stored = self.backend.records.load(UUID(bytes=row.record_key) for row in rows)
        tagged = {each.id: exposed_id(self.backend, each.document) for each in stored.values()}
        has_own_ids = not self.settings.is_default("ID_FETCHER")
        return {
            record_id
            for row in rows
            if (now := tagged.get(record_id := UUID(bytes=row.record_key))) != row.identifier
            and not (now and has_own_ids)
        }

    def unretracted(self, found: Sequence[Found], rows: Iterable[ItemRow]) -> list[Found]:
        """Drop the hits whose ledger rows say that the database has withdrawn them."""
        names = {(record.identifier, record.record_id.bytes) for _, record in found}
        retracted = self.retracted(row for row in rows if (row.identifier, row.record_key) in names)
        return [(hit, record) for hit, record in found if record.record_id not in retracted]

    def unexplained(self, absent: Collection[UUID]) -> set[UUID]:
        """Of the records that the index lacks, those that the database does not show as gone."""
        is_own = self.backend.repository.standalone
        has_rows = self.progress.has_rows and not self.index.is_absent
        if not absent or not (has_rows or is_own):
            return set(absent)
        rows = self.backend.records.load(absent).values()
        return {
            row.id
            for row in rows
            if (exposed_id(self.backend, row.document) if is_own else row.document)
        }

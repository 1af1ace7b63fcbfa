"""The search back end: the index says what is exposed, and the ledger follows it."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any
from uuid import UUID

from invenio_search.engine import dsl, search

from ...core.database import db
from ...core.datestamps import SECOND
from ...core.items import Document, Item, Position, Selection, Stamp
from ...core.syntax import is_spec, is_within
from ...core.tags import digest, tagged_id, tagged_sets
from ...errors import UnavailableError
from ...ledger import outbox, read, word_index
from ...ledger.lock import clock
from ...ledger.read import View
from ...repository import Repository
from ...sets.catalog import Catalog
from ..base import Backend, Change
from ..ledger_batch import LedgerBatch
from . import word_queries
from .affected import affected
from .clauses import EVERYTHING, Query, any_of, having
from .cluster import RecordIndex
from .context import SearchContext, exposed_id
from .failures import is_temporary
from .indexing import expunge_deletes, index_records, prepare_index
from .ledger_update import reconcile_records
from .lists import ListRequest
from .lookup import look_up
from .percolation import ClusterPatterns
from .problems import cluster_problems, progress_problems
from .progress import note_progress, read_progress
from .public_matches import preview
from .reconciler import reconcile
from .served_early import note_served_early

_RUNS = 3  # a run discards the marks that it cannot trust, and the next reads those shards
_UNSTEADY = "The index keeps contradicting itself, so the reconciler has stopped; see its log."


class SearchBackend(Backend):
    """Lists ``OAISERVER_RECORD_INDEX`` through Invenio-Search."""

    def __init__(self, repository: Repository) -> None:
        super().__init__(repository)
        self._patterns: dict[str, ClusterPatterns] = {}

    @property
    def index(self) -> RecordIndex:
        """The record index that the current settings name."""
        return RecordIndex(self.repository)

    @property
    def patterns(self) -> ClusterPatterns:
        """The evaluator of set patterns for the record index."""
        settings = self.repository.settings
        prefix, name = settings.values.get("SEARCH_INDEX_PREFIX"), settings.text("RECORD_INDEX")
        key = repr((prefix, name, settings["PERCOLATOR_DEDICATED_INDEX"]))
        if key not in self._patterns:
            index = self.index
            self._patterns[key] = ClusterPatterns(index.client, index.name, settings.values)
        return self._patterns[key]

    def get(self, identifier: str, view: View) -> Item | None:
        return look_up(self._context(), identifier, view)

    def items(
        self, selection: Selection, view: View, after: Position | None, size: int
    ) -> Iterator[list[Item]]:
        return self._list_request(selection, view, after).items(size)

    def count(self, selection: Selection, view: View) -> int:
        return self._list_request(selection, view, None).count()

    def candidates(
        self, text: str, selection: Selection, view: View, after: Position | None, size: int
    ) -> Iterator[list[Item]]:
        in_set = self._selected_set(selection)
        return word_queries.candidates(self._context(), text, selection, in_set, view, after, size)

    def count_candidates(self, text: str, selection: Selection) -> tuple[int, bool]:
        total = word_queries.count(self._context(), text, selection, self._selected_set(selection))
        return total or 0, total is not None

    def earliest(self) -> Stamp | None:
        stamps = [read.earliest(self.repository.settings.shows_departures), self.index.earliest()]
        return min((stamp for stamp in stamps if stamp is not None), default=None)

    def documents(self, record_ids: Collection[UUID]) -> Mapping[UUID, Document]:
        if not record_ids:
            return {}
        index = self.index
        hits = index.fetch(record_ids, documents=True)
        if index.is_absent:
            self._context(index).require_index()
        return {record_id: hit.document for record_id, hit in hits.items() if hit.shown}

    def withheld(self, linked: Sequence[tuple[Item, Collection[UUID]]]) -> set[UUID]:
        if not (record_ids := {record_id for _, some in linked for record_id in some}):
            return set()
        context = self._context()
        hits = context.index.fetch(record_ids, documents=False)
        context.require_index()
        shown = {record_id for record_id, hit in hits.items() if hit.shown}
        # Only its document shows that a record has just been marked as hidden.
        changed = {record_id for record_id in shown if not context.is_reconciled(hits[record_id])}
        hidden = (record_ids - shown) | (changed - self.documents(changed).keys())
        if hidden and context.ledger_is_filled:  # have the reconciler render them again
            note_served_early([item for item, some in linked if not hidden.isdisjoint(some)])
        return hidden

    def check_pattern(self, pattern: str) -> None:
        self.patterns.check(pattern)

    def match(self, catalog: Catalog, documents: Sequence[Document]) -> list[set[str]]:
        if not catalog.patterns or not documents:
            return [set() for _ in documents]
        return self.patterns.match(catalog.patterns, documents)

    def matching(self, pattern: str, limit: int) -> tuple[int, bool, list[Document]]:
        self.check_pattern(pattern)
        return preview(self._context(), pattern, limit)

    def store_pattern(self, spec: str, pattern: str | None) -> None:
        self.patterns.store(spec, pattern)

    def set_query(self, spec: str) -> Any:
        """The DSL query for the records of a set and its descendants."""
        if self.repository.addon.owns(spec):
            return dsl.Q(EVERYTHING)  # their sets follow from links, which the index does not have
        sets = [s for s in self.repository.catalog().legal.values() if is_within(s.spec, spec)]
        return dsl.Q(
            any_of(
                *(
                    self.patterns.query(s.pattern) if s.pattern else having("_oai.sets", s.spec)
                    for s in sets
                )
            )
        )

    def affected(
        self, spec: str | None, patterns: Sequence[str], after: Position | None
    ) -> tuple[list[UUID], Position | None]:
        queries = []
        if spec is not None:
            pattern = self.repository.catalog().patterns.get(spec)
            if after is None:
                self.store_pattern(spec, pattern)
            patterns, queries = [*patterns, *filter(None, [pattern])], [having("_oai.sets", spec)]
        queries += [self.patterns.query(pattern) for pattern in {*patterns}]
        return affected(self._context(), spec, any_of(*queries) if queries else EVERYTHING, after)

    def saved(self, changes: Sequence[Change]) -> None:
        if self.repository.standalone:
            outbox.add_records([change.record_id for change in changes])
        if ended := [c for c in changes if c.purged or self._has_lost_identifier(c)]:
            ledger_batch = LedgerBatch(self.repository, [change.record_id for change in ended])
            for change in ended:
                self._retract(ledger_batch, change)
            ledger_batch.write()

    def refresh(self, record_ids: Sequence[UUID], restamp: bool, spec: str | None) -> None:
        ledger_batch = LedgerBatch(
            self.repository, record_ids, restamp=record_ids if restamp else ()
        )
        context = self._context()
        self._update_copies(context.index, ledger_batch.catalog, record_ids, spec)
        if context.ledger_is_filled or context.progress.marks:
            context.index.describe()
            context.require_index()
            reconcile_records(context, ledger_batch, record_ids)
        ledger_batch.write(spec=spec)
        if self.repository.standalone and context.progress.indices and context.is_rebuilt:
            note_progress(indices=None)  # should the earlier index return, it lacks these writes

    def catch_up(self, full: bool = False) -> None:
        if not word_index.is_empty():  # the database back end left it, and nothing here renews it
            word_index.clear(db.session.connection())
            db.session.commit()
        for _ in range(_RUNS):
            context = self._context()
            if self.repository.standalone and context.is_rebuilt:
                self.sync(allow_deletions=False)
                return
            if reconcile(context, full=full):
                return
        raise UnavailableError(_UNSTEADY)

    def sync(self, allow_deletions: bool) -> None:
        for _ in range(_RUNS):
            index = self.index  # the same throughout, so that a swap of indices is noticed
            if self.repository.standalone:
                self._remove_purged(index)
            if self.repository.standalone or self.repository.settings["TAG_RECORDS"]:
                for record_ids in self.records.all_ids():
                    # The batch queues its records again if the sets change meanwhile.
                    ledger_batch = LedgerBatch(self.repository, record_ids)
                    self._update_copies(index, ledger_batch.catalog, record_ids, None)
                    ledger_batch.write()
                    db.session.commit()
            if reconcile(self._context(index), full=True, allow_deletions=allow_deletions):
                return
        raise UnavailableError(_UNSTEADY)

    def expunge(self) -> str | None:
        if not self.repository.standalone:
            return "The search index is the app's: have the app remove the records from it."
        expunge_deletes(self.index)
        return (
            "The search index no longer has them, but the search server's files may, until it has"
            " merged their segments."
        )

    def deleted_record(self) -> str:
        claimed, settings = super().deleted_record(), self.repository.settings
        sees_all = settings.is_default("SEARCH_CLS") and settings["REGISTER_RECORD_SIGNALS"]
        is_kept = sees_all or read_progress().ran is not None
        return "transient" if claimed == "persistent" and not is_kept else claimed

    def problems(self) -> list[str]:
        context = self._context()
        return progress_problems(context.progress) + cluster_problems(context)

    def reconciler_age(self) -> float:
        ran = read_progress().ran
        return float("inf") if ran is None else max(0, clock() - ran) / SECOND

    def is_outage(self, error: BaseException) -> bool:
        is_temporary_reply = isinstance(error, search.TransportError) and is_temporary(
            next(iter(error.args), None)
        )
        return is_temporary_reply or super().is_outage(error)

    def _context(self, index: RecordIndex | None = None) -> SearchContext:
        return SearchContext(self, self.patterns, index or self.index)

    def _list_request(
        self, selection: Selection, view: View, after: Position | None
    ) -> ListRequest:
        query = self._selected_set(selection)
        return ListRequest(self._context(), selection, view, query, after)

    def _selected_set(self, selection: Selection) -> Query:
        if selection.set_spec is None:
            return EVERYTHING
        fetch = self.repository.settings.imported("SET_RECORDS_QUERY_FETCHER")
        query: Query = dsl.Q(fetch(selection.set_spec)).to_dict()
        return query

    def _has_lost_identifier(self, change: Change) -> bool:
        identifier = exposed_id(self, change.before)
        return identifier is not None and identifier != exposed_id(self, change.after)

    def _retract(self, ledger_batch: LedgerBatch, change: Change) -> None:
        """Withdraw a record as it is deleted or hidden, since the index may never follow."""
        record_id, identifier = change.record_id, exposed_id(self, change.before)
        live = [row for row in ledger_batch.rows_of(record_id) if not row.deleted]
        is_public = self.repository.settings.is_default("SEARCH_CLS")
        was_served = is_public or any(row.digest == digest(change.before or {}) for row in live)
        remains = change.remains if was_served else None
        if identifier or change.purged:
            ledger_batch.withdraw(
                record_id, retracted=bool(identifier), remains=remains, erase=True
            )
        if identifier and not live and (is_public or self._is_shown(record_id)):
            sets = filter(is_spec, tagged_sets(change.before))
            ledger_batch.withdraw_unlisted(
                record_id, identifier, sets, retracted=True, remains=remains
            )

    def _is_shown(self, record_id: UUID) -> bool:
        try:
            return any(hit.shown for hit in self.index.fetch([record_id], documents=False).values())
        except UnavailableError:
            return False  # the record must be saved all the same, and may never have been public

    def _remove_purged(self, index: RecordIndex) -> None:
        """Remove from the standalone server's index the documents that have no row."""
        prepare_index(index)
        for shard in index.checkpoints():
            for hits in index.written(shard, -1):
                indexed = {hit.record_id for hit in hits if hit.is_record}
                purged = indexed - self.records.versions(indexed).keys()
                index_records(self, index, dict.fromkeys(purged), {})

    def _update_copies(
        self, index: RecordIndex, catalog: Catalog, record_ids: Sequence[UUID], spec: str | None
    ) -> None:
        """Write the records' ``_oai.sets`` and, if the index is ours, their documents."""
        stored = self.records.load(record_ids)
        rows = [row for row in stored.values() if tagged_id(row.document)]
        documents = self.retag(rows, self.sets_of(catalog, [r.document or {} for r in rows]), spec)
        if not self.repository.standalone:
            return
        if spec is not None:  # reindex only what changed, or the set's job would find it again
            record_ids = [row.id for row in rows if documents[row.id] != row.document]
        versions = {row.id: row.version for row in stored.values()}
        index_records(self, index, {i: documents.get(i) for i in record_ids}, versions)

"""Lists on the search back end.

A list has two parts: the ledger's items, each confirmed by the index, and then the unreconciled
records, which only the index has. A token holds a position in both parts, and every page reads the
ledger first. So a record that is reconciled during a harvest is still ahead of the harvester.

A harvest that began before the reconciler's first run reads all live items from the index, to its
end. That run keeps the records' own datestamps, so it adds items behind the position in the ledger.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from uuid import UUID

from ...core.items import DOCUMENTS_AT_ONCE, Item, Position, Selection
from ...core.syntax import is_within
from ...ledger import outbox, read
from ...ledger.read import View
from ...ledger.sql import CHUNK, chunks
from .clauses import EVERYTHING, Query, all_of, any_of, written_after
from .comparison import Compared, compare
from .completeness import harvest_start, require_indexed, require_no_fewer
from .confirmation import is_unchanged
from .context import SearchContext
from .failures import LimitError
from .first_harvest import note_first_harvest
from .hits import Hit
from .list_position import ListPosition
from .mapping import check_mapping, tie_breaker
from .public_matches import SAMPLE, candidates, is_all_public
from .served_early import note_served_early


class ListRequest:
    """One request's walk through a selection."""

    def __init__(
        self,
        context: SearchContext,
        selection: Selection,
        view: View,
        set_query: Query,
        after: Position | None,
    ) -> None:
        self._context, self._index, self._selection = context, context.index, selection
        self._is_first_page = after is None
        self._position = (
            ListPosition(harvest_start(context))
            if after is None
            else ListPosition.from_position(after)
        )
        self._follows_ledger = context.ledger_is_filled and self._position.start is None
        self._view = replace(view, live=self._follows_ledger)
        self._is_harvest = bool(view.prefix)  # and not the admin's, or a call of `get_records`
        self._dates = self._index.between(selection.start, selection.end)
        self._set_query = set_query
        self._candidates = set_query if context.has_own_sets else candidates(context, set_query)
        self._doubts_set = selection.set_spec is not None and self._may_lag(selection.set_spec)
        self._reads_whole_index = (
            not self._follows_ledger or self._doubts_set or context.progress.has_strangers
        )

    def items(self, size: int) -> Iterator[list[Item]]:
        """The items after the position, in batches."""
        if self._is_first_page:  # later pages may rely on a recent description of the indices
            self._index.describe()
        if self._is_harvest:
            note_first_harvest(self._context)
        yield from self._ledger_part(size)
        given = set()
        for batch in self._unreconciled_part(size):
            given |= {item.identifier for item in batch}
            yield batch
        # What was reconciled meanwhile. A repeat can wait: its datestamp is after this response's.
        for batch in self._ledger_part(size):
            yield [item for item in batch if item.identifier not in given]

    def count(self) -> int:
        """About how many items there are: one that has changed counts twice."""
        in_ledger, in_index = read.count(self._selection, self._view), self._count_unreconciled()
        is_counted_twice = self._reads_whole_index and self._follows_ledger
        return max(in_ledger, in_index) if is_counted_twice else in_ledger + in_index

    def _count_unreconciled(self) -> int:
        """Count the unreconciled records. If the index has private text, count checked hits."""
        is_set = self._selection.set_spec is not None
        try:
            total: int | None = self._count_matches(all_of(self._set_query, self._dates))
        except LimitError:
            if not is_set:
                raise
            total = None
        if not is_set or (total == 0 and self._candidates is self._set_query):
            return total or 0
        sample = self._unreconciled_hits(tie_breaker(self._index), (), SAMPLE)
        if total is not None and is_all_public(self._context, sample):
            return total
        return len(list(self._listed_from_index(sample, repeats=self._reads_whole_index)))

    def _count_matches(self, query: Query) -> int:
        if self._reads_whole_index:
            return self._index.count(query)
        return sum(
            self._index.count(all_of(query, written_after(name, mark)), shard=shard)
            for name, index in self._index.recent_indices.items()
            for shard, mark in self._context.progress.marks_by_shard(index.identity).items()
        )

    def _may_lag(self, spec: str) -> bool:
        """Whether a set's query may find other records than the ledger has in that set."""
        settings = self._context.settings
        is_followed = settings["REGISTER_RECORD_SIGNALS"] and settings["REGISTER_SET_SIGNALS"]
        return (
            not is_followed
            or self._context.has_own_sets
            or any(is_within(pending, spec) for pending in outbox.pending_specs())
        )

    def _ledger_part(self, size: int) -> Iterator[list[Item]]:
        position = self._position
        for batch in read.batches(self._selection, self._view, position.in_ledger, size):
            for part in chunks(batch, DOCUMENTS_AT_ONCE if self._needs_documents(batch) else size):
                position.pass_in_ledger(part)
                yield self._confirmed(part)

    def _needs_documents(self, batch: list[Item]) -> bool:
        return self._doubts_set or any(i.metadata is None and not i.deleted for i in batch)

    def _confirmed(self, batch: list[Item]) -> list[Item]:
        """The items as the index now has them. One with a new date is left to the second part."""
        all_documents = self._needs_documents(batch)
        if not all_documents and is_unchanged(self._context, batch):
            return batch
        ids = [item.record_id for item in batch]
        hits, suspects = self._fetch(batch, ids, all_documents)
        compared = {
            (each.item.record_key, each.item.identifier): each
            for each in compare(self._context, [hits[i] for i in suspects if i in hits])
        }
        confirmed, served_early = [], []
        for record_id, item in zip(ids, batch, strict=True):
            hit, now = hits.get(record_id), compared.get((item.record_key, item.identifier))
            if now and now.differs and (not item.deleted or self._is_in_set(now.item.sets)):
                served_early.append(now.item)  # changed, or exposed again after a deletion
                if self._is_listed_by_ledger(now) and self._is_in_set(now.item.sets):
                    confirmed.append(replace(now.item, place=item.place))
            elif item.deleted:
                confirmed.append(item)
            elif hit and hit.shown and (now or record_id not in suspects):
                item.document = hit.document or None
                confirmed.append(item)
            else:
                served_early.append(item)  # hidden, gone, or under another identifier
        self._note(served_early)
        return confirmed

    def _fetch(
        self, batch: list[Item], ids: list[UUID], all_documents: bool
    ) -> tuple[dict[UUID, Hit], set[UUID]]:
        """The items' hits, and which of them may differ from the ledger. Those have documents."""
        hits = self._index.fetch(ids, all_documents)
        live = {record_id for record_id, item in zip(ids, batch, strict=True) if not item.deleted}
        require_indexed(self._context, live - hits.keys())
        suspects = {
            record_id
            for record_id, hit in hits.items()
            if hit.shown and (self._doubts_set or not self._context.is_reconciled(hit))
        }
        if suspects and not all_documents:
            hits = {record_id: hit for record_id, hit in hits.items() if record_id not in suspects}
            hits |= self._index.fetch(suspects, documents=True)
        return hits, suspects

    def _unreconciled_part(self, size: int) -> Iterator[list[Item]]:
        position = self._position
        check_mapping(self._context)
        if not self._reads_whole_index and not self._index.count(self._unreconciled_scope()):
            self._context.require_index()
            return  # the usual end of a list, without the cost of choosing an order
        tie = tie_breaker(self._index)
        if position.in_index and position.in_index[0] != tie:  # a new mapping: repeat that date
            position.in_index = (tie, position.in_index[1], "")
        wanted, size = size, min(size, DOCUMENTS_AT_ONCE)
        while True:
            hits = self._unreconciled_hits(tie, position.in_index[1:], size)
            if position.start:
                require_no_fewer(self._context, position.start)
            if hits:
                yield self._unreconciled_items(hits, tie)
            if len(hits) < size:
                return
            if (wanted := wanted - size) <= 0:  # the page is not full yet: many were left out
                size = min(2 * size, CHUNK)

    def _unreconciled_scope(self) -> Query:
        """The query for the documents that the second part looks at, whatever their sets."""
        if self._reads_whole_index:
            return self._dates
        indices, mark = self._context.identities.items(), self._context.progress.mark
        return all_of(self._dates, any_of(*(written_after(n, mark(i)) for n, i in indices)))

    def _unreconciled_hits(self, tie: str, after: Position, size: int) -> list[Hit]:
        context, scope = self._context, self._unreconciled_scope()
        try:
            hits = self._index.by_date(all_of(self._candidates, scope), tie, after, size)
        except LimitError:
            if context.has_own_sets or self._candidates is EVERYTHING:
                raise
            # The set's query has too many clauses. Each hit's sets are checked in any case.
            self._candidates = EVERYTHING
            hits = self._index.by_date(scope, tie, after, size)
        context.require_index()
        return hits

    def _unreconciled_items(self, hits: list[Hit], tie: str) -> list[Item]:
        """The items of some hits, each with its position."""
        listed = list(self._listed_from_index(hits, repeats=False))
        for each in listed:
            self._position.in_index = (tie, *each.hit.sort)
            each.item.place = self._position.to_position()
        self._position.in_index = (tie, *hits[-1].sort)
        self._note([each.item for each in listed if each.differs and each.hit.is_record])
        return [each.item for each in listed]

    def _listed_from_index(self, hits: list[Hit], repeats: bool) -> Iterator[Compared]:
        """The selected hits. Those that the ledger lists are left out unless ``repeats``."""
        for each in compare(self._context, hits):
            is_new = repeats or not self._is_listed_by_ledger(each)
            # A host's own query decides, unless it may have matched private text.
            is_chosen = self._context.has_own_sets and not each.hit.has_private
            is_member = is_chosen or self._is_in_set(each.item.sets)
            if is_new and is_member and self._selection.covers(each.item.stamp):
                yield each

    def _is_listed_by_ledger(self, each: Compared) -> bool:
        row, item = each.row, each.item
        return (
            self._follows_ledger
            and row is not None
            and not row.deleted
            and (row.record_key, row.stamp) == (item.record_key, item.stamp)
            and self._is_in_set(row.sets.split())
        )

    def _is_in_set(self, specs: Sequence[str]) -> bool:
        outer = self._selection.set_spec
        return outer is None or any(is_within(spec, outer) for spec in specs)

    def _note(self, items: list[Item]) -> None:
        if self._is_harvest:
            note_served_early(items)

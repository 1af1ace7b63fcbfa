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

from ...core.items import Item, Position, Selection
from ...core.syntax import is_within
from ...ledger import outbox, read
from ...ledger.read import View
from ...ledger.sql import CHUNK
from .cluster import Hit, Query, all_of, any_of, written_after
from .comparison import Compared, compare
from .completeness import harvest_start, require_indexed, require_no_fewer
from .context import SearchContext
from .list_position import ListPosition
from .mapping import check_mapping, tie_breaker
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
        self._position = (
            ListPosition(harvest_start(context))
            if after is None
            else ListPosition.from_position(after)
        )
        self._follows_ledger = context.ledger_is_filled and self._position.start is None
        self._view = replace(view, live=self._follows_ledger)
        self._selected = all_of(set_query, self._index.between(selection.start, selection.end))
        self._doubts_set = selection.set_spec is not None and self._may_lag(selection.set_spec)
        self._reads_whole_index = (
            not self._follows_ledger or self._doubts_set or context.progress.has_strangers
        )

    def items(self, size: int) -> Iterator[list[Item]]:
        """The items after the position, in batches."""
        yield from self._ledger_part(size)
        yield from self._unreconciled_part(size)
        yield from self._ledger_part(size)  # what was reconciled meanwhile

    def count(self) -> int:
        """About how many items there are: one that has changed counts twice."""
        in_ledger = read.count(self._selection, self._view)
        if self._reads_whole_index:
            in_index = self._index.count(self._selected)
            return max(in_ledger, in_index) if self._follows_ledger else in_ledger + in_index
        return in_ledger + sum(
            self._index.count(all_of(self._selected, written_after(name, mark)), shard=shard)
            for name, uuid in self._context.identities.items()
            for shard, mark in self._context.progress.marks_by_shard(uuid).items()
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
        while batch := read.page(self._selection, self._view, position.in_ledger, size):
            for item in batch:
                position.in_ledger = (item.stamp, item.ledger_id)
                item.place = position.to_position()
            yield self._confirmed(batch)
            if len(batch) < size:
                return

    def _confirmed(self, batch: list[Item]) -> list[Item]:
        """The items as the index now has them. One with a new date is left to the second part."""
        ids = [item.record_id for item in batch]
        hits, suspects = self._fetch(batch, ids)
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

    def _fetch(self, batch: list[Item], ids: list[UUID]) -> tuple[dict[UUID, Hit], set[UUID]]:
        """The items' hits, and which of them may differ from the ledger. Those have documents."""
        all_documents = self._doubts_set or any(i.metadata is None and not i.deleted for i in batch)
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
        position, query = self._position, self._unreconciled_query()
        check_mapping(self._context)
        tie = tie_breaker(self._index)
        if (
            position.in_index and position.in_index[0] != tie
        ):  # the mapping has changed: repeat that date
            position.in_index = (tie, position.in_index[1], "")
        while True:
            hits = self._index.by_date(query, tie, position.in_index[1:], size)
            if position.start:
                require_no_fewer(self._context, position.start)
            if hits:
                yield self._unreconciled_items(hits, tie)
            if len(hits) < size:
                return
            size = max(size, min(2 * size, CHUNK))  # the page is not full yet: many were left out

    def _unreconciled_query(self) -> Query:
        if self._reads_whole_index:
            return self._selected
        indices, progress = self._context.identities.items(), self._context.progress
        unseen = any_of(*(written_after(name, progress.mark(uuid)) for name, uuid in indices))
        return all_of(self._selected, unseen)

    def _unreconciled_items(self, hits: list[Hit], tie: str) -> list[Item]:
        """The items of some hits, without those that the ledger's part gives."""
        items, served_early = [], []
        for each in compare(self._context, hits):
            item = each.item
            if self._is_listed_by_ledger(each) or not self._selection.covers(item.stamp):
                continue
            if self._context.has_own_sets or self._is_in_set(item.sets):
                self._position.in_index = (tie, *each.hit.sort)
                item.place = self._position.to_position()
                items.append(item)
                if each.differs and each.hit.is_record:
                    served_early.append(item)
        self._position.in_index = (tie, *hits[-1].sort)
        self._note(served_early)
        return items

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
        is_harvest = bool(self._view.prefix)  # and not the app's own call of `get_records`
        if is_harvest and self._context.ledger_is_filled:
            note_served_early(items)

"""A list on the search back end: the ledger's part, confirmed by the index, then the tail.

The tail is what the index shows and the reconciler has not taken in. A position holds a place in
each, and every page looks at the ledger first, so an item that is taken in during a harvest moves
from ahead in the tail to ahead in the ledger.

A harvest that began before the reconciler's first run has all live items in its tail to the end,
for that run keeps the records' own datestamps, and so adds items behind the place in the ledger.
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
from .completeness import outset_of, require_indexed, require_no_fewer
from .mapping import check_mapping, tie_breaker
from .place import Place
from .sightings import note_sightings
from .survey import Survey


class Listing:
    """One request's walk through a selection."""

    def __init__(
        self,
        survey: Survey,
        selection: Selection,
        view: View,
        set_query: Query,
        after: Position | None,
    ) -> None:
        self._survey, self._index, self._selection = survey, survey.index, selection
        self._place = Place(outset_of(survey)) if after is None else Place.from_position(after)
        self._follows_ledger = survey.is_following and self._place.outset is None
        self._view = replace(view, live=self._follows_ledger)
        self._selected = all_of(set_query, self._index.between(selection.start, selection.end))
        self._doubts_set = selection.set_spec is not None and self._may_lag(selection.set_spec)
        self._tail_is_all = (
            not self._follows_ledger or self._doubts_set or survey.progress.has_strangers
        )

    def items(self, size: int) -> Iterator[list[Item]]:
        """The items after the position, in batches."""
        yield from self._ledger_part(size)
        yield from self._tail(size)
        yield from self._ledger_part(size)  # what the reconciler took out of the tail meanwhile

    def count(self) -> int:
        """About how many items there are: one that has changed counts twice."""
        in_ledger = read.count(self._selection, self._view)
        if self._tail_is_all:
            in_tail = self._index.count(self._selected)
            return max(in_ledger, in_tail) if self._follows_ledger else in_ledger + in_tail
        return in_ledger + sum(
            self._index.count(all_of(self._selected, written_after(name, mark)), shard=shard)
            for name, uuid in self._survey.identities.items()
            for shard, mark in self._survey.progress.marks_by_shard(uuid).items()
        )

    def _may_lag(self, spec: str) -> bool:
        """Whether a set's query may find other records than the ledger has in that set."""
        settings = self._survey.settings
        is_followed = settings["REGISTER_RECORD_SIGNALS"] and settings["REGISTER_SET_SIGNALS"]
        return (
            not is_followed
            or self._survey.has_own_sets
            or any(is_within(pending, spec) for pending in outbox.pending_specs())
        )

    def _ledger_part(self, size: int) -> Iterator[list[Item]]:
        place = self._place
        while batch := read.page(self._selection, self._view, place.in_ledger, size):
            for item in batch:
                place.in_ledger = (item.stamp, item.ledger_id)
                item.place = place.to_position()
            yield self._confirmed(batch)
            if len(batch) < size:
                return

    def _confirmed(self, batch: list[Item]) -> list[Item]:
        """The items as the index now has them. One that has moved is left to the tail."""
        ids = [item.record_id for item in batch]
        hits, suspects = self._fetch(batch, ids)
        compared = {
            (each.item.record_key, each.item.identifier): each
            for each in compare(self._survey, [hits[i] for i in suspects if i in hits])
        }
        confirmed, sighted = [], []
        for record_id, item in zip(ids, batch, strict=True):
            hit, now = hits.get(record_id), compared.get((item.record_key, item.identifier))
            if now and now.differs and (not item.deleted or self._is_in_set(now.item.sets)):
                sighted.append(now.item)  # changed, or back from the dead
                if self._has_its_place_in_ledger(now) and self._is_in_set(now.item.sets):
                    confirmed.append(replace(now.item, place=item.place))
            elif item.deleted:
                confirmed.append(item)
            elif hit and hit.shown and (now or record_id not in suspects):
                item.document = hit.source or None
                confirmed.append(item)
            else:
                sighted.append(item)  # hidden, gone, or under another identifier
        self._note(sighted)
        return confirmed

    def _fetch(self, batch: list[Item], ids: list[UUID]) -> tuple[dict[UUID, Hit], set[UUID]]:
        """The items' hits, and which of them may differ from the ledger. Those have a source."""
        all_sources = self._doubts_set or any(i.metadata is None and not i.deleted for i in batch)
        hits = self._index.fetch(ids, all_sources)
        live = {record_id for record_id, item in zip(ids, batch, strict=True) if not item.deleted}
        require_indexed(self._survey, live - hits.keys())
        suspects = {
            record_id
            for record_id, hit in hits.items()
            if hit.shown and (self._doubts_set or not self._survey.is_taken_in(hit))
        }
        if suspects and not all_sources:
            hits = {record_id: hit for record_id, hit in hits.items() if record_id not in suspects}
            hits |= self._index.fetch(suspects, source=True)
        return hits, suspects

    def _tail(self, size: int) -> Iterator[list[Item]]:
        place, query = self._place, self._tail_query()
        check_mapping(self._survey)
        tie = tie_breaker(self._index)
        if place.in_tail and place.in_tail[0] != tie:  # the mapping has changed: repeat that date
            place.in_tail = (tie, place.in_tail[1], "")
        while True:
            hits = self._index.by_date(query, tie, place.in_tail[1:], size)
            if place.outset:
                require_no_fewer(self._survey, place.outset)
            if hits:
                yield self._of_tail(hits, tie)
            if len(hits) < size:
                return
            size = max(size, min(2 * size, CHUNK))  # the page is not full yet: many were left out

    def _tail_query(self) -> Query:
        if self._tail_is_all:
            return self._selected
        indices, progress = self._survey.identities.items(), self._survey.progress
        unseen = any_of(*(written_after(name, progress.mark(uuid)) for name, uuid in indices))
        return all_of(self._selected, unseen)

    def _of_tail(self, hits: list[Hit], tie: str) -> list[Item]:
        """The items of some hits, without those that the ledger's part gives."""
        items, sighted = [], []
        for each in compare(self._survey, hits):
            item = each.item
            if self._has_its_place_in_ledger(each) or not self._selection.covers(item.stamp):
                continue
            if self._survey.has_own_sets or self._is_in_set(item.sets):
                self._place.in_tail = (tie, *each.hit.sort)
                item.place = self._place.to_position()
                items.append(item)
                if each.differs and each.hit.is_record:
                    sighted.append(item)
        self._place.in_tail = (tie, *hits[-1].sort)
        self._note(sighted)
        return items

    def _has_its_place_in_ledger(self, each: Compared) -> bool:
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
        if is_harvest and self._survey.is_following:
            note_sightings(items)

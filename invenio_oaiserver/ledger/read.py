"""Reading items from the ledger. A page is one index range scan, at any depth in the list."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import starmap
from typing import Any
from uuid import UUID

import sqlalchemy as sa

from ..core.items import PAGE_BYTES, Document, Item, Selection, Stamp
from ..core.packing import MAGIC, unpack_or_none
from . import counts
from .sql import CHUNK, execute, is_sqlite, page_rows, rows_in
from .tables import DEPARTED, UNSERVED, RenditionStatus, item, member, rendition

START = (-(2**62), 0)
"""The position before every item."""

_NO_BODY = sa.literal(b"", sa.LargeBinary)
_USABLE = sa.select(*rendition.c["item_id", "prefix", "fingerprint"]).where(
    rendition.c.outcome != RenditionStatus.FAILED.value
)


@dataclass(frozen=True, slots=True)
class View:
    """Which items a query returns, and in which format."""

    prefix: str
    fingerprint: str | None  # None: the format is not stored
    bodies: bool  # with their stored XML, and not just their headers
    deletions: bool  # with deleted items
    departures: bool  # with a deleted header for each item that has left the selected set
    live: bool = True  # with live items
    stored_later: bool = False  # renditions are only a cache: one that is not ready hides no item

    @property
    def knows_outcomes(self) -> bool:
        """Whether the ledger can tell which items lack the format."""
        return self.fingerprint is not None and not self.stored_later


LIVE_HEADERS = View("", None, bodies=False, deletions=False, departures=False)
"""The live items, in no format."""


def batches(
    selection: Selection, view: View, after: tuple[int, int], limit: int
) -> Iterator[list[Item]]:
    """The next items of a selection, by datestamp. Only the last batch can be empty.

    A batch has ``limit`` items, or ends with the one that takes it past ``PAGE_BYTES``.
    """
    is_weighed = view.bodies and view.fingerprint is not None and not is_sqlite()
    query = _page_query(view, selection.set_spec is not None, is_weighed)
    while True:
        with page_rows(query, {**_bounds(selection, after), "limit": limit}) as rows:
            batch, is_cut = _items(rows, PAGE_BYTES)
        if len(batch) < limit and not is_cut:
            yield batch
            return
        after = (batch[-1].stamp, batch[-1].ledger_id)
        yield batch


def count(selection: Selection, view: View) -> int:
    """How many items a selection has. Those that lack the format are subtracted, if any do."""
    in_set, bounds = selection.set_spec is not None, _bounds(selection, START)
    query = _range(view, in_set).add_columns(sa.func.count())
    total = _kept_count(selection, view)
    if total is None:
        total = int(execute(query, bounds).scalar_one())
    if view.knows_outcomes:
        of_item = (rendition.c.item_id == _order(in_set)[1]) & (rendition.c.prefix == view.prefix)
        lacking = UNSERVED if view.deletions else rendition.c.outcome != RenditionStatus.READY.value
        any_lacking = sa.select(rendition.c.item_id).where(rendition.c.prefix == view.prefix)
        if execute(any_lacking.where(lacking).limit(1)).first():
            total -= execute(query.join(rendition, of_item).where(lacking), bounds).scalar_one()
    return total


def get(identifier: str, view: View) -> Item | None:
    """One item, live or deleted. It has its metadata if a current rendition is stored."""
    return next(iter(get_many([identifier], view)), None)


def get_many(identifiers: Iterable[str], view: View) -> list[Item]:
    """Like ``get``, for any number of identifiers. The result is in no order."""
    query = _as_items(sa.select().select_from(item), view, in_set=False)
    shown = query if view.deletions else query.where(~item.c.deleted)
    return _items(rows_in(shown, item.c.identifier, identifiers))[0]


def earliest(departures: bool) -> Stamp | None:
    """The lowest datestamp of any header."""
    queries = [sa.select(sa.func.min(item.c.stamp))]
    if departures:
        queries.append(sa.select(sa.func.min(member.c.stamp)).where(DEPARTED))
    stamps = [execute(query).scalar() for query in queries]
    return min((stamp for stamp in stamps if stamp is not None), default=None)


def remains(identifiers: Iterable[str]) -> dict[str, Document]:
    """The last content of those items that were deleted, and neither hidden nor purged."""
    query = sa.select(item.c.identifier, item.c.remains).where(item.c.remains.is_not(None))
    return {row.identifier: row.remains for row in rows_in(query, item.c.identifier, identifiers)}


def members(spec: str, after: tuple[int, int]) -> list[Item]:
    """The next live items of a set."""
    return next(batches(Selection("", spec), LIVE_HEADERS, after, CHUNK))


def live_records(stale_for: Mapping[str, str] | None = None) -> Iterator[list[UUID]]:
    """The records of all live items, in chunks.

    With ``stale_for``, a fingerprint for each prefix, only those that lack such a rendition.
    """
    query = sa.select(item.c.id, item.c.record_key).where(~item.c.deleted)
    if stale_for is not None:
        current = [
            sa.exists().where(
                rendition.c.item_id == item.c.id,
                rendition.c.prefix == prefix,
                rendition.c.fingerprint == fingerprint,
            )
            for prefix, fingerprint in stale_for.items()
        ]
        query = query.where(~sa.and_(sa.true(), *current))
    after = 0
    while rows := execute(query.where(item.c.id > after).order_by(item.c.id).limit(CHUNK)).all():
        after = rows[-1].id
        yield [UUID(bytes=row.record_key) for row in rows]


def usable_renditions(item_ids: Iterable[int]) -> set[tuple[int, str, str]]:
    """The item id, prefix and fingerprint of the items' renditions, except those that failed."""
    return {(row[0], row[1], row[2]) for row in rows_in(_USABLE, rendition.c.item_id, item_ids)}


def _items(rows: Iterable[Sequence[Any]], room: int = 2**62) -> tuple[list[Item], bool]:
    """The items in the rows of ``_as_items``, and whether they end by filling ``room`` bytes.

    A damaged rendition counts as not stored.
    """
    items = []
    first = MAGIC[0]  # XML never starts with it, and one byte is the quickest to compare
    for each in starmap(Item, rows):
        items.append(each)
        if body := each.metadata:
            if body[0] == first:
                each.metadata = body = unpack_or_none(body)
            if body and (room := room - len(body)) < 0:
                return items, True
    return items, False


def _kept_count(selection: Selection, view: View) -> int | None:
    if selection.start is not None or selection.end is not None or not view.live:
        return None
    if selection.set_spec is None:
        kept = counts.read(counts.LIVE, *[counts.DELETED] * view.deletions)
    elif view.departures:
        return None
    else:
        spec = selection.set_spec
        kept = counts.read(counts.of_set(spec), *[counts.of_set(spec, True)] * view.deletions)
    return None if kept is None else sum(kept)


def _bounds(selection: Selection, after: tuple[int, int]) -> dict[str, Any]:
    """The parameters of ``_range``."""
    if selection.start is not None:
        after = max(after, (selection.start, 0))  # one lower bound, for the index to seek
    end = -START[0] if selection.end is None else selection.end
    return {"spec": selection.set_spec, "stamp": after[0], "key": after[1], "end": end}


def _order(in_set: bool) -> tuple[sa.Column[int], sa.Column[int]]:
    return (member.c.stamp, member.c.item_id) if in_set else (item.c.stamp, item.c.id)


def _range(view: View, in_set: bool, with_items: bool = False) -> sa.Select[Any]:
    """A query, with no columns yet, for the rows between two bounds."""
    stamp, key = _order(in_set)
    after = sa.tuple_(*(sa.bindparam(name, type_=sa.BigInteger) for name in ("stamp", "key")))
    query = sa.select().select_from(stamp.table)
    query = query.where(sa.tuple_(stamp, key) > after, stamp <= sa.bindparam("end"))
    if in_set:
        query = query.where(member.c.spec == sa.bindparam("spec"))
        if with_items or not (view.deletions and view.live):
            query = query.join(item, item.c.id == key)
        if not view.departures:
            query = query.where(~member.c.departed)
    if not view.deletions:
        query = query.where(~item.c.deleted)
    if not view.live:
        query = query.where(item.c.deleted | member.c.departed if in_set else item.c.deleted)
    return query


@lru_cache(maxsize=256)  # building it takes a third as long as running it
def _page_query(view: View, in_set: bool, is_weighed: bool) -> sa.Select[Any]:
    query = _as_items(_range(view, in_set, with_items=True), view, in_set)
    if is_weighed:  # PostgreSQL sends all rows at once, so those past a page's size get no body
        *header, body = query.selected_columns
        before = sa.func.sum(sa.func.octet_length(body)).over(
            order_by=_order(in_set), rows=(None, -1)
        )
        fits = sa.func.coalesce(before, 0) <= PAGE_BYTES
        query = query.with_only_columns(*header, sa.case((fits, body)))
    if view.knows_outcomes:
        last = RenditionStatus.LOST if view.deletions else RenditionStatus.READY
        query = query.where(sa.func.coalesce(rendition.c.outcome, 0) <= last.value)
    return query.order_by(*_order(in_set)).limit(sa.bindparam("limit"))


def _as_items(query: sa.Select[Any], view: View, in_set: bool) -> sa.Select[Any]:
    """Add the first fields of an ``Item``. It has its metadata if that is stored and current."""
    specs: sa.ColumnElement[str] = item.c.sets
    deleted: sa.ColumnElement[bool] = item.c.deleted
    body: sa.ColumnElement[Any] = sa.null()
    if in_set:  # a departure is a deleted header that names only the set that was left
        specs = sa.case((member.c.departed, member.c.spec), else_=specs)
        deleted |= member.c.departed
    if view.fingerprint is not None:
        c = rendition.c
        query = query.outerjoin(rendition, (c.item_id == item.c.id) & (c.prefix == view.prefix))
        is_current = (c.outcome == RenditionStatus.READY.value) & (
            c.fingerprint == view.fingerprint
        )
        body = sa.case((is_current & ~deleted, c.body if view.bodies else _NO_BODY))
        if view.deletions and view.knows_outcomes:
            deleted |= sa.func.coalesce(c.outcome, 0) == RenditionStatus.LOST.value
    stamp, key = _order(in_set)
    return query.add_columns(item.c.identifier, stamp, specs, deleted, item.c.record_key, key, body)

"""Writing items in bulk, and the rules for when a datestamp moves."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from operator import itemgetter
from typing import Any
from uuid import UUID

import sqlalchemy as sa

from ..core.items import Document, Stamp
from ..core.packing import checksum_of, pack_for_harvests
from ..core.syntax import lineage
from . import counts, links
from .links import Links
from .lock import hold_lock, next_stamp, next_stamp_and_id, stamp_lookup
from .pipeline import Lookup
from .sql import execute_many, execute_soon, plain_upsert, rows_in, upsert
from .state import STATE_LOOKUP
from .tables import RenditionStatus, item, member, rendition


@dataclass(frozen=True, slots=True)
class Rendition:
    """What came of serializing an item: its XML, or why that failed."""

    outcome: RenditionStatus
    fingerprint: str
    body: bytes | None = None
    stored_later: bool = False  # made in the background, some time after the item was stamped
    checksum: bytes | None = None  # of the XML, if `body` is already packed for harvests


@dataclass(frozen=True, slots=True)
class ItemRow:
    """An item as the ledger holds it."""

    id: int
    identifier: str
    record_key: bytes
    stamp: Stamp
    deleted: bool
    retracted: bool
    sets: str
    digest: bytes


@dataclass(frozen=True, slots=True)
class LiveItem:
    """An exposed item to write. If its content is new, it comes with all its renditions."""

    row: ItemRow | None
    identifier: str
    record_key: bytes
    digest: bytes
    sets: Sequence[str]
    renditions: Mapping[str, Rendition]
    links: Links = field(default_factory=Links)
    restamp: bool = False
    record_stamp: Stamp | None = None  # for a new item that was exposed before the ledger knew it

    @property
    def is_new_content(self) -> bool:
        """Whether the ledger has no live item with this identifier and this content."""
        return self.row is None or self.row.deleted or self.row.digest != self.digest


@dataclass(frozen=True, slots=True)
class Withdrawal:
    """An item that was exposed and no longer is."""

    row: ItemRow | None
    identifier: str
    record_key: bytes
    sets: Sequence[str]
    retracted: bool = False
    remains: Document | None = None


# Built once, as a commit of one record would spend a third of its time on building them.
_ITEM_ROWS = sa.select(*(item.c[name] for name in ItemRow.__slots__))
_INSERT_ITEM, _INSERT_MEMBER = item.insert(), member.insert()
_UPDATE_ITEM = item.update().where(item.c.id == sa.bindparam("item"))
_DELETE_MEMBER = member.delete().where(
    member.c.item_id == sa.bindparam("item"),
    member.c.spec.concat("") == sa.bindparam("set"),  # or the planner would scan the whole set
)
_EARLIER = sa.select(*rendition.c["item_id", "prefix", "outcome", "checksum", "fingerprint"])
_OF_ITEM = rendition.update().where(rendition.c.item_id == sa.bindparam("item"))
_LOSE_RENDITIONS = _OF_ITEM.where(rendition.c.outcome != RenditionStatus.ABSENT).values(
    outcome=RenditionStatus.LOST, body=None
)
_INVALIDATE_RENDITIONS = _OF_ITEM.values(fingerprint="", body=None)
_UPSERT_RENDITION = plain_upsert(rendition)


def find_rows(column: str, values: Iterable[Any]) -> list[ItemRow]:
    """The items with some identifiers or record keys."""
    return [ItemRow(*row) for row in rows_in(_ITEM_ROWS, item.c[column], values)]


def items_lookup(record_ids: Iterable[UUID]) -> Lookup:
    """What ``find_rows`` asks for the keys of some records."""
    return Lookup(_ITEM_ROWS, item.c.record_key, frozenset(each.bytes for each in record_ids))


def write_lookups(entries: Collection[LiveItem], withdrawals: Iterable[Withdrawal]) -> list[Lookup]:
    """What a writer asks once it holds the commit lock."""
    earlier = Lookup(_EARLIER, rendition.c.item_id, frozenset(_rendered_again(entries)))
    return [STATE_LOOKUP, stamp_lookup(), earlier, links.lookup(_known(entries, withdrawals))]


def write(entries: Sequence[LiveItem], withdrawals: Sequence[Withdrawal]) -> dict[str, int]:
    """Store changes, stamp those that alter what a harvester receives, and give the items' ids.

    The caller holds the commit lock, and has seen under it that each ``row`` is still current.
    """
    if not entries and not withdrawals:
        return {}
    earlier = _earlier_renditions(entries)
    earlier_links = links.read(_known(entries, withdrawals))
    now, free_id = next_stamp_and_id()
    moved = [entry for entry in entries if _moves(entry, earlier)]
    changes: list[LiveItem | Withdrawal] = [*moved, *withdrawals]
    rows = [_item_values(change, now) for change in changes]
    if free_id > counts.LARGE:
        counts.note(
            ((row.stamp, row.deleted, row.sets) for change in changes if (row := change.row)),
            map(itemgetter("stamp", "deleted", "sets"), rows),
        )
    ids = {entry.identifier: entry.row.id for entry in entries if entry.row}
    ids |= _write_items(changes, rows, free_id)
    _write_members(changes, {row["identifier"]: row["stamp"] for row in rows}, ids)
    _write_renditions(entries, withdrawals, ids, earlier)
    links.write(
        {ids[entry.identifier]: entry.links for entry in entries}
        | {ids[gone.identifier]: Links() for gone in withdrawals},
        earlier_links,
        changed={
            ids[c.identifier] for c in changes if not isinstance(c, LiveItem) or c.is_new_content
        },
    )
    return ids


def write_departures(seen_in: Mapping[str, Iterable[str]]) -> None:
    """Write a departure for each set that an item was served in and is no longer a member of."""
    hold_lock()
    left = [
        {"item_id": row.id, "spec": spec}
        for row in find_rows("identifier", seen_in)
        for spec in _with_ancestors(seen_in[row.identifier]) - _with_ancestors(row.sets.split())
    ]
    if left:
        _delete_members(left)
        execute_many(member.insert().values(stamp=next_stamp(), departed=True), left)


def erase_remains(rows: Iterable[ItemRow]) -> None:
    """Forget the last content of deleted items. Their headers stay as they are."""
    execute_many(_UPDATE_ITEM, [{"item": row.id, "remains": None} for row in rows])


_Earlier = Mapping[tuple[int, str], sa.Row[Any]]


def _known(entries: Iterable[LiveItem], withdrawals: Iterable[Withdrawal]) -> list[int]:
    rows = [*(entry.row for entry in entries), *(gone.row for gone in withdrawals)]
    return [row.id for row in rows if row]


def _rendered_again(entries: Iterable[LiveItem]) -> list[int]:
    return [entry.row.id for entry in entries if entry.row and entry.renditions]


def _earlier_renditions(entries: Sequence[LiveItem]) -> _Earlier:
    rows = rows_in(_EARLIER, rendition.c.item_id, _rendered_again(entries))
    return {(row.item_id, row.prefix): row for row in rows}


def _checksum(made: Rendition) -> bytes | None:
    if made.outcome is not RenditionStatus.READY or not made.body:
        return None
    return made.checksum or checksum_of(made.body)


def _stored_body(made: Rendition) -> bytes | None:
    if made.outcome is not RenditionStatus.READY or not made.body or made.checksum:
        return made.body
    return pack_for_harvests(made.body)


def _moves(entry: LiveItem, earlier: _Earlier) -> bool:
    row = entry.row
    if row is None or entry.restamp or entry.is_new_content:
        return True
    if row.sets != " ".join(entry.sets) or row.record_key != entry.record_key:
        return True
    for prefix, made in entry.renditions.items():
        old = earlier.get((row.id, prefix))
        if old is None:  # a format that was just switched on
            continue
        if made.stored_later and not old.fingerprint:  # the change that invalidated it was stamped
            continue
        if made.outcome is RenditionStatus.READY:
            if old.outcome != RenditionStatus.READY or old.checksum != _checksum(made):
                return True
        elif (
            made.outcome is RenditionStatus.ABSENT
            and old.checksum
            and old.outcome != RenditionStatus.LOST
        ):
            return True
    return False


def _item_values(change: LiveItem | Withdrawal, now: Stamp) -> dict[str, Any]:
    values = {
        "identifier": change.identifier,
        "record_key": change.record_key,
        "sets": " ".join(change.sets),
        "stamp": now,
    }
    if isinstance(change, Withdrawal):
        state = {"retracted": change.retracted, "remains": change.remains}
        return {**values, **state, "deleted": True, "digest": b""}
    if change.row is None and change.record_stamp is not None:
        values["stamp"] = min(change.record_stamp, now)
    return {
        **values,
        "deleted": False,
        "retracted": False,
        "remains": None,
        "digest": change.digest,
    }


def _write_items(
    changes: Sequence[LiveItem | Withdrawal], rows: Sequence[dict[str, Any]], free_id: int
) -> dict[str, int]:
    pairs = list(zip(changes, rows, strict=True))
    execute_soon(
        _UPDATE_ITEM,
        [{**values, "item": change.row.id} for change, values in pairs if change.row],
    )
    ids = {change.identifier: change.row.id for change in changes if change.row}
    if new := [values for change, values in pairs if not change.row]:
        ids |= {values["identifier"]: n for n, values in enumerate(new, free_id)}
        execute_soon(_INSERT_ITEM, [{**values, "id": ids[values["identifier"]]} for values in new])
    return ids


def _with_ancestors(specs: Iterable[str]) -> set[str]:
    return {outer for spec in specs for outer in lineage(spec)}


def _write_members(
    changes: Sequence[LiveItem | Withdrawal], stamps: Mapping[str, Stamp], ids: Mapping[str, int]
) -> None:
    """Restamp each membership. One that ends becomes a departure, which keeps this stamp."""
    rows = []
    for change in changes:
        item_id, stamp = ids[change.identifier], stamps[change.identifier]
        inside = _with_ancestors(change.sets)
        rows += [
            {"spec": spec, "stamp": stamp, "item_id": item_id, "departed": spec not in inside}
            for spec in inside | _with_ancestors(change.row.sets.split() if change.row else ())
        ]
    known = {change.row.id for change in changes if change.row}
    _delete_members([row for row in rows if row["item_id"] in known])
    execute_soon(_INSERT_MEMBER, rows)


def _delete_members(rows: Sequence[Mapping[str, Any]]) -> None:
    keys = [{"item": row["item_id"], "set": row["spec"]} for row in rows]
    execute_soon(_DELETE_MEMBER, keys)


def _write_renditions(
    entries: Sequence[LiveItem],
    withdrawals: Sequence[Withdrawal],
    ids: Mapping[str, int],
    earlier: _Earlier,
) -> None:
    execute_soon(_LOSE_RENDITIONS, [{"item": gone.row.id} for gone in withdrawals if gone.row])
    # Invalidate the renditions that are not replaced now: those of formats that are stored later,
    # and those of formats that are switched off, in case they are switched on again.
    outdated = defaultdict(set)
    for item_id, prefix in earlier:
        outdated[item_id].add(prefix)
    execute_soon(
        _INVALIDATE_RENDITIONS,
        [
            {"item": entry.row.id}
            for entry in entries
            if entry.row
            and (entry.is_new_content or entry.restamp)
            and (not entry.renditions or outdated[entry.row.id] - entry.renditions.keys())
        ],
    )
    rows = []
    for entry in entries:
        for prefix, made in entry.renditions.items():
            old = earlier.get((ids[entry.identifier], prefix))
            checksum = _checksum(made)
            stays = old and checksum and not (entry.is_new_content or entry.restamp)
            if old and stays and old[2:] == (made.outcome, checksum, made.fingerprint):
                continue  # a recheck must not write all the XML again
            checksum = checksum or (old.checksum if old else None)
            is_lost = made.outcome is RenditionStatus.ABSENT and checksum is not None
            rows.append(
                {
                    "item_id": ids[entry.identifier],
                    "prefix": prefix,
                    "outcome": int(RenditionStatus.LOST if is_lost else made.outcome),
                    "fingerprint": made.fingerprint,
                    "checksum": checksum,
                    "body": _stored_body(made),
                }
            )
    rows.sort(key=itemgetter("prefix"))  # so that a page of one format lies together on disk
    # Only SQLAlchemy's own statement sends PostgreSQL many rows in one round trip.
    if len(rows) < 10:
        execute_soon(_UPSERT_RENDITION, rows)
    else:
        execute_many(upsert(rendition), rows)

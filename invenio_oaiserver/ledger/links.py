"""Which items embed which, so that an item is restamped when a record that it embeds changes."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import Any
from uuid import UUID

import sqlalchemy as sa

from ..core.items import Stamp
from . import outbox
from .pipeline import Lookup
from .sql import CHUNK, execute, execute_many, rows_in
from .tables import item, link


@dataclass(frozen=True, slots=True)
class Links:
    """An item embeds every other item that provides a key that it wants."""

    provides: frozenset[str] = frozenset()
    wants: frozenset[str] = frozenset()


@dataclass(frozen=True, slots=True, order=True)
class LinkedItem:
    """An item that others can embed: it provides a link key, or did until it was withdrawn."""

    identifier: str
    record_key: bytes
    digest: bytes
    item_id: int
    withdrawn: Stamp | None

    @property
    def record_id(self) -> UUID:
        """The id of its record."""
        return UUID(bytes=self.record_key)


_LINKS = sa.select(link)


def providers(keys: Collection[str], withdrawn_too: bool = False) -> dict[str, set[LinkedItem]]:
    """The items that provide each key."""
    if not keys:
        return {}
    c = item.c
    withdrawn = sa.case((c.deleted, c.stamp))
    query = (
        sa.select(link.c.key, c.identifier, c.record_key, c.digest, c.id, withdrawn)
        .join_from(link, item, c.id == link.c.item_id)
        .where(link.c.provides == sa.true())
    )
    found = defaultdict(set)
    for key, *values in rows_in(
        query if withdrawn_too else query.where(~c.deleted), link.c.key, keys
    ):
        found[key].add(LinkedItem(*values))
    return dict(found)


def wanted_by(identifiers: Iterable[str]) -> dict[str, set[str]]:
    """The keys that some items want."""
    query = sa.select(item.c.identifier, link.c.key, link.c.provides).join_from(
        item, link, item.c.id == link.c.item_id
    )
    found = defaultdict(set)
    for identifier, key, provides in rows_in(query, item.c.identifier, identifiers):
        if not provides:
            found[identifier].add(key)
    return dict(found)


def lookup(item_ids: Iterable[int]) -> Lookup:
    """What ``read`` asks."""
    return Lookup(_LINKS, link.c.item_id, frozenset(item_ids))


def read(item_ids: Iterable[int]) -> dict[int, Links]:
    """The stored links of those items that have any."""
    keys: dict[int, tuple[set[str], set[str]]] = defaultdict(lambda: (set(), set()))
    for row in rows_in(_LINKS, link.c.item_id, item_ids):
        keys[row.item_id][0 if row.provides else 1].add(row.key)
    return {item_id: Links(frozenset(p), frozenset(w)) for item_id, (p, w) in keys.items()}


def write(
    links: Mapping[int, Links], earlier: Mapping[int, Links], changed: Collection[int]
) -> None:
    """Store items' links, and queue an update of whatever embeds, or embedded, a changed item.

    ``earlier`` is what ``read`` gives for them. A withdrawn item keeps the keys that it provided,
    so that a request can find the stored renditions that still embed it.
    """
    old, new = _rows(earlier), _rows(links)
    if not (old or new):
        return
    emptied = {i for i, was in earlier.items() if was.provides and not links[i].provides}
    withdrawn = {
        r.id for r in rows_in(sa.select(item.c.id).where(item.c.deleted), item.c.id, emptied)
    }
    added = new - old
    removed = {
        (i, provides, key) for i, provides, key in old - new if not provides or i not in withdrawn
    }
    execute_many(link.insert(), _values(added))
    providing = {i for i, provides, _ in old | new if provides}
    touch(providing & {*changed, *(i for i, provides, _ in added | removed if provides)})
    is_it = sa.and_(*(column == sa.bindparam(column.name) for column in link.c))
    execute_many(link.delete().where(is_it), _values(removed))


def touch(item_ids: Collection[int]) -> None:
    """Queue an update of whatever embeds some items."""
    if not item_ids:
        return
    other = link.alias()
    is_wanted = sa.exists().where(other.c.key == link.c.key, other.c.provides == sa.false())
    query = sa.select(link.c.key, link.c.provides, is_wanted)
    rows = rows_in(query, link.c.item_id, item_ids)
    if keys := sorted({key for key, provides, wanted in rows if provides and wanted}):
        outbox.add(outbox.Kind.LINKS, {"keys": keys, "after": 0})


def mark_unembedded(absent: Collection[LinkedItem]) -> None:
    """Clear the digest of items whose records could not be loaded for embedding.

    They then count as changed when next written, which updates the items that link to them.
    """
    statement = item.update().where(item.c.id == sa.bindparam("item")).values(digest=b"")
    execute_many(statement, [{"item": each.item_id} for each in absent])


def dependants(keys: list[str], after: int) -> tuple[list[UUID], dict[str, Any] | None]:
    """The next chunk of records that want any of the keys, and the payload of a job for more."""
    found: dict[bytes, None] = {}
    for done, key in enumerate(keys):
        rows = execute(
            sa.select(link.c.item_id, item.c.record_key)
            .join_from(link, item, item.c.id == link.c.item_id)
            .where(link.c.key == key, link.c.provides == sa.false(), link.c.item_id > after)
            .order_by(link.c.item_id)
            .limit(CHUNK)
        ).all()
        found |= dict.fromkeys(row.record_key for row in rows)
        if len(found) >= CHUNK:
            rest = {"keys": keys[done:], "after": rows[-1].item_id}
            return [UUID(bytes=key) for key in found], rest
        after = 0
    return [UUID(bytes=key) for key in found], None


def _rows(links: Mapping[int, Links]) -> set[tuple[int, bool, str]]:
    return {
        (item_id, provides, key)
        for item_id, each in links.items()
        for provides, keys in ((True, each.provides), (False, each.wants))
        for key in keys
    }


def _values(rows: Iterable[tuple[int, bool, str]]) -> list[dict[str, Any]]:
    return [{"item_id": i, "provides": provides, "key": key} for i, provides, key in sorted(rows)]

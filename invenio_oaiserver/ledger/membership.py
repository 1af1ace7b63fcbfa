"""Putting many items into one set, or taking them out, in a few statements.

The result is the one that ``write`` gives an item whose sets alone have changed.
"""

from collections import defaultdict
from collections.abc import Collection, Mapping
from functools import lru_cache
from typing import NamedTuple

import sqlalchemy as sa

from ..core.items import Stamp
from ..core.syntax import is_within, lineage
from . import counts
from .lock import next_stamp
from .sql import execute, rows_by_index, rows_in
from .tables import item, member


class Listed(NamedTuple):
    """A live item, with what a change of its sets needs."""

    id: int
    record_key: bytes
    stamp: Stamp
    sets: str


_LIVE = sa.select(*(item.c[name] for name in Listed._fields)).where(~item.c.deleted)
_IDS: sa.BindParameter[int] = sa.bindparam("ids", expanding=True)
_STAMP = sa.bindparam("now", type_=sa.BigInteger)
_SPEC = sa.bindparam("set", type_=sa.String)
_OF_ITEMS = member.c.item_id.in_(_IDS)
_IN_SET = member.c.spec.concat("") == _SPEC  # or the planner would scan the whole set
_UPDATE_ITEMS = (
    item.update().where(item.c.id.in_(_IDS)).values(stamp=_STAMP, sets=sa.bindparam("specs"))
)
_RESTAMP = member.update().where(_OF_ITEMS, ~member.c.departed).values(stamp=_STAMP)
_DEPART = member.update().where(_OF_ITEMS, _IN_SET).values(departed=True)
_FORGET_DEPARTURES = member.delete().where(_OF_ITEMS, _IN_SET)
_JOIN = member.insert().from_select(
    ["spec", "stamp", "item_id", "departed"],
    sa.select(_SPEC, _STAMP, item.c.id, sa.false()).where(item.c.id.in_(_IDS)),
)


def listed(item_ids: Collection[int]) -> list[Listed]:
    """Those of some items that are live."""
    return [Listed(*row) for row in rows_in(_LIVE, item.c.id, item_ids)]


def listed_after(item_id: int, limit: int) -> list[Listed]:
    """The next live items, by id."""
    query = _LIVE.where(item.c.id > item_id).order_by(item.c.id).limit(limit)
    return [Listed(*row) for row in rows_by_index(query, {})]


def move(spec: str, items: Mapping[Listed, bool]) -> None:
    """Have items join (True) or leave a set, with a new datestamp. It takes the commit lock.

    The caller has seen under that lock that the items are still as they are given.
    """
    if not items:
        return
    now, groups = next_stamp(), defaultdict[tuple[str, bool], list[int]](list)
    for each, joins in items.items():
        groups[each.sets, joins].append(each.id)
    counts.note(
        ((each.stamp, False, each.sets) for each in items),
        ((now, False, _moved(each.sets, spec, joins)) for each, joins in items.items()),
    )
    execute(_RESTAMP, {"ids": [each.id for each in items], "now": now})
    changes = defaultdict[tuple[str, bool], list[int]](list)
    for (sets, joins), ids in groups.items():
        execute(_UPDATE_ITEMS, {"ids": ids, "now": now, "specs": _moved(sets, spec, joins)})
        for outer in lineage(spec):  # another of its sets may keep it in an ancestor
            if not any(is_within(other, outer) for other in sets.split() if other != spec):
                changes[outer, joins] += ids
    for (outer, joins), ids in changes.items():
        values = {"ids": ids, "set": outer}
        execute(_FORGET_DEPARTURES if joins else _DEPART, values)
        if joins:
            execute(_JOIN, {**values, "now": now})


@lru_cache(maxsize=1024)
def _moved(sets: str, spec: str, joins: bool) -> str:
    return " ".join(sorted({*sets.split(), spec} if joins else {*sets.split()} - {spec}))

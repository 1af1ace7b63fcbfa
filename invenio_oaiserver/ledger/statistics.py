"""Counts from the ledger, for ``oaiserver status`` and the admin pages."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

import sqlalchemy as sa

from ..core.datestamps import DAY, from_stamp
from . import counts
from .lock import clock
from .sql import execute
from .tables import UNSERVED, RenditionStatus, item, member, rendition

_COUNT = sa.func.count()
_IN_DAY = sa.select(_COUNT).where(
    item.c.stamp >= sa.bindparam("start"), item.c.stamp < sa.bindparam("end")
)


@dataclass(frozen=True, slots=True)
class Failure:
    """A record that does not serialize in one format."""

    identifier: str
    prefix: str
    reason: str


def count_items(deleted: bool) -> int:
    """How many items are live, or deleted."""
    if kept := counts.read(counts.DELETED if deleted else counts.LIVE):
        return kept[0]
    query = sa.select(_COUNT).select_from(item).where(item.c.deleted == deleted)
    return int(execute(query).scalar_one())


def foreign_identifier(prefix: str) -> str | None:
    """A sample identifier, if the ledger has items and none of them starts with the prefix."""
    any_one = sa.select(item.c.identifier).limit(1)
    has_prefix = sa.func.substr(item.c.identifier, 1, len(prefix)) == prefix
    return None if execute(any_one.where(has_prefix)).first() else execute(any_one).scalar()


def count_members(spec: str) -> int:
    """How many live items a set and its descendants hold."""
    if kept := counts.read(counts.of_set(spec)):
        return kept[0]
    query = (
        sa.select(_COUNT)
        .join_from(member, item, item.c.id == member.c.item_id)
        .where(member.c.spec == spec, ~member.c.departed, ~item.c.deleted)
    )
    return int(execute(query).scalar_one())


def failures(prefixes: Iterable[str], limit: int) -> tuple[int, list[Failure]]:
    """How many renditions in some formats have failed, and the first of them."""
    c = rendition.c
    query = (
        sa.select(item.c.identifier, c.prefix, c.body)
        .join_from(rendition, item, item.c.id == c.item_id)
        .where(c.fingerprint != "")  # or the record has changed since
        .where(UNSERVED, c.outcome == RenditionStatus.FAILED.value, c.prefix.in_(list(prefixes)))
    )
    rows = execute(query.order_by(c.item_id, c.prefix).limit(limit))
    first = [Failure(row.identifier, row.prefix, (row.body or b"").decode()) for row in rows]
    return execute(query.with_only_columns(_COUNT)).scalar_one(), first


def changes_per_day(days: int) -> list[tuple[date, int]]:
    """For each of the last days, how many items have their datestamp in it."""
    today = clock() // DAY * DAY
    starts = range(today - (days - 1) * DAY, today + 1, DAY)
    numbers = counts.read(*map(counts.of_day, starts)) or [
        execute(_IN_DAY, {"start": start, "end": start + DAY}).scalar_one() for start in starts
    ]
    return [(from_stamp(start).date(), n) for start, n in zip(starts, numbers, strict=True)]

"""Counts of a large ledger's items, kept by its writers so that no page has to count.

The row ``stamp`` holds the newest datestamp that the counts cover. A writer that does not keep
them, such as ``restamp``, gives a later one. Readers then count for themselves, until the periodic
task has counted anew.
"""

from collections import Counter
from collections.abc import Iterable, Mapping

import sqlalchemy as sa

from ..core.database import db
from ..core.datestamps import DAY
from ..core.items import Stamp
from ..core.syntax import lineage
from .lock import hold_lock
from .sql import connection, execute, execute_many, execute_soon, rows_in
from .tables import count as table
from .tables import item

LARGE = 5000
"""With up to so many items, counting is quick, and writers are spared the work."""

LIVE, DELETED = "live", "deleted"
_STAMP = "stamp"
_EXISTS = "oaiserver.counts"

_LAST_ID = sa.select(sa.func.max(item.c.id))
_NEWEST = sa.select(sa.func.max(item.c.stamp))
_IS_CURRENT = (table.c.name == _STAMP) & (table.c.number == _NEWEST.scalar_subquery())
_READ = sa.select(table).where(sa.select(table.c.name).where(_IS_CURRENT).correlate(None).exists())
_ADVANCE = sa.text(
    f"UPDATE {table.name} SET number = CASE WHEN number <> (SELECT max(stamp) FROM {item.name})"
    f" THEN -1 WHEN number < :newest THEN :newest ELSE number END WHERE name = '{_STAMP}'"
)
_ADD = sa.text(
    f"INSERT INTO {table.name} (name, number) VALUES (:name, :number)"
    f" ON CONFLICT (name) DO UPDATE SET number = {table.name}.number + excluded.number"
)


Counted = tuple[Stamp, bool, str]
"""An item's datestamp, whether it is deleted, and its sets."""


def of_set(spec: str, deleted: bool = False) -> str:
    """The name of the count of the live, or the deleted, items in a set and its descendants."""
    return f"{DELETED if deleted else LIVE} {spec}"


def of_day(start: Stamp) -> str:
    """The name of the count of the items whose datestamp is in a day."""
    return f"day {start // DAY}"


def read(*names: str) -> list[int] | None:
    """Some counts; None if they are not kept, or are behind."""
    if not _exists():
        return None
    found = {row[0]: row[1] for row in rows_in(_READ, table.c.name, [_STAMP, *names])}
    return [found.get(name, 0) for name in names] if found else None


def note(before: Iterable[Counted], after: Iterable[Counted]) -> None:
    """Count a change of some items. Call it under the commit lock, before they are written."""
    if not _exists() or not (new := Counter(after)):
        return
    changes = _by_name(new)
    changes.subtract(_by_name(Counter(before)))
    execute_soon(_ADVANCE, [{"newest": max(new)[0]}])
    execute_soon(_ADD, [{"name": name, "number": n} for name, n in changes.items() if n])


def renew() -> None:
    """Count a large ledger anew if its counts are behind, and commit."""
    if (execute(_LAST_ID).scalar() or 0) <= LARGE or not _exists() or read() is not None:
        return
    counts = _count()
    hold_lock()
    if execute(_NEWEST).scalar() != counts[_STAMP]:  # else no writer has to wait for the counting
        counts = _count()
    execute(table.delete())
    execute_many(table.insert(), [{"name": name, "number": n} for name, n in counts.items()])
    db.session.commit()


def _count() -> dict[str, int]:
    day: sa.ColumnElement[int] = sa.literal_column(f"stamp / {DAY}")
    query = sa.select(sa.func.max(item.c.stamp), item.c.deleted, item.c.sets, sa.func.count())
    rows = execute(query.group_by(day, item.c.deleted, item.c.sets)).all()
    groups = {(stamp, deleted, sets): number for stamp, deleted, sets, number in rows}
    return {**_by_name(groups), _STAMP: max(groups)[0]}


def _by_name(items: Mapping[Counted, int]) -> Counter[str]:
    counts = Counter[str]()
    for (stamp, deleted, sets), number in items.items():
        outer = {of_set(each, deleted) for spec in sets.split() for each in lineage(spec)}
        for name in (DELETED if deleted else LIVE, of_day(stamp), *outer):
            counts[name] += number
    return counts


def _exists() -> bool:
    """A host app lacks the table until its operator has migrated."""
    info = db.session().connection().info
    if not info.get(_EXISTS):
        info[_EXISTS] = sa.inspect(connection()).has_table(table.name)
    return bool(info[_EXISTS])

"""How far the background storing of each format has got, and which items come next.

Item ids and datestamps are both given out under the commit lock, in rising order. So a cursor on
either never skips a row, and a run with nothing to do reads almost nothing.
"""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from uuid import UUID

import sqlalchemy as sa

from ..core.items import Stamp
from .lock import hold_lock
from .sql import execute, rows_by_index
from .state import Notes, read_state, write_notes
from .tables import item


@dataclass(frozen=True, slots=True)
class StoringProgress:
    """The cursors of one format."""

    fingerprint: str
    changed: Sequence[int]  # the datestamp and id of the last changed item that was rendered
    filled: int = 0  # every item up to this id has been rendered once
    rechecked: int = 0  # the id of the last item that was rendered again, to compare
    to_recheck: int = 0  # how many ids after that are due for it
    is_behind: bool = False  # a day's rechecks were not finished within that day

    @classmethod
    def starting_now(cls, fingerprint: str) -> "StoringProgress":
        """The cursors of a format that has no rendition with this fingerprint yet."""
        return cls(fingerprint, changed=(read_state().stamp, last_item_id()))


def progress_of(notes: Notes, prefix: str) -> StoringProgress | None:
    """A format's cursors; None if storing it has never begun."""
    noted = notes.formats.get(prefix)
    return None if noted is None else StoringProgress(**noted)


def save_progress(prefix: str, progress: StoringProgress) -> None:
    """Store a format's cursors with this transaction."""
    hold_lock()
    write_notes(formats={**read_state().notes.formats, prefix: asdict(progress)})


def last_item_id() -> int:
    """The highest id of an item, or 0. Ids have no gaps, so it is also how many there are."""
    return execute(sa.select(sa.func.max(item.c.id))).scalar() or 0


def records_between(after: int, last: int) -> list[UUID]:
    """The records of the live items in a range of ids."""
    query = sa.select(item.c.record_key).where(item.c.id > after, item.c.id <= last)
    return [UUID(bytes=key) for key in execute(query.where(~item.c.deleted)).scalars()]


def records_changed(
    after: Sequence[int], limit: int
) -> tuple[list[UUID], tuple[Stamp, int] | None]:
    """The records of the next live items by datestamp, and the cursor after them, if any."""
    c = item.c
    query = sa.select(c.stamp, c.id, c.record_key, c.deleted).where(_is_after(after))
    rows = rows_by_index(query.order_by(c.stamp, c.id).limit(limit), {})
    record_ids = [UUID(bytes=bytes(key)) for _, _, key, deleted in rows if not deleted]
    return record_ids, (rows[-1][0], rows[-1][1]) if rows else None


def count_waiting(progress: StoringProgress) -> int:
    """How many live items the cursors have yet to reach."""
    is_waiting = (item.c.id > progress.filled) | _is_after(progress.changed)
    query = sa.select(sa.func.count()).select_from(item).where(is_waiting, ~item.c.deleted)
    return int(execute(query).scalar_one())


def _is_after(cursor: Sequence[int]) -> sa.ColumnElement[bool]:
    bounds = (sa.literal(value, sa.BigInteger) for value in cursor)
    return sa.tuple_(item.c.stamp, item.c.id) > sa.tuple_(*bounds)

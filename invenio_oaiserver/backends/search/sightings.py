"""Records of which a harvester was shown something other than what the ledger holds.

Noting them is the one write that a read makes. Without it, a record that is harvested and then
hidden or changed back before the reconciler's next run would stay wrong in that harvester for good.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass
from uuid import UUID, uuid4

import sqlalchemy as sa
from invenio_db import db
from sqlalchemy.dialects import postgresql, sqlite

from ...items import Item
from ...ledger.lock import hold_lock, next_stamp
from ...ledger.sql import CHUNK, execute, execute_many, is_sqlite
from ...ledger.tables import member, sighting
from ...ledger.write import find_rows
from ...syntax import lineage


@dataclass(frozen=True, slots=True)
class Sighting:
    """A row of ``oaiserver_sighting``."""

    record_key: bytes
    identifier: str
    sets: str  # all that it was seen in, with spaces between; some perhaps twice
    nonce: str

    @property
    def record_id(self) -> UUID:
        """The record's id."""
        return UUID(bytes=self.record_key)


def note_sightings(items: Iterable[Item]) -> None:
    """Have the reconciler restamp these records, whatever it finds."""
    specs = {(item.record_key, item.identifier): item.specs for item in items}
    if specs:
        rows = [asdict(Sighting(*key, specs[key], uuid4().hex)) for key in sorted(specs)]
        execute_many(_upsert_keeping_sets(), rows)
        db.session.commit()


def _upsert_keeping_sets() -> sa.Executable:
    insert = (sqlite if is_sqlite() else postgresql).insert(sighting)
    new = insert.excluded
    # The same sets again must not make the row grow.
    earlier = sa.func.replace(" " + sighting.c.sets + " ", " " + new.sets + " ", " ")
    sets = sa.func.trim(earlier.concat(new.sets))
    statement: sa.Executable = insert.on_conflict_do_update(
        index_elements=list(sighting.primary_key),
        set_={"identifier": new.identifier, "sets": sets, "nonce": new.nonce},
    )
    return statement


def sightings() -> Iterator[list[Sighting]]:
    """All of them, in chunks."""
    key, after = (sighting.c.record_key, sighting.c.identifier), (b"", "")
    query = sa.select(sighting).order_by(*key).limit(CHUNK)
    while rows := execute(query.where(sa.tuple_(*key) > after)).all():
        after = rows[-1].record_key, rows[-1].identifier
        yield [Sighting(*row) for row in rows]


def forget(settled: Iterable[Sighting]) -> None:
    """Delete sightings, unless they were made again meanwhile."""
    c = sighting.c
    same = (c.record_key == sa.bindparam("key")) & (c.nonce == sa.bindparam("once"))
    rows = [{"key": each.record_key, "once": each.nonce} for each in settled]
    execute_many(sighting.delete().where(same), rows)


def write_departures(settled: Iterable[Sighting]) -> None:
    """Stamp a departure from each set in which an item was seen and no longer is."""
    hold_lock()
    seen_in = defaultdict[str, set[str]](set)
    for each in settled:
        seen_in[each.identifier].update(*map(lineage, each.sets.split()))
    left = [
        {"item_id": row.id, "spec": spec}
        for row in find_rows("identifier", seen_in)
        for spec in seen_in[row.identifier].difference(*map(lineage, row.sets.split()))
    ]
    if left:
        c = member.c  # the concatenation keeps the planner from scanning the whole set
        same = (c.item_id == sa.bindparam("item_id")) & (c.spec.concat("") == sa.bindparam("spec"))
        execute_many(member.delete().where(same), left)
        execute_many(member.insert().values(stamp=next_stamp(), departed=True), left)

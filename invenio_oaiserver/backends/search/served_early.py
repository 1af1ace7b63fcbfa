"""Records served early: a harvester saw a state of them that the ledger does not hold yet.

A read notes them in the database. Without that, a record that is harvested and then hidden or
changed back before the reconciler's next run would stay wrong in that harvester for good.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass
from uuid import UUID, uuid4

import sqlalchemy as sa

from ...core.items import Item
from ...ledger.sql import CHUNK, execute, execute_many, upsert
from ...ledger.tables import served_early
from ..separate_writes import write_and_commit


@dataclass(frozen=True, slots=True)
class ServedEarly:
    """A row of ``oaiserver_sighting``."""

    record_key: bytes
    identifier: str
    sets: str  # all that it was seen in, with spaces between; some perhaps twice
    nonce: str

    @property
    def record_id(self) -> UUID:
        """The record's id."""
        return UUID(bytes=self.record_key)


def note_served_early(items: Iterable[Item]) -> None:
    """Have the reconciler look at these records again, and restamp them whatever it finds."""
    specs = {(item.record_key, item.identifier): item.specs for item in items}
    if specs:
        rows = [asdict(ServedEarly(*key, specs[key], uuid4().hex)) for key in sorted(specs)]
        write_and_commit(lambda: execute_many(_upsert_keeping_sets(), rows))


def _upsert_keeping_sets() -> sa.Executable:
    new = sa.literal_column("excluded.sets", sa.Text)
    # The same sets again must not make the row grow.
    earlier = sa.func.replace(" " + served_early.c.sets + " ", " " + new + " ", " ")
    return upsert(served_early, sets=sa.func.trim(earlier.concat(new)))


def read_served_early() -> Iterator[list[ServedEarly]]:
    """All records that were served early, in chunks."""
    key, after = (served_early.c.record_key, served_early.c.identifier), (b"", "")
    query = sa.select(served_early).order_by(*key).limit(CHUNK)
    while rows := execute(query.where(sa.tuple_(*key) > after)).all():
        after = rows[-1].record_key, rows[-1].identifier
        yield [ServedEarly(*row) for row in rows]


def forget(reconciled: Iterable[ServedEarly]) -> None:
    """Delete rows, except those whose records were served early again meanwhile."""
    c = served_early.c
    same = (c.record_key == sa.bindparam("key")) & (c.nonce == sa.bindparam("once"))
    rows = [{"key": each.record_key, "once": each.nonce} for each in reconciled]
    execute_many(served_early.delete().where(same), rows)


def sets_seen(some: Iterable[ServedEarly]) -> dict[str, set[str]]:
    """For each identifier, the sets that it was seen in."""
    seen_in = defaultdict[str, set[str]](set)
    for each in some:
        seen_in[each.identifier].update(each.sets.split())
    return seen_in

"""Which source holds a record. One that no named source holds is in the default source."""

from collections.abc import Collection, Iterator, Mapping

import sqlalchemy as sa

from ..ledger.sql import CHUNK, execute, execute_many, rows_in, upsert
from .tables import has_tables, source_record

DEFAULT_SOURCE = ""
"""The name of the source of all imports that name none."""

_C = source_record.c


class Owner:
    """A source, as the writer of records. With ``adopts`` it may take the default source's."""

    def __init__(self, name: str = DEFAULT_SOURCE, adopts: bool = False) -> None:
        self.name = name
        self._may_write_to = {name, DEFAULT_SOURCE} if adopts else {name}
        self._has_tables = has_tables()

    def holders(self, identifiers: Collection[str]) -> dict[str, str]:
        """Give the source that holds, or last held, each of some records."""
        query = sa.select(_C.identifier, _C.source)
        rows = rows_in(query, _C.identifier, identifiers) if self._has_tables else ()
        return dict.fromkeys(identifiers, DEFAULT_SOURCE) | {row[0]: row[1] for row in rows}

    def may_write(self, holder: str) -> bool:
        """Say whether this source may change or delete a live record of another."""
        return holder in self._may_write_to


def hand_over(holders: Mapping[str, str]) -> None:
    """Give records, by identifier, to some sources."""
    rows = [{"identifier": name, "source": to} for name, to in holders.items() if to]
    execute_many(upsert(source_record), rows)
    if freed := [name for name, to in holders.items() if to == DEFAULT_SOURCE]:
        execute(source_record.delete().where(_C.identifier.in_(freed)))


def identifiers_of(name: str) -> Iterator[list[str]]:
    """Yield, in chunks, the identifiers of a named source's records, deleted ones included."""
    query = sa.select(_C.identifier).where(_C.source == name).order_by(_C.identifier).limit(CHUNK)
    last = ""
    while found := list(execute(query.where(_C.identifier > last)).scalars()):
        yield found
        last = found[-1]


def describe_source(name: str) -> str:
    """Name a source in a message."""
    return f"the source {name!r}" if name else "the default source"

"""The table that leads from a record id back to a row of the app's, and what it keeps of that row.

Only a holder of the import lock writes to it. That lock is taken before the commit lock.
"""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from secrets import randbits
from uuid import UUID

import sqlalchemy as sa

from ...core.syntax import MAX_NAME_LENGTH
from ...ledger.pipeline import Lookup
from ...ledger.sql import CHUNK, execute, execute_soon, plain_upsert, rows_in

table = sa.Table(
    "oaiserver_row",
    sa.MetaData(),  # not Invenio-DB's: only an app with its own `db` has this table
    sa.Column("record_key", sa.LargeBinary(16), primary_key=True),
    sa.Column("table_name", sa.String(MAX_NAME_LENGTH), nullable=False),
    sa.Column("row_key", sa.Text, nullable=False),
    sa.Column("version", sa.BigInteger, nullable=False),
    sa.Column("identifier", sa.String(MAX_NAME_LENGTH), index=True),
    sa.Column("sets", sa.Text, nullable=False),
    sa.Column("failure", sa.Text),
    sqlite_with_rowid=False,
)

_NAMES = table.c.keys()
_ALL = sa.select(table)
_UPSERT = plain_upsert(table)


@dataclass(frozen=True, slots=True)
class Entry:
    """A row of ``oaiserver_row``."""

    record_key: bytes
    table_name: str
    row_key: str
    version: int = 0  # random, and new at each write; 0: not stored yet
    identifier: str | None = None  # that it asks for, while it is public
    sets: str = ""  # those that it matches or was added to by hand, with spaces between
    failure: str | None = None

    @property
    def id(self) -> UUID:
        """The record's id."""
        return UUID(bytes=self.record_key)


def find(record_ids: Collection[UUID]) -> dict[UUID, Entry]:
    """The entries of a chunk of records."""
    rows = rows_in(_ALL, table.c.record_key, [each.bytes for each in record_ids])
    return {UUID(bytes=row[0]): Entry(*row) for row in rows}


def lookup(record_ids: Collection[UUID]) -> Lookup:
    """What ``find`` asks."""
    return Lookup(_ALL, table.c.record_key, frozenset(each.bytes for each in record_ids))


def claiming(identifiers: Iterable[str]) -> list[Entry]:
    """The entries of the rows that ask for some identifiers."""
    return [Entry(*row) for row in rows_in(_ALL, table.c.identifier, identifiers)]


def after(record_id: UUID | None) -> list[Entry]:
    """The next chunk of entries, in the order of their ids."""
    query = _ALL if record_id is None else _ALL.where(table.c.record_key > record_id.bytes)
    return [Entry(*row) for row in execute(query.order_by(table.c.record_key).limit(CHUNK))]


def failed(limit: int) -> tuple[int, list[Entry]]:
    """How many entries have a failure, and the first of them."""
    query = _ALL.where(table.c.failure.is_not(None))
    first = execute(query.order_by(table.c.table_name, table.c.row_key).limit(limit)).all()
    count = execute(query.with_only_columns(sa.func.count())).scalar_one() if first else 0
    return count, [Entry(*row) for row in first]


def clashing(limit: int) -> list[str]:
    """The first identifiers that several rows ask for."""
    name = table.c.identifier
    query = sa.select(name).where(name.is_not(None)).group_by(name).having(sa.func.count() > 1)
    return list(execute(query.order_by(name).limit(limit)).scalars())


def save(entries: Iterable[Entry]) -> None:
    """Write entries, each with a new version."""
    rows = [
        {name: getattr(entry, name) for name in _NAMES} | {"version": randbits(62) + 1}
        for entry in entries
    ]
    execute_soon(_UPSERT, rows)


def remove(entries: Iterable[Entry]) -> None:
    """Delete entries."""
    if keys := [{"key": entry.record_key} for entry in entries]:
        execute(table.delete().where(table.c.record_key == sa.bindparam("key")), keys)

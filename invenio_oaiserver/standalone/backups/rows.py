"""Copying all tables between databases of either kind, a few rows at a time.

Nothing here knows a table by name. A table's ``info`` may mark it as ``derived``, if the periodic
task fills it again, or as ``disposable``, if it is about the server and not about the records.
"""

import json
from collections.abc import Iterator, Sequence
from decimal import Decimal
from functools import cache
from hashlib import sha1
from typing import Any

import sqlalchemy as sa
from sqlalchemy.types import NullType

from ...core.database import db
from ...core.packing import unpack
from ...errors import OAIServerError
from ...ledger import tables as ledger
from .progress import Progress

_BATCH = 200  # rows, each of which may hold a large record
_RAISE_SEQUENCE = sa.text(
    "SELECT setval(name, greatest(pg_sequence_last_value(name), :last))"
    " FROM CAST(pg_get_serial_sequence(:table, :column) AS regclass) AS name"
)


def replaced_tables() -> list[sa.Table]:
    """The tables that a copy replaces, with those that others refer to first."""
    return [
        table
        for table in db.metadata.sorted_tables
        if not table.info.get("disposable") and table is not ledger.clock
    ]


def copied_tables() -> list[sa.Table]:
    """Those of them whose rows are copied."""
    return [table for table in replaced_tables() if not table.info.get("derived")]


def count_rows(connection: sa.Connection, table: sa.Table) -> int:
    """How many rows a table has."""
    return connection.execute(sa.select(sa.func.count()).select_from(table)).scalar_one()


def copy_rows(source: sa.Connection, target: sa.Connection, progress: Progress) -> int:
    """Replace the target's rows with the source's, and count them. The caller commits."""
    _refuse_unknown_tables(source)
    for table in reversed(replaced_tables()):
        target.execute(table.delete())
    for table, rows in _batches(source, progress):
        insert, names = _with_raw_json(table).insert(), table.c.keys()
        try:
            target.execute(insert, [dict(zip(names, row, strict=True)) for row in rows])
        except (sa.exc.DataError, ValueError) as error:
            cause = " ".join(str(getattr(error, "orig", error)).split())
            raise OAIServerError(
                f"PostgreSQL refuses a value in {table.name}, so nothing was changed: {cause:.400}"
            ) from error
    if target.dialect.name == "postgresql":
        _raise_sequences(target)
    return sum(count_rows(target, table) for table in copied_tables())


def checksums(connection: sa.Connection, progress: Progress) -> dict[str, int]:
    """For each table with rows, a sum of all its values that is the same in either database."""
    sums: dict[str, int] = {}
    for table, rows in _batches(connection, progress):
        in_json = _json_columns(table)
        for row in rows:
            values = [_canonical(v) if n in in_json and v else v for n, v in enumerate(row)]
            hashed = sha1(ascii(values).encode(), usedforsecurity=False).digest()
            sums[table.name] = sums.get(table.name, 0) + int.from_bytes(hashed)
    return sums


def _batches(
    connection: sa.Connection, progress: Progress
) -> Iterator[tuple[sa.Table, Sequence[list[Any]]]]:
    """All rows of all tables. JSON comes as its text, which keeps every number exact."""
    done, total = 0, sum(count_rows(connection, table) for table in copied_tables())
    for table in copied_tables():
        in_json, columns = _json_columns(table), list[Any](_with_raw_json(table).c)
        if connection.dialect.name == "postgresql":
            columns = [sa.cast(c, sa.Text) if n in in_json else c for n, c in enumerate(columns)]
        with connection.execute(sa.select(*columns).execution_options(yield_per=_BATCH)) as result:
            for batch in result.partitions():
                rows = [list(row) for row in batch]
                for row in rows:
                    for n in in_json:
                        row[n] = _as_text(row[n])
                yield table, rows
                progress(done := done + len(rows), total)


def _json_columns(table: sa.Table) -> list[int]:
    return [n for n, column in enumerate(table.c) if isinstance(column.type, sa.JSON)]


@cache  # or SQLAlchemy would compile and keep a statement for each batch
def _with_raw_json(table: sa.Table) -> sa.TableClause:
    """The table, with its JSON passed to and from the driver as it is."""
    in_json = _json_columns(table)
    columns = [
        sa.Column[Any](column.name, NullType() if n in in_json else column.type)
        for n, column in enumerate(table.c)
    ]
    return sa.Table(table.name, sa.MetaData(), *columns)


def _as_text(value: object) -> str | None:
    if isinstance(value, bytes):
        return unpack(value).decode()
    return None if value is None else str(value)  # SQLite stores a lone number as a number


def _canonical(text: str) -> str:
    """JSON in one spelling, as PostgreSQL reorders keys and writes ``1e3`` as ``1000``."""
    return json.dumps(json.loads(text, parse_float=_number), sort_keys=True)


def _number(text: str) -> int | float:
    exact = Decimal(text)
    return int(exact) if exact == exact.to_integral_value() else float(text)


def _raise_sequences(connection: sa.Connection) -> None:
    for table in copied_tables():
        if (column := table.autoincrement_column) is None:
            continue
        if last := connection.execute(sa.select(sa.func.max(column))).scalar():
            names = {"table": table.name, "column": column.name}
            connection.execute(_RAISE_SEQUENCE, {**names, "last": last})


def _refuse_unknown_tables(source: sa.Connection) -> None:
    """A table of ours whose module is not imported must not be left behind in silence."""
    derived = tuple(table.name for table in db.metadata.sorted_tables if table.info.get("derived"))
    for name in sa.inspect(source).get_table_names():
        is_known = name in db.metadata.tables or name.startswith(derived)
        if name.startswith("oaiserver_") and not is_known:
            raise OAIServerError(f"The table {name} is unknown to this release; nothing was done.")

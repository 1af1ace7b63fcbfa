"""Running statements in the current session."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, closing, contextmanager, nullcontext
from contextvars import ContextVar
from functools import lru_cache
from itertools import islice
from typing import Any, TypeVar, cast

import sqlalchemy as sa
from sqlalchemy.dialects import postgresql, sqlite

from ..core.database import db
from . import bulk
from .pipeline import Lookup, Pipeline
from .sqlite_cursor import first_values, open_cursor

T = TypeVar("T")

CHUNK = 1000
"""Rows that one step handles. SQLite binds at most 32,766 values to a statement."""

_AVOID_SORT = sa.text("SET LOCAL enable_sort = off")

# A condition that is evaluated once, after planning and before the first row, which saves a round
# trip. NULL brings back the default. A query that calls set_config gets no parallel workers.
_ALLOW_SORT_AGAIN = sa.text("(SELECT set_config('enable_sort', NULL, true)) IS NOT NULL")


_MOST_PIPELINED_ROWS = 10  # SQLAlchemy sends more rows of an insert in bulk

_pipeline: ContextVar[Pipeline | None] = ContextVar("pipeline", default=None)


@contextmanager
def pipelined() -> Iterator[None]:
    """With psycopg2, let ``execute_soon`` wait for the next statement or the end of the block.

    Within it, get the connection from ``connection``, which first sends what is waiting.
    """
    current = connection()
    token = _pipeline.set(Pipeline(current) if current.dialect.driver == "psycopg2" else None)
    try:
        yield
        connection()
    finally:
        _pipeline.reset(token)


def connection() -> sa.Connection:
    """The connection of the session's transaction."""
    if pipeline := _pipeline.get():
        pipeline.send()
    current: sa.Connection = db.session().connection()
    return current


def execute_soon(statement: sa.Executable, rows: Sequence[Mapping[str, Any]] = ({},)) -> None:
    """As ``execute_many``, for a constant statement that may wait in a ``Pipeline``."""
    if (pipeline := _pipeline.get()) and len(rows) < _MOST_PIPELINED_ROWS:
        for row in rows:
            pipeline.add(statement, row)
    else:
        execute_many(statement, rows)


def read_ahead(lookups: Callable[[], Iterable[Lookup]]) -> None:
    """Within ``pipelined``, fetch in one round trip what ``first_row`` and ``rows_in`` will ask.

    It only saves time: a query that was not foreseen, or that follows another statement, is sent.
    """
    if pipeline := _pipeline.get():
        pipeline.read_ahead([each for each in lookups() if each.column is None or each.values])


def first_row(query: sa.Select[Any]) -> Sequence[Any] | None:
    """The first row of a constant query for numbers, text or JSON, sent with what is waiting."""
    if pipeline := _pipeline.get():
        if (rows := pipeline.answers.pop(Lookup(query), None)) is not None:
            return rows[0] if rows else None
        pipeline.add(query, {})
        return cast(sa.CursorResult[Any], pipeline.send()).first()
    if (current := connection()).dialect.name == "sqlite":
        return first_values(current, query)
    return current.execute(query).first()


def one_row(query: sa.Select[Any]) -> Sequence[Any]:
    """The same for a query that always has a row."""
    return cast(Sequence[Any], first_row(query))


def execute(statement: sa.Executable, values: Any = None) -> sa.CursorResult[Any]:
    """Run a statement on the session's connection, bypassing the ORM."""
    return connection().execute(statement, values)


def execute_many(statement: sa.Executable, rows: Sequence[Mapping[str, Any]]) -> None:
    """Run a statement for each of some rows, which may be none."""
    if len(rows) >= bulk.FEWEST_ROWS and is_sqlite():
        bulk.execute_by_column(connection(), statement, rows)
    elif rows:
        execute(statement, rows)


def rows_in(
    query: sa.Select[Any], column: sa.ColumnElement[Any], values: Iterable[Any]
) -> list[sa.Row[Any]]:
    """The rows of a query whose column has one of any number of values.

    Building a statement costs more than running it, so a frequent query should be a constant.
    """
    if (pipeline := _pipeline.get()) and pipeline.answers:
        values = frozenset(values)
        if (rows := pipeline.answers.pop(Lookup(query, column, values), None)) is not None:
            return rows
    return [
        row
        for some in chunks(values, 30 * CHUNK)
        for row in execute(_restricted(query, column), {"among": some})
    ]


@lru_cache(maxsize=256)
def _restricted(query: sa.Select[Any], column: sa.ColumnElement[Any]) -> sa.Select[Any]:
    return query.where(column.in_(sa.bindparam("among", expanding=True)))


def rows_by_index(query: sa.Select[Any], values: Mapping[str, Any]) -> Sequence[Sequence[Any]]:
    """Run a query with ``ORDER BY`` and ``LIMIT``, making the planner use the index for the order.

    Until its statistics know of a new set or import, PostgreSQL would sort all that follows.
    On large tables it would start parallel workers, which takes longer than reading the rows.
    SQLite's rows come as its driver gives them, in two thirds of the time: a truth value is 0 or 1.
    """
    current = connection()
    if current.dialect.name == "sqlite":
        with current.execute(query, values) as result:
            return result.cursor.fetchall()
    current.execute(_AVOID_SORT)
    return current.execute(_allowing_sort_again(query), values).all()


def page_rows(
    query: sa.Select[Any], values: Mapping[str, Any]
) -> AbstractContextManager[Iterable[Sequence[Any]]]:
    """As ``rows_by_index``, and quicker, for a constant query with no ``IN`` list.

    SQLite reads only the rows that are taken from it within the block.
    """
    if (current := connection()).dialect.name != "sqlite":
        return nullcontext(rows_by_index(query, values))
    return closing(open_cursor(current, query, values))


@lru_cache(maxsize=256)
def _allowing_sort_again(query: sa.Select[Any]) -> sa.Select[Any]:
    return query.where(_ALLOW_SORT_AGAIN)


def upsert(table: sa.Table, **merged: sa.ColumnElement[Any]) -> sa.Executable:
    """An insert that replaces the row with the same primary key, apart from ``merged`` columns."""
    insert = (sqlite if is_sqlite() else postgresql).insert(table)
    statement: sa.Executable = insert.on_conflict_do_update(
        index_elements=list(table.primary_key),
        set_={c.name: insert.excluded[c.name] for c in table.c if not c.primary_key} | merged,
    )
    return statement


def plain_upsert(table: sa.Table) -> sa.Executable:
    """The same with no merged column, as text: SQLAlchemy compiles its own anew at each use."""
    names, keys = table.c.keys(), table.primary_key.columns.keys()
    replaced = ", ".join(f"{name} = excluded.{name}" for name in names if name not in keys)
    return sa.text(
        f"INSERT INTO {table.name} ({', '.join(names)}) VALUES (:{', :'.join(names)})"
        f" ON CONFLICT ({', '.join(keys)}) DO UPDATE SET {replaced}"
    ).bindparams(*(sa.bindparam(column.name, type_=column.type) for column in table.c))


def is_sqlite() -> bool:
    """Whether the database is SQLite rather than PostgreSQL."""
    return _pipeline.get() is None and connection().dialect.name == "sqlite"


def chunks(values: Iterable[T], size: int = CHUNK) -> Iterator[list[T]]:
    """Consecutive lists of at most ``size`` values."""
    iterator = iter(values)
    while chunk := list(islice(iterator, size)):
        yield chunk

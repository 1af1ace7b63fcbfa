"""Running a constant query on SQLite's own cursor.

SQLAlchemy takes several times as long to send a small query as SQLite takes to answer it, and every
request of a harvester has three.
"""

import sqlite3
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any, NamedTuple, cast

import sqlalchemy as sa


class _Compiled(NamedTuple):
    text: str
    parameters: list[sa.BindParameter[Any]]  # in the order of their places in the text
    converters: list[Callable[[Any], Any] | None]  # for each column


def open_cursor(
    connection: sa.Connection, query: sa.Select[Any], values: Mapping[str, Any]
) -> sqlite3.Cursor:
    """Run a query whose parameters are numbers, text or bytes. The caller closes the cursor.

    Its rows come as the driver gives them: a truth value is 0 or 1.
    """
    compiled = _compile(query, connection.dialect)
    parameters = tuple(
        [values[p.key] if p.required else p.effective_value for p in compiled.parameters]
    )
    if connection.dispatch.before_cursor_execute:  # whoever listens must see these queries too
        return cast(sqlite3.Cursor, connection.exec_driver_sql(compiled.text, parameters).cursor)
    driver = cast(sqlite3.Connection, connection.connection.driver_connection)
    try:
        return driver.execute(compiled.text, parameters)
    except sqlite3.Error as error:
        raise sa.exc.DBAPIError.instance(compiled.text, parameters, error, sqlite3.Error) from error


def first_values(connection: sa.Connection, query: sa.Select[Any]) -> list[Any] | None:
    """The first row of a query with no parameters, as the types of its columns give it."""
    cursor = open_cursor(connection, query, {})
    try:
        row = cursor.fetchone()
    finally:
        cursor.close()  # or SQLite would go on reading from a snapshot
    if row is None:
        return None
    pairs = zip(_compile(query, connection.dialect).converters, row, strict=True)
    return [convert(value) if convert else value for convert, value in pairs]


@lru_cache(maxsize=256)
def _compile(query: sa.Select[Any], dialect: sa.Dialect) -> _Compiled:
    compiler = query.compile(dialect=dialect)
    return _Compiled(
        compiler.string,
        [compiler.binds[name] for name in compiler.positiontup or ()],
        [
            column.type.dialect_impl(dialect).result_processor(dialect, None)
            for column in query.selected_columns
        ],
    )

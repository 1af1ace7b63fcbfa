"""Running one statement for many rows on SQLite, where SQLAlchemy takes longer than the database.

It builds a dictionary for each row. Here each parameter's values are converted as a column.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import repeat
from typing import Any

import sqlalchemy as sa
from sqlalchemy.sql.compiler import SQLCompiler

FEWEST_ROWS = 50
"""For fewer rows, compiling the statement costs more than is saved."""


def execute_by_column(
    connection: sa.Connection, statement: Any, rows: Sequence[Mapping[str, Any]]
) -> None:
    """Do what ``connection.execute(statement, rows)`` does. All rows have the same keys."""
    dialect, first = connection.dialect, rows[0]
    compiled: SQLCompiler = statement.compile(dialect=dialect, column_keys=[*first])
    if compiled.insert_prefetch or compiled.update_prefetch or compiled.post_compile_params:
        connection.execute(statement, rows)  # a column's default is needed, or an IN is expanded
        return
    in_first_row = compiled.construct_params(first, escape_names=False) or {}
    columns: list[Iterable[Any]] = []
    for name in compiled.positiontup or ():
        convert = compiled.binds[name].type.dialect_impl(dialect).bind_processor(dialect)
        if name in first:
            columns.append(_converted([row[name] for row in rows], convert))
        else:
            columns.append(_converted([*repeat(in_first_row[name], len(rows))], convert))
    connection.exec_driver_sql(compiled.string, list(zip(*columns, strict=True)))


def _converted(values: list[Any], convert: Callable[[Any], Any] | None) -> Iterable[Any]:
    if convert is None:
        return values
    first = values[0]
    if all(value is first for value in values):  # such as the time of the transaction
        return repeat(convert(first), len(values))
    return map(convert, values)

"""Sending several statements to PostgreSQL in one round trip.

The commit of one record takes some twenty small statements, and each costs more to send than to
run. psycopg2 accepts them as one text, runs them in order, each with a snapshot of its own, and
returns the last one's rows. So queries that are to share a round trip are joined into one.
"""

from collections import namedtuple
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import ARRAY
from sqlalchemy.sql.compiler import SQLCompiler


class Lookup(NamedTuple):
    """A constant query for numbers, text, bytes or JSON, perhaps for some values of a column."""

    query: sa.Select[Any]
    column: sa.ColumnElement[Any] | None = None
    values: frozenset[Any] = frozenset()


class _Compiled(NamedTuple):
    compiler: SQLCompiler
    converters: Mapping[str, Callable[[Any], Any] | None]


class Pipeline:
    """Statements that wait to be sent. None may have an ``IN`` list or a Python default."""

    def __init__(self, connection: sa.Connection) -> None:
        self._connection = connection
        self._texts: list[str] = []
        self._parameters: dict[str, Any] = {}
        self.answers: dict[Lookup, list[Any]] = {}
        """The rows that ``read_ahead`` has found. Any further statement empties it."""

    def add(self, statement: sa.Executable, values: Mapping[str, Any]) -> None:
        """Queue a statement."""
        self.answers = {}
        self._texts.append(self._text_of(statement, values))

    def read_ahead(self, lookups: Sequence[Lookup]) -> None:
        """Send what is queued, and then some queries, whose rows go to ``answers``."""
        parts = []
        for number, (query, column, values) in enumerate(lookups):
            if column is None:
                text = self._text_of(query, {})
            else:
                text = self._text_of(_among(query, column), {"among": list(values)})
            part = f"(SELECT true, * FROM ({text}) AS found) AS part{number}"
            # Such a join gives the rows of each side, with nulls for those of the other.
            parts.append(f"FULL JOIN {part} ON false" if number else f"SELECT * FROM {part}")
        self._texts.append(" ".join(parts))
        rows = [
            [bytes(value) if isinstance(value, memoryview) else value for value in row]
            for row in self.send() or ()
        ]
        start = 0
        for lookup in lookups:
            row_type = _row_type(lookup.query)
            end = start + 1 + len(row_type._fields)
            self.answers[lookup] = [row_type(*row[start + 1 : end]) for row in rows if row[start]]
            start = end

    def send(self) -> sa.CursorResult[Any] | None:
        """Run what is queued. The result is the last statement's, as the driver gives it."""
        texts, parameters = self._texts, self._parameters
        self._texts, self._parameters, self.answers = [], {}, {}
        return self._connection.exec_driver_sql("; ".join(texts), parameters) if texts else None

    def _text_of(self, statement: sa.Executable, values: Mapping[str, Any]) -> str:
        """A statement's SQL. Its values stay parameters, under names of their own."""
        compiler, converters = _compile(statement, self._connection.dialect, tuple(values))
        prefix = f"s{len(self._parameters)}_"
        for name, value in (compiler.construct_params(dict(values)) or {}).items():
            convert = converters[name]
            self._parameters[prefix + name] = convert(value) if convert else value
        return compiler.string.replace("%(", f"%({prefix}")


@lru_cache(maxsize=128)
def _among(query: sa.Select[Any], column: sa.ColumnElement[Any]) -> sa.Select[Any]:
    return query.where(column == sa.any_(sa.bindparam("among", type_=ARRAY(column.type))))


@lru_cache(maxsize=128)
def _row_type(query: sa.Select[Any]) -> Any:
    return namedtuple("Row", query.selected_columns.keys(), rename=True)


@lru_cache(maxsize=128)
def _compile(statement: Any, dialect: sa.Dialect, names: tuple[str, ...]) -> _Compiled:
    compiler: SQLCompiler = statement.compile(dialect=dialect, column_keys=list(names))
    converters = {
        name: parameter.type.dialect_impl(dialect).bind_processor(dialect)
        for parameter, name in compiler.bind_names.items()
    }
    return _Compiled(compiler, converters)

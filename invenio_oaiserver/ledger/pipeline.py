"""Sending several statements to PostgreSQL in one round trip.

The commit of one record takes some twenty small statements, and each costs more to send than to
run. psycopg2 accepts them as one text, runs them in order, each with a snapshot of its own, and
returns the last one's rows.
"""

from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any, NamedTuple

import sqlalchemy as sa
from sqlalchemy.sql.compiler import SQLCompiler


class _Compiled(NamedTuple):
    compiler: SQLCompiler
    converters: Mapping[str, Callable[[Any], Any] | None]


class Pipeline:
    """Statements that wait to be sent. None may have an ``IN`` list or a Python default."""

    def __init__(self, connection: sa.Connection) -> None:
        self._connection = connection
        self._texts: list[str] = []
        self._parameters: dict[str, Any] = {}

    def add(self, statement: sa.Executable, values: Mapping[str, Any]) -> None:
        """Queue a statement. Its values stay parameters, under names of their own."""
        compiler, converters = _compile(statement, self._connection.dialect, tuple(values))
        prefix = f"s{len(self._texts)}_"
        self._texts.append(compiler.string.replace("%(", f"%({prefix}"))
        for name, value in (compiler.construct_params(dict(values)) or {}).items():
            convert = converters[name]
            self._parameters[prefix + name] = convert(value) if convert else value

    def send(self) -> sa.CursorResult[Any] | None:
        """Run what is queued. The result is the last statement's, as the driver gives it."""
        texts, parameters = self._texts, self._parameters
        self._texts, self._parameters = [], {}
        return self._connection.exec_driver_sql("; ".join(texts), parameters) if texts else None


@lru_cache(maxsize=128)
def _compile(statement: Any, dialect: sa.Dialect, names: tuple[str, ...]) -> _Compiled:
    compiler: SQLCompiler = statement.compile(dialect=dialect, column_keys=list(names))
    converters = {
        name: parameter.type.dialect_impl(dialect).bind_processor(dialect)
        for parameter, name in compiler.bind_names.items()
    }
    return _Compiled(compiler, converters)

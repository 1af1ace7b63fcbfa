"""The primary keys of a model's rows: in queries, as stored text, and as record ids."""

import json
from collections.abc import Callable, Collection, Iterator, Sequence
from datetime import date, datetime, time
from decimal import Decimal
from enum import Enum
from typing import Any
from uuid import UUID, uuid5

import sqlalchemy as sa
from sqlalchemy.orm import Mapper

from ...core.database import db
from ...ledger.sql import CHUNK

Key = tuple[Any, ...]
"""The values of a row's primary key."""

_NAMESPACE = UUID("6f61692d-706d-4868-a06d-6f64656c7321")

# By its name in a stored key: a type that JSON lacks, how to write it and how to read it.
_TYPES: dict[str, tuple[type, Callable[[Any], str], Callable[[str], Any]]] = {
    "uuid": (UUID, str, UUID),
    "datetime": (datetime, datetime.isoformat, datetime.fromisoformat),  # it is also a date
    "date": (date, date.isoformat, date.fromisoformat),
    "time": (time, time.isoformat, time.fromisoformat),
    "decimal": (Decimal, str, Decimal),
    "bytes": (bytes, bytes.hex, bytes.fromhex),
}
_UNCHANGED_BY_STORAGE = (int, str, UUID, date)


def record_id(table_name: str, key_text: str) -> UUID:
    """The id by which the ledger knows a row."""
    return uuid5(_NAMESPACE, f"{table_name} {key_text}")


def as_text(value: object) -> str:
    """A key's value, or what ``identifier`` returns, as it reads in an OAI identifier."""
    if isinstance(value, Enum):
        return value.name
    written = (write(value) for kind, write, _ in _TYPES.values() if isinstance(value, kind))
    return next(written, None) or str(value)


class PrimaryKey:
    """The primary key of one mapped class. Get it with ``primary_key_of``."""

    def __init__(self, model: type) -> None:
        mapper: Mapper[Any] = sa.inspect(model)
        root = next(m for m in mapper.iterate_to_root() if m.concrete or m.inherits is None)
        self.model = model
        self.root: type = root.class_  # the class whose keys its subclasses share
        self.table_name = str(getattr(root.local_table, "fullname", self.root.__name__))
        self.columns = mapper.primary_key
        self.names = [mapper.get_property_by_column(column).key for column in self.columns]
        self.attributes = [getattr(model, name) for name in self.names]
        self._loaded_types = [_python_type(column) for column in self.columns]

    def among(self, query: sa.Select[Any]) -> sa.Select[Any]:
        """A query for only the rows with the keys that ``parameters`` names."""
        key = sa.tuple_(*self.attributes) if self.attributes[1:] else self.attributes[0]
        return query.where(key.in_(sa.bindparam("oaiserver_keys", expanding=True)))

    def parameters(self, keys: Collection[Key]) -> dict[str, Any]:
        """The parameters of such a query."""
        return {"oaiserver_keys": [key if self.attributes[1:] else key[0] for key in keys]}

    def existing(self, keys: Collection[Key]) -> list[Key]:
        """Those of some keys that a row has."""
        return self._read(self.among(sa.select(*self.attributes)), self.parameters(keys))

    def walk(self) -> Iterator[list[Key]]:
        """The key of every row, in chunks."""
        query = rest = sa.select(*self.attributes).order_by(*self.attributes).limit(CHUNK)
        while keys := self._read(rest):
            yield keys
            last = [sa.literal(v, c.type) for v, c in zip(keys[-1], self.columns, strict=True)]
            rest = query.where(sa.tuple_(*self.attributes) > sa.tuple_(*last))

    def as_stored(self, values: Sequence[Any], connection: sa.Connection) -> Key:
        """A key as the database returns it: an app may assign ``"5"`` to an integer column."""
        key = tuple(values)
        kinds = [type(value) for value in key]
        if kinds == self._loaded_types and all(kind in _UNCHANGED_BY_STORAGE for kind in kinds):
            return key
        pairs = zip(self.columns, key, strict=True)
        query = sa.select(*self.columns).where(*(column == value for column, value in pairs))
        if (found := connection.execute(query).first()) is None:
            return key
        self._loaded_types = [type(value) for value in found]  # a custom type does not tell
        return tuple(found)

    def dumps(self, key: Key) -> str:
        """A key as the text that is stored."""
        return json.dumps([_dump(value) for value in key])

    def loads(self, text: str) -> Key | None:
        """Parse what ``dumps`` wrote; None if the model's primary key has changed since."""
        values = json.loads(text)
        if len(values) != len(self.columns):
            return None
        try:
            return tuple(map(_load, values, self.columns))
        except KeyError:
            return None

    def _read(self, query: sa.Select[Any], parameters: Any = None) -> list[Key]:
        # Not through the session, whose listeners may filter rows by the user who is logged in.
        return [tuple(row) for row in db.session.connection().execute(query, parameters)]


_primary_keys: dict[type, PrimaryKey] = {}


def primary_key_of(model: type) -> PrimaryKey:
    """The primary key of a mapped class."""
    if model not in _primary_keys:
        _primary_keys[model] = PrimaryKey(model)
    return _primary_keys[model]


def _python_type(column: sa.ColumnElement[Any]) -> type | None:
    try:
        return None if isinstance(column.type, sa.TypeDecorator) else column.type.python_type
    except NotImplementedError:
        return None


def _dump(value: object) -> object:
    if isinstance(value, Enum):
        return {"enum": value.name}
    for name, (kind, write, _) in _TYPES.items():
        if isinstance(value, kind):
            return {name: write(value)}
    return value if isinstance(value, int | float | str) else str(value)


def _load(value: Any, column: sa.ColumnElement[Any]) -> Any:
    if not isinstance(value, dict):
        return value
    [(name, text)] = value.items()
    if name == "enum":
        members = getattr(column.type, "enum_class", None)
        return members[text] if members else text
    return _TYPES[name][2](text)

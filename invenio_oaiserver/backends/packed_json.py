"""Compressed JSON in the records table of the standalone server's SQLite database.

A host app's table is never written that way, and PostgreSQL compresses large values by itself.
"""

import json
from typing import Any

import sqlalchemy as sa
from sqlalchemy_utils import JSONType

from ..core.packing import pack, unpack


class _PackedJSON(JSONType):  # type: ignore[misc]
    """Stands in for the type of Invenio's column, so that the ORM reads and writes as ever."""

    cache_ok = True

    def process_bind_param(self, value: Any, dialect: sa.Dialect) -> str | bytes | None:
        return None if value is None else stored_form(json.dumps(value).encode())

    def process_result_value(self, value: Any, dialect: sa.Dialect) -> Any:
        if value is None:
            return None
        return json.loads(unpack(value) if isinstance(value, bytes) else value)


def pack_json_in(engine: sa.Engine) -> None:
    """Have an SQLite engine compress records. Call it before the engine's first use of them."""
    engine.dialect.colspecs = {**engine.dialect.colspecs, JSONType: _PackedJSON}


def packs_json(dialect: sa.Dialect) -> bool:
    """Whether ``pack_json_in`` was called for the engine with this dialect."""
    return JSONType in dialect.colspecs


def stored_form(text: bytes) -> str | bytes:
    """The column's value for some JSON: a BLOB if it is packed, else text."""
    packed = pack(text)
    return text.decode() if packed is text else packed

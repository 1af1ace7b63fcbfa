"""Reading and writing Invenio's records table in bulk."""

import json
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from datetime import UTC, datetime
from typing import Any
from uuid import UUID

import orjson
import sqlalchemy as sa

from ..core.items import Document
from ..core.packing import unpack
from ..core.unparsed import as_json, with_same_content
from ..ledger.lock import hold_lock
from ..ledger.sql import CHUNK, connection, execute, execute_many, is_sqlite, rows_in
from .packed_json import packs_json, stored_form
from .record_store import RecordRow

__all__ = ("RecordRow", "RecordTable", "parse")

_UNPARSED = sa.Text().with_variant(sa.LargeBinary, "sqlite")  # there, it may be packed


class RecordTable:
    """A ``RecordStore``. Its statements bypass the ORM, so they fire no listener."""

    def __init__(self, model: Any) -> None:
        self.table: sa.Table = model.__table__
        c = self.table.c
        self._select = sa.select(c.id, c.version_id, sa.cast(c.json, _UNPARSED))

    def load(self, record_ids: Iterable[UUID], for_update: bool = False) -> dict[UUID, RecordRow]:
        """The rows of those records that exist, by id."""
        query = self._select.with_for_update() if for_update else self._select
        rows = rows_in(query, self.table.c.id, record_ids)
        return {row.id: _as_record_row(row) for row in rows}

    def texts(self, record_ids: Iterable[UUID]) -> dict[UUID, str | bytes | None]:
        """The stored JSON of those records that exist, for ``parse`` to read one at a time."""
        return {row[0]: row[2] for row in rows_in(self._select, self.table.c.id, record_ids)}

    def after(self, record_id: UUID | None) -> list[RecordRow]:
        """The next chunk of rows, in the order of their ids."""
        return [_as_record_row(row) for row in self._next(self._select, record_id)]

    def all_ids(self) -> Iterator[list[UUID]]:
        """The id of every row, in chunks."""
        ids: list[UUID] = []
        query = sa.select(self.table.c.id)
        while ids := [row.id for row in self._next(query, ids[-1] if ids else None)]:
            yield ids

    def versions(self, record_ids: Iterable[UUID]) -> dict[UUID, int]:
        """The present version of each row that exists."""
        query = sa.select(self.table.c.id, self.table.c.version_id)
        return {row.id: row.version_id for row in rows_in(query, self.table.c.id, record_ids)}

    def confirm(
        self,
        record_ids: Sequence[UUID],
        rows: Mapping[UUID, RecordRow],
        sets: Mapping[UUID, Collection[str]],
    ) -> list[UUID]:
        """Take the commit lock, and return the records that were edited since they were read."""
        hold_lock()
        now, read = self.versions(record_ids), {i: row.version for i, row in rows.items()}
        return [i for i in record_ids if now.get(i) != read.get(i)]

    def problems(self) -> list[str]:
        """None: a row of this table can always be read."""
        return []

    def save(self, rows: Iterable[RecordRow]) -> None:
        """Write rows of imported JSON. Those at version 1 are new."""
        # As text, for the column's own type takes ten times as long to write it.
        text: sa.ColumnElement[Any] = sa.bindparam("text", type_=sa.Text)
        now = datetime.now(UTC)
        values = {"json": text if is_sqlite() else sa.cast(text, self.table.c.json.type)}
        new, changed = list[dict[str, Any]](), list[dict[str, Any]]()
        store = stored_form if packs_json(connection().dialect) else bytes.decode
        for row in rows:
            dumped = None if row.document is None else store(as_json(row.document))
            entry = {"record": row.id, "version_id": row.version, "text": dumped, "updated": now}
            (new if row.version == 1 else changed).append(entry)
        record_id = sa.bindparam("record", type_=self.table.c.id.type)
        execute_many(self.table.insert().values(id=record_id, created=now, **values), new)
        execute_many(
            self.table.update().where(self.table.c.id == record_id).values(values), changed
        )

    def write_tags(self, rows: Sequence[RecordRow]) -> set[UUID]:
        """Write rows' ``_oai``. Return the ids of those skipped for being edited or locked.

        A row's version and its time of update do not change.
        """
        c, wanted = self.table.c, {row.id: row for row in rows}
        # Read again through the column's type, for `parse` rounds huge integers.
        query = sa.select(c.id, c.version_id, c.json).with_for_update(skip_locked=True)
        edits = [
            {"record": i, "version": version, "json": {**document, "_oai": tagged["_oai"]}}
            for i, version, document in rows_in(query, c.id, wanted)
            if document and version == wanted[i].version and (tagged := wanted[i].document)
        ]
        unedited = (c.id == sa.bindparam("record")) & (c.version_id == sa.bindparam("version"))
        execute_many(self.table.update().where(unedited), edits)
        now = self.versions(edit["record"] for edit in edits)  # SQLite locks only from the update
        return {row.id for row in rows if now.get(row.id) != row.version}

    def _next(self, query: sa.Select[Any], record_id: UUID | None) -> list[sa.Row[Any]]:
        if record_id is not None:
            query = query.where(self.table.c.id > record_id)
        return list(execute(query.order_by(self.table.c.id).limit(CHUNK)))


def parse(text: str | bytes | None, expected: bytes | None = None) -> Document | None:
    """The document in a row's JSON; None if it is soft-deleted.

    If it is the ``expected`` JSON with an ``_oai``, only that is parsed.
    """
    if text is None:
        return None
    if isinstance(text, bytes):
        text = unpack(text)
        if expected and (same := with_same_content(text, expected)):
            return same
    try:  # orjson is several times faster, but rounds integers past 64 bits and refuses NaN
        document = orjson.loads(text)
    except orjson.JSONDecodeError:
        document = json.loads(text)
    return document if isinstance(document, dict) else None


def _as_record_row(row: sa.Row[Any]) -> RecordRow:
    record_id, version, text = row
    return RecordRow(record_id, version, parse(text))

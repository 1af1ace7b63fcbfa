"""Changing ``_oai`` in many rows of the records table, without writing out each document anew.

Records go by their keys, the bytes of their ids: making a UUID costs as much as reading a row.
"""

from collections.abc import Collection, Iterator, Sequence
from typing import Any, NamedTuple
from uuid import UUID

import orjson
import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import ARRAY, JSONB

from ..core.packing import unpack
from ..ledger.sql import connection, execute, is_sqlite, rows_in
from .packed_json import packs_json, stored_form
from .record_table import RecordRow, RecordTable


class Retagging(NamedTuple):
    """A row as it was read, and the ``_oai`` that it is to have."""

    key: bytes
    version: int
    text: bytes
    before: Any
    after: Any


def read_texts(records: RecordTable, keys: Collection[bytes]) -> Iterator[tuple[bytes, int, bytes]]:
    """The key, version and JSON of those of a chunk of records that are not deleted."""
    c = records.table.c
    if is_sqlite():
        sql = f"SELECT id, version_id, CAST(json AS BLOB) FROM {_name(records)} WHERE id IN "
        rows = connection().exec_driver_sql(f"{sql}({','.join('?' * len(keys))})", tuple(keys))
        return ((key, version, unpack(text)) for key, version, text in rows.all() if text)
    query = sa.select(c.id, c.version_id, sa.cast(c.json, sa.Text))
    found = rows_in(query, c.id, [UUID(bytes=key) for key in keys])
    return ((i.bytes, version, text.encode()) for i, version, text in found if text)


def write_tags(records: RecordTable, edits: Sequence[Retagging]) -> set[bytes]:
    """As ``RecordTable.write_tags``: return the keys of rows skipped for being edited or locked."""
    if not edits:
        return set()
    if is_sqlite():
        return _replace_in_text(records, edits)
    if isinstance(records.table.c.json.type.dialect_impl(connection().dialect), JSONB):
        return _set_in_jsonb(records, edits)
    return _write_whole(records, edits)


def _replace_in_text(records: RecordTable, edits: Sequence[Retagging]) -> set[bytes]:
    values, others = [], []
    store = stored_form if packs_json(connection().dialect) else bytes.decode
    for edit in edits:
        old = b'"_oai":%b}' % orjson.dumps(edit.before)  # an import writes it last, with no spaces
        if edit.text.endswith(old):
            text = b'%b"_oai":%b}' % (edit.text[: -len(old)], orjson.dumps(edit.after))
            values.append((store(text), edit.key, edit.version))
        else:
            others.append(edit)
    skipped = _write_whole(records, others)
    sql = f"UPDATE {_name(records)} SET json = ? WHERE id = ? AND version_id = ?"
    if values and connection().exec_driver_sql(sql, values).rowcount != len(values):
        now = records.versions(UUID(bytes=edit.key) for edit in edits)
        skipped |= {edit.key for edit in edits if now.get(UUID(bytes=edit.key)) != edit.version}
    return skipped


def _set_in_jsonb(records: RecordTable, edits: Sequence[Retagging]) -> set[bytes]:
    c = records.table.c
    query = sa.select(c.id, c.version_id).with_for_update(skip_locked=True)
    held = {i.bytes: n for i, n in rows_in(query, c.id, [UUID(bytes=edit.key) for edit in edits])}
    ready = [edit for edit in edits if held.get(edit.key) == edit.version]
    ids = sa.literal([edit.key.hex() for edit in ready], ARRAY(sa.Text))
    tags = sa.literal([orjson.dumps({"_oai": e.after}).decode() for e in ready], ARRAY(sa.Text))
    new = sa.func.unnest(ids, tags).table_valued("id", "tag").render_derived()
    update = records.table.update().where(c.id == sa.cast(new.c.id, c.id.type))
    execute(update.values(json=c.json.op("||")(sa.cast(new.c.tag, JSONB))))
    return {edit.key for edit in edits} - {edit.key for edit in ready}


def _write_whole(records: RecordTable, edits: Sequence[Retagging]) -> set[bytes]:
    rows = [RecordRow(UUID(bytes=edit.key), edit.version, {"_oai": edit.after}) for edit in edits]
    return {record_id.bytes for record_id in records.write_tags(rows)} if rows else set()


def _name(records: RecordTable) -> str:
    return connection().dialect.identifier_preparer.format_table(records.table)

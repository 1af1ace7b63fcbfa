"""Changing ``_oai`` in many rows of the records table, without writing out each document anew."""

from collections.abc import Collection, Iterable, Sequence
from typing import Any, NamedTuple
from uuid import UUID

import orjson
import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import ARRAY, JSONB

from ..core.packing import unpack
from ..ledger.sql import connection, execute, is_sqlite, rows_in
from .packed_json import packs_json, stored_form
from .record_table import RecordRow, RecordTable

_UNPARSED = sa.Text().with_variant(sa.LargeBinary, "sqlite")


class Retagging(NamedTuple):
    """A row as it was read, and the ``_oai`` that it is to have."""

    id: UUID
    version: int
    text: bytes
    before: Any
    after: Any


def read_texts(records: RecordTable, ids: Collection[UUID]) -> Iterable[tuple[UUID, int, bytes]]:
    """The id, version and JSON of those records that are not deleted."""
    c = records.table.c
    query = sa.select(c.id, c.version_id, sa.cast(c.json, _UNPARSED))
    for record_id, version, text in rows_in(query, c.id, ids):
        if text is not None:
            yield record_id, version, unpack(text) if isinstance(text, bytes) else text.encode()


def write_tags(records: RecordTable, edits: Sequence[Retagging]) -> set[UUID]:
    """As ``RecordTable.write_tags``: return the ids of rows skipped for being edited or locked."""
    if not edits:
        return set()
    if is_sqlite():
        return _replace_in_text(records, edits)
    if isinstance(records.table.c.json.type.dialect_impl(connection().dialect), JSONB):
        return _set_in_jsonb(records, edits)
    return _write_whole(records, edits)


def _replace_in_text(records: RecordTable, edits: Sequence[Retagging]) -> set[UUID]:
    c, values, others = records.table.c, [], []
    store = stored_form if packs_json(connection().dialect) else bytes.decode
    for edit in edits:
        old = b'"_oai":' + orjson.dumps(edit.before)  # as an import writes it
        start = edit.text.rfind(old)
        if start < 0 or edit.text.count(b'"_oai"') != 1:
            others.append(edit)
            continue
        new = b'"_oai":' + orjson.dumps(edit.after)
        text = b"".join((edit.text[:start], new, edit.text[start + len(old) :]))
        values.append({"record": edit.id, "version": edit.version, "text": store(text)})
    skipped = _write_whole(records, others)
    update = records.table.update().values(json=sa.bindparam("text", type_=sa.Text))
    unedited = (c.id == sa.bindparam("record")) & (c.version_id == sa.bindparam("version"))
    if values and execute(update.where(unedited), values).rowcount != len(values):
        now = records.versions(edit.id for edit in edits)
        skipped |= {edit.id for edit in edits if now.get(edit.id) != edit.version}
    return skipped


def _set_in_jsonb(records: RecordTable, edits: Sequence[Retagging]) -> set[UUID]:
    c = records.table.c
    query = sa.select(c.id, c.version_id).with_for_update(skip_locked=True)
    held = {row[0]: row[1] for row in rows_in(query, c.id, [edit.id for edit in edits])}
    ready = [edit for edit in edits if held.get(edit.id) == edit.version]
    ids = sa.literal([str(edit.id) for edit in ready], ARRAY(sa.Text))
    tags = sa.literal([orjson.dumps({"_oai": e.after}).decode() for e in ready], ARRAY(sa.Text))
    new = sa.func.unnest(ids, tags).table_valued("id", "tag").render_derived()
    update = records.table.update().where(c.id == sa.cast(new.c.id, c.id.type))
    execute(update.values(json=c.json.op("||")(sa.cast(new.c.tag, JSONB))))
    return {edit.id for edit in edits} - {edit.id for edit in ready}


def _write_whole(records: RecordTable, edits: Sequence[Retagging]) -> set[UUID]:
    rows = [RecordRow(edit.id, edit.version, {"_oai": edit.after}) for edit in edits]
    return records.write_tags(rows) if rows else set()

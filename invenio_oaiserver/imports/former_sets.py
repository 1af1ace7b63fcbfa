"""The sets that a deleted record is in again when it is imported again."""

from collections.abc import Mapping, Sequence

import sqlalchemy as sa

from ..backends.base import Backend
from ..backends.record_table import RecordRow
from ..ledger.sql import execute_many, rows_in, upsert
from ..ledger.tables import item
from .history import tables
from .history.journal import Entry
from .update import stated_sets

_HEADERS = sa.select(item.c.identifier, item.c.sets, item.c.remains)
_NOTED = sa.select(tables.former_sets)


def former_sets(backend: Backend, deleted: Mapping[str, RecordRow]) -> dict[str, set[str]]:
    """Give the sets that deleted records had been added to, by identifier.

    A run notes them as it deletes. For a record that a host app or an earlier release has deleted,
    its header tells. That would not do for all: a hidden record has none, and the header that an
    undo leaves names the sets of the import that it took back.
    """
    if not deleted:
        return {}
    found = {
        identifier: {*sets.split()} - stated_sets(remains)
        for identifier, sets, remains in rows_in(_HEADERS, item.c.identifier, deleted)
    }
    if tables.has_tables():
        names = {(row.id.bytes, row.version): name for name, row in deleted.items()}
        keys = [key for key, _ in names]
        for key, version, sets in rows_in(_NOTED, tables.former_sets.c.record_key, keys):
            if name := names.get((key, version)):
                found[name] = {*sets.split()}
    catalog = backend.repository.catalog()
    return {name: catalog.added_to({"_oai": {"sets": [*sets]}}) for name, sets in found.items()}


def note_former_sets(entries: Sequence[Entry]) -> None:
    """Store the former sets of those of some records that are being deleted."""
    rows = [
        {"record_key": e.record_id.bytes, "version": e.version, "sets": " ".join(sorted(e.rejoins))}
        for e in entries
        if not e.is_live
    ]
    if rows and tables.has_tables():
        execute_many(upsert(tables.former_sets), rows)

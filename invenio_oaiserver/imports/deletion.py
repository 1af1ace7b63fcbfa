"""Deleting records by their identifiers, whichever source holds them."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from ..backends.base import Backend
from ..ledger.sql import chunks
from .record_rows import find_records
from .store import Store
from .update import Update


@dataclass(slots=True)
class Deletion:
    """What came of deleting some records."""

    deleted: int = 0
    unknown: list[str] = field(default_factory=list)  # identifiers that no record has
    refused: dict[str, str] = field(default_factory=dict)  # why a host app kept some


def delete_records(backend: Backend, identifiers: Iterable[str]) -> Deletion:
    """Delete records, leaving deleted headers, and commit a chunk at a time."""
    store, deletion = Store(backend, owner=None), Deletion()
    for some in chunks(identifiers):
        found = find_records(backend, some)
        live = [name for name in some if name in found and found[name].document is not None]
        refused = store.write([Update(name, None) for name in live])
        deletion.deleted += len(live) - len(refused)
        deletion.unknown += [name for name in some if name not in found]
        deletion.refused |= refused
    return deletion

"""Adding an app's rows to a set by hand. Their entries keep that, as the rows have no ``_oai``."""

from collections.abc import Sequence
from dataclasses import replace
from uuid import UUID

from ...ledger.lock import hold_import_lock
from ...ledger.write import find_rows
from . import entries
from .store import ModelStore


def edit_set(
    store: ModelStore, spec: str, identifiers: Sequence[str], add: bool
) -> tuple[list[UUID], list[str]]:
    """Add rows to a set or remove them. Return the changed records, or else the problems."""
    hold_import_lock()
    items = {item.identifier: item for item in find_rows("identifier", identifiers)}
    record_ids = [UUID(bytes=item.record_key) for item in items.values()]
    rows, known = store.load(record_ids), entries.find(record_ids)
    changed, problems = [], []
    for identifier in identifiers:
        if (item := items.get(identifier)) is None:
            problems.append(f"{identifier}: no record has this identifier.")
        elif item.deleted or (row := rows.get(UUID(bytes=item.record_key))) is None:
            problems.append(f"{identifier}: the record is deleted.")
        elif spec in row.sets:
            if not add:
                problems.append(f"{identifier}: the app puts it in this set; change it there.")
        elif (spec in (specs := {*known[row.id].sets.split()})) != add:
            changed.append(replace(known[row.id], sets=" ".join(sorted(specs ^ {spec}))))
    if problems:
        return [], problems
    entries.save(changed)
    return [entry.id for entry in changed], []

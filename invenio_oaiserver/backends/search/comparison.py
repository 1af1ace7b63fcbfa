"""Comparing hits with the ledger's items of the same identifiers."""

from collections.abc import Sequence
from dataclasses import dataclass

from ...core.items import Item
from ...ledger.write import ItemRow, find_rows
from .context import SearchContext
from .hits import Hit


@dataclass(frozen=True, slots=True)
class Compared:
    """A hit that may be served."""

    hit: Hit
    item: Item  # as the index has it
    row: ItemRow | None
    differs: bool  # in its record, content or sets; always true if the row is deleted


def compare(context: SearchContext, hits: Sequence[Hit]) -> list[Compared]:
    """Compare hits, except those that are hidden, lack an identifier or are deleted records."""
    if not hits:
        return []
    found = context.exposed(hits)
    rows = {r.identifier: r for r in find_rows("identifier", [s.identifier for _, s in found])}
    found = context.unretracted(found, rows.values())
    sets = context.header_sets([record for _, record in found]) if found else []
    compared = []
    for (hit, record), specs in zip(found, sets, strict=True):
        row, key = rows.get(record.identifier), record.record_id.bytes
        held = row and (row.record_key, row.digest, row.sets.split())
        differs = held != (key, context.digest(hit.indexed), specs)
        stamp = hit.stamp
        if row:  # a datestamp never falls, and rises only with a change
            stamp = max(stamp, row.stamp) if differs else row.stamp
        item = Item(record.identifier, stamp, " ".join(specs), False, key, document=hit.document)
        compared.append(Compared(hit, item, row, differs))
    return compared

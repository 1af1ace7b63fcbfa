"""Indexed documents beside what the ledger holds under their identifiers."""

from collections.abc import Sequence
from dataclasses import dataclass

from ...core.items import Item
from ...ledger.write import ItemRow, find_rows
from .cluster import Hit
from .survey import Survey


@dataclass(frozen=True, slots=True)
class Compared:
    """A hit that may be served."""

    hit: Hit
    item: Item  # as the index has it
    row: ItemRow | None
    differs: bool  # in its record, content or sets; always so from a row that is deleted


def compare(survey: Survey, hits: Sequence[Hit]) -> list[Compared]:
    """Leaves out the hits that are hidden, have no identifier, or are deleted in the database."""
    found = survey.sources(hits)
    rows = {r.identifier: r for r in find_rows("identifier", [s.identifier for _, s in found])}
    found = survey.unretracted(found, rows.values())
    sets = survey.header_sets([source for _, source in found]) if found else []
    compared = []
    for (hit, source), specs in zip(found, sets, strict=True):
        row, key = rows.get(source.identifier), source.record_id.bytes
        held = row and (row.record_key, row.digest, row.sets.split())
        differs = held != (key, survey.digest(hit.source), specs)
        stamp = hit.stamp
        if row:  # a datestamp never falls, and rises only with a change
            stamp = max(stamp, row.stamp) if differs else row.stamp
        item = Item(source.identifier, stamp, " ".join(specs), False, key, document=hit.source)
        compared.append(Compared(hit, item, row, differs))
    return compared

"""Loading the records that other records embed."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from uuid import UUID

from ..core.items import Document, ExposedRecord
from ..ledger import links
from ..ledger.links import LinkedItem, Links

Loader = Callable[[Collection[UUID]], Mapping[UUID, Document]]
"""Gives the documents of those of some records that are exposed."""


def embed(
    records: Sequence[ExposedRecord], wanted: Sequence[Links], load: Loader
) -> tuple[list[ExposedRecord], list[set[LinkedItem]]]:
    """Load the linked records, in two queries. Return the records with them, and their items."""
    found = links.providers({key for each in wanted for key in each.wants})
    if not found:
        return list(records), [set() for _ in records]
    documents = load({p.record_id for some in found.values() for p in some})
    loaded = {
        p: ExposedRecord(p.identifier, p.record_id, documents[p.record_id])
        for some in found.values()
        for p in some
        if p.record_id in documents
    }
    of_each = [
        providers_of(record.record_id.bytes, each.wants, found)
        for record, each in zip(records, wanted, strict=True)
    ]
    return [
        replace(record, linked=tuple(loaded[p] for p in sorted(some) if p in loaded))
        for record, some in zip(records, of_each, strict=True)
    ], of_each


def providers_of(
    record_key: bytes, keys: Iterable[str], found: Mapping[str, set[LinkedItem]]
) -> set[LinkedItem]:
    """The items that provide what a record wants, apart from its own."""
    return {p for key in keys for p in found.get(key, ()) if p.record_key != record_key}


def unloaded(record: ExposedRecord, providers: set[LinkedItem]) -> set[LinkedItem]:
    """Those of a record's linked items whose records could not be loaded."""
    loaded = {each.identifier for each in record.linked}
    return {each for each in providers if each.identifier not in loaded}

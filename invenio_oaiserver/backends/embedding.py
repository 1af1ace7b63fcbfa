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
    sources: Sequence[ExposedRecord], wanted: Sequence[Links], load: Loader
) -> tuple[list[ExposedRecord], list[set[LinkedItem]]]:
    """The sources with the records that they embed, in two queries, and the providers of each."""
    found = links.providers({key for each in wanted for key in each.wants})
    if not found:
        return list(sources), [set() for _ in sources]
    documents = load({p.record_id for some in found.values() for p in some})
    loaded = {
        p: ExposedRecord(p.identifier, p.record_id, documents[p.record_id])
        for some in found.values()
        for p in some
        if p.record_id in documents
    }
    of_each = [
        providers_of(source.record_id.bytes, each.wants, found)
        for source, each in zip(sources, wanted, strict=True)
    ]
    return [
        replace(source, linked=tuple(loaded[p] for p in sorted(some) if p in loaded))
        for source, some in zip(sources, of_each, strict=True)
    ], of_each


def providers_of(
    record_key: bytes, keys: Iterable[str], found: Mapping[str, set[LinkedItem]]
) -> set[LinkedItem]:
    """The items that provide what a record wants, apart from its own."""
    return {p for key in keys for p in found.get(key, ()) if p.record_key != record_key}


def unloaded(source: ExposedRecord, providers: set[LinkedItem]) -> set[LinkedItem]:
    """Those of a source's providers whose records could not be loaded."""
    loaded = {each.identifier for each in source.linked}
    return {each for each in providers if each.identifier not in loaded}

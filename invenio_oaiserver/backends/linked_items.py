"""Which linked records a page may show. No document is loaded to find that out."""

from collections.abc import Sequence
from uuid import UUID

from ..core.items import Item
from ..ledger import links
from ..ledger.links import LinkedItem
from .base import Backend


def shown(backend: Backend, items: Sequence[Item], key_start: str) -> list[list[LinkedItem]]:
    """For each item, the exposed records that it links to by keys with this start."""
    linked, withheld = _linked(backend, items, (key_start,))
    return [
        sorted(p for p in some if p.withdrawn is None and p.record_id not in withheld)
        for some in linked
    ]


def outdated(backend: Backend, items: Sequence[Item], key_starts: tuple[str, ...]) -> list[Item]:
    """Those items whose stored renditions may embed a record that is no longer exposed."""
    linked, withheld = _linked(backend, items, key_starts)
    return [
        item
        for item, some in zip(items, linked, strict=True)
        if any(
            p.record_id in withheld if p.withdrawn is None else p.withdrawn >= item.stamp
            for p in some
        )
    ]


def _linked(
    backend: Backend, items: Sequence[Item], key_starts: tuple[str, ...]
) -> tuple[list[set[LinkedItem]], set[UUID]]:
    # An item that comes with its document may be ahead of the ledger.
    addon = backend.repository.addon
    stored = links.wanted_by(item.identifier for item in items if item.document is None)
    wanted = [
        addon.links(item.document).wants if item.document else stored.get(item.identifier, ())
        for item in items
    ]
    keys = {key for some in wanted for key in some if key.startswith(key_starts)}
    found = links.providers(keys, withdrawn_too=True)
    linked = [{p for key in some for p in found.get(key, ())} for some in wanted]
    live = [[p.record_id for p in some if p.withdrawn is None] for some in linked]
    return linked, backend.withheld(list(zip(items, live, strict=True)))

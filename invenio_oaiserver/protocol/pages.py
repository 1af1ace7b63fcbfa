"""Cutting a list into pages (section 3.5)."""

from dataclasses import dataclass, replace
from typing import Generic, TypeVar

from ..core.items import PAGE_BYTES, Item, Position, Selection
from ..formats.base import Format
from ..resumption_token import Token
from .store import ItemStore

T = TypeVar("T")


@dataclass(frozen=True, slots=True)
class Page(Generic[T]):
    """A part of a list."""

    items: T
    total: int  # counted once for a harvest, so an estimate until the last page
    cursor: int  # how many items came before
    page: int
    per_page: int
    position: Position | None  # of its last item, if more follow

    @property
    def has_next(self) -> bool:
        """Whether more follows."""
        return self.position is not None

    @property
    def next_num(self) -> int | None:
        """The number of the next page."""
        return self.page + 1 if self.has_next else None


def list_page(
    store: ItemStore, selection: Selection, each: Format | None, bodies: bool, token: Token | None
) -> Page[list[Item]]:
    """The next page of a selection. One more item is read, to know whether more follow."""
    size = store.settings["PAGE_SIZE"]
    items = store.items(selection, each, bodies, token.position if token else None, size + 1)
    if bodies and len(items) > 1 and _metadata_bytes(items) > PAGE_BYTES:
        size = len(items) - 1
    if len(items) <= size:
        return page_after(token, items, size, 0, None)
    total = token.total if token else store.count(selection, each)
    return page_after(token, items, size, total, items[size - 1].position)


def within_size(page: Page[list[Item]]) -> Page[list[Item]]:
    """End a page sooner if what its items have gained, such as ``about``, makes it too large."""
    room = PAGE_BYTES
    for number, item in enumerate(page.items):
        room -= len(item.metadata or b"") + sum(map(len, item.about))
        if room < 0 and number:
            items = page.items[:number]
            return replace(page, items=items, per_page=number, position=items[-1].position)
    return page


def _metadata_bytes(items: list[Item]) -> int:
    return sum([len(item.metadata) for item in items if item.metadata])


def page_after(
    token: Token | None, ahead: list[T], size: int, total: int, position: Position | None
) -> Page[list[T]]:
    """Build the page for a token from ``ahead``, the items that were read after its position."""
    cursor, number = (token.cursor, token.page) if token else (0, 1)
    return Page(ahead[:size], max(total, cursor + len(ahead)), cursor, number, size, position)

"""What the verbs need of a repository. ``backends.item_store`` implements it."""

from collections.abc import Mapping, Sequence
from typing import Protocol

from ..core.items import Identity, Item, Position, Selection, SetInfo, Stamp
from ..core.settings import Settings
from ..formats.base import Format


class ItemStore(Protocol):
    """A repository's items, sets and formats, as an anonymous harvester may see them."""

    @property
    def settings(self) -> Settings:
        """The app's settings."""

    def response_date(self) -> Stamp:
        """A time such that every change with an earlier datestamp is visible from now on."""

    def identity(self) -> Identity:
        """What Identify says."""

    def sets(self) -> list[SetInfo]:
        """All sets, each after its parent."""

    def formats(self, item: Item | None = None) -> Mapping[str, Format]:
        """All formats by prefix, or those in which a live item is available."""

    def get(self, identifier: str, each: Format | None = None) -> Item | None:
        """One item. Given a format, a live item has its ``metadata`` unless it lacks the format."""

    def missing(self, item: Item, each: Format) -> Sequence[str]:
        """What a live item would need to have a format; nothing if the format cannot tell."""

    def items(
        self,
        selection: Selection,
        each: Format | None,
        bodies: bool,
        after: Position | None,
        limit: int,
    ) -> list[Item]:
        """The next items that are deleted or have a format; with no format, the next live items.

        With ``bodies`` they have their metadata, and end early with the item that takes it past
        ``PAGE_BYTES``, though never with the first. Raises PositionError for an unusable ``after``.
        """

    def count(self, selection: Selection, each: Format | None) -> int:
        """About how many items that list has."""

    def complete(self, items: Sequence[Item], each: Format, with_deleted_data: bool) -> None:
        """Add live items' ``about`` containers and, if asked, deleted items' last metadata."""

"""The extension point for formats and sets that are worked out from records and their links."""

from collections.abc import Iterable, Mapping

from ..core.items import Document, ExposedRecord, SetInfo
from ..formats.base import Format
from ..ledger.links import Links

_NO_LINKS = Links()


class Addon:
    """The default, which adds no format, link or set. The union catalogue overrides each method."""

    def formats(self, configured: Mapping[str, Format]) -> Mapping[str, Format]:
        """All formats, given those of the settings."""
        return configured

    def links(self, document: Document) -> Links:
        """The keys by which a record is embedded in others, and others in it."""
        return _NO_LINKS

    def sets_of(self, record: ExposedRecord) -> Iterable[str]:
        """The specs of a record's sets, beyond those that admins define."""
        return ()

    def sets(self) -> Iterable[SetInfo]:
        """The sets that ``sets_of`` gives, for ``ListSets``."""
        return ()

    def owns(self, spec: str) -> bool:
        """Whether ``sets_of`` may give this spec or a descendant of it."""
        return False

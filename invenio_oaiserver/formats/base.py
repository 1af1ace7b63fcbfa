"""What the rest of the server knows of a metadata format."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass

from ..core.items import ExposedRecord

Render = Callable[[ExposedRecord], bytes | None]
"""Gives an item's metadata root as UTF-8, ready to stand inside ``<metadata>``.

It gives ``None`` if the item lacks the format, and raises if it fails.
"""

About = Callable[[Sequence[ExposedRecord]], Sequence[Sequence[bytes]]]
"""Gives, for each record of a page, the root elements of its ``<about>`` containers."""


@dataclass(frozen=True, slots=True)
class Attachment:
    """Linked records that stand in ``<about>``, each as its own rendition in another format."""

    key_start: str  # of the keys by which they are linked
    format: "Format"
    wrap: Callable[[Collection[str], bytes], Sequence[bytes]]  # given the keys that one provides


@dataclass(frozen=True, slots=True)
class Format:
    """A metadata format.

    Render all formats of one record before the next record: they then share its MARCXML.
    """

    prefix: str
    schema: str
    namespace: str
    render: Render
    fingerprint: str | None  # changes with all that may change the bytes; None: never store them
    about: tuple[About, ...] = ()
    stored_as: str | None = None  # the format whose renditions it serves, having none of its own
    embeds: tuple[str, ...] = ()  # `render` reads linked records whose keys start with these
    attachment: Attachment | None = None
    # The setting of a host's serializer whose output is stored in the background. `Repository`
    # completes the fingerprint of such a format with what the serializer reads.
    background_serializer: object = None
    # What a record would need to have the format, as in ["a title", "an access level"].
    missing: Callable[[ExposedRecord], Sequence[str]] | None = None

    @property
    def stored_later(self) -> bool:
        """Whether its renditions are made in the background, and not when a record changes."""
        return self.background_serializer is not None and self.fingerprint is not None

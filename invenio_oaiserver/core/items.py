"""The values that pass between the protocol, the back ends and the formats."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any
from uuid import UUID

Document = Mapping[str, Any]
"""A record's JSON, as the database or the index holds it."""

Stamp = int
"""An instant, in microseconds since 1970 UTC."""

Position = Sequence[int | str]
"""Where a list goes on. Only the back end that made it can interpret it."""

PAGE_BYTES = 16_000_000
"""A page ends before the item that would take its metadata past this size."""

DOCUMENTS_AT_ONCE = 128
"""How many records a page loads at a time to render them. Their size is not known beforehand."""


@dataclass(frozen=True, slots=True)
class ExposedRecord:
    """A record that harvesters may see, from which every format is rendered."""

    identifier: str
    record_id: UUID
    document: Document
    linked: tuple["ExposedRecord", ...] = ()  # the records that this one embeds


@dataclass(frozen=True, slots=True)
class Selection:
    """The items that a list request asks for."""

    prefix: str
    set_spec: str | None = None
    start: Stamp | None = None
    end: Stamp | None = None  # inclusive; a day-only `until` arrives as that day's last instant

    def covers(self, stamp: Stamp) -> bool:
        """Whether a datestamp lies between the bounds."""
        return (self.start is None or self.start <= stamp) and (
            self.end is None or stamp <= self.end
        )


@dataclass(slots=True)  # not frozen: that triples the cost of making one, on the hot path
class Item:
    """A header, and its metadata in one format if that has been loaded.

    The first seven fields are the columns of the ledger's page query, unconverted, which keeps a
    page cheap. Values that are derived from them are properties.
    """

    identifier: str
    stamp: Stamp
    specs: str  # of its sets, with spaces between
    deleted: bool
    record_key: bytes  # the record's UUID
    ledger_id: int = 0
    metadata: bytes | None = None  # None: to be serialized; empty: stored, but not asked for
    document: Document | None = None
    about: Sequence[bytes] = ()
    place: Position = ()  # its position, in a list that is not in the ledger's order

    @property
    def sets(self) -> list[str]:
        """The specs of its sets."""
        return self.specs.split()

    @property
    def position(self) -> Position:
        """Its position in a list."""
        return self.place or (self.stamp, self.ledger_id)

    @property
    def record_id(self) -> UUID:
        """The id of the record behind this item."""
        return UUID(bytes=self.record_key)


@dataclass(frozen=True, slots=True)
class SetInfo:
    """A set, as ``ListSets`` shows it."""

    spec: str
    name: str | None = None
    description: str | None = None
    pattern: str | None = None


@dataclass(frozen=True, slots=True)
class Identity:
    """What Identify says, apart from the base URL."""

    name: str
    protocol_version: str
    admin_emails: list[str]
    earliest: Stamp
    deleted_record: str
    granularity: str
    compressions: list[str]
    descriptions: list[bytes]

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
"""A place in a list. Only the back end that gave it knows what it means."""


@dataclass(frozen=True, slots=True)
class ExposedRecord:
    """What a format is made from."""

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
    """A header, and what is at hand of its record in one format.

    The first seven fields are a row of the ledger's page as it comes, so that a page costs little
    more than its rows. What is worked out from them is a property.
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
    place: Position = ()  # where a list's order is not just the ledger's

    @property
    def sets(self) -> list[str]:
        """The specs of its sets."""
        return self.specs.split()

    @property
    def position(self) -> Position:
        """Its place in a list."""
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

"""What reading a file yields."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True, slots=True)
class Incoming:
    """A record that was read whole."""

    where: str  # "books.mrc, record 412 (byte 803,114)"
    control_number: str
    document: dict[str, Any]  # empty for a deletion that carries no data
    deleted: bool = False
    identifier: str | None = None  # a saved response's own OAI identifier, to be kept
    sets: tuple[str, ...] = ()
    kind: str | None = None  # "bib", "auth" or "hold"; None if the record is not MARC
    agency: str = ""  # whose control number it is, by MARC's 003; empty if that is not known


@dataclass(frozen=True, slots=True)
class Skipped:
    """One bad record, named by its position."""

    message: str


@dataclass(frozen=True, slots=True)
class Notice:
    """Something that cost no record but is worth saying, once for a file."""

    message: str


@dataclass(frozen=True, slots=True)
class Broken:
    """The file was not read whole. The whole records before the fault were yielded."""

    message: str


Event = Incoming | Skipped | Notice | Broken

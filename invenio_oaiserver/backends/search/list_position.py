"""A harvest's place in a list, as its resumption token carries it."""

from dataclasses import dataclass

from ...core.items import Position, Stamp
from ...errors import PositionError
from ...ledger.read import START


@dataclass(frozen=True, slots=True)
class Outset:
    """How things stood when a harvest began that the ledger does not guide."""

    at: Stamp
    indices: int  # a checksum of their UUIDs
    documents: int


@dataclass(slots=True)
class Place:
    """The last item that was given of each part of a list."""

    outset: Outset | None  # None: the ledger holds the live items too
    in_ledger: tuple[int, int] = START
    in_tail: Position = ()  # the field that breaks ties, then the hit's two sort values

    def to_position(self) -> Position:
        """The place as plain values."""
        outset = self.outset
        start = (outset.at, outset.indices, outset.documents) if outset else (0, 0, 0)
        return (*start, *self.in_ledger, *self.in_tail)

    @classmethod
    def from_position(cls, position: Position) -> "Place":
        """The reverse. Raises PositionError for values from elsewhere."""
        match position:
            case (int(at), int(indices), int(documents), int(stamp), int(item_id), *tail):
                if [type(value) for value in tail] in ([], [str, int, str]):
                    outset = Outset(at, indices, documents) if at else None
                    return cls(outset, (stamp, item_id), tail)
        raise PositionError

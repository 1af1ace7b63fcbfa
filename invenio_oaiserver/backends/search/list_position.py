"""A harvest's position in a list, as its resumption token carries it."""

from collections.abc import Sequence
from dataclasses import dataclass

from ...core.items import Item, Position, Stamp
from ...errors import PositionError
from ...ledger.read import START


@dataclass(frozen=True, slots=True)
class HarvestStart:
    """The state of the index when a harvest began before the reconciler's first run."""

    at: Stamp
    indices: int  # a checksum of their UUIDs
    documents: int


@dataclass(slots=True)
class ListPosition:
    """The last item that was served from each part of a list."""

    start: HarvestStart | None  # None: the ledger holds the live items too
    in_ledger: tuple[int, int] = START
    in_index: Position = ()  # the field that breaks ties, then the hit's two sort values

    def to_position(self) -> Position:
        """The position as plain values."""
        return (*self._start_values(), *self.in_ledger, *self.in_index)

    def pass_in_ledger(self, items: Sequence[Item]) -> None:
        """Move past some items of the ledger, and give each its own position."""
        at, indices, documents = self._start_values()
        in_index = tuple(self.in_index)
        for item in items:
            item.place = (at, indices, documents, item.stamp, item.ledger_id, *in_index)
        self.in_ledger = (items[-1].stamp, items[-1].ledger_id)

    def _start_values(self) -> tuple[int, int, int]:
        start = self.start
        return (start.at, start.indices, start.documents) if start else (0, 0, 0)

    @classmethod
    def from_position(cls, position: Position) -> "ListPosition":
        """Read plain values. Raises PositionError if `to_position` did not make them."""
        match position:
            case (int(at), int(indices), int(documents), int(stamp), int(item_id), *rest):
                if [type(value) for value in rest] in ([], [str, int, str]):
                    start = HarvestStart(at, indices, documents) if at else None
                    return cls(start, (stamp, item_id), rest)
        raise PositionError

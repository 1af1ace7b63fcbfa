"""How far the reconciler has got."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from ...core.items import Stamp
from ...ledger.lock import hold_lock
from ...ledger.state import read_state, write_state


@dataclass(frozen=True, slots=True)
class Progress:
    """The reconciler's stored state. The names of the fields are the keys of its JSON."""

    ran: Stamp | None = None  # when a run last ended; None until the first has
    checked: Stamp = 0  # when a full run last began
    # For each index by its UUID, and each shard, the sequence number up to which it is reconciled.
    marks: Mapping[str, list[int]] = field(default_factory=dict)
    indices: list[str] | None = None  # the UUIDs of those last seen to hold every live item
    missing: int = 0  # live items that the index lacks, but which are not known to be deleted
    missing_since: Stamp | None = None
    has_rows: bool = False  # the indexed documents have rows in the records' table
    has_strangers: bool = False  # some have ids that are no UUIDs; those are never reconciled

    def mark(self, index_uuid: str | None) -> int:
        """A sequence number up to which all shards of an index are reconciled."""
        return min(self.marks.get(index_uuid or "", [-1]))

    def marks_by_shard(self, index_uuid: str) -> dict[int | None, int]:
        """The mark of each shard by its number. For a new index, the key None means all shards."""
        return dict(enumerate(self.marks.get(index_uuid, ()))) or {None: -1}


def read_progress() -> Progress:
    """The stored state as it is now."""
    return Progress(**read_state().progress or {})


def note_progress(**changes: Any) -> None:
    """Change some fields of the stored state, in the current transaction."""
    hold_lock()
    write_state(progress=asdict(replace(read_progress(), **changes)))

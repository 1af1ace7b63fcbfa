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
    checked: Stamp = 0  # the next full run is due a day after this
    # These three have a list for each index by its identity, with a value for each shard.
    marks: Mapping[str, list[int]] = field(default_factory=dict)  # reconciled up to this number
    histories: Mapping[str, list[str]] = field(default_factory=dict)  # the mark's history UUID
    terms: Mapping[str, list[int]] = field(default_factory=dict)  # the mark's primary term
    indices: list[str] | None = None  # the identities of those last seen to hold every live item
    missing: int = 0  # served records that the index lacks, but which are not known to be deleted
    missing_since: Stamp | None = None
    has_rows: bool = False  # the indexed documents have rows in the records' table
    has_strangers: bool = False  # some have ids that are no UUIDs; those are never reconciled
    has_private: bool = False  # some have private fields, which a query may match
    first_harvest: Mapping[str, Any] | None = None  # see `first_harvest.py`

    def mark(self, identity: str | None) -> int:
        """A sequence number up to which all shards of an index are reconciled."""
        return min(self.marks.get(identity or "", [-1]))

    def marks_by_shard(self, identity: str) -> dict[int | None, int]:
        """The mark of each shard by its number. For a new index, the key None means all shards."""
        return dict(enumerate(self.marks.get(identity, ()))) or {None: -1}


def read_progress() -> Progress:
    """The stored state as it is now, without any keys that a later release has added."""
    stored = read_state().progress or {}
    return Progress(**{key: stored[key] for key in Progress.__slots__ if key in stored})


def note_progress(**changes: Any) -> None:
    """Change some fields of the stored state, in the current transaction."""
    hold_lock()
    write_state(progress=asdict(replace(read_progress(), **changes)))

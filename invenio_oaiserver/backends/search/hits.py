"""What the record index answers with: hits and shards."""

from dataclasses import dataclass
from uuid import NAMESPACE_URL, UUID, uuid5

from ...core.items import Document, Position, Stamp

STORED_DIGEST = "_digest"
"""In the standalone server's index: the whole record's digest, if it has private fields."""

WORDS = "_words"
"""In the standalone server's index: the record's words, for a search."""


@dataclass(slots=True)  # not frozen, like an item: one is made for each record of a page
class Hit:
    """An indexed document."""

    id: str
    index: str
    seq_no: int  # rises with every write to its shard
    primary_term: int  # rises whenever its shard gets a primary, as at a restart or a restore
    version: int
    stamp: Stamp  # the index's own datestamp
    sort: Position
    # The search class lets it through; and, if its document was fetched, it is no hidden record.
    shown: bool
    document: Document  # its public view; empty if that was not asked for, or it is not shown
    indexed: Document  # its `_source`, private fields included
    has_private: bool  # the public view lacks something that the index has

    @property
    def record_id(self) -> UUID:
        """The record's id, or a stand-in for a document that has another kind of id."""
        return _as_uuid(self.id) or uuid5(NAMESPACE_URL, self.id)

    @property
    def is_record(self) -> bool:
        """Whether the id is a record's, by which the ledger can find the document again."""
        return _as_uuid(self.id) is not None


@dataclass(frozen=True, slots=True)
class Shard:
    """A shard, and the sequence number up to which every write has reached all its copies."""

    index: str
    number: int
    checkpoint: int
    identity: str  # of its index
    siblings: int  # how many shards its index has
    history: str = ""  # its history UUID, which changes when its sequence numbers start afresh


def _as_uuid(text: str) -> UUID | None:
    try:
        return found if str(found := UUID(text)) == text else None
    except ValueError:
        return None

"""A shard's mark: the sequence number up to which it is reconciled, and when to trust that.

A restored shard gives old sequence numbers to new writes, which the mark would skip. To notice
that, each mark is stored with the shard's history UUID and the highest primary term below it.
"""

import logging
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import TypeVar

from ...core.database import db
from ...ledger.lock import hold_lock
from .hits import Shard
from .progress import Progress, note_progress, read_progress

logger = logging.getLogger(__name__)
T = TypeVar("T")


@dataclass(frozen=True, slots=True)
class Mark:
    """One shard's mark. The history and the term are empty where they are not known."""

    seq_no: int = -1
    history: str = ""
    term: int = 0


def mark_of(progress: Progress, shard: Shard) -> Mark:
    """A shard's stored mark."""
    return Mark(
        _values(progress.marks, shard, -1)[shard.number],
        _values(progress.histories, shard, "")[shard.number],
        _values(progress.terms, shard, 0)[shard.number],
    )


def has_gone_back(mark: Mark, shard: Shard) -> bool:
    """Whether a shard's statistics show that it has lost writes that the mark covers."""
    return shard.checkpoint < mark.seq_no or mark.history not in ("", shard.history)


def advance(shard: Shard, seq_no: int, term: int) -> None:
    """Move a mark forward, if the number is ahead of it, and commit."""
    hold_lock()
    mark = mark_of(read_progress(), shard)
    if seq_no >= mark.seq_no:
        _store(shard, Mark(seq_no, shard.history, max(mark.term, term)))
    db.session.commit()


def discard(shard: Shard, reason: str) -> None:
    """Have the next run read a shard from its start and treat the index as rebuilt, and commit."""
    logger.warning("Reading all of shard %d of %s again: %s", shard.number, shard.index, reason)
    hold_lock()
    _store(shard, Mark())
    note_progress(indices=None)
    db.session.commit()


def keep_only(identities: Collection[str]) -> None:
    """Forget the marks of all other indices, in the current transaction."""
    hold_lock()
    progress = read_progress()
    note_progress(
        **{
            name: {key: kept for key, kept in getattr(progress, name).items() if key in identities}
            for name in ("marks", "histories", "terms")
        }
    )


def _values(stored: Mapping[str, list[T]], shard: Shard, default: T) -> list[T]:
    return list(stored.get(shard.identity, [default] * shard.siblings))


def _store(shard: Shard, mark: Mark) -> None:
    def changed(stored: Mapping[str, list[T]], default: T, value: T) -> dict[str, list[T]]:
        values = _values(stored, shard, default)
        values[shard.number] = value
        return {**stored, shard.identity: values}

    progress = read_progress()
    note_progress(
        marks=changed(progress.marks, -1, mark.seq_no),
        histories=changed(progress.histories, "", mark.history),
        terms=changed(progress.terms, 0, mark.term),
    )

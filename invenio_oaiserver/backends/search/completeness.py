"""Telling a lost or half-filled index from one whose app has removed a few records.

A lost index must never be reported as deletions, or as the end of a list.
"""

from collections.abc import Collection
from uuid import UUID
from zlib import crc32

from ...core.items import Selection
from ...errors import UnavailableError
from ...ledger import read, statistics
from ...ledger.lock import clock
from ...ledger.read import View
from .context import SearchContext
from .list_position import HarvestStart

MOST_FEW = 100

_INCOMPLETE = "The search index lacks records: it is empty or is being rebuilt."
_ONLY_DELETED = View("", None, bodies=False, deletions=True, departures=False, live=False)


def is_few(missing: int, live: int) -> bool:
    """Whether so many missing documents look like single removals, rather than a lost index."""
    return missing <= max(1, min(live // 4, MOST_FEW))


def require_indexed(context: SearchContext, absent: Collection[UUID]) -> None:
    """Raise UnavailableError unless the app seems to have removed these live items on purpose."""
    if not (missing := context.unexplained(absent)):
        return
    live, indexed = statistics.count_items(deleted=False), context.index.count(hidden_too=True)
    if (
        context.backend.repository.standalone  # nobody else takes documents out of its index
        or context.is_rebuilt
        or context.progress.missing
        or not indexed
        or not is_few(max(len(missing), live - indexed), live)
    ):
        raise UnavailableError(_INCOMPLETE)


def harvest_start(context: SearchContext) -> HarvestStart | None:
    """What a harvest must remember to notice a shrinking index before the reconciler has run."""
    if context.ledger_is_filled:
        return None
    return HarvestStart(clock(), _checksum(context), context.index.count(hidden_too=True))


def require_no_fewer(context: SearchContext, start: HarvestStart) -> None:
    """Raise UnavailableError if the index has lost documents since a harvest began."""
    lost = start.documents - context.index.count(hidden_too=True)
    if lost > 0:
        lost -= read.count(Selection("", start=start.at), _ONLY_DELETED)
    if lost > 0 and (_checksum(context) != start.indices or not is_few(lost, start.documents)):
        raise UnavailableError(_INCOMPLETE)


def _checksum(context: SearchContext) -> int:
    return crc32(" ".join(sorted(context.identities.values())).encode())

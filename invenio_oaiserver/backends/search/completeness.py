"""Telling an index that is lost or being refilled from one out of which a few records were taken.

The first must never pass for deletions, nor for the end of a list.
"""

from collections.abc import Collection
from uuid import UUID
from zlib import crc32

from ...core.items import Selection
from ...errors import UnavailableError
from ...ledger import read, statistics
from ...ledger.lock import clock
from ...ledger.read import View
from .place import Outset
from .survey import Survey

MOST_FEW = 100

_INCOMPLETE = "The search index lacks records: it is empty or is being rebuilt."
_ONLY_DELETED = View("", None, bodies=False, deletions=True, departures=False, live=False)


def is_few(missing: int, live: int) -> bool:
    """Whether so many missing documents look like single removals, rather than a lost index."""
    return missing <= max(1, min(live // 4, MOST_FEW))


def require_indexed(survey: Survey, absent: Collection[UUID]) -> None:
    """Raise UnavailableError unless the index may well lack these live items on purpose."""
    if not (missing := survey.unexplained(absent)):
        return
    live, indexed = statistics.count_items(deleted=False), survey.index.count(hidden_too=True)
    if (
        survey.backend.repository.standalone  # nobody else takes documents out of its index
        or survey.is_rebuilt
        or survey.progress.missing
        or not indexed
        or not is_few(max(len(missing), live - indexed), live)
    ):
        raise UnavailableError(_INCOMPLETE)


def outset_of(survey: Survey) -> Outset | None:
    """What a harvest must remember if there is no ledger to tell what the index lacks."""
    if survey.is_following:
        return None
    return Outset(clock(), _checksum(survey), survey.index.count(hidden_too=True))


def require_no_fewer(survey: Survey, outset: Outset) -> None:
    """Raise UnavailableError if the index has lost documents since a harvest began."""
    lost = outset.documents - survey.index.count(hidden_too=True)
    if lost > 0:
        lost -= read.count(Selection("", start=outset.at), _ONLY_DELETED)
    if lost > 0 and (_checksum(survey) != outset.indices or not is_few(lost, outset.documents)):
        raise UnavailableError(_INCOMPLETE)


def _checksum(survey: Survey) -> int:
    return crc32(" ".join(sorted(survey.identities.values())).encode())

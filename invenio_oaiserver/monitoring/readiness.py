"""The readiness check as a job: it tests all live records, in steps that outlast a restart."""

import logging
import time
from collections.abc import Sequence
from hashlib import sha1

from ..backends.base import Backend
from ..backends.item_store import BackendItemStore
from ..core.database import db
from ..core.items import Selection
from ..errors import PositionError
from ..ledger import statistics
from ..ledger.lock import clock
from ..ledger.outbox import describe
from ..ledger.run_lock import Work, try_lock
from ..ledger.state import read_state
from . import readiness_results as results
from .readiness_results import Check

logger = logging.getLogger(__name__)

BATCH = 100
"""Items that are read at once. A step tests at least so many."""

_SETTINGS = ("PAGE_SIZE", "RESUMPTION_TOKEN_EXPIRE_TIME", "DELETED_RECORD", "RECORD_DEFAULTS")


def begin(backend: Backend) -> None:
    """Ask for a check, unless one is under way. ``advance`` does the work."""
    with try_lock(Work.READINESS) as is_taken:
        if is_taken and ((progress := results.read_progress()) is None or progress.error):
            _begin(backend)


def advance(backend: Backend, seconds: float) -> None:
    """Work on the unfinished check for about so long, if there is one and nobody else does."""
    if (progress := results.read_progress()) is None or progress.error:
        return
    with try_lock(Work.READINESS) as is_taken:
        if not (is_taken and (check := results.read_unfinished())):
            return
        try:
            if check.setup != _setup(backend):
                check = _begin(backend)
            _step(backend, check, progress.total, time.monotonic() + seconds)
        except PositionError:  # the search back end has changed how it lists
            _begin(backend)
        except Exception as error:
            if backend.is_outage(error):
                raise
            logger.exception("The readiness check is given up")
            results.give_up(progress, describe(error))
        finally:
            db.session.rollback()


def is_outdated(backend: Backend, check: Check) -> bool:
    """Whether records, sets or settings have changed since a check began."""
    return check.last_change != read_state().stamp or check.setup != _setup(backend)


def _begin(backend: Backend) -> Check:
    from .readiness_rules import blank_verdicts  # with all rules, which few processes need

    now, last_change = clock(), read_state().stamp
    check = Check(now, max(now, last_change), last_change, _setup(backend), blank_verdicts(backend))
    results.save_unfinished(check, statistics.count_items(deleted=False), now, hashes=None)
    return check


def _step(backend: Backend, check: Check, total: int, deadline: float) -> None:
    from .readiness_rules import check_endpoint, check_records

    store, selection, met = BackendItemStore(backend), Selection("", end=check.last_stamp), _Met()
    while True:
        headers = store.items(selection, None, False, check.position, BATCH)
        if not headers:
            check_endpoint(backend, check.verdicts)
            results.save_result(check)
            return
        check_records(backend, check.verdicts, headers, met.keep_new)
        check.done, check.position = check.done + len(headers), list(headers[-1].position)
        db.session.rollback()
        if time.monotonic() > deadline and len(headers) == BATCH:
            results.save_unfinished(check, total, clock(), met.hashes)
            return


class _Met:
    """The hashes that one step has met first. They are stored together with its position."""

    def __init__(self) -> None:
        self.hashes = set[int]()

    def keep_new(self, hashes: Sequence[int]) -> list[bool]:
        earlier, answers = results.known_hashes(hashes) if hashes else set(), []
        for each in hashes:
            answers.append(is_new := each not in earlier and each not in self.hashes)
            if is_new:
                self.hashes.add(each)
        return answers


def _setup(backend: Backend) -> str:
    repository = backend.repository
    parts = (
        [(each.prefix, each.fingerprint) for each in repository.formats().values()],
        [repository.settings[name] for name in _SETTINGS],
        [each.spec for each in repository.catalog().sets if "openaire" in each.spec.lower()],
    )
    return sha1(repr(parts).encode(), usedforsecurity=False).hexdigest()

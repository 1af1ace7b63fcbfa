"""What the periodic task and ``oaiserver sync`` do."""

import logging
import time
from uuid import uuid4
from weakref import WeakKeyDictionary

from ..backends.base import Backend
from ..core.database import db
from ..imports.history.retention import forget_old_runs
from ..ledger import counts, read
from ..ledger.lock import hold_lock, is_in_doubt, next_stamp
from ..ledger.run_lock import Work, try_lock
from ..ledger.state import read_state, write_notes, write_state
from ..monitoring import periodic as monitoring
from ..repository import fingerprints, joint_fingerprint
from . import storing
from .runner import JobScope, run_pending, running_own_jobs

logger = logging.getLogger(__name__)

SYNC_STORING_SECONDS = 300.0
"""How long ``sync`` stores in the background formats. The periodic task does the rest."""

_PRIVACY_PAUSE_SECONDS = 3600.0
_READINESS_SECONDS_IN_TASK = 30.0
_READINESS_SECONDS_IN_SERVER = 2.0  # there, the next jobs wait for it

# What each process has done already. It does not do that again, or not soon: two processes with
# different settings would undo each other's work all the time.
_renewed: WeakKeyDictionary[Backend, str] = WeakKeyDictionary()
_applied_privacy: WeakKeyDictionary[Backend, tuple[str, float]] = WeakKeyDictionary()


def run_task(backend: Backend, full: bool) -> None:
    """One run of the periodic task. It leaves at once if another run is under way."""
    if full:  # noted first, so that it falls to the next run if this one leaves
        _note(full_run_wanted=True)
    with try_lock(Work.UPKEEP) as is_taken:
        if not is_taken:
            logger.info("The periodic task is already running")
            return
        if read_state().notes.full_run_wanted:
            _note(full_run_wanted=False)
            backend.catch_up(full=True)
            storing.want_recheck(backend)
        _update_ledger(backend, JobScope.SHARED)
    storing.run(backend)  # under a lock of its own: the next run's reconciler does not wait for it
    monitoring.run(backend, _READINESS_SECONDS_IN_TASK)


def upkeep(backend: Backend, scope: JobScope = JobScope.DUE) -> None:
    """Run pending jobs and the reconciler, and renew outdated renditions."""
    _update_ledger(backend, scope)
    storing.run(backend)
    monitoring.run(backend, _READINESS_SECONDS_IN_SERVER)


def sync(backend: Backend, allow_deletions: bool = False, render_all: bool = False) -> None:
    """Finish pending work, and bring ledger, sets and index in line with the records."""
    with running_own_jobs():
        hold_lock()
        write_state(generation=uuid4().hex)  # another program may have changed the sets
        db.session.commit()
        backend.sync(allow_deletions)
        _note(privacy=backend.repository.privacy_digest())
        _update_ledger(backend, JobScope.ALL)
        storing.want_recheck(backend, everything=render_all)
        storing.run_for(backend, float("inf") if render_all else SYNC_STORING_SECONDS)
        run_pending(backend)


def renew_renditions(backend: Backend) -> None:
    """Replace the renditions that another release, stylesheet or setting made."""
    formats = backend.repository.formats()
    fingerprint = joint_fingerprint(formats)
    if _renewed.get(backend) != fingerprint and read_state().fingerprint != fingerprint:
        for record_ids in read.live_records(stale_for=fingerprints(formats)):
            backend.refresh(record_ids, restamp=False, spec=None)
            db.session.commit()
        hold_lock()
        write_state(fingerprint=fingerprint)
        db.session.commit()
    _renewed[backend] = fingerprint


def _update_ledger(backend: Backend, scope: JobScope) -> None:
    if is_in_doubt():
        next_stamp()
        db.session.commit()
    run_pending(backend, scope)
    _apply_privacy(backend)  # first, or a new site's first run would be followed by a second
    backend.catch_up()
    renew_renditions(backend)
    run_pending(backend, JobScope.DUE if scope is JobScope.ALL else scope)
    forget_old_runs(backend)
    counts.renew()


def _apply_privacy(backend: Backend) -> None:
    """Go through all records if the rules for what is private or hidden have changed.

    The ledger's items are not enough, as a record that was hidden has no live item.
    """
    rules, state = backend.repository.privacy_digest(), read_state()
    own_rules, paused_until = _applied_privacy.get(backend, ("", 0.0))
    if rules == state.notes.privacy or (rules == own_rules and time.monotonic() < paused_until):
        return
    if state.stamp or state.notes.privacy is not None:  # else no record has been seen yet
        backend.sync(allow_deletions=False)
        _applied_privacy[backend] = rules, time.monotonic() + _PRIVACY_PAUSE_SECONDS
    _note(privacy=rules)


def _note(**changes: object) -> None:
    hold_lock()
    write_notes(**changes)
    db.session.commit()

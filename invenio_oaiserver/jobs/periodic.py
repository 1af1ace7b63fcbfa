"""What the periodic task and ``oaiserver sync`` do."""

from uuid import uuid4
from weakref import WeakKeyDictionary

from ..backends.base import Backend
from ..core.database import db
from ..ledger import read
from ..ledger.lock import hold_lock, is_in_doubt, next_stamp
from ..ledger.state import read_state, write_state
from ..repository import fingerprints, joint_fingerprint
from .runner import JobScope, run_pending, running_own_jobs

_renewed: WeakKeyDictionary[Backend, str] = WeakKeyDictionary()


def upkeep(backend: Backend, scope: JobScope = JobScope.DUE) -> None:
    """Run pending jobs and the reconciler, and renew outdated renditions."""
    if is_in_doubt():
        next_stamp()
        db.session.commit()
    run_pending(backend, scope)
    backend.catch_up()
    renew_renditions(backend)
    run_pending(backend, JobScope.DUE if scope is JobScope.ALL else scope)


def sync(backend: Backend, allow_deletions: bool = False) -> None:
    """Finish pending work, and bring ledger, sets and index in line with the records."""
    with running_own_jobs():
        hold_lock()
        write_state(generation=uuid4().hex)  # another program may have changed the sets
        db.session.commit()
        backend.sync(allow_deletions)
        upkeep(backend, JobScope.ALL)


def renew_renditions(backend: Backend) -> None:
    """Replace the renditions that another release, stylesheet or setting made.

    Each process does so only once, or two with different formats would undo each other forever.
    """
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

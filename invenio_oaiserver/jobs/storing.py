"""Storing the output of a host's slow serializers in the background.

Such a format's renditions are a cache. Neither a save nor the reconciler renders them: a change
only invalidates them, and a request renders what it does not find. Each run here works for a
limited time, in short transactions, on three things in this order:

1. the items that have changed since the last run;
2. a daily share of all items, rendered again to find changes that no fingerprint shows;
3. the items that were there before storing began, or before the fingerprint changed.
"""

import logging
import time
from collections.abc import Sequence
from dataclasses import replace
from math import ceil
from uuid import UUID

from sqlalchemy.exc import DBAPIError

from ..backends.base import Backend
from ..backends.rendering import LaterRendering, rendering_later
from ..core.database import db
from ..core.datestamps import DAY, SECOND
from ..formats.base import Format
from ..ledger.lock import clock, hold_lock
from ..ledger.outbox import describe
from ..ledger.run_lock import Work, try_lock
from ..ledger.state import read_state, write_notes
from ..ledger.storing_progress import (
    StoringProgress,
    last_item_id,
    progress_of,
    records_between,
    records_changed,
    save_progress,
)
from ..repository import stored_later
from ..repository.serializer_inputs import vocabulary_cache_seconds, vocabulary_digest

logger = logging.getLogger(__name__)

RUN_SECONDS = 45.0
"""How long one run stores. The task is meant to be scheduled every minute."""

STEP = 50
"""Items in one transaction."""

SMALL_SITE = 50_000
"""Up to so many items, formats are also stored that no harvester has asked for."""

RECHECK_DAYS = 7
"""Every item is rendered again within so many days."""

LEAST_SHARE = 1000
"""So many items are rechecked each day, even where that is more than their share."""


def note_asked(backend: Backend, prefix: str) -> None:
    """Have a format stored, since a harvester lists it. The first time, this commits."""
    state = read_state()
    each = backend.repository.formats_at(state).get(prefix)
    if each is None or not each.stored_later:
        return
    if (prefix := each.stored_as or prefix) in state.notes.asked:
        return
    try:
        hold_lock()
        write_notes(asked=list(dict.fromkeys([*read_state().notes.asked, prefix])))
        db.session.commit()
    except DBAPIError as error:  # the answer is good all the same, and the next request tries again
        db.session.rollback()
        logger.warning("Could not note that %s is harvested: %s", prefix, describe(error))


def run(backend: Backend) -> bool:
    """Store for at most ``RUN_SECONDS``, unless another process is at it. True if all is done."""
    if not stored_later(backend.repository.formats()):
        return True
    with try_lock(Work.STORING) as is_taken:
        is_done = is_taken and _work(backend, time.monotonic() + RUN_SECONDS)
        db.session.rollback()
        return is_done


def run_for(backend: Backend, seconds: float) -> None:
    """Make one run after another, until all is done or the time is up."""
    deadline = time.monotonic() + seconds
    while not run(backend) and time.monotonic() < deadline:
        time.sleep(0.2)  # the lock may be another process's


def want_recheck(backend: Backend, everything: bool = False) -> None:
    """Make the next share of items due for a recheck; or all items, in every format."""
    if not (formats := stored_later(backend.repository.formats())):
        return
    hold_lock()
    notes = read_state().notes
    for prefix, each in formats.items():
        if progress := progress_of(notes, prefix):
            share = max(ceil(progress.filled / RECHECK_DAYS), LEAST_SHARE)
            due = min(
                progress.filled if everything else progress.to_recheck + share, progress.filled
            )
            save_progress(prefix, replace(progress, to_recheck=due))
        elif everything:
            save_progress(prefix, StoringProgress.starting_now(each.fingerprint or ""))
    db.session.commit()


def _work(backend: Backend, deadline: float) -> bool:
    _follow_vocabulary()
    formats = _formats_to_store(backend)
    _begin_daily_recheck(backend, formats)
    for step in (_store_changed, _recheck, _store_backlog):
        for each in formats:
            while step(backend, each):
                if time.monotonic() >= deadline:
                    return False
    return True


def _follow_vocabulary() -> None:
    """Change the fingerprints when a term changes, and again once RDM's cache has expired."""
    notes, digest, now = read_state().notes, vocabulary_digest(), clock()
    is_changed = digest != notes.vocabulary
    if is_changed or (notes.vocabulary_cached_until or now + 1) <= now:
        is_first = notes.vocabulary is None
        cached_until = now + vocabulary_cache_seconds() * SECOND
        hold_lock()
        write_notes(
            vocabulary=digest,
            vocabulary_revision=notes.vocabulary_revision + (not is_first),
            vocabulary_cached_until=cached_until if is_changed and not is_first else None,
        )
        db.session.commit()


def _formats_to_store(backend: Backend) -> list[Format]:
    """Those that harvesters ask for come first. Each gets cursors for its present fingerprint."""
    formats, notes = stored_later(backend.repository.formats()), read_state().notes
    unasked = formats if 0 < last_item_id() <= SMALL_SITE else ()
    wanted = dict.fromkeys([*notes.asked, *notes.formats, *unasked])
    chosen = [formats[prefix] for prefix in wanted if prefix in formats]
    for each in chosen:
        progress = progress_of(notes, each.prefix)
        if progress is None or progress.fingerprint != each.fingerprint:
            save_progress(each.prefix, StoringProgress.starting_now(each.fingerprint or ""))
    db.session.commit()
    return chosen


def _begin_daily_recheck(backend: Backend, formats: Sequence[Format]) -> None:
    if (now := clock()) - read_state().notes.recheck_began < DAY:
        return
    hold_lock()
    write_notes(recheck_began=now)
    for each in formats:
        progress = _progress(each)
        save_progress(each.prefix, replace(progress, is_behind=progress.to_recheck > 0))
    want_recheck(backend)


def _store_changed(backend: Backend, each: Format) -> bool:
    record_ids, cursor = records_changed(_progress(each).changed, STEP)
    if cursor is None:
        return False
    _render(backend, LaterRendering(each), record_ids)
    _save(each, replace(_locked_progress(each), changed=cursor))
    return True


def _recheck(backend: Backend, each: Format) -> bool:
    progress = _progress(each)
    if not progress.to_recheck:
        return False
    after = progress.rechecked if progress.rechecked < progress.filled else 0
    last = min(after + min(STEP, progress.to_recheck), progress.filled)
    _render(backend, LaterRendering(each, again=True), records_between(after, last))
    progress = _locked_progress(each)
    left = max(progress.to_recheck - (last - after), 0)
    is_behind = progress.is_behind and left > 0
    _save(each, replace(progress, rechecked=last, to_recheck=left, is_behind=is_behind))
    return True


def _store_backlog(backend: Backend, each: Format) -> bool:
    after = _progress(each).filled
    if (last := min(after + STEP, last_item_id())) <= after:
        return False
    _render(backend, LaterRendering(each), records_between(after, last))
    _save(each, replace(_locked_progress(each), filled=last))
    return True


def _render(backend: Backend, request: LaterRendering, record_ids: Sequence[UUID]) -> None:
    """Refreshing the items makes sure that each rendition is of the content that its item has."""
    if not record_ids:
        return
    try:
        with rendering_later(request):
            backend.refresh(record_ids, restamp=False, spec=None)
    except Exception as error:
        db.session.rollback()
        if backend.is_outage(error):
            raise
        logger.exception("Some records stay unstored as %s for now", request.format.prefix)


def _progress(each: Format) -> StoringProgress:
    noted = progress_of(read_state().notes, each.prefix)
    return noted or StoringProgress.starting_now(each.fingerprint or "")


def _locked_progress(each: Format) -> StoringProgress:
    """Read it again under the lock, since a full run may have made more items due meanwhile."""
    hold_lock()
    return _progress(each)


def _save(each: Format, progress: StoringProgress) -> None:
    save_progress(each.prefix, progress)
    db.session.commit()

"""The reconciler: it copies what the index shows into the ledger.

It follows each shard's sequence numbers, not the records' dates. So it finds a document that was
indexed late, or again with the same date, at a cost in proportion to the changes. Only a document
that is removed, or that a changed search class hides or shows, gets no new sequence number; a full
run finds those. A full run trusts no mark, so it also mends whatever a frequent run has missed.
"""

import logging
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from uuid import UUID

from ...core.database import db
from ...core.datestamps import DAY, HOUR
from ...ledger import read
from ...ledger.lock import clock
from ...ledger.write import write_departures
from ..ledger_batch import LedgerBatch
from . import marks
from .clauses import with_ids
from .completeness import MOST_FEW, is_few
from .context import SearchContext
from .hits import Hit, Shard
from .ledger_update import IsRemoved, reconcile_records
from .mapping import check_mapping
from .progress import note_progress, read_progress
from .served_early import forget, read_served_early, sets_seen

logger = logging.getLogger(__name__)


@dataclass(slots=True)
class _Missing:
    """Records that were served, and which the index lacks for no known reason."""

    count: int = 0
    first: set[UUID] = field(default_factory=set)  # all of them, if they are few

    def add(self, record_ids: Collection[UUID]) -> None:
        self.count += len(record_ids)
        if self.count <= MOST_FEW:
            self.first.update(record_ids)


def reconcile(context: SearchContext, *, full: bool = False, allow_deletions: bool = False) -> bool:
    """One run, in transactions of one chunk each. Several may run at once.

    Return False if it stopped because a mark could not be trusted; another run is then needed.
    """
    now, progress = clock(), context.progress
    identities = {*context.identities.values()}
    check_mapping(context)
    shards = context.index.checkpoints()
    if gone_back := [s for s in shards if marks.has_gone_back(marks.mark_of(progress, s), s)]:
        for shard in gone_back:
            marks.discard(shard, "it was restored, or has lost writes")
        return False
    if shards and progress.marks.keys() - identities:
        marks.keep_only(identities)
        # The ledger may hold the copy that a record had in the index that has left the alias.
        full = full or not identities.isdisjoint(progress.marks)
    if full := full or now - progress.checked > DAY:
        note_progress(checked=now - DAY + HOUR)  # if this run fails, another is due in an hour
    db.session.commit()
    if full and context.backend.repository.catalog().patterns:
        context.patterns.retry_refused()

    missing = _Missing()
    has_doubts = _reconcile_served_early(context, lambda _: allow_deletions, missing)
    if full or has_doubts or context.is_rebuilt or progress.missing:
        _find_removals(context, allow_deletions, missing)
    trusted = [_reconcile_shard(context, shard, full) for shard in shards]
    if not all(trusted):
        return False
    if shards or not context.expects_index:
        note_progress(ran=clock(), first_harvest=None, **({"checked": now} if full else {}))
    if not shards and not read_progress().missing:
        marks.keep_only(())
    db.session.commit()
    return True


def _reconcile_served_early(
    context: SearchContext, is_removed: IsRemoved, missing: _Missing
) -> bool:
    """Restamp the records that were served early. Return whether the index lacks any of them.

    Missing records with no live item are added to ``missing``; `_find_removals` counts the others.
    """
    has_doubts = False
    for seen in read_served_early():
        record_ids = {each.record_id for each in seen}
        _note_rows(context, record_ids)
        ledger_batch = LedgerBatch(context.backend.repository, record_ids, restamp=record_ids)
        outcome = reconcile_records(context, ledger_batch, record_ids, seen, is_removed)
        reconciled = [each for each in seen if each.record_id not in outcome.missing]
        forget(reconciled)
        ledger_batch.write()
        write_departures(sets_seen(reconciled))
        db.session.commit()
        has_doubts |= bool(outcome.missing)
        missing.add([i for i in outcome.missing if all(r.deleted for r in ledger_batch.rows_of(i))])
    return has_doubts


def _reconcile_shard(context: SearchContext, shard: Shard, full: bool) -> bool:
    """Reconcile the writes after a shard's mark. Return False if the mark had to be discarded."""
    index, mark = context.index, marks.mark_of(context.progress, shard)
    start, term, listed = -1 if full else mark.seq_no, mark.term, 0
    for hits in index.written(shard, start):
        latest_term = max(hit.primary_term for hit in hits)
        # A new primary is ordinary. One that has reused numbers below the mark is not.
        if 0 < term == mark.term < latest_term and index.term_at(shard, mark.seq_no) > term:
            marks.discard(shard, "it has reused sequence numbers")
            return False
        term, listed = max(term, latest_term), listed + len(hits)
        _reconcile_hits(context, shard, hits)
        marks.advance(shard, hits[-1].seq_no, term)
    if start < shard.checkpoint:
        expected = index.count_written(shard, start)
        index.require_unchanged()
        if expected > listed:
            marks.discard(shard, f"it listed {listed} of {expected} changed documents")
            return False
    if start < shard.checkpoint or shard.identity not in context.progress.marks:
        marks.advance(shard, shard.checkpoint, term)
    return True


def _reconcile_hits(context: SearchContext, shard: Shard, hits: list[Hit]) -> None:
    index = context.index
    record_ids = [hit.record_id for hit in hits if hit.is_record]
    other_ids = [hit.id for hit in hits if not hit.is_record]
    has_other_ids = other_ids and index.count(with_ids(other_ids))
    _note_rows(context, record_ids)
    ledger_batch = LedgerBatch(context.backend.repository, record_ids)
    outcome = reconcile_records(context, ledger_batch, record_ids)
    # A document may be removed between two requests, but then it does not come back.
    if outcome.absent and index.count_written(shard, -1, with_ids([*map(str, outcome.absent)])):
        raise index.changed()
    ledger_batch.write()
    if has_other_ids:
        note_progress(has_strangers=True)
    if outcome.has_private and not context.progress.has_private:
        note_progress(has_private=True)


def _note_rows(context: SearchContext, record_ids: Collection[UUID]) -> None:
    if not context.progress.has_rows and context.backend.records.versions(record_ids):
        note_progress(has_rows=True)
        db.session.commit()
        context.progress = replace(context.progress, has_rows=True)


def _find_removals(context: SearchContext, allow_deletions: bool, missing: _Missing) -> None:
    """Withdraw the live items that are hidden or gone, but never because the index is lost."""
    served = missing.count and context.index.count()  # in the first run there are no items yet
    live = 0
    for record_ids in read.live_records():
        live += len(record_ids)
        hits = context.index.fetch(record_ids, documents=False)
        if suspects := [i for i in record_ids if i not in hits or not hits[i].shown]:
            missing.add(_withdraw(context, suspects, lambda _: allow_deletions))
    now, count = clock(), missing.count
    since = (context.progress.missing == count and context.progress.missing_since) or now
    if count and _were_removed(context, count, max(live, served), waited=now - since > HOUR):
        _withdraw(context, missing.first, missing.first.__contains__)
        _reconcile_served_early(context, missing.first.__contains__, _Missing())
        count = 0
    if count:
        logger.warning("The index lacks %d records that are not known to be deleted", count)
        note_progress(missing=count, missing_since=since)
    else:
        note_progress(missing=0, missing_since=None, indices=sorted(context.identities.values()))
    db.session.commit()


def _withdraw(
    context: SearchContext, record_ids: Collection[UUID], is_removed: IsRemoved
) -> set[UUID]:
    ledger_batch = LedgerBatch(context.backend.repository, record_ids)
    outcome = reconcile_records(context, ledger_batch, record_ids, is_removed=is_removed)
    ledger_batch.write()
    db.session.commit()
    return outcome.missing


def _were_removed(context: SearchContext, missing: int, live: int, waited: bool) -> bool:
    """Whether the host took a few documents out on purpose, rather than is refilling the index."""
    is_refilling = (context.is_rebuilt or context.progress.missing > 0) and not waited
    if context.backend.repository.standalone or is_refilling or not is_few(missing, live):
        return False
    context.index.require_unchanged()
    return context.index.count(hidden_too=True) > 0

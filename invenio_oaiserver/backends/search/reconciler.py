"""The reconciler: it copies what the index shows into the ledger.

It follows each shard's sequence numbers, not the records' dates. So it finds a document that was
indexed late, or again with the same date, at a cost in proportion to the changes. Only a document
that is removed, or that a changed search class hides or shows, gets no new sequence number; a
full run finds those.
"""

import logging
from collections.abc import Collection, Sequence
from uuid import UUID

from ...core.database import db
from ...core.datestamps import DAY, HOUR
from ...ledger import read
from ...ledger.lock import clock, hold_lock
from ...ledger.sql import chunks
from ...ledger.write import write_departures
from ..ledger_batch import Candidate, LedgerBatch
from .cluster import Shard
from .completeness import MOST_FEW, is_few
from .context import SearchContext
from .mapping import check_mapping
from .progress import note_progress, read_progress
from .served_early import ServedEarly, forget, read_served_early, sets_seen

logger = logging.getLogger(__name__)


def reconcile(context: SearchContext, *, full: bool = False, allow_deletions: bool = False) -> None:
    """One run, in transactions of one chunk each. Several may run at once."""
    now = clock()
    check_mapping(context)
    identities, shards = context.identities, context.index.checkpoints()
    if full := full or now - context.progress.checked > DAY:
        note_progress(checked=now)
        db.session.commit()
    has_doubts = _reconcile_served_early(context)
    if full or has_doubts or context.is_rebuilt or context.progress.missing:
        _find_removals(context, allow_deletions)
    for shard in shards:
        _reconcile_shard(context, shard, full)
    hold_lock()
    marks = {key: mark for key, mark in read_progress().marks.items() if key in identities.values()}
    note_progress(ran=clock(), marks=marks)
    db.session.commit()


def reconcile_records(
    context: SearchContext,
    ledger_batch: LedgerBatch,
    record_ids: Collection[UUID],
    seen: Sequence[ServedEarly] = (),
) -> set[UUID]:
    """Add to a batch what the index now shows of some records.

    Return those that the index lacks although the database does not show them as deleted.
    """
    hits = context.index.fetch(record_ids, documents=True)
    shown = context.exposed(hits.values())
    found = context.unretracted(shown, [row for i in hits for row in ledger_batch.rows_of(i)])
    retracted = {s.record_id for _, s in shown} - {s.record_id for _, s in found}
    context.patterns.distrust_mapping()  # these sets are stored, unlike those for a page
    sets = context.sets(ledger_batch.catalog, [record.document for _, record in found])
    # Harvesters already know the records' own datestamps, so the first run keeps those.
    keeps_dates = not context.ledger_is_filled and read_progress().ran is None
    ledger_batch.expose(
        [
            Candidate(
                record, context.digest(hit.document), specs, hit.stamp if keeps_dates else None
            )
            for (hit, record), specs in zip(found, sets, strict=True)
        ],
        context.backend.documents,
    )
    unexposed = {*record_ids} - {record.record_id for _, record in found}
    live = {i for i in unexposed if any(not row.deleted for row in ledger_batch.rows_of(i))}
    may_return = live | ({each.record_id for each in seen} if context.is_rebuilt else set())
    doubtful = context.unexplained((unexposed & may_return) - hits.keys())
    for record_id in live - doubtful:
        ledger_batch.withdraw(record_id)
    exposed = {record.identifier for _, record in found}
    for each in seen:
        if each.identifier not in exposed and each.record_id not in doubtful:
            is_retracted = each.record_id in retracted
            ledger_batch.withdraw_unlisted(
                each.record_id, each.identifier, {*each.sets.split()}, retracted=is_retracted
            )
    return doubtful


def _reconcile_served_early(context: SearchContext) -> bool:
    """Restamp the records that were served early. Return whether the index lacks any of them."""
    has_doubts = False
    for seen in read_served_early():
        record_ids = {each.record_id for each in seen}
        ledger_batch = LedgerBatch(context.backend.repository, record_ids, restamp=record_ids)
        doubtful = reconcile_records(context, ledger_batch, record_ids, seen)
        settled = [each for each in seen if each.record_id not in doubtful]
        forget(settled)
        ledger_batch.write()
        write_departures(sets_seen(settled))
        db.session.commit()
        has_doubts |= bool(doubtful)
    return has_doubts


def _reconcile_shard(context: SearchContext, shard: Shard, full: bool) -> None:
    mark = _marks_of_index(shard)[shard.number]  # past the checkpoint in an index that was restored
    for hits in context.index.written(shard, -1 if full or mark > shard.checkpoint else mark):
        record_ids = [hit.record_id for hit in hits if hit.is_record]
        other_ids = [hit.id for hit in hits if not hit.is_record]
        has_other_ids = other_ids and context.index.count({"ids": {"values": other_ids}})
        ledger_batch = LedgerBatch(context.backend.repository, record_ids)
        reconcile_records(context, ledger_batch, record_ids)
        ledger_batch.write()
        if has_other_ids:
            note_progress(has_strangers=True)
        if not context.progress.has_rows and context.backend.records.versions(record_ids):
            note_progress(has_rows=True)
        _advance(shard, hits[-1].seq_no)
    _advance(shard, shard.checkpoint)


def _marks_of_index(shard: Shard) -> list[int]:
    return read_progress().marks.get(shard.index_uuid, [-1] * shard.siblings)


def _advance(shard: Shard, seq_no: int) -> None:
    hold_lock()
    marks = _marks_of_index(shard)
    marks[shard.number] = max(min(marks[shard.number], shard.checkpoint), seq_no)
    note_progress(marks={**read_progress().marks, shard.index_uuid: marks})
    db.session.commit()


def _find_removals(context: SearchContext, allow_deletions: bool) -> None:
    """Withdraw the live items that are hidden or gone, but never because the index is lost."""
    repository = context.backend.repository
    live, missing, first = 0, 0, list[UUID]()
    for record_ids in read.live_records():
        live += len(record_ids)
        hits = context.index.fetch(record_ids, documents=False)
        if suspects := [i for i in record_ids if i not in hits or not hits[i].shown]:
            ledger_batch = LedgerBatch(repository, suspects)
            doubtful = reconcile_records(context, ledger_batch, suspects)
            for record_id in doubtful if allow_deletions else ():
                ledger_batch.withdraw(record_id)
            ledger_batch.write()
            db.session.commit()
            missing += 0 if allow_deletions else len(doubtful)
            first = [*first, *doubtful][:MOST_FEW]
    now = clock()
    since = (context.progress.missing == missing and context.progress.missing_since) or now
    if missing and _were_removed(context, missing, live, waited=now - since > HOUR):
        for record_ids in chunks(first):
            ledger_batch = LedgerBatch(repository, record_ids)
            for record_id in reconcile_records(context, ledger_batch, record_ids):
                ledger_batch.withdraw(record_id)
            ledger_batch.write()
        missing = 0
    if missing:
        logger.warning("The index lacks %d records that are not known to be deleted", missing)
        note_progress(missing=missing, missing_since=since)
    else:
        note_progress(missing=0, missing_since=None, indices=sorted(context.identities.values()))
    db.session.commit()


def _were_removed(context: SearchContext, missing: int, live: int, waited: bool) -> bool:
    """Whether the host took a few documents out on purpose, rather than is refilling the index."""
    is_refilling = (context.is_rebuilt or context.progress.missing > 0) and not waited
    return (
        not context.backend.repository.standalone
        and is_few(missing, live)
        and not is_refilling
        and context.index.identities() == context.identities
        and context.index.count(hidden_too=True) > 0
    )

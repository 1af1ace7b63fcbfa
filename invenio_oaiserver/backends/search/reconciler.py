"""The reconciler: it takes what the index shows into the ledger.

It follows each shard's sequence numbers, not the records' dates. So it finds a document that was
indexed late, or again with the same date, at a cost in proportion to the changes. Only a document
that is removed, or a search class that changes its mind, leaves no such mark; a full run finds
those.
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
from .mapping import check_mapping
from .progress import note_progress, read_progress
from .sightings import Sighting, forget, sets_seen, sightings
from .survey import Survey

logger = logging.getLogger(__name__)


def reconcile(survey: Survey, *, full: bool = False, allow_deletions: bool = False) -> None:
    """One run, in transactions of one chunk each. Several may run at once."""
    now = clock()
    check_mapping(survey)
    identities, shards = survey.identities, survey.index.settle()
    if full := full or now - survey.progress.checked > DAY:
        note_progress(checked=now)
        db.session.commit()
    has_doubts = _settle_sightings(survey)
    if full or has_doubts or survey.is_rebuilt or survey.progress.missing:
        _find_removals(survey, allow_deletions)
    for shard in shards:
        _follow(survey, shard, full)
    hold_lock()
    marks = {key: mark for key, mark in read_progress().marks.items() if key in identities.values()}
    note_progress(ran=clock(), marks=marks)
    db.session.commit()


def take_in(
    survey: Survey,
    ledger_batch: LedgerBatch,
    record_ids: Collection[UUID],
    seen: Sequence[Sighting] = (),
) -> set[UUID]:
    """Prepare what the index now shows of some records; give those that it lacks for no reason."""
    hits = survey.index.fetch(record_ids, source=True)
    shown = survey.sources(hits.values())
    found = survey.unretracted(shown, [row for i in hits for row in ledger_batch.rows_of(i)])
    retracted = {s.record_id for _, s in shown} - {s.record_id for _, s in found}
    survey.patterns.distrust_mapping()  # these answers are kept, unlike those for a page
    sets = survey.sets(ledger_batch.catalog, [source.document for _, source in found])
    # Harvesters know the records' own datestamps from the tail, so the first run keeps those.
    keeps_dates = not survey.is_following and read_progress().ran is None
    ledger_batch.expose(
        [
            Candidate(source, survey.digest(hit.source), specs, hit.stamp if keeps_dates else None)
            for (hit, source), specs in zip(found, sets, strict=True)
        ],
        survey.backend.documents,
    )
    unexposed = {*record_ids} - {source.record_id for _, source in found}
    live = {i for i in unexposed if any(not row.deleted for row in ledger_batch.rows_of(i))}
    may_return = live | ({each.record_id for each in seen} if survey.is_rebuilt else set())
    doubtful = survey.unexplained((unexposed & may_return) - hits.keys())
    for record_id in live - doubtful:
        ledger_batch.withdraw(record_id)
    exposed = {source.identifier for _, source in found}
    for each in seen:
        if each.identifier not in exposed and each.record_id not in doubtful:
            is_retracted = each.record_id in retracted
            ledger_batch.withdraw_unlisted(
                each.record_id, each.identifier, {*each.sets.split()}, retracted=is_retracted
            )
    return doubtful


def _settle_sightings(survey: Survey) -> bool:
    """Restamp what harvesters saw ahead of the ledger; tell whether any is oddly missing."""
    has_doubts = False
    for seen in sightings():
        record_ids = {each.record_id for each in seen}
        ledger_batch = LedgerBatch(survey.backend.repository, record_ids, restamp=record_ids)
        doubtful = take_in(survey, ledger_batch, record_ids, seen)
        settled = [each for each in seen if each.record_id not in doubtful]
        forget(settled)
        ledger_batch.write()
        write_departures(sets_seen(settled))
        db.session.commit()
        has_doubts |= bool(doubtful)
    return has_doubts


def _follow(survey: Survey, shard: Shard, full: bool) -> None:
    mark = _marks_beside(shard)[shard.number]  # past the checkpoint in an index that was restored
    for hits in survey.index.written(shard, -1 if full or mark > shard.checkpoint else mark):
        record_ids = [hit.record_id for hit in hits if hit.is_record]
        strangers = [hit.id for hit in hits if not hit.is_record]
        has_strangers = strangers and survey.index.count({"ids": {"values": strangers}})
        ledger_batch = LedgerBatch(survey.backend.repository, record_ids)
        take_in(survey, ledger_batch, record_ids)
        ledger_batch.write()
        if has_strangers:
            note_progress(has_strangers=True)
        if not survey.progress.has_rows and survey.backend.records.versions(record_ids):
            note_progress(has_rows=True)
        _advance(shard, hits[-1].seq_no)
    _advance(shard, shard.checkpoint)


def _marks_beside(shard: Shard) -> list[int]:
    return read_progress().marks.get(shard.index_uuid, [-1] * shard.siblings)


def _advance(shard: Shard, seq_no: int) -> None:
    hold_lock()
    marks = _marks_beside(shard)
    marks[shard.number] = max(min(marks[shard.number], shard.checkpoint), seq_no)
    note_progress(marks={**read_progress().marks, shard.index_uuid: marks})
    db.session.commit()


def _find_removals(survey: Survey, allow_deletions: bool) -> None:
    """Withdraw the live items that are hidden or gone, but never because the index is lost."""
    repository = survey.backend.repository
    live, missing, first = 0, 0, list[UUID]()
    for record_ids in read.live_records():
        live += len(record_ids)
        hits = survey.index.fetch(record_ids, source=False)
        if suspects := [i for i in record_ids if i not in hits or not hits[i].shown]:
            ledger_batch = LedgerBatch(repository, suspects)
            doubtful = take_in(survey, ledger_batch, suspects)
            for record_id in doubtful if allow_deletions else ():
                ledger_batch.withdraw(record_id)
            ledger_batch.write()
            db.session.commit()
            missing += 0 if allow_deletions else len(doubtful)
            first = [*first, *doubtful][:MOST_FEW]
    now = clock()
    since = (survey.progress.missing == missing and survey.progress.missing_since) or now
    if missing and _were_removed(survey, missing, live, waited=now - since > HOUR):
        for record_ids in chunks(first):
            ledger_batch = LedgerBatch(repository, record_ids)
            for record_id in take_in(survey, ledger_batch, record_ids):
                ledger_batch.withdraw(record_id)
            ledger_batch.write()
        missing = 0
    if missing:
        logger.warning("The index lacks %d records that are not known to be deleted", missing)
        note_progress(missing=missing, missing_since=since)
    else:
        note_progress(missing=0, missing_since=None, indices=sorted(survey.identities.values()))
    db.session.commit()


def _were_removed(survey: Survey, missing: int, live: int, waited: bool) -> bool:
    """Whether the host took a few documents out on purpose, rather than is refilling the index."""
    is_refilling = (survey.is_rebuilt or survey.progress.missing > 0) and not waited
    return (
        not survey.backend.repository.standalone
        and is_few(missing, live)
        and not is_refilling
        and survey.index.identities() == survey.identities
        and survey.index.count(hidden_too=True) > 0
    )

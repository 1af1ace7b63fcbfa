"""Bringing the ledger's items of some records in line with what the index shows now."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from uuid import UUID

from ..ledger_batch import Candidate, LedgerBatch
from .context import Found, SearchContext
from .first_harvest import unchanged_since_first_harvest
from .served_early import ServedEarly, sets_seen

IsRemoved = Callable[[UUID], bool]
"""Tells whether a record that the index lacks is to count as deleted."""


@dataclass(frozen=True, slots=True)
class Outcome:
    """What the index said of the records of one batch."""

    absent: set[UUID]  # the records that the index lacks
    missing: set[UUID]  # the absent records that were served, and are not known to be deleted
    has_private: bool  # some document has private fields


def reconcile_records(
    context: SearchContext,
    ledger_batch: LedgerBatch,
    record_ids: Collection[UUID],
    seen: Sequence[ServedEarly] = (),
    is_removed: IsRemoved = lambda _: False,
) -> Outcome:
    """Fetch some records from the index, and add their changes and withdrawals to a batch.

    ``seen`` lists those that were served early; they get a deleted header even with no live item.
    """
    rows_of = ledger_batch.rows_of
    hits = context.index.fetch(record_ids, documents=True)
    shown = context.exposed(hits.values())
    found = context.unretracted(shown, [row for i in hits for row in rows_of(i)])
    retracted = {record.record_id for _, record in shown} - {r.record_id for _, r in found}
    _expose(context, ledger_batch, found, seen)

    absent = {*record_ids} - hits.keys()
    unexposed = {*record_ids} - {record.record_id for _, record in found}
    live = {i for i in unexposed if any(not row.deleted for row in rows_of(i))}
    may_return = live | {
        each.record_id for each in seen if context.is_rebuilt or not rows_of(each.record_id)
    }
    missing = {i for i in context.unexplained(absent & may_return) if not is_removed(i)}
    for record_id in live - missing:
        ledger_batch.withdraw(record_id)
    exposed = {record.identifier for _, record in found}
    for each in seen:
        # Before the first run, only the commit that deleted a record can have withdrawn it.
        has_deleted_header = not context.ledger_is_filled and any(
            row.retracted and row.identifier == each.identifier for row in rows_of(each.record_id)
        )
        if has_deleted_header:
            missing.discard(each.record_id)
        elif each.identifier not in exposed and each.record_id not in missing:
            is_retracted = each.record_id in retracted
            ledger_batch.withdraw_unlisted(
                each.record_id, each.identifier, {*each.sets.split()}, retracted=is_retracted
            )
    return Outcome(absent, missing, any(hit.has_private for hit in hits.values()))


def _expose(
    context: SearchContext,
    ledger_batch: LedgerBatch,
    found: Sequence[Found],
    seen: Sequence[ServedEarly],
) -> None:
    context.patterns.distrust_mapping()  # these sets are stored, unlike those for a page
    catalog, addon = ledger_batch.catalog, context.backend.repository.addon
    sets = context.sets(catalog, [record.document for _, record in found])
    unchanged = unchanged_since_first_harvest(context, catalog, [hit for hit, _ in found], sets)
    seen_in, candidates = sets_seen(seen), []
    for (hit, record), specs in zip(found, sets, strict=True):
        earlier = {spec for spec in seen_in.get(record.identifier, specs) if not addon.owns(spec)}
        stamp = hit.stamp if record.record_id in unchanged and earlier <= specs else None
        candidates.append(Candidate(record, context.digest(hit.indexed), specs, stamp))
    ledger_batch.expose(candidates, context.backend.documents)

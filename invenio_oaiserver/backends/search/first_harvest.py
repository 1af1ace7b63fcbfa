"""Which records may keep their own datestamps in the reconciler's first run.

Until that run, lists give each record the date that the index has for it. A record that was indexed
or changed after a harvest, under an older date, has to get the present time, or that harvester
would never ask for it. So the first harvest notes the shards' checkpoints, the sets' patterns and
the search class's filter. A record keeps its date only if none of those has changed for it.
"""

import json
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from typing import Any
from uuid import UUID
from zlib import crc32

from ...ledger.lock import hold_lock
from ...sets.catalog import Catalog
from ..separate_writes import write_and_commit
from .clauses import with_ids
from .context import SearchContext
from .failures import ForbiddenError
from .hits import Hit, Shard
from .progress import note_progress, read_progress


def note_first_harvest(context: SearchContext) -> None:
    """Store the state of the index at the first harvest, if the reconciler has never run."""
    if context.ledger_is_filled or context.progress.first_harvest is not None:
        return
    checkpoints = defaultdict(list)
    identities = sorted(context.identities.values())
    try:
        for shard in context.index.checkpoints():
            checkpoints[shard.identity].append(shard.checkpoint)
    except ForbiddenError:  # then no record keeps its date
        checkpoints.clear()
    patterns = context.backend.repository.catalog().patterns
    state = {
        "checkpoints": dict(checkpoints),
        "sets": sorted(map(_checksum, patterns.items())),
        "filter": _checksum(context.index.filter),
    }

    def write() -> None:
        hold_lock()
        progress = read_progress()
        if progress.ran is None and progress.first_harvest is None:
            note_progress(first_harvest=state, indices=progress.indices or identities or None)

    write_and_commit(write)


def unchanged_since_first_harvest(
    context: SearchContext, catalog: Catalog, hits: Sequence[Hit], sets: Sequence[Collection[str]]
) -> set[UUID]:
    """Return the ids of the hits that have not changed since the first harvest.

    ``sets`` has the specs for each hit. After the reconciler's first run, no record keeps its date.
    """
    if context.ledger_is_filled or (progress := read_progress()).ran is not None:
        return set()
    if (state := progress.first_harvest) is None:
        return {hit.record_id for hit in hits}
    if state["filter"] != _checksum(context.index.filter):
        return set()
    known = set(state["sets"])
    changed = {
        spec for spec, text in catalog.patterns.items() if _checksum((spec, text)) not in known
    }
    hits = [hit for hit, specs in zip(hits, sets, strict=True) if changed.isdisjoint(specs)]
    return _written_before(context, hits, state["checkpoints"])


def _written_before(
    context: SearchContext, hits: Sequence[Hit], checkpoints: Mapping[str, list[int]]
) -> set[UUID]:
    found = set()
    for name, identity in context.identities.items():
        limits = checkpoints.get(identity, [-1])
        earlier = [hit for hit in hits if hit.index == name and hit.seq_no <= max(limits)]
        found |= {hit.record_id for hit in earlier if hit.seq_no <= min(limits)}
        # A hit does not name its shard, so ask each shard about the rest.
        if unsure := [hit.id for hit in earlier if hit.seq_no > min(limits)]:
            for number, limit in enumerate(limits):
                shard = Shard(name, number, limit, identity, len(limits))
                for batch in context.index.written(shard, min(limits), with_ids(unsure)):
                    found |= {hit.record_id for hit in batch}
    return found


def _checksum(value: Any) -> int:
    return crc32(json.dumps(value, sort_keys=True, default=str).encode())

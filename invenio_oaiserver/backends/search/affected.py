"""Finding, a step at a time, the records that a change of a set may affect."""

from uuid import UUID

from ...core.items import Position
from ...core.tags import tagged_id, tagged_sets
from ...ledger import read
from ...ledger.sql import CHUNK
from .clauses import EVERYTHING, Query
from .context import SearchContext
from .failures import LimitError
from .public_matches import candidates

_Step = tuple[list[UUID], Position | None]


def affected(
    context: SearchContext, spec: str | None, query: Query, after: Position | None
) -> _Step:
    """The hits of a query, then the set's items, then the records that the index lags behind."""
    match after or ("index", "", 0, -1):
        case ("index", str(index), int(shard), int(seq_no)):
            # Until the first run has ended, nothing is known about private fields in the index.
            is_public = context.progress.ran is not None and not context.progress.has_private
            query = query if is_public else candidates(context, query)
            try:
                return _hits(context, query, (index, shard), seq_no)
            except LimitError:  # the patterns together have too many clauses
                return _hits(context, EVERYTHING, (index, shard), seq_no)
        case ("ledger", int(stamp), int(item_id)):
            items = read.members(spec, (stamp, item_id)) if spec else []
            rest = ("ledger", *items[-1].position) if items else ("records", "")
            return [item.record_id for item in items], rest
        case ("records", str(last)):
            return _tagged(context, spec, UUID(last) if last else None)
    raise ValueError(f"{after!r} is no position in the update of a set")


def _hits(context: SearchContext, query: Query, start: tuple[str, int], seq_no: int) -> _Step:
    shards = context.index.checkpoints()
    context.require_index()
    for shard in shards:
        here = (shard.index, shard.number)
        if here >= start:
            for hits in context.index.written(shard, seq_no if here == start else -1, query):
                # After the last hit go on to the next shard: a busy one always has another.
                is_last = len(hits) < min(CHUNK, context.index.result_window)
                past = (shard.index, shard.number + 1, -1) if is_last else (*here, hits[-1].seq_no)
                rest = ("index", *past)
                return [hit.record_id for hit in hits if hit.is_record], rest
    return [], ("ledger", *read.START)


def _tagged(context: SearchContext, spec: str | None, after: UUID | None) -> _Step:
    rows = context.backend.records.after(after) if context.settings["TAG_RECORDS"] else []
    tagged = [row for row in rows if tagged_id(row.document)]
    if not rows or (after is None and not tagged):  # an app whose records have no `_oai`
        return [], None
    hits = context.index.fetch([row.id for row in tagged], documents=False)
    is_gone = spec not in context.backend.repository.catalog().legal
    return [
        row.id
        for row in tagged
        if row.id not in hits
        or hits[row.id].version < row.version - 1
        or (is_gone and spec in tagged_sets(row.document))
    ], ("records", str(rows[-1].id))

"""Confirming a page of the ledger with one count, which needs no hits from the index."""

from collections.abc import Sequence
from typing import Any

from ...core.items import Item
from .clauses import Query, all_of, any_of, with_ids
from .context import SearchContext


def is_unchanged(context: SearchContext, items: Sequence[Item]) -> bool:
    """Whether the index shows each live item as reconciled, and no deleted one has come back.

    False may also mean that a count cannot tell. It needs a single index with a single shard, where
    a record has one copy and there is one mark.
    """
    index = context.index
    match [*index.recent_indices.items()]:
        case [(name, settings)] if settings.shards == 1:
            mark = context.progress.mark(settings.identity)
        case _:
            return False
    # As an exclusion, the range holds a few documents and not nearly all.
    later = {"range": {"_seq_no": {"gt": mark}}}
    reconciled = {"bool": {"filter": {"term": {"_index": name}}, "must_not": later}}
    live = [item for item in items if not item.deleted]
    wanted = all_of(_documents_of(live), reconciled)
    body: dict[str, Any] = {"size": 0, "track_total_hits": True}
    if deleted := [item for item in items if item.deleted]:
        unreconciled = {"bool": {"must_not": reconciled}}
        wanted = any_of(wanted, all_of(_documents_of(deleted), unreconciled))
        body["aggs"] = {"back": {"filter": unreconciled}}
    body["query"] = all_of(wanted, index.filter)
    # Each page has other ids, so the answers would only crowd the app's out of the cache.
    reply = index.ask(index.client.search, body=body, request_cache=False, **index.copies(None))
    if not reply or (deleted and reply["aggregations"]["back"]["doc_count"]):
        return False
    return bool(reply["hits"]["total"]["value"] == len(live))


def _documents_of(items: Sequence[Item]) -> Query:
    """The query for the items' records. Going through ``UUID`` would take five times as long."""
    digits = [item.record_key.hex() for item in items]
    return with_ids([f"{d[:8]}-{d[8:12]}-{d[12:16]}-{d[16:20]}-{d[20:]}" for d in digits])

"""Patterns on a host's index, where a query also matches private text.

Only the percolator sees a document's public view. So a query on the index gives candidates, and
neither its hits nor its count may reach a reader unchecked if the index holds anything private.
"""

import re
import time
from collections.abc import Mapping, Sequence
from typing import Any

from ...core.items import Document
from ...ledger.sql import CHUNK
from .clauses import EVERYTHING, Query
from .context import SearchContext
from .hits import Hit
from .mapping import tie_breaker

SAMPLE = 200
"""How many candidates are checked for private fields before the index's own count is believed."""

_PREVIEW_SECONDS = 2.0
_NEGATION = re.compile(r"\bNOT\b|!|(?<![^\s(:])-")


def candidates(context: SearchContext, query: Query) -> Query:
    """Widen a query if need be, so that it finds every document whose public view matches."""
    is_public = context.backend.repository.standalone
    return query if is_public or not _negates(query) else EVERYTHING


def is_all_public(context: SearchContext, sample: Sequence[Hit]) -> bool:
    """Whether neither the reconciler nor a sample has found a private field in the index."""
    return not context.progress.has_private and not any(hit.has_private for hit in sample)


def preview(context: SearchContext, pattern: str, limit: int) -> tuple[int, bool, list[Document]]:
    """How many public views match a pattern, whether that is exact, and the first few."""
    index, query = context.index, context.patterns.query(pattern)
    tie, wider = tie_breaker(index), candidates(context, query)
    size = max(SAMPLE, limit)
    hits = index.by_date(wider, tie, (), size)
    first = hits[:limit] if wider is query else index.by_date(query, tie, (), limit)
    if is_all_public(context, [*hits, *first]):
        return index.count(query), True, [hit.document for hit in first]
    total, found, deadline = 0, list[Document](), time.monotonic() + _PREVIEW_SECONDS
    while True:
        documents = [hit.document for hit in hits if hit.shown]
        matching = context.patterns.select(pattern, documents)
        total, found = total + len(matching), [*found, *matching][:limit]
        if len(hits) < size or time.monotonic() > deadline:
            return total, len(hits) < size, found
        hits, size = index.by_date(wider, tie, hits[-1].sort, CHUNK), CHUNK


def _negates(query: Any) -> bool:
    """Whether a query may have a negation, through which private text excludes a document."""
    if isinstance(query, list):
        return any(map(_negates, query))
    if not isinstance(query, Mapping):
        return False
    text = query.get("query")
    has_negation = isinstance(text, str) and _NEGATION.search(text) is not None
    return has_negation or "must_not" in query or any(map(_negates, query.values()))

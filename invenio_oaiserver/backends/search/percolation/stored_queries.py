"""Storing the sets' queries in the percolator index, and matching documents against them.

A query is stored under a digest of itself and of the index's mapping. So processes with different
lists of sets never overwrite each other, and each reads only the hits that are its own. Every
search also counts the stored queries, which shows in the same answer that none was missing.
"""

import logging
import time
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from ....ledger.sql import CHUNK
from ..failures import whole
from ..index_client import copies_segments
from .index import OWN, Index, Layout, PercolatorIndex, Stale, digest
from .mappings import Json
from .query_rewrite import NOTHING, is_plain
from .query_validation import query_errors

logger = logging.getLogger(__name__)

PREVIEW = ""
"""Stands for the spec of a pattern that is only being tried."""

_PAGE = 10_000
_REFUSED = 0  # as the time of storing, for a query that was refused and so matches nothing
_SPARE_SECONDS = 600  # how long a query outside this list is left to the process that stored it


def legacy_id(spec: str) -> str:
    """Name the document in which invenio-oaiserver 6 and `percolate_query` find a set."""
    return f"oaiset-{spec}"


def legacy_writes(layout: Layout, queries: Mapping[str, Json]) -> Iterator[tuple[Json, Json]]:
    if layout.percolators.types.get("query") == "percolator":
        for spec, query in queries.items():
            if spec != PREVIEW:
                yield {"index": {"_id": legacy_id(spec)}}, {"query": query}


def delete_refused(client: Any, percolators: Index) -> None:
    """Delete the stand-ins for refused queries, so that the queries are offered again."""
    _delete(client, percolators, {"term": {f"{OWN}.stored": _REFUSED}})
    client.indices.refresh(index=percolators.name)


def _delete(client: Any, percolators: Index, query: Json) -> None:
    client.delete_by_query(
        index=percolators.name,
        body={"query": query},
        scroll_size=min(CHUNK, percolators.result_window),
        conflicts="proceed",
        ignore=409,
    )


class StoredQueries:
    """The queries of these patterns, for one layout."""

    def __init__(
        self, client: Any, layout: Layout, patterns: dict[str, str], queries: Mapping[str, Json]
    ) -> None:
        self._client = client
        self.layout = layout
        self.patterns = patterns
        self._name = layout.percolators.name
        is_lagging = copies_segments(layout.percolators.settings)
        self._copies = {"preference": "_primary"} if is_lagging else {}
        self._queries: dict[str, Json] = {}
        self._specs = defaultdict[str, list[str]](list)
        for spec, query in queries.items():
            key = digest([layout.fingerprint, query])
            self._queries[key] = query
            self._specs[key].append(spec)
        # The count and checksum of the layout's queries when ours were last all among them.
        self._totals_when_complete: tuple[int, float] | None = None

    def percolate(self, documents: Sequence[Json]) -> list[set[str]] | None:
        """Give the specs for each document, or `None` if a query is missing from the index."""
        size = min(_PAGE, self.layout.percolators.result_window)
        specs: list[set[str]] = [set() for _ in documents]
        after: Json = {}
        while True:
            hits = self._page(self._body(documents) | {"size": size} | after)
            if hits is None:
                return None
            for hit in hits:
                for slot in hit.get("fields", {}).get("_percolator_document_slot", ()):
                    specs[slot].update(self._specs.get(hit["_id"], ()))
            if len(hits) < size:
                return specs
            after = {"search_after": hits[-1]["sort"]}

    def _body(self, documents: Sequence[Json]) -> Json:
        percolate = {"percolate": {"field": f"{OWN}.query", "documents": documents}}
        return {
            "query": {"bool": {"filter": [self._of_this_layout, percolate]}},
            "sort": [f"{OWN}.key"],
            "_source": False,
            "track_total_hits": False,
        }

    @property
    def _of_this_layout(self) -> Json:
        return {"term": {f"{OWN}.layout": self.layout.fingerprint}}

    def _page(self, body: Json) -> list[Json] | None:
        if known := self._totals_when_complete:
            hits, totals, _ = self._search(body, {})
            if totals == known:
                return hits
        ours = {"ours": {"filter": {"ids": {"values": list(self._queries)}}}}
        hits, totals, counts = self._search(body, ours)
        is_complete = counts["ours"]["doc_count"] == len(self._queries)
        self._totals_when_complete = totals if is_complete else None
        return hits if is_complete else None

    def _search(self, body: Json, more: Json) -> tuple[list[Json], tuple[int, float], Json]:
        checksum = {"checksum": {"sum": {"field": f"{OWN}.checksum"}}}
        stored = {"stored": {"filter": self._of_this_layout, "aggs": checksum | more}}
        body = body | {"aggs": {"all": {"global": {}, "aggs": stored}}}
        response = whole(self._client.search(index=self._name, body=body, **self._copies))
        counts = response["aggregations"]["all"]["stored"]
        return response["hits"]["hits"], (counts["doc_count"], counts["checksum"]["value"]), counts

    def store(self, index: PercolatorIndex) -> None:
        """Store the queries that are missing, and clear away old ones of other lists."""
        found = self._client.mget(
            index=self._name, body={"ids": list(self._queries)}, _source=False
        )
        missing = {d["_id"]: self._queries[d["_id"]] for d in found["docs"] if not d.get("found")}
        doubtful = {key: query for key, query in missing.items() if not is_plain(query)}
        answers = query_errors(self._client, self._name, list(doubtful.values()))
        refused = {key: why for key, why in zip(doubtful, answers, strict=True) if why}
        sound = {key: query for key, query in missing.items() if key not in refused}
        refused |= index.bulk(self._name, (self._write(key, q) for key, q in sound.items()))
        by_spec = {spec: query for key, query in sound.items() for spec in self._specs[key]}
        index.bulk(self._name, legacy_writes(self.layout, by_spec))

        # An index that was remade meanwhile has indexed or refused them under another mapping.
        percolators, _ = index.describe()
        if (
            percolators is None
            or percolators.settings["uuid"] != self.layout.percolators.settings["uuid"]
        ):
            raise Stale
        for key, why in refused.items():
            logger.warning("The pattern of %r matches nothing: %s", self._specs[key], why)
        index.bulk(self._name, (self._write(key, NOTHING, _REFUSED) for key in refused))
        if PREVIEW not in self.patterns:
            spare = {
                "filter": {"range": {f"{OWN}.stored": {"lt": int(time.time()) - _SPARE_SECONDS}}},
                "must_not": {"ids": {"values": list(self._queries)}},
            }
            _delete(self._client, percolators, {"bool": spare})
        self._client.indices.refresh(index=self._name)

    def _write(self, key: str, query: Json, stored: int | None = None) -> tuple[Json, Json]:
        return {"index": {"_id": key}}, {
            OWN: {
                "query": query,
                "key": key,
                "layout": self.layout.fingerprint,
                "checksum": int(key[:8], 16),
                "stored": int(time.time()) if stored is None else stored,
            }
        }

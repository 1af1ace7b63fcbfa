"""Checking set patterns, turning them into queries, and matching documents against them."""

import logging
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any, TypeVar

from invenio_search.engine import search

from ....core.items import Document
from ....errors import PatternError, UnavailableError
from ....sets.patterns import check_limits
from ....sets.patterns.fields import UNINDEXED_FIELDS
from ..failures import cluster_errors, limit_of
from ..queries import parse_pattern
from .index import Index, Layout, PercolatorIndex, Stale
from .mappings import Indexed, Json
from .query_rewrite import NOTHING, Target, bare_fields, is_plain, may_be_past_limit, rewrite
from .query_validation import is_past_limit, query_errors
from .stored_queries import PREVIEW, StoredQueries, delete_refused, legacy_id, legacy_writes

logger = logging.getLogger(__name__)
T = TypeVar("T")

RECHECK_SECONDS = 10  # how long a mapping is trusted while documents bring no new field
_ATTEMPTS = 8


class ClusterPatterns:
    """Evaluates patterns for one record index or alias. Threads may share it."""

    def __init__(self, client: Any, index: str, config: Mapping[str, Any]) -> None:
        self._client = client
        self._record_index = index
        self._config = config
        dedicated = bool(config.get("OAISERVER_PERCOLATOR_DEDICATED_INDEX", True))
        self._index = PercolatorIndex(client, index, dedicated)
        self._lock = threading.RLock()
        self._layout: Layout | None = None
        self._trusted_until = 0.0
        self._stored: StoredQueries | None = None

    def check(self, pattern: str) -> None:
        """Raise `PatternError` for a syntax error or a limit. The cluster need not be up."""
        query = rewrite(self._parse(pattern), Target())
        if may_be_past_limit(query):
            with suppress(UnavailableError), cluster_errors():
                [(_, reason)] = self._validated_queries([pattern])
                if reason and is_past_limit(reason):
                    raise PatternError(
                        f"The pattern is past a limit of the search cluster ({reason}). A term "
                        "with no field counts once for every field, so name the fields."
                    )

    def query(self, pattern: str) -> Json:
        """Give the query that finds a pattern's records in the record index."""
        query = self._rewrite(pattern, Target())
        if query == NOTHING or is_plain(query):
            return query
        with cluster_errors():
            [(query, reason)] = self._validated_queries([pattern])
        if reason:
            logger.warning("The pattern %r matches nothing: %s", pattern, reason)
        return {**NOTHING} if reason else query

    def match(self, patterns: Mapping[str, str], documents: Sequence[Document]) -> list[set[str]]:
        """Give, for each document, the specs of the patterns that it matches.

        A document that the record index would reject is in no set.
        """
        if not patterns or not documents:
            return [set() for _ in documents]
        return self._with_retries(lambda: self._match(dict(patterns), documents))

    def select(self, pattern: str, documents: Sequence[Document]) -> list[Document]:
        """Give the documents that match a pattern, which need not be any set's."""
        pairs = zip(documents, self.match({PREVIEW: pattern}, documents), strict=True)
        return [document for document, specs in pairs if specs]

    def past_limit(self, patterns: Mapping[str, str]) -> dict[str, str]:
        """Give the cluster's reason for each spec whose pattern has too many clauses."""
        specs = [s for s, p in patterns.items() if may_be_past_limit(self._rewrite(p, Target()))]
        with cluster_errors():
            found = self._validated_queries([patterns[spec] for spec in specs]) if specs else []
        pairs = zip(specs, found, strict=True)
        return {spec: reason for spec, (_, reason) in pairs if reason and is_past_limit(reason)}

    def retry_refused(self) -> None:
        """Offer the queries that the cluster has refused again, as its limits may have risen."""
        with cluster_errors(), suppress(search.NotFoundError):
            percolators, _ = self._index.describe()
            if percolators:
                delete_refused(self._client, percolators)

    def index_name(self) -> str:
        """Give the name of the index for the sets' queries, having made it if need be."""
        return self._with_retries(lambda: self._current_layout(fresh=True)).percolators.name

    def distrust_mapping(self) -> None:
        """Have the next `match` look at the mapping, which may have changed or its alias moved."""
        with self._lock:
            self._trusted_until = 0.0

    def store(self, spec: str, pattern: str | None) -> None:
        """Write the document `oaiset-<spec>`; a set with no pattern has none."""
        if not pattern:
            self._remove(spec)
            return

        def write() -> None:
            layout = self._current_layout(fresh=True)
            name = layout.percolators.name
            query = self._rewrite(pattern, layout.target)
            if refused := self._index.bulk(name, legacy_writes(layout, {spec: query})):
                logger.warning("The pattern of %r matches nothing: %s", spec, refused)
                self._index.bulk(name, legacy_writes(layout, {spec: NOTHING}))
            self._client.indices.refresh(index=name)
            if self._current_layout(fresh=True).fingerprint != layout.fingerprint:
                raise Stale

        self._with_retries(write)

    def _remove(self, spec: str) -> None:
        """Delete the document `oaiset-<spec>`, if there is one."""
        with cluster_errors():
            percolators, _ = self._index.describe()
            if percolators:
                self._client.delete(
                    index=percolators.name, id=legacy_id(spec), refresh=True, ignore=404
                )

    def _parse(self, pattern: str) -> Json:
        check_limits(pattern)
        query: Json = parse_pattern(pattern, self._config).to_dict()
        return query

    def _rewrite(self, pattern: str, target: Target) -> Json:
        try:
            return rewrite(self._parse(pattern), target)
        except PatternError as error:
            logger.warning("The pattern %r matches nothing: %s", pattern[:200], error)
            return {**NOTHING}

    def _validated_queries(self, patterns: Sequence[str]) -> list[tuple[Json, str | None]]:
        """Each pattern's query for the record index, and why it cannot run there, if so."""
        # The cluster's own default skips the fields that begin with `_`, and follows the mapping
        # as it grows. Only where it would search too much do we list the fields.
        records = self._index.records()
        target = Target()
        if records and not records.default_fields and _maps_unindexed_fields(records):
            target = Target(bare_fields(records.types))
        queries = [self._rewrite(pattern, target) for pattern in patterns]
        reasons = query_errors(self._client, self._record_index, queries)
        return list(zip(queries, reasons, strict=True))

    def _with_retries(self, work: Callable[[], T]) -> T:
        for attempt in range(_ATTEMPTS):
            with cluster_errors(), suppress(Stale, search.helpers.ScanError):
                try:
                    return work()
                except search.TransportError as error:
                    # Another process may be remaking the index, whose shard is yet to start.
                    if error.status_code not in (404, 503):
                        raise
            self.distrust_mapping()
            time.sleep(0.05 * attempt)
        raise UnavailableError(
            f"The index of set queries for {self._record_index} has no live shard, keeps "
            "changing, or cannot take the mapping of that index."
        )

    def _current_layout(self, fresh: bool) -> Layout:
        with self._lock:
            if fresh or self._layout is None or time.monotonic() >= self._trusted_until:
                self._layout = self._index.prepare(self._layout)
                self._trusted_until = time.monotonic() + RECHECK_SECONDS
            return self._layout

    def _match(self, patterns: dict[str, str], documents: Sequence[Document]) -> list[set[str]]:
        layout, parts = self._layout_for(documents)
        with self._lock:
            stored = self._stored
            if stored is None or stored.layout is not layout or stored.patterns != patterns:
                queries = {
                    spec: self._rewrite(text, layout.target) for spec, text in patterns.items()
                }
                stored = StoredQueries(self._client, layout, patterns, queries)
                if PREVIEW not in patterns:
                    self._stored = stored
        return self._percolate(stored, parts)

    def _layout_for(self, documents: Sequence[Document]) -> tuple[Layout, list[Json]]:
        """Give a layout that maps every field of the documents, and their searchable parts."""
        layout = self._current_layout(fresh=False)
        parts = [Indexed(d, (layout.records or layout.percolators).mapping) for d in documents]
        if layout.records is None or any(part.has_new_fields for part in parts):
            layout = self._current_layout(fresh=True)
            parts = [Indexed(d, (layout.records or layout.percolators).mapping) for d in documents]
            parts = [Indexed(part.document, layout.percolators.mapping) for part in parts]
            if new := [part.document for part in parts if part.has_new_fields]:
                self._index.learn(layout, filter(self._is_json, new))
                uuid = layout.percolators.settings["uuid"]
                layout = self._current_layout(fresh=True)
                if layout.percolators.settings["uuid"] != uuid:
                    raise Stale
        return layout, [part.document for part in parts]

    def _is_json(self, document: Json) -> bool:
        try:
            self._client.transport.serializer.dumps(document)
        except search.SerializationError:
            return False
        return True

    def _percolate(self, stored: StoredQueries, documents: Sequence[Json]) -> list[set[str]]:
        """Match documents; where the request is refused, match each half by itself."""
        try:
            return self._percolate_once(stored, documents)
        except (search.TransportError, search.SerializationError) as error:
            if limit_of(error):
                if len(documents) == 1:
                    raise
            else:
                self._require_faulty_document(stored, documents, error)
                if len(documents) == 1:
                    logger.warning("A record that cannot be indexed is in no set: %.500s", error)
                    return [set()]
        half = len(documents) // 2
        return self._percolate(stored, documents[:half]) + self._percolate(stored, documents[half:])

    def _require_faulty_document(
        self, stored: StoredQueries, documents: Sequence[Json], error: Exception
    ) -> None:
        """Raise an error again, or `Stale`, unless one of the documents has caused it."""
        is_unsendable = isinstance(error, search.SerializationError) and not all(
            map(self._is_json, documents)
        )
        if not (is_unsendable or isinstance(error, search.RequestError)):
            raise error
        try:
            self._percolate_once(stored, [{}])
        except search.RequestError as other:
            raise Stale from other

    def _percolate_once(self, stored: StoredQueries, documents: Sequence[Json]) -> list[set[str]]:
        specs = stored.percolate(documents)
        if specs is None:
            with self._lock:
                if self._current_layout(fresh=True) is not stored.layout:
                    raise Stale
                stored.store(self._index)
            specs = stored.percolate(documents)
        if specs is None:
            raise Stale
        return specs


def _maps_unindexed_fields(records: Index) -> bool:
    """Tell whether an app's index can search what the standalone server's only stores."""
    return any(
        path.partition(".")[0] in UNINDEXED_FIELDS and ("." in path or kind != "object")
        for path, kind in records.types.items()
    )

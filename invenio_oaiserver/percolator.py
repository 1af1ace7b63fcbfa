"""Which sets a record is in, and the percolator's own requests, for a host app's own code."""

from collections.abc import Iterator, Sequence
from typing import Any

from flask import current_app

from .core.items import Document
from .proxies import current_oaiserver


def find_sets_for_record(record: Document) -> list[str]:
    """The specs of the sets that a record matches or was added to."""
    return sets_search_all([record])[0]


def sets_search_all(records: Sequence[Document]) -> list[list[str]]:
    """The same for each of several records, in one request."""
    catalog = current_oaiserver.repository.catalog()
    return [sorted(specs) for specs in current_oaiserver.backend.sets_of(catalog, list(records))]


def create_percolate_query(
    percolator_ids: Sequence[str] | None = None,
    documents: Sequence[Document] | None = None,
    document_search_ids: Sequence[str] | None = None,
    document_search_indices: Sequence[str] | None = None,
) -> dict[str, Any]:
    """The search body for the stored queries that match some documents, given or indexed."""
    clauses: list[dict[str, Any]]
    if documents is not None:
        clauses = [{"percolate": {"field": "query", "documents": list(documents)}}]
    elif document_search_ids and len(document_search_ids) == len(document_search_indices or ()):
        clauses = [
            {"percolate": {"field": "query", "index": index, "id": id_, "name": f"{index}:{id_}"}}
            for id_, index in zip(document_search_ids, document_search_indices or (), strict=True)
        ]
    else:
        raise ValueError(
            "give documents, or as many document_search_indices as document_search_ids"
        )
    if percolator_ids:
        clauses.append({"ids": {"values": list(percolator_ids)}})
    return {"query": {"bool": {"must": clauses}}}


def percolate_query(percolator_index: str, *args: Any, **kwargs: Any) -> Iterator[dict[str, Any]]:
    """The hits of :func:`create_percolate_query`, which takes the other arguments."""
    from invenio_search import current_search_client
    from invenio_search.engine import search

    body = create_percolate_query(*args, **kwargs)
    hits: Iterator[dict[str, Any]] = search.helpers.scan(
        current_search_client, index=percolator_index, query=body
    )
    return hits


def _new_percolator(spec: str, search_pattern: str | None) -> None:
    """Store a set's query. InvenioRDM calls this when it rebuilds its indices."""
    current_oaiserver.backend.store_pattern(spec, search_pattern)


def _delete_percolator(spec: str, search_pattern: str | None = None) -> None:
    """Remove a set's stored query, as the scripts of InvenioRDM sites do."""
    current_oaiserver.backend.store_pattern(spec, None)


def _build_percolator_index_name(index: str) -> str:
    """The name of the index that holds the sets' queries for a record index.

    InvenioRDM's upgrade to version 14 calls this and then writes to that index, so it is made.
    """
    from invenio_search import current_search_client
    from invenio_search.utils import build_alias_name

    from .backends.search.percolation import ClusterPatterns

    name = build_alias_name(str(index))
    return ClusterPatterns(current_search_client, name, current_app.config).index_name()

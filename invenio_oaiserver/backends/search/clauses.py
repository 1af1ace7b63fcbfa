"""Building the bodies of queries."""

from collections.abc import Mapping
from typing import Any

Query = Mapping[str, Any]

EVERYTHING: Query = {"match_all": {}}


def all_of(*queries: Query) -> Query:
    """The query for documents that match all of the queries."""
    return {"bool": {"filter": list(queries)}}


def any_of(*queries: Query) -> Query:
    """The query for documents that match any of the queries. With none, it matches nothing."""
    either = {"bool": {"should": list(queries), "minimum_should_match": 1}}
    return either if queries else {"match_none": {}}


def lacking(field: str) -> Query:
    """The query for documents with no indexed value in a field."""
    return {"bool": {"must_not": {"exists": {"field": field}}}}


def having(field: str, value: str) -> Query:
    """The query for a value in a field, however the host maps that. It may match too much."""
    return any_of({"match_phrase": {field: value}}, {"term": {f"{field}.keyword": value}})


def written_after(index: str, seq_no: int) -> Query:
    """The query for the documents of an index whose last write has a higher sequence number."""
    return all_of({"term": {"_index": index}}, {"range": {"_seq_no": {"gt": seq_no}}})


def with_ids(ids: list[str]) -> Query:
    """The query for some documents by id. Unlike `terms`, it has no `max_terms_count`."""
    return {"ids": {"values": ids}}

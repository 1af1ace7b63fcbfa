"""The search class, and lists of records for a host app's own code. It needs Invenio-Search."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from flask import current_app
from invenio_search import RecordsSearch
from invenio_search.engine import dsl

from .backends.anonymity import anonymously
from .backends.item_store import BackendItemStore
from .backends.search.queries import parse_pattern
from .core.datestamps import as_utc, from_stamp, parse_datestamp
from .errors import OAINoRecordsMatchError
from .ext import current_backend
from .protocol.handlers import selection_of
from .protocol.pages import Page, list_page
from .resumption_token import Token, parse_token

__all__ = ("OAINoRecordsMatchError", "OAIServerSearch", "get_records", "query_string_parser")


class OAIServerSearch(RecordsSearch):  # type: ignore[misc]
    """Shows the records that have an ``_oai.id``."""

    class Meta:
        default_filter = dsl.Q("exists", field="_oai.id")


def query_string_parser(search_pattern: str) -> Any:
    """A pattern as a DSL query, by ``OAISERVER_QUERY_PARSER``."""
    return parse_pattern(search_pattern, current_app.config)


def get_records(**kwargs: Any) -> Page[Iterator[dict[str, Any]]]:
    """A page of live records, selected by ``set``, ``from``, ``until`` or ``resumptionToken``.

    Each has its ``id``, its ``json`` (with ``_source``) and ``updated``, in UTC without a zone.
    Raises OAINoRecordsMatchError if there is none.
    """
    token = kwargs.get("resumptionToken")
    token = token if isinstance(token, Token | None) else parse_token(token)
    given = token.arguments if token else kwargs
    start, end = given.get("from") or given.get("from_"), given.get("until")
    selection = selection_of({"set": given.get("set"), "from_": _date(start), "until": _date(end)})
    backend = current_backend()
    with anonymously():
        page = list_page(BackendItemStore(backend), selection, None, False, token)
        sources = backend.sources(page.items)
    if not page.items:
        raise OAINoRecordsMatchError("No record matches the request.")
    hits = [
        {
            "id": str(item.record_id),
            "json": {"_id": str(item.record_id), "_source": sources[item.identifier].document},
            "updated": from_stamp(item.stamp).replace(tzinfo=None),
        }
        for item in page.items
        if item.identifier in sources
    ]
    return replace(page, items=iter(hits))  # type: ignore[arg-type,return-value]


def _date(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    try:
        return parse_datestamp(value)
    except ValueError:
        return as_utc(value)

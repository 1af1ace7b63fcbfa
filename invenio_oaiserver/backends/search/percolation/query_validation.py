"""Ask the cluster whether it can run queries, before one of them spoils a larger request."""

from collections.abc import Sequence
from typing import Any

from ....errors import UnavailableError
from ....ledger.sql import chunks
from ..failures import limit_in, whole, within_body_limit
from .mappings import Json

_BATCH = 200


def query_errors(client: Any, index: str, queries: Sequence[Json]) -> list[str | None]:
    """Return, for each query, why it cannot run on an index, or `None` if it can."""

    def send(batch: Sequence[Json]) -> list[str | None]:
        lines: list[Json] = []
        for query in batch:
            lines += [{}, {"query": query, "size": 0, "terminate_after": 1}]
        return [*map(_query_error, client.msearch(index=index, body=lines)["responses"])]

    return [why for batch in chunks(queries, _BATCH) for why in within_body_limit(send, batch)]


def is_past_limit(reason: str) -> bool:
    """Tell whether a query has more clauses or fields than the cluster allows."""
    return limit_in(reason) is not None


def _query_error(response: Json) -> str | None:
    if "error" not in response:
        whole(response)
        return None
    if response["status"] == 404:
        return None
    cause = (response["error"].get("failed_shards") or [{"reason": response["error"]}])[0]["reason"]
    while "caused_by" in cause:
        cause = cause["caused_by"]
    reason = f"{cause['type']}: {cause.get('reason')}"
    # Too many nested clauses come as status 500, and a closed index as 400.
    is_refusal = response["status"] == 400 and cause["type"] != "index_closed_exception"
    if limit := limit_in(reason):
        return f"{reason}; the setting is {limit}"
    if is_refusal:
        return reason
    raise UnavailableError(f"The search cluster cannot answer: {reason}")

"""Ask the cluster whether it can run queries, before one of them spoils a larger request."""

from collections.abc import Sequence
from typing import Any

from ....errors import UnavailableError
from ....ledger.sql import chunks
from ..failures import whole
from .mappings import Json

_BATCH = 200


def query_errors(client: Any, index: str, queries: Sequence[Json]) -> list[str | None]:
    """Return, for each query, why it cannot run on an index, or `None` if it can."""
    found: list[str | None] = []
    for batch in chunks(queries, _BATCH):
        lines: list[Json] = []
        for query in batch:
            lines += [{}, {"query": query, "size": 0, "terminate_after": 1}]
        found += map(_query_error, client.msearch(index=index, body=lines)["responses"])
    return found


def is_past_limit(reason: str) -> bool:
    """Tell whether a query has more clauses or fields than the cluster allows."""
    return any(sign in reason for sign in ("too_many_", "too many fields"))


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
    if is_refusal or is_past_limit(reason):
        return reason
    raise UnavailableError(f"The search cluster cannot answer: {reason}")

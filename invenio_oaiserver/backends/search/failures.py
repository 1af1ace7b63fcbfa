"""Tell a cluster that cannot answer now from a request that is wrong."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from invenio_search.engine import search

from ...errors import UnavailableError


def is_temporary(status: object) -> bool:
    """Tell whether a status, of a request or of one item in it, says to try again later."""
    # The client's status for a failed connection or a time-out is the text "N/A".
    return not isinstance(status, int) or status in (408, 429) or status >= 500


@contextmanager
def cluster_errors() -> Iterator[None]:
    """Raise `UnavailableError` where the cluster is down, slow, overloaded, closed or blocked.

    Other errors, such as a missing index or a bad request, pass as they are.
    """
    try:
        yield
    except search.TransportError as error:
        status, kind = (*error.args, None, None)[:2]
        if is_temporary(status) or kind in ("cluster_block_exception", "index_closed_exception"):
            raise UnavailableError(f"The search cluster cannot answer: {kind or status}") from error
        raise
    except search.SerializationError as error:
        if error.args and isinstance(error.args[0], str):  # a reply; else it is our own data
            raise UnavailableError("The search cluster's answer is not whole JSON.") from error
        raise


def whole(response: dict[str, Any]) -> dict[str, Any]:
    """Return the response, or raise `UnavailableError` if it may lack a part of the answer."""
    if response.get("timed_out"):
        raise UnavailableError("The search cluster timed out before it had the whole answer.")
    shards = response.get("_shards", {})
    # A shard with no live copy is counted as neither failed nor successful. Only in a search
    # does that lose anything: the total of a write includes replicas that are not assigned.
    is_search = "hits" in response or "count" in response
    lost = shards.get("total", 0) - shards.get("successful", 0) if is_search else 0
    if failed := shards.get("failed") or lost:
        reasons = [failure.get("reason") for failure in shards.get("failures", ())]
        raise UnavailableError(
            f"{failed} of the search cluster's {shards.get('total')} shards did not answer"
            + (f": {reasons[0]}" if reasons else ".")
        )
    return response

"""Tell a cluster that cannot answer now from a request that is wrong, or past a limit."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

from invenio_search.engine import search

from ...errors import SettingError, UnavailableError

T = TypeVar("T")
R = TypeVar("R")

BODY_LIMIT = "http.max_content_length"
CLAUSE_LIMIT = "indices.query.bool.max_clause_count"

_LIMITS_BY_SIGN = {
    "max_result_window": "index.max_result_window",
    "max_terms_count": "index.max_terms_count",
    **dict.fromkeys(("too_many_clauses", "too_many_nested_clauses"), CLAUSE_LIMIT),
    **dict.fromkeys(("maxClauseCount", "matches too many fields"), CLAUSE_LIMIT),
}
_DENIED = (401, 403)
_GRANT = "Check the credentials in SEARCH_HOSTS, and give that user the permission."


class ForbiddenError(UnavailableError):
    """The cluster denies a request. The message names the missing permission, or the block."""


class LimitError(SettingError):
    """A request is past one of the cluster's limits. The message names the setting."""


def is_temporary(status: object) -> bool:
    """Tell whether a status, of a request or of one item in it, says to try again later."""
    # The client's status for a failed connection or a time-out is the text "N/A".
    return not isinstance(status, int) or status in (408, 429, *_DENIED) or status >= 500


def limit_in(reason: str) -> str | None:
    """The cluster's setting that the text of an error says was passed, if any."""
    return next((name for sign, name in _LIMITS_BY_SIGN.items() if sign in reason), None)


def limit_of(error: BaseException) -> str | None:
    """The same for an error of the client."""
    return BODY_LIMIT if error.args[:1] == (413,) else limit_in(repr(error.args))


@contextmanager
def cluster_errors() -> Iterator[None]:
    """Raise `UnavailableError` where the cluster is down, slow, overloaded, closed or blocked.

    A denied permission raises `ForbiddenError`, and a limit `LimitError`. Other errors, such as a
    missing index or a bad request, pass as they are.
    """
    try:
        yield
    except search.TransportError as error:
        status, kind, details = (*error.args, None, None, None)[:3]
        if limit := limit_of(error):
            raise LimitError(
                f"A request is past the search cluster's limit {limit}; raise that setting."
            ) from error
        if status in _DENIED:
            cause = details.get("error") if isinstance(details, dict) else None
            reason = cause.get("reason") if isinstance(cause, dict) else cause
            advice = "Lift the block." if kind == "cluster_block_exception" else _GRANT
            raise ForbiddenError(
                f"The search cluster denies a request ({status}): {reason or kind}. {advice}"
            ) from error
        if is_temporary(status) or kind in ("cluster_block_exception", "index_closed_exception"):
            raise UnavailableError(f"The search cluster cannot answer: {kind or status}") from error
        raise
    except search.SerializationError as error:
        if error.args and isinstance(error.args[0], str):  # a reply; else it is our own data
            raise UnavailableError("The search cluster's answer is not whole JSON.") from error
        raise


def within_body_limit(send: Callable[[Sequence[T]], list[R]], parts: Sequence[T]) -> list[R]:
    """Send a request with some parts; if its body is too large, send each half by itself."""
    try:
        return send(parts)
    except search.TransportError as error:
        if limit_of(error) != BODY_LIMIT or len(parts) < 2:
            raise
    half = len(parts) // 2
    return within_body_limit(send, parts[:half]) + within_body_limit(send, parts[half:])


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

"""Observing each request to the endpoint from outside the app, once it has been answered."""

import logging
import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any
from urllib.parse import parse_qsl

from ..core.items import Item, Stamp
from ..ledger.outbox import describe
from ..protocol.answers import Answer
from ..protocol.pages import Page
from ..verbs import VERBS

logger = logging.getLogger(__name__)

ANSWER = "oaiserver.answer"
"""The key under which the endpoint's view leaves its ``Answer`` in the WSGI environment."""

OTHER_VERB = "other"
"""Stands for a verb that is missing, illegal or unknown."""

_MAX_QUERY_LENGTH = 8192
_GIVEN_UP = "oaiserver.given_up"

WsgiApp = Callable[[dict[str, Any], Any], Iterable[bytes]]


@dataclass(slots=True)  # not frozen, as one is made for every request
class Exchange:
    """A request and how it was answered. The texts are as the client sent them."""

    time: Stamp
    seconds: float
    agent: str
    address: str
    verb: str
    arguments: Mapping[str, Any]  # validated and with those of a token, if it came to that
    is_resumed: bool
    errors: list[str]  # the protocol's codes or else, for a request without them, the HTTP status
    page: int = 0  # the number of the page that was served
    records: int = 0  # up to the end of that page
    total: int = 0
    is_last: bool = False


class Observer:
    """WSGI middleware that tells its listeners of each exchange. Their failures harm none."""

    def __init__(self, app: WsgiApp) -> None:
        self.listeners: list[Callable[[Exchange], None]] = []
        self._app = app
        self._last_problem = ""

    def __call__(self, environ: dict[str, Any], start_response: Any) -> Iterable[bytes]:
        if not _is_for_endpoint(environ):
            return self._app(environ, start_response)
        status, start = "500", time.perf_counter()

        def note_status(line: str, *rest: Any) -> Any:
            nonlocal status
            status = line[:3]
            return start_response(line, *rest)

        try:
            return self._app(environ, note_status)
        finally:
            # 404 is for another app's path, such as Invenio's /api/oai2d.
            if status != "404" and _GIVEN_UP not in environ.get("asgi.scope", ()):
                self._tell(environ, status, time.perf_counter() - start)

    def note_given_up(self, environ: dict[str, Any], seconds: float) -> None:
        """Count the 503 of an ASGI server that has stopped waiting, and no late answer."""
        if _is_for_endpoint(environ):
            environ["asgi.scope"][_GIVEN_UP] = True
            self._tell(environ, "503", seconds)

    def _tell(self, environ: dict[str, Any], status: str, seconds: float) -> None:
        exchange = None
        for listener in self.listeners:
            try:
                exchange = exchange or _exchange(environ, status, seconds)
                listener(exchange)
            except Exception as error:
                if (problem := describe(error)) != self._last_problem:
                    logger.warning("A request was answered, but not counted: %s", problem)
                self._last_problem = problem


def _is_for_endpoint(environ: dict[str, Any]) -> bool:
    return str(environ.get("PATH_INFO", "")).endswith("/oai2d")


def _exchange(environ: dict[str, Any], status: str, seconds: float) -> Exchange:
    answer: Answer | None = environ.pop(ANSWER, None)
    if answer is not None and status == "200" and not answer.errors:
        arguments, errors, content = answer.arguments, [], answer.content
    else:
        arguments, content = _arguments_of_failed(environ, answer), None
        codes = dict.fromkeys(code for code, _ in answer.errors) if answer else {}
        errors = [*codes] or ([status] if status >= "400" else [])
    verb = arguments.get("verb", "")
    exchange = Exchange(
        time.time_ns() // 1000,
        seconds,
        environ.get("HTTP_USER_AGENT", ""),
        environ.get("REMOTE_ADDR", ""),
        verb if verb in VERBS else OTHER_VERB,
        arguments,
        "resumptionToken" in arguments,
        errors,
    )
    if isinstance(content, Page):
        exchange.page, exchange.total = content.page, content.total
        exchange.records = content.cursor + len(content.items)
        exchange.is_last = content.position is None
    elif isinstance(content, Item):
        exchange.records = 1
    return exchange


def _arguments_of_failed(environ: dict[str, Any], answer: Answer | None) -> Mapping[str, Any]:
    """What is known of a request that may have been refused before it was validated."""
    given = dict(parse_qsl(environ.get("QUERY_STRING", "")[:_MAX_QUERY_LENGTH]))
    given |= answer.echo if answer else {}
    names = ("verb", "metadataPrefix", "set", "from", "until", "resumptionToken")
    known = {name.replace("from", "from_"): given[name][:300] for name in names if name in given}
    return {**known, **(answer.arguments if answer else {})}

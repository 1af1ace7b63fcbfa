"""From a request to its answer, before that is written as XML or as a page for people."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ..core.items import Stamp
from ..errors import ProtocolError
from ..verbs import read_request
from .handlers import Arguments, Content, further_errors, handle
from .store import ItemStore


@dataclass(frozen=True, slots=True)
class Answer:
    """Content or errors, with what every response states."""

    date: Stamp
    echo: Mapping[str, str] = field(default_factory=dict)  # the attributes of <request>
    arguments: Arguments = field(default_factory=dict)  # validated, and with a token's own
    content: Content | None = None
    errors: Sequence[tuple[str, str]] = ()


def answer(store: ItemStore, request: Any) -> Answer:
    """Validate and handle a request, which is anything with ``values``."""
    date = store.response_date()  # before anything else is read
    arguments: Arguments = {}
    try:
        arguments, errors = read_request(request)
        if not errors:
            return Answer(date, echo(request.values), arguments, handle(store, arguments))
        if not _is_malformed(errors):
            errors += further_errors(store, arguments)
    except ProtocolError as error:
        errors = list(error.errors)
    shown = {} if _is_malformed(errors) else echo(request.values)  # section 3.2
    return Answer(date, shown, arguments, errors=errors)


def echo(given: Mapping[str, str]) -> dict[str, str]:
    """Those of a request's arguments that the response schema has attributes for."""
    names = ("verb", "identifier", "metadataPrefix", "from", "until", "set", "resumptionToken")
    return {name: given[name] for name in names if name in given}


def _is_malformed(errors: Sequence[tuple[str, str]]) -> bool:
    return any(code in ("badVerb", "badArgument") for code, _ in errors)

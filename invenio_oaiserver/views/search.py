"""The browse pages' search, ``/oai2d/browse?q=words``."""

from collections.abc import Mapping
from dataclasses import dataclass
from types import SimpleNamespace

from marshmallow import ValidationError
from werkzeug.datastructures import MultiDict

from ..backends.base import Backend
from ..backends.finding import count_found, find
from ..core.items import Item, Selection
from ..errors import PositionError
from ..protocol.handlers import selection_of
from ..protocol.pages import Page
from ..resumption_token import next_token, parse_token
from ..verbs import read_request

PAGE_SIZE = 25
"""Records on a page for people, whatever a harvester's page has."""

FILTERS = ("set", "from", "until")

_STALE_LINK = ("badResumptionToken", "Search again from the start.")


@dataclass(frozen=True, slots=True)
class Search:
    """A page of results, or why there is none."""

    page: Page[list[Item]] | None = None
    is_total_exact: bool = True
    after: str | None = None  # the value of that argument for the next page
    is_given_up: bool = False
    errors: tuple[tuple[str, str], ...] = ()


def search(backend: Backend, asked: Mapping[str, str], after: str | None) -> Search:
    """Search for ``q`` among the records that the arguments of ``ListRecords`` select."""
    given = {name: asked[name] for name in ("metadataPrefix", *FILTERS) if asked.get(name)}
    request = SimpleNamespace(values=MultiDict({"verb": "ListRecords", **given}))
    arguments, errors = read_request(request)
    if errors:
        return Search(errors=tuple(errors))
    try:
        return _page(backend, asked["q"], selection_of(arguments), after)
    except (PositionError, ValidationError):
        return Search(errors=(_STALE_LINK,))


def _page(backend: Backend, text: str, selection: Selection, after: str | None) -> Search:
    token = parse_token(after) if after else None
    found = find(backend, text, selection, token.position if token else None, PAGE_SIZE)
    cursor, size = token.cursor if token else 0, len(found.items)
    total, is_exact = cursor + size, True
    if found.position is not None:
        counted, is_exact = count_found(backend, text, selection)
        total, is_exact = max(counted, total), is_exact and counted > total
    page = Page(found.items, total, cursor, token.page if token else 1, size, found.position)
    following = next_token(page, {})
    return Search(page, is_exact, str(following) if following else None, found.is_given_up)

"""One function for each verb: validated arguments in, the content of the answer out."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from ..backends.anonymity import anonymously
from ..backends.base import Backend
from ..datestamps import last_instant, to_stamp
from ..errors import PositionError, ProtocolError
from ..formats.base import Format
from ..items import Item, Selection, SetInfo, Stamp
from ..ledger.lock import clock
from ..ledger.read import View
from ..sets.catalog import set_order
from .listing import (
    Page,
    add_about,
    list_page,
    page_after,
    render,
    servable,
    settle_deleted,
    view_of,
)

Arguments = Mapping[str, Any]

_NO_SETS = ("noSetHierarchy", "The repository has no sets.")
_BAD_POSITION = ("badResumptionToken", "The token no longer fits the list; start the list again.")


@dataclass(frozen=True, slots=True)
class Identity:
    """What Identify says, apart from the base URL."""

    name: str
    protocol_version: str
    admin_emails: list[str]
    earliest: Stamp
    deleted_record: str
    granularity: str
    compressions: list[str]
    descriptions: list[bytes]


Content = Identity | list[Format] | Item | Page[list[SetInfo]] | Page[list[Item]]


def get_record(backend: Backend, arguments: Arguments) -> Item:
    """Section 4.1."""
    each = backend.repository.formats()[arguments["metadataPrefix"]]
    item = _find(backend, arguments["identifier"], view_of(backend, each, bodies=True))
    if not list(servable(backend, [item], each)):
        reason = f"The item is not available as {each.prefix!r}."
        raise ProtocolError(("cannotDisseminateFormat", reason))
    _complete(backend, [item], each, arguments)
    return item


def identify(backend: Backend, arguments: Arguments) -> Identity:
    """Section 4.2."""
    settings, now = backend.repository.settings, clock()
    earliest = backend.earliest()
    return Identity(
        settings.text("REPOSITORY_NAME"),
        settings["PROTOCOL_VERSION"],
        settings.admin_emails,
        now if earliest is None else earliest,
        backend.deleted_record(),
        settings["GRANULARITY"],
        [name for name in settings["COMPRESSIONS"] if name != "identity"],
        backend.repository.descriptions(),
    )


def list_items(backend: Backend, arguments: Arguments) -> Page[list[Item]]:
    """Sections 4.3 and 4.5."""
    each = backend.repository.formats()[arguments["metadataPrefix"]]
    view = view_of(backend, each, bodies=arguments["verb"] == "ListRecords")
    try:
        page = list_page(
            backend, selection_of(arguments), view, each, arguments.get("resumptionToken")
        )
    except PositionError as error:
        raise ProtocolError(_BAD_POSITION) from error
    if not page.items:
        _require_sets(backend, arguments)
        raise ProtocolError(("noRecordsMatch", "No record matches the request."))
    if view.bodies:
        _complete(backend, page.items, each, arguments)
    return page


def list_metadata_formats(backend: Backend, arguments: Arguments) -> list[Format]:
    """Section 4.4."""
    formats = list(backend.repository.formats().values())
    if identifier := arguments.get("identifier"):
        item = _find(backend, identifier, _any_format(backend))
        if item.deleted:  # GetRecord gives its deleted header in every format
            return formats
        source = backend.sources([item]).get(identifier)
        formats = [each for each in formats if source and render(backend, source, each)]
    if not formats:
        raise ProtocolError(("noMetadataFormats", "No format is available."))
    return formats


def list_sets(backend: Backend, arguments: Arguments) -> Page[list[SetInfo]]:
    """Section 4.6."""
    sets, token = backend.repository.listed_sets(), arguments.get("resumptionToken")
    if token:
        last = set_order(":".join(map(str, token.position)))
        sets = [each for each in sets if set_order(each.spec) > last]
    if not sets:
        raise ProtocolError(_BAD_POSITION if token else _NO_SETS)
    size = backend.repository.settings["PAGE_SIZE"]
    position = [sets[size - 1].spec] if len(sets) > size else None
    return page_after(token, sets, size, 0, position)


_HANDLERS: dict[str, Callable[[Backend, Arguments], Content]] = {
    "GetRecord": get_record,
    "Identify": identify,
    "ListIdentifiers": list_items,
    "ListMetadataFormats": list_metadata_formats,
    "ListRecords": list_items,
    "ListSets": list_sets,
}


def handle(backend: Backend, arguments: Arguments) -> Content:
    """The content of the answer to a valid request. Raises ProtocolError."""
    with anonymously():
        return _HANDLERS[arguments["verb"]](backend, arguments)


def further_errors(backend: Backend, arguments: Arguments) -> tuple[tuple[str, str], ...]:
    """What else is wrong with a request that cannot be answered: all errors are reported."""
    try:
        with anonymously():
            _require_sets(backend, arguments)
            if identifier := arguments.get("identifier"):
                _find(backend, identifier, _any_format(backend))
    except ProtocolError as error:
        return error.errors
    return ()


def selection_of(arguments: Arguments) -> Selection:
    """The items that a list request asks for."""
    start, end = arguments.get("from_"), arguments.get("until")
    return Selection(
        arguments.get("metadataPrefix", ""),
        arguments.get("set"),
        to_stamp(start) if start else None,
        last_instant(end) if end else None,
    )


def _any_format(backend: Backend) -> View:
    return View("", None, False, backend.repository.settings.shows_deletions, False)


def _find(backend: Backend, identifier: str, view: View) -> Item:
    item = backend.get(identifier, view)
    if item is None:
        raise ProtocolError(("idDoesNotExist", "The repository has no item with this identifier."))
    return item


def _require_sets(backend: Backend, arguments: Arguments) -> None:
    if arguments.get("set") and not backend.repository.listed_sets():
        raise ProtocolError(_NO_SETS)


def _complete(backend: Backend, items: list[Item], each: Format, arguments: Arguments) -> None:
    add_about(backend, items, each)
    settle_deleted(backend, items, each, with_data=bool(arguments.get("with_deleted_data")))

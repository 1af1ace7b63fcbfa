"""One function for each verb: validated arguments in, the content of the answer out."""

from collections.abc import Callable, Mapping
from typing import Any

from ..core.datestamps import last_instant, to_stamp
from ..core.items import Identity, Item, Selection, SetInfo
from ..core.syntax import set_order
from ..errors import PositionError, ProtocolError
from ..formats.base import Format
from .pages import Page, list_page, page_after, within_size
from .store import ItemStore

Arguments = Mapping[str, Any]

_NO_SETS = ("noSetHierarchy", "The repository has no sets.")
_BAD_POSITION = ("badResumptionToken", "The token no longer fits the list; start the list again.")


Content = Identity | list[Format] | Item | Page[list[SetInfo]] | Page[list[Item]]


def get_record(store: ItemStore, arguments: Arguments) -> Item:
    """GetRecord (section 4.1)."""
    each = store.formats()[arguments["metadataPrefix"]]
    item = _find(store, arguments["identifier"], each)
    if not item.deleted and item.metadata is None:
        reason = f"The item is not available as {each.prefix!r}."
        if missing := store.missing(item, each):
            reason += f" It lacks {'; '.join(missing)}."
        raise ProtocolError(("cannotDisseminateFormat", reason))
    store.complete([item], each, bool(arguments.get("with_deleted_data")))
    return item


def identify(store: ItemStore, arguments: Arguments) -> Identity:
    """Identify (section 4.2)."""
    return store.identity()


def list_items(store: ItemStore, arguments: Arguments) -> Page[list[Item]]:
    """ListIdentifiers and ListRecords (sections 4.3 and 4.5)."""
    each, token = store.formats()[arguments["metadataPrefix"]], arguments.get("resumptionToken")
    bodies = arguments["verb"] == "ListRecords"
    try:
        page = list_page(store, selection_of(arguments), each, bodies, token)
    except PositionError as error:
        raise ProtocolError(_BAD_POSITION) from error
    if not page.items:
        _require_sets(store, arguments)
        raise ProtocolError(("noRecordsMatch", "No record matches the request."))
    if bodies:
        with_deleted_data = bool(arguments.get("with_deleted_data"))
        store.complete(page.items, each, with_deleted_data)
        if with_deleted_data or each.about or each.attachment:
            return within_size(page)
    return page


def list_metadata_formats(store: ItemStore, arguments: Arguments) -> list[Format]:
    """ListMetadataFormats (section 4.4)."""
    item = _find(store, identifier) if (identifier := arguments.get("identifier")) else None
    if item and item.deleted:  # GetRecord gives its deleted header in every format
        return list(store.formats().values())
    if not (formats := store.formats(item)):
        raise ProtocolError(("noMetadataFormats", "No format is available."))
    return list(formats.values())


def list_sets(store: ItemStore, arguments: Arguments) -> Page[list[SetInfo]]:
    """ListSets (section 4.6)."""
    sets, token = store.sets(), arguments.get("resumptionToken")
    if token:
        last = set_order(":".join(map(str, token.position)))
        sets = [each for each in sets if set_order(each.spec) > last]
    if not sets:
        raise ProtocolError(_BAD_POSITION if token else _NO_SETS)
    size = store.settings["PAGE_SIZE"]
    position = [sets[size - 1].spec] if len(sets) > size else None
    return page_after(token, sets, size, 0, position)


_HANDLERS: dict[str, Callable[[ItemStore, Arguments], Content]] = {
    "GetRecord": get_record,
    "Identify": identify,
    "ListIdentifiers": list_items,
    "ListMetadataFormats": list_metadata_formats,
    "ListRecords": list_items,
    "ListSets": list_sets,
}


def handle(store: ItemStore, arguments: Arguments) -> Content:
    """The content of the answer to a valid request. Raises ProtocolError."""
    return _HANDLERS[arguments["verb"]](store, arguments)


def further_errors(store: ItemStore, arguments: Arguments) -> tuple[tuple[str, str], ...]:
    """Further errors of a request that has already failed, as a response should list them all."""
    try:
        _require_sets(store, arguments)
        if identifier := arguments.get("identifier"):
            _find(store, identifier)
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


def _find(store: ItemStore, identifier: str, each: Format | None = None) -> Item:
    item = store.get(identifier, each)
    if item is None:
        raise ProtocolError(("idDoesNotExist", "The repository has no item with this identifier."))
    return item


def _require_sets(store: ItemStore, arguments: Arguments) -> None:
    if arguments.get("set") and not store.sets():
        raise ProtocolError(_NO_SETS)

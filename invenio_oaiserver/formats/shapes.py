"""The shapes of record that the built-in formats read."""

from collections.abc import Iterator, Mapping

from ..core.items import Document
from ..core.namespaces import NS_DC
from ..core.xmltext import parse, sanitize_unicode
from ..crosswalks.marc.dojson import is_dojson, marc_from_dojson
from ..crosswalks.marc.marcxml import Marc
from ..errors import OAIServerError
from .crosswalks import DublinCore, oai_dc_from_marc

DC_ELEMENTS = (
    "title",
    "creator",
    "subject",
    "description",
    "publisher",
    "contributor",
    "date",
    "type",
    "format",
    "identifier",
    "source",
    "language",
    "relation",
    "coverage",
    "rights",
)
_KINDS = {"z": "auth", "u": "hold", "v": "hold", "x": "hold", "y": "hold"}


def kind_of(leader: str) -> str:
    """Tell by leader/06 whether a MARC record is ``"bib"``, ``"auth"`` or ``"hold"``."""
    return _KINDS.get(leader[6:7], "bib")


def holds_marc(document: Document) -> bool:
    """Say whether a document holds a MARC record, in any shape."""
    return _marc_in_json(document) is not None or is_dojson(document)


def marc_of(document: Document) -> Marc | None:
    """Give the MARC record that a document holds, if it holds one."""
    return _marc_in_json(document) or (marc_from_dojson(document) if is_dojson(document) else None)


def _marc_in_json(document: Document) -> Marc | None:
    marc = document.get("marc")
    if isinstance(marc, dict) and "fields" in marc:
        return marc
    if isinstance(document.get("fields"), list) and isinstance(document.get("leader"), str):
        return document
    return None


def dublin_core_of(document: Document) -> DublinCore:
    """Give a document's plain Dublin Core fields."""
    return {name: texts for name in DC_ELEMENTS if (texts := [*_texts(document.get(name), name)])}


def _texts(value: object, element: str) -> Iterator[str]:
    if isinstance(value, Mapping):
        # {"name": ..., "affiliation": ...} is one creator, {"en": ..., "sv": ...} two titles.
        keys = (element, "value", "@value", "name", "title", "text")
        main = next((value[key] for key in keys if value.get(key)), None)
        yield from _texts(main or list(value.values()), element)
    elif isinstance(value, list | tuple):
        for one in value:
            yield from _texts(one, element)
    elif value is not None and not isinstance(value, bool):
        whole = isinstance(value, float) and value.is_integer()
        if text := sanitize_unicode(f"{value:.0f}" if whole else str(value)).strip():
            yield text


def title_of(document: Document) -> str:
    """Give a title to show to people; it is empty if the record has none that we can read."""
    if title := next(_texts(document.get("title"), "title"), ""):
        return title
    try:
        marc = marc_of(document)
    except OAIServerError:
        return ""
    return parse(oai_dc_from_marc(marc)).findtext(f"{{{NS_DC}}}title", "") if marc else ""

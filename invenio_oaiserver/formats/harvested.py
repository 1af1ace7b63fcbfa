"""Metadata that was imported from another repository's responses, and is served as it came."""

from collections.abc import Callable

from lxml import etree

from ..core.items import Document
from ..core.namespaces import NS_DC, NS_MARC, NS_OAIDC, SCHEMA_LOCATION, SCHEMAS
from ..crosswalks.marc import marcxml
from .base import Render
from .containers import container, read
from .shapes import DC_ELEMENTS, dublin_core_of, holds_marc

_DC_TAGS = frozenset(f"{{{NS_DC}}}{name}" for name in DC_ELEMENTS)
_LANGUAGE = "{http://www.w3.org/XML/1998/namespace}lang"


def _is_valid_oai_dc(root: etree._Element) -> bool:
    return (
        root.tag == f"{{{NS_OAIDC}}}dc"
        and set(root.attrib) <= {SCHEMA_LOCATION}
        and all(
            child.tag in _DC_TAGS and child.find("*") is None and set(child.attrib) <= {_LANGUAGE}
            for child in root.iterchildren("*")
        )
    )


_CHECKS: dict[str, Callable[[etree._Element], bool]] = {
    NS_MARC: marcxml.is_valid,
    NS_OAIDC: _is_valid_oai_dc,
}


def as_it_came(document: Document, namespace: str) -> bytes | None:
    """Give a document's harvested XML, if that is what a format of this namespace serves.

    MARCXML and ``oai_dc`` that break their schemas would make a whole page invalid, so they are
    written afresh from the document's fields.
    """
    origin = document.get("_harvested")
    if not origin or origin["namespace"] != namespace:
        return None
    is_valid = _CHECKS.get(namespace)
    if is_valid and not is_valid(read(origin["xml"])) and not lacks_crosswalk(document):
        return None
    schema = origin.get("schema")
    return container(origin["xml"], {namespace: schema, **SCHEMAS} if schema else SCHEMAS)


def harvested_first(namespace: str, render: Render) -> Render:
    """Leave to ``render`` only the items that are not served as they came."""
    return lambda source: as_it_came(source.document, namespace) or render(source)


def lacks_crosswalk(document: Document) -> bool:
    """Say whether a document holds harvested XML and nothing that other formats can read."""
    return "_harvested" in document and not (holds_marc(document) or dublin_core_of(document))

"""From ``oai_qdc`` to a ``Resource``, and what DCMI's schemas allow in it."""

from collections.abc import Callable
from dataclasses import replace

from ...core.namespaces import NS_DC, NS_DCTERMS, NS_EDM, NS_XSI, SCHEMA_LOCATION, XML_LANG
from .. import resource as r
from ..addresses import web_address
from ..content_models.values import XML_LANGUAGE, XML_SPACE, is_uri
from ..dublin_core.names import ELEMENTS, Value
from ..dublin_core.read import read as read_dublin_core
from ..dublin_core.xml_values import dublin_core_in
from ..elements import Element, text_of
from ..vocabularies.dates import iso_date
from ..vocabularies.types import DCMI_TYPES

_TERMS = """
    abstract accessRights accrualMethod accrualPeriodicity accrualPolicy alternative audience
    available bibliographicCitation conformsTo created dateAccepted dateCopyrighted dateSubmitted
    educationLevel extent hasFormat hasPart hasVersion instructionalMethod isFormatOf isPartOf
    isReferencedBy isReplacedBy isRequiredBy issued isVersionOf license mediator medium modified
    provenance references replaces requires rightsHolder spatial tableOfContents temporal valid
"""
_TAGS = frozenset(
    [f"{{{NS_DC}}}{name}" for name in ELEMENTS]
    + [f"{{{NS_DCTERMS}}}{name}" for name in (*ELEMENTS, *_TERMS.split())]
)
_XSI_TYPE = f"{{{NS_XSI}}}type"
_TEXT_SCHEMES = "LCSH MESH DDC LCC UDC Period IMT ISO639-2 ISO639-3 Point ISO3166 Box TGN"
_SCHEMES: dict[str, Callable[[str], object]] = {
    **dict.fromkeys(_TEXT_SCHEMES.split(), lambda text: True),
    **dict.fromkeys(("RFC1766", "RFC3066", "RFC4646"), lambda t: t and XML_LANGUAGE.allows(t)),
    "DCMIType": DCMI_TYPES.__contains__,
    "URI": is_uri,
    "W3CDTF": lambda text: text.replace("-", "").isdigit() and iso_date(text) == text != "",
}

# CONTENTdm, where the format comes from, joins the values of these with semicolons.
_JOINED = ("creator", "contributor", "subject", "type", "language", "coverage")
_HUB_LINKS = {
    "isShownAt": r.LinkKind.PAGE,
    "isShownBy": r.LinkKind.FILE,
    "preview": r.LinkKind.THUMBNAIL,
}


def read(root: Element) -> r.Resource:
    """Describe what a ``qualifieddc`` element does, with the EDM elements that DPLA's hubs add."""

    def added(name: str) -> list[str]:
        return list(filter(None, map(text_of, root.iterchildren(f"{{{NS_EDM}}}{name}"))))

    values = [part for _, value in dublin_core_in(root) for part in _split(value)]
    resource = read_dublin_core([*values, *(Value("rights", text) for text in added("rights"))])
    links = (
        r.Link(text, kind)
        for name, kind in _HUB_LINKS.items()
        for text in added(name)
        if web_address(text)
    )
    return replace(
        resource,
        links=(*links, *resource.links),
        holding_institution=next(iter(added("dataProvider")), ""),
        provider=next(iter(added("provider")), ""),
    )


def _split(value: Value) -> list[Value]:
    if ";" not in value.text or "=" in value.text or "&" in value.text:
        return [value]  # DCMI's Point and Period, and HTML's entities, have semicolons of their own
    parts = [part.strip() for part in f"{value.text} ".split("; ") if part.strip()]
    are_media_types = value.name == "format" and all("/" in part for part in parts)
    if len(parts) == 1 or are_media_types or value.name.startswith(_JOINED):
        return [value._replace(text=part) for part in parts]
    return [value]


def is_valid(root: Element) -> bool:
    """Whether a ``qualifieddc`` element holds only what DCMI's schemas have."""
    between = "".join([root.text or "", *(child.tail or "" for child in root)])
    return (
        set(root.attrib) <= {SCHEMA_LOCATION}
        and not between.strip(XML_SPACE)
        and all(map(_is_valid_term, root.iterchildren("*")))
    )


def _is_valid_term(element: Element) -> bool:
    if element.tag not in _TAGS or element.find("*") is not None:
        return False
    if element.keys() == [_XSI_TYPE]:
        prefix, _, scheme = element.get(_XSI_TYPE, "").rpartition(":")
        allows = _SCHEMES.get(scheme) if element.nsmap.get(prefix or None) == NS_DCTERMS else None
        return bool(allows and allows(text_of(element)))
    return all(name == XML_LANG and XML_LANGUAGE.allows(text) for name, text in element.items())

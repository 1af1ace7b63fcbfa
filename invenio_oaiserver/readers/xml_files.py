"""Telling which standard an XML file is in, by its first elements."""

import re

from lxml import etree

from ..core.namespaces import NS_DC, NS_DCTERMS
from ..core.xmltext import sanitize_unicode
from ..crosswalks.elements import name_of
from . import dspace, ead, oai_responses, xml_standards
from .file_context import BadFileError, FileContext, Records, quoted
from .marc import marcxml
from .sample import STANDARD_NAMES
from .stream import Stream
from .xml_records import DOCTYPE, Element

_ROOT = re.compile(
    rf"(?:\s|<\?.*?\?>|<!--.*?-->|{DOCTYPE})*+(<(?:[\w.-]+:)?([\w.-]+))",
    re.DOTALL | re.IGNORECASE,
)
_HTML = re.compile(r"<!doctype\s+html|<(?:html|head|body|h1|br)\b", re.IGNORECASE)
_HTML_TITLE = re.compile(r"<(?:title|h1)>([^<]*)", re.IGNORECASE)
_MARC = re.compile(r"[<:](?:leader|controlfield|datafield)\b")
_TITLES = (f"{{{NS_DC}}}title", f"{{{NS_DCTERMS}}}title")
_EMPTY_LISTS = ("modsCollection", "eprints", "lidoWrap", "itemContainer")


def read(
    text: Stream[str], start: str, context: FileContext, folder: dspace.Folder | None
) -> Records:
    """Read a file whose text begins with ``start``."""
    found = _ROOT.match(start)
    root = found[2] if found else ""
    if _HTML.match(start) or root.lower() == "html":
        title = _HTML_TITLE.search(start)
        named = f" ({quoted(' '.join(title[1].split()))})" if title else ""
        raise BadFileError(f"seems to be an HTML page{named}, not records; fetch the file again")
    if root == "OAI-PMH":
        context.note_type("A saved OAI-PMH response")
        return oai_responses.read(text, context)
    name, standard = _first_record(start[found.start(1) :] if found else "")
    if standard == "marc" or (standard in ("", "oai") and _MARC.search(start)):
        context.note_type("MARCXML")
        return marcxml.read(text, context, wrapped=root != "collection")
    if standard:
        context.note_type(f"XML of {STANDARD_NAMES.get(standard, standard)}")
    if standard == "oai":
        return oai_responses.read(text, context)
    if standard == "ead":
        return ead.read(text, context)
    if standard == "dspace":
        return dspace.read(text, context, folder)
    if standard:
        return xml_standards.read(text, context, name, standard)
    if root == "collection":
        return marcxml.read(text, context, wrapped=False)
    if root in _EMPTY_LISTS:
        raise BadFileError("holds no records")
    raise BadFileError(
        f"is XML with the root {quoted(root)}, and is neither an OAI-PMH response nor MARCXML,"
        " MODS, Dublin Core, DataCite, EAD, LIDO or an export of DSpace, EPrints or Omeka"
    )


def _first_record(start: str) -> tuple[str, str]:
    """The local name and the standard of the first element that is a record."""
    parser = etree.XMLParser(recover=True, resolve_entities=False, no_network=True)
    file = etree.fromstring(f"<file>{sanitize_unicode(start)}".encode(), parser)
    for element in file.iterdescendants("*") if file is not None else ():
        if standard := _standard_of(element):
            return name_of(element).rpartition(":")[2], standard
    return "", ""


def _standard_of(element: Element) -> str:
    if name_of(element) in ("leader", "controlfield", "datafield"):
        return "marc"
    if name_of(element) == "record" and element.find("{*}header/{*}identifier") is not None:
        return "oai"
    # Dublin Core has no root of its own, so whatever holds a title is a record.
    has_title = next(element.iterchildren(*_TITLES), None) is not None
    return xml_standards.standard_of(element) or ("dc" if has_title else "")

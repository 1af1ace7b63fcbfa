"""Private fields in records that are stored as they came in a file."""

from lxml import etree

from ..core.items import Document
from ..core.xmltext import parse
from ..crosswalks.documents import RESOURCE_KEY, plain_fields_of
from ..crosswalks.dublin_core.xml_values import dublin_core_in, values_in
from ..crosswalks.originals import ORIGINAL_KEY, original_of, read_text
from ..crosswalks.resource_json import to_json
from .dspace import has_sign_of_workflow
from .dublin_core import DublinCoreFilter, with_fields
from .xml import XmlFilter


def public_original(
    document: Document, xml: XmlFilter, dublin_core: DublinCoreFilter
) -> tuple[Document, int]:
    """A document without what is private in its original, and how many values were dropped or cut.

    The original's text stays only where a format serves it. Otherwise the public view has just what
    the crosswalk reads, so a staff note or an address in the rest reaches no serializer.
    """
    if not (found := original_of(document)) or not found[1]:
        return document, 0
    (standard, text), count = found, 0
    is_served = bool(standard.namespace)
    has_elements = not standard.is_json and (is_served or standard.is_dublin_core)
    is_suspect = has_elements and xml.may_hold_private(text)
    if has_elements and is_served and not is_suspect:
        return document, 0
    if is_suspect:
        root = parse(text.encode())
        find_values = values_in if standard.is_dublin_core else dublin_core_in
        if count := xml.drop_private(root, find_values):
            text = etree.tostring(root, encoding="unicode")
            document = _with_text(with_fields(document, plain_fields_of(standard, root)), text)
    may_hold_more = dublin_core.has_other_rules or has_sign_of_workflow(text)
    if is_served and (standard.is_dublin_core or not may_hold_more):
        return document, count
    described = {**_with_text(document, ""), RESOURCE_KEY: to_json(read_text(standard, text))}
    public, others = dublin_core.public(described)
    return (document if is_served and not others else public), count + others


def _with_text(document: Document, text: str) -> Document:
    return {**document, ORIGINAL_KEY: {**document[ORIGINAL_KEY], "text": text}}

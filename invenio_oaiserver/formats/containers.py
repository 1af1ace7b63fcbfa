"""XML from elsewhere, made safe to splice into a response."""

import re
from collections.abc import Mapping

from lxml import etree

from ..core.namespaces import SCHEMA_LOCATION, SCHEMAS
from ..core.xmltext import sanitize_unicode

_DECLARATION = re.compile(r"\A[\ufeff\s]*<\?xml\s[^>]*\?>")
_ROOT_NAME = re.compile(rb"<[^\s/>]+")


def container(xml: object, schemas: Mapping[str, str] = SCHEMAS) -> bytes:
    """Turn an lxml element or tree, bytes or text into one self-contained UTF-8 element.

    A root with no ``xsi:schemaLocation`` gets one if ``schemas`` has its namespace.
    Raises ``ValueError`` for XML that is not well-formed, and ``TypeError`` for anything else.
    """
    root = read(xml)
    namespace = etree.QName(root).namespace or ""
    if namespace in schemas and not root.get(SCHEMA_LOCATION):
        root.set(SCHEMA_LOCATION, f"{namespace} {schemas[namespace]}")
    written = etree.tostring(root, encoding="utf-8")
    if None not in root.nsmap and next(root.iter("{}*"), None) is not None:
        # Or the envelope's default namespace would take in the unqualified elements.
        return _ROOT_NAME.sub(rb'\g<0> xmlns=""', written, count=1)
    return written


def read(xml: object) -> etree._Element:
    """Parse XML into a tree of its own, as a harvester would see it.

    An element is written out first: one with no namespace in its tag and a default ``xmlns``,
    as InvenioRDM makes them, is in that namespace only then.
    """
    if isinstance(xml, etree._ElementTree):
        xml = xml.getroot()
    if isinstance(xml, etree._Element):
        xml = etree.tostring(xml, encoding="utf-8", with_tail=False)
    if isinstance(xml, str):
        xml = sanitize_unicode(_DECLARATION.sub("", xml)).encode()
    if not isinstance(xml, bytes):
        raise TypeError(f"expected an lxml element, or XML as bytes or text, not {xml!r:.80}")
    # Entities are expanded here, as their declarations cannot come along into a response.
    parser = etree.XMLParser(resolve_entities="internal", no_network=True)
    try:
        return etree.fromstring(xml.lstrip(), parser)
    except etree.XMLSyntaxError as error:
        raise ValueError(f"not well-formed XML: {error.msg}") from error

"""Escaping text for XML, and parsing XML safely."""

import re

from lxml import etree

from .namespaces import SCHEMA_LOCATION

_FORBIDDEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def sanitize_unicode(value: str) -> str:
    """Drop the characters that XML 1.0 forbids."""
    return _FORBIDDEN.sub("", value)


def escape(value: str) -> str:
    """Write text as the content of an element."""
    if value.isprintable() and "&" not in value and "<" not in value and ">" not in value:
        return value
    text = sanitize_unicode(value).replace("&", "&amp;").replace("<", "&lt;")
    return text.replace(">", "&gt;").replace("\r", "&#13;")


def escape_all(values: list[str]) -> list[str]:
    """Escape many texts, with a single scan if none needs it."""
    joined = "".join(values)
    return values if escape(joined) == joined else [escape(value) for value in values]


def schema_for(element: etree._Element, namespace: str) -> str | None:
    """The schema that an element's ``xsi:schemaLocation`` gives for a namespace."""
    words = element.get(SCHEMA_LOCATION, "").split()
    return dict(zip(words[::2], words[1::2], strict=False)).get(namespace)


def parse(xml: bytes) -> etree._Element:
    """Parse a document without reading any file or address that it names."""
    return etree.fromstring(xml, etree.XMLParser(resolve_entities=False, no_network=True))

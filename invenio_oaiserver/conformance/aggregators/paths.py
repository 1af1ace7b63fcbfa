"""Finds values in a record by XPath, with the usual prefix for each namespace."""

import re
from functools import cache

from lxml import etree

from ...crosswalks.content_models.prefixes import NAMESPACES

_RESOURCE = f"{{{NAMESPACES['rdf']}}}resource"


def elements(root: etree._Element, path: str) -> list[etree._Element]:
    found: list[etree._Element] = _compiled(path)(root)
    return found


def values(root: etree._Element, path: str) -> list[str]:
    """Return the values that are not blank: an element's text, or else its ``rdf:resource``."""
    found = (
        node if isinstance(node, str) else text_of(node).strip() or node.get(_RESOURCE, "")
        for node in _compiled(path)(root)
    )
    return list(filter(None, map(str.strip, found)))


def text_of(element: etree._Element) -> str:
    return "".join(element.itertext()) if len(element) else element.text or ""


@cache
def _compiled(path: str) -> etree.XPath:
    """``*:name`` matches in any namespace, as in XPath 2."""
    path = re.sub(r"\*:(\w+)", r"*[local-name()='\1']", path)
    return etree.XPath(path, namespaces=NAMESPACES, smart_strings=False)

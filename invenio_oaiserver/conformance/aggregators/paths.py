"""Finds values in a record by XPath, with the usual prefix for each namespace."""

import re
from functools import cache

from lxml import etree

from ...core import namespaces

NAMESPACES = {
    "cc": "http://creativecommons.org/ns#",
    "datacite": namespaces.NS_DATACITE,
    "dc": namespaces.NS_DC,
    "dcterms": namespaces.NS_DCTERMS,
    "doap": "http://usefulinc.com/ns/doap#",
    "dqv": "http://www.w3.org/ns/dqv#",
    "ebucore": "http://www.ebu.ch/metadata/ontologies/ebucore/ebucore#",
    "edm": "http://www.europeana.eu/schemas/edm/",
    "foaf": "http://xmlns.com/foaf/0.1/",
    "oa": "http://www.w3.org/ns/oa#",
    "oai": namespaces.NS_OAIPMH,
    "oai_dc": namespaces.NS_OAIDC,
    "oai_qdc": "http://worldcat.org/xmlschemas/qdc-1.0/",
    "oaire": "http://namespace.openaire.eu/schema/oaire/",
    "odrl": "http://www.w3.org/ns/odrl/2/",
    "ore": "http://www.openarchives.org/ore/terms/",
    "owl": "http://www.w3.org/2002/07/owl#",
    "provenance": namespaces.NS_PROVENANCE,
    "rdaGr2": "http://rdvocab.info/ElementsGr2/",
    "rdf": "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
    "rdfs": "http://www.w3.org/2000/01/rdf-schema#",
    "schema": "https://schema.org/",
    "skos": "http://www.w3.org/2004/02/skos/core#",
    "svcs": "http://rdfs.org/sioc/services#",
    "wgs84_pos": "http://www.w3.org/2003/01/geo/wgs84_pos#",
    "xml": "http://www.w3.org/XML/1998/namespace",
    "xsi": namespaces.NS_XSI,
}
_PREFIXES = {f"{{{uri}": f"{prefix}:" for prefix, uri in NAMESPACES.items()}
_RESOURCE = f"{{{NAMESPACES['rdf']}}}resource"


def prefixed(tag: object) -> str:
    """Write the name of an element or attribute as ``dc:title``, if its namespace is known."""
    namespace, _, name = str(tag).rpartition("}")
    return _PREFIXES[namespace] + name if namespace in _PREFIXES else str(tag)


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

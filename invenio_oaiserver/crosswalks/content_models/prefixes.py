"""The usual prefix of each namespace in the aggregators' formats."""

from ...core import namespaces

NAMESPACES = {
    "cc": "http://creativecommons.org/ns#",
    "datacite": namespaces.NS_DATACITE,
    "dc": namespaces.NS_DC,
    "dcterms": namespaces.NS_DCTERMS,
    "doap": "http://usefulinc.com/ns/doap#",
    "dqv": "http://www.w3.org/ns/dqv#",
    "ebucore": "http://www.ebu.ch/metadata/ontologies/ebucore/ebucore#",
    "edm": namespaces.NS_EDM,
    "foaf": "http://xmlns.com/foaf/0.1/",
    "oa": "http://www.w3.org/ns/oa#",
    "oai": namespaces.NS_OAIPMH,
    "oai_dc": namespaces.NS_OAIDC,
    "oai_qdc": namespaces.NS_QDC,
    "oaire": namespaces.NS_OAIRE,
    "odrl": "http://www.w3.org/ns/odrl/2/",
    "ore": namespaces.NS_ORE,
    "owl": "http://www.w3.org/2002/07/owl#",
    "provenance": namespaces.NS_PROVENANCE,
    "rdaGr2": "http://rdvocab.info/ElementsGr2/",
    "rdf": namespaces.NS_RDF,
    "rdfs": "http://www.w3.org/2000/01/rdf-schema#",
    "schema": "https://schema.org/",
    "skos": "http://www.w3.org/2004/02/skos/core#",
    "svcs": "http://rdfs.org/sioc/services#",
    "wgs84_pos": "http://www.w3.org/2003/01/geo/wgs84_pos#",
    "xml": "http://www.w3.org/XML/1998/namespace",
    "xsi": namespaces.NS_XSI,
}
_PREFIXES = {f"{{{uri}": f"{prefix}:" for prefix, uri in NAMESPACES.items()}


def prefixed(tag: object) -> str:
    """Write the name of an element or attribute as ``dc:title``, if its namespace is known."""
    namespace, _, name = str(tag).rpartition("}")
    return _PREFIXES[namespace] + name if namespace in _PREFIXES else str(tag)

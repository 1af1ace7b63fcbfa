"""The tiers of Europeana's Publishing Framework, as far as a record's XML shows them."""

import re

from lxml import etree

from ...crosswalks.content_models.prefixes import prefixed
from ...crosswalks.edm.schema import ACCEPTED_RIGHTS
from .paths import elements, values

_TIERS = "0ABC"
_CHO = "edm:ProvidedCHO/{}".format
_TEXT_PROPERTIES = """dc:coverage dc:description dc:format dc:relation dc:rights dc:source
    dc:subject dc:title dc:type dcterms:alternative dcterms:hasPart dcterms:isPartOf
    dcterms:isReferencedBy dcterms:medium dcterms:provenance dcterms:references dcterms:spatial
    dcterms:tableOfContents dcterms:temporal edm:currentLocation edm:hasType edm:isRelatedTo"""
# Each group of enabling elements, under the name of its contextual class.
_GROUPS = {
    "edm:TimeSpan": "dcterms:created dcterms:issued dcterms:temporal",
    "skos:Concept": "dc:type dc:format dcterms:medium",
    "edm:Agent": "dc:creator dc:contributor dc:publisher",
    "edm:Place": "dcterms:spatial edm:currentLocation",
}
_GROUP_OF = {name: group for group, names in _GROUPS.items() for name in names.split()}
_ONLY_IF_LINKED = ("dc:subject", "edm:hasMet")


def tagged_share(record: etree._Element) -> float:
    """Return the share of the text properties in use that have a value with a language."""
    labelled = values(record, "*[skos:prefLabel[normalize-space(@xml:lang)]]/@rdf:about")
    used, tagged = set(), set()
    for element in elements(record, _CHO("*")):
        if (name := prefixed(element.tag)) not in _TEXT_PROPERTIES.split():
            continue
        is_linked = any(link in labelled for link in values(element, "@rdf:resource"))
        if is_linked or values(element, "text()"):
            used.add(name)
            if is_linked or values(element, "@xml:lang"):
                tagged.add(name)
    return len(tagged) / len(used) if used else 0


def enabling_elements(record: etree._Element) -> dict[str, str]:
    """Return the group of each enabling element in use."""
    found = {name: group for name, group in _GROUP_OF.items() if values(record, _CHO(name))}
    for name in _ONLY_IF_LINKED:
        for group in _linked_classes(record, name):
            found[name] = group
    return found


def metadata_tier(record: etree._Element) -> str:
    enabling = enabling_elements(record)
    count, groups = len(enabling), len(set(enabling.values()))
    by_language = min(int(tagged_share(record) * 4), 3)
    by_elements = (count >= 1) + (count >= 3 and groups >= 2) + (count >= 4 and groups >= 2)
    by_links = 1 + len(_linked_classes(record, "*"))
    return _TIERS[min(by_language, by_elements, by_links)]


def content_tier_limit(record: etree._Element) -> str:
    """Return the highest content tier that the rights allow."""
    uri = next((rights_of(record, uri) for uri in values(record, "ore:Aggregation/edm:rights")), "")
    if not ACCEPTED_RIGHTS(uri):
        return "0"
    if re.search("/(InC|InC-OW-EU|CNE)/", uri):
        return "2"
    return "4" if re.search("/(zero|mark|by|by-sa)/", uri) else "3"


def rights_of(record: etree._Element, uri: str) -> str:
    """Return what a URI inherits from, if it names a ``cc:License`` in the record; or else it."""
    for licence in elements(record, "cc:License"):
        if uri in values(licence, "@rdf:about") and not ACCEPTED_RIGHTS(uri):
            return next(iter(values(licence, "odrl:inheritFrom")), uri)
    return uri


def _linked_classes(record: etree._Element, name: str) -> list[str]:
    links = set(values(record, f"{_CHO(name)}/@rdf:resource"))
    return [group for group in _GROUPS if links.intersection(values(record, f"{group}/@rdf:about"))]

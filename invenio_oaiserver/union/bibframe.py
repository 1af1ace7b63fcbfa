"""A record as a graph in BIBFRAME terms, with MADS/RDF for the names of authorities.

An IRI is made of a kind and a control number. So a record can point to another that has not
arrived, and its plain form never changes with another record.
"""

import re
from collections.abc import Iterator, Sequence
from urllib.parse import quote

from ..crosswalks.marc.reading.agents import agent
from ..crosswalks.marc.reading.fields import Field, tidy
from ..crosswalks.marc.reading.identifiers import identifiers, is_own
from ..crosswalks.marc.reading.types import languages
from ..crosswalks.resource import Role
from ..crosswalks.vocabularies.identifiers import uri_of
from ..crosswalks.vocabularies.languages import marc_language
from .graph import Node, iri
from .marc_view import ADDED_NAMES, MAIN_NAMES, MarcView, name_in, numbers_in

_CLASSES = {  # by the last two digits of a heading's tag
    "00": "bf:Person",
    "10": "bf:Organization",
    "11": "bf:Meeting",
    "20": "bf:Agent",
    "30": "bf:Hub",
    "40": "bf:Hub",
    "47": "bf:Event",
    "48": "bf:Temporal",
    "51": "bf:Place",
    "55": "bf:GenreForm",
}
_AGENTS = (*MAIN_NAMES, *ADDED_NAMES)
_AGENT_SCHEMES = ("orcid", "isni", "ror", "url")
_IDENTIFIERS = {"lccn": "bf:Lccn", "isbn": "bf:Isbn", "issn": "bf:Issn", "doi": "bf:Doi"}
_ACTIVITIES = {"0": "bf:Production", "2": "bf:Distribution", "3": "bf:Manufacture"}
_ADDRESS = re.compile(r"(?:\(uri\))?(https?://\S+)")


class GraphBuilder:
    """Makes the graphs of a repository whose identifiers start with ``prefix``."""

    def __init__(self, prefix: str) -> None:
        self._prefix = _before_fragment(prefix)

    def describe(self, record: MarcView, expanded: bool) -> Node | None:
        """The record's instance, item or authority, if it is in the catalogue."""
        if record.keys.kind is None or record.root is None:
            return None
        linked = record.linked if expanded else []
        if record.keys.kind == "hold":
            return self._item(record, linked)
        if record.keys.kind == "bib":
            return self._instance(record, linked)
        related = self._headings(record, linked)
        return self._authority(record).add("madsrdf:see", (node for _, node in related))

    def _iri(self, name: str, fragment: str) -> str:
        return f"{self._prefix}{quote(name, safe='')}#{fragment}"

    def _own_iri(self, record: MarcView, fragment: str) -> str:
        # Libraries number their holdings each for itself.
        if record.keys.number and record.keys.kind != "hold":
            return self._iri(record.keys.number, fragment)
        return f"{_before_fragment(record.exposed.identifier)}#{fragment}"

    def _instance(self, record: MarcView, authorities: Sequence[MarcView]) -> Node:
        work = Node("bf:Work", self._own_iri(record, "work"))
        work.add("bf:title", map(_title, record.fields("130", "240") or record.fields("245")))
        work.add("bf:language", _languages(record))
        for field, node in self._headings(record, authorities):
            if field is None or not field.tag.startswith(("6", *_AGENTS)):
                work.add("bf:relatedTo", [node])
            elif field.tag.startswith("6"):
                work.add("bf:genreForm" if field.tag == "655" else "bf:subject", [node])
            elif field.first("t"):  # another work, named by its author and title
                work.add("bf:relatedTo", [node])
            else:
                work.add("bf:contribution", [_contribution(field, node, record)])
        instance = (
            Node("bf:Instance", self._own_iri(record, "instance"))
            .add("bf:title", map(_title, record.fields("245", "246")))
            .add("bf:responsibilityStatement", _texts(record, "245", "c"))
            .add("bf:editionStatement", _texts(record, "250", "ab"))
            .add("bf:provisionActivity", _activities(record))
            .add("bf:extent", _labelled("bf:Extent", _texts(record, "300", "a")))
            .add("bf:identifiedBy", _identifiers(record))
        )
        return _with_addresses(instance, record).add("bf:instanceOf", [work])

    def _item(self, record: MarcView, instances: Sequence[MarcView]) -> Node:
        item, keys = Node("bf:Item", self._own_iri(record, "item")), record.keys
        if keys.holding_of:
            bare = Node("bf:Instance", self._iri(keys.holding_of, "instance"))
            item.add("bf:itemOf", [self._instance(each, ()) for each in instances] or [bare])
        for code in keys.libraries:
            library = Node("bf:Organization", self._iri(code, "library"))
            item.add("bf:heldBy", [library.add("bf:code", [code])])
        runs = [text for tag in ("866", "867", "868") for text in _texts(record, tag, "a")]
        return (
            _with_addresses(item, record)
            .add("bf:sublocation", _labelled("bf:Sublocation", _texts(record, "852", "c")))
            .add("bf:shelfMark", _labelled("bf:ShelfMark", _texts(record, "852", "hijklm")))
            .add("bf:enumerationAndChronology", _labelled("bf:EnumerationAndChronology", runs))
            .add("bf:identifiedBy", _identifiers(record))
        )

    def _authority(self, record: MarcView) -> Node:
        node = Node("madsrdf:Authority", self._own_iri(record, "authority"))
        for field, is_variant in record.names():
            if is_variant:
                variant = Node("madsrdf:Variant").add("madsrdf:variantLabel", [name_in(field)])
                node.add("madsrdf:hasVariant", [variant])
            else:
                node.type = _class_of(field)
                node.add("madsrdf:authoritativeLabel", [name_in(field)])
        return node.add("bf:identifiedBy", _identifiers(record))

    def _headings(
        self, record: MarcView, authorities: Sequence[MarcView]
    ) -> Iterator[tuple[Field | None, Node]]:
        """A node for each heading, then one for each linked authority that no heading names."""
        undescribed = list(authorities)  # once each, or their blank nodes would repeat
        for field in record.headings():
            numbers = numbers_in(field)
            if not (name_in(field) or numbers) or (field.tag in ("130", "240") and not numbers):
                continue
            node = Node(_class_of(field)).add("rdfs:label", [name_in(field)])
            if numbers:
                node.iri = self._iri(numbers[0], "authority")
                others = (Node(None, self._iri(number, "authority")) for number in numbers[1:])
                node.add("owl:sameAs", [*others, *_addresses(field, "0")])
            for authority in [each for each in undescribed if each.keys.number in numbers]:
                undescribed.remove(authority)
                described = self._authority(authority)
                if described.iri != node.iri:
                    node.add("owl:sameAs", [described])
                    continue
                for name, values in described.properties.items():
                    node.add(name, values)
            yield field, node
        for authority in undescribed:
            yield None, self._authority(authority)


def _before_fragment(text: str) -> str:
    return iri(text).replace("#", "%23")


def _class_of(heading: Field) -> str:
    return "bf:Hub" if heading.first("t") else _CLASSES.get(heading.tag[1:], "bf:Topic")


def _values(field: Field, code: str) -> list[str]:
    return [tidy(text) for text in field.all(code)]


def _texts(record: MarcView, tag: str, codes: str) -> list[str]:
    return [field.phrase(codes) for field in record.fields(tag)]


def _labelled(kind: str, labels: Sequence[str]) -> list[Node]:
    return [Node(kind).add("rdfs:label", [label]) for label in labels if label]


def _title(field: Field) -> Node:
    return (
        Node("bf:VariantTitle" if field.tag == "246" else "bf:Title")
        .add("bf:mainTitle", _values(field, "a"))
        .add("bf:subtitle", _values(field, "b"))
        .add("bf:partNumber", _values(field, "n"))
        .add("bf:partName", _values(field, "p"))
    )


def _contribution(field: Field, node: Node, record: MarcView) -> Node:
    named = agent(field, record.grouped)
    uris = (uri_of(each) for each in named.identifiers if each.scheme in _AGENT_SCHEMES)
    node.add("owl:sameAs", (Node(None, iri(uri)) for uri in uris))
    is_primary = field is next(iter(record.fields(*MAIN_NAMES)), None)
    return (
        Node("bf:PrimaryContribution" if is_primary else "bf:Contribution")
        .add("bf:agent", [node])
        .add("bf:role", map(_role, named.roles))
    )


def _role(role: Role) -> Node:
    uri = f"http://id.loc.gov/vocabulary/relators/{role.code}" if role.code else None
    return Node("bf:Role", uri).add("rdfs:label", [role.term])


def _languages(record: MarcView) -> Iterator[Node]:
    for code in filter(None, map(marc_language, languages(record.grouped))):
        yield Node("bf:Language", f"http://id.loc.gov/vocabulary/languages/{code}")


def _activities(record: MarcView) -> Iterator[Node]:
    for field in record.fields("260", "264"):
        function = field.ind2 if field.tag == "264" else "1"
        if function != "4":  # a copyright date
            yield (
                Node(_ACTIVITIES.get(function, "bf:Publication"))
                .add("bf:place", _labelled("bf:Place", _values(field, "a")))
                .add("bf:agent", _labelled("bf:Agent", _values(field, "b")))
                .add("bf:date", _values(field, "c"))
            )


def _identifiers(record: MarcView) -> Iterator[Node]:
    if record.keys.number:
        yield Node("bf:Local").add("rdf:value", [record.keys.number])
    for each in identifiers(record.grouped):
        yield Node(_IDENTIFIERS.get(each.scheme, "bf:Identifier")).add("rdf:value", [each.value])


def _with_addresses(node: Node, record: MarcView) -> Node:
    """Add the record's own addresses, and apart from them those of related things or parts."""
    for field in record.fields("856"):
        addresses = _addresses(field, "u")
        if is_own(field):
            node.add("bf:electronicLocator", addresses)
        elif addresses:
            related = Node("bf:SupplementaryContent").add("rdfs:label", [field.phrase("3y")])
            node.add("bf:supplementaryContent", [related.add("bf:electronicLocator", addresses)])
    return node


def _addresses(field: Field, code: str) -> list[Node]:
    texts = (text.rstrip(".") if code == "0" else text for text in field.all(code))
    return [Node(None, iri(found[1])) for found in map(_ADDRESS.fullmatch, texts) if found]

"""An RDF graph as a tree of nodes, written as RDF/XML or JSON-LD."""

import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import quote

import orjson

from ..core.xmltext import escape

VOCABULARIES = {
    "bf": "http://id.loc.gov/ontologies/bibframe/",
    "madsrdf": "http://www.loc.gov/mads/rdf/v1#",
    "owl": "http://www.w3.org/2002/07/owl#",
    "rdf": "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
    "rdfs": "http://www.w3.org/2000/01/rdf-schema#",
}

_RDF = "<rdf:RDF {}>".format(" ".join(f'xmlns:{p}="{uri}"' for p, uri in VOCABULARIES.items()))


@dataclass(slots=True)
class Node:
    """A resource. With no IRI it is a blank node, which may stand in the tree only once."""

    type: str | None
    iri: str | None = None
    properties: dict[str, list["Node | str"]] = field(default_factory=dict)

    def add(self, name: str, values: Iterable["Node | str"]) -> "Node":
        """State values of a property, with texts in NFC, leaving out empty and repeated ones."""
        for value in values:
            if isinstance(value, str):
                value = unicodedata.normalize("NFC", value)
            if value and value not in self.properties.get(name, ()):
                self.properties.setdefault(name, []).append(value)
        return self


def iri(text: str) -> str:
    """An address with whatever an IRI forbids percent-encoded."""
    return quote(text, safe="%/:?#@!$&'()*+,;=")


def rdfxml(node: Node) -> str:
    """The ``rdf:RDF`` element."""
    return f"{_RDF}{_element(node)}</rdf:RDF>"


def jsonld(node: Node) -> str:
    """A JSON-LD document with its context inline, so that it is read with no network."""
    return orjson.dumps({"@context": VOCABULARIES, **_object(node)}).decode()


def _element(node: Node) -> str:
    tag = node.type or "rdf:Description"
    about = f' rdf:about="{escape(node.iri)}"' if node.iri else ""
    statements = "".join(
        f"<{name}>{escape(value) if isinstance(value, str) else _element(value)}</{name}>"
        for name, values in node.properties.items()
        for value in values
    )
    return f"<{tag}{about}>{statements}</{tag}>"


def _object(node: Node) -> dict[str, Any]:
    return {key: value for key, value in (("@id", node.iri), ("@type", node.type)) if value} | {
        name: [value if isinstance(value, str) else _object(value) for value in values]
        for name, values in node.properties.items()
    }

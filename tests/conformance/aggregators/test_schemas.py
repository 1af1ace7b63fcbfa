"""Our tables of elements give the same verdicts as the official XSDs."""

import re
from copy import deepcopy
from functools import cache

import pytest
from lxml import etree

from invenio_oaiserver.conformance.aggregators.base import OAI_DC_SCHEMA
from invenio_oaiserver.crosswalks.content_models.prefixes import NAMESPACES, prefixed
from invenio_oaiserver.crosswalks.content_models.structure import conforms_to, particles
from invenio_oaiserver.crosswalks.edm.schema import ACCEPTED_RIGHTS, EDM_SCHEMA
from invenio_oaiserver.crosswalks.openaire.schema import OPENAIRE_SCHEMA, TYPE_LABELS
from tests.support.data import shared_file

XS = "{http://www.w3.org/2001/XMLSchema}"
FORMATS = {
    "oai_openaire": (OPENAIRE_SCHEMA, "oaire:resource", "openaire-4.0/openaire.xsd", "*.xsd"),
    "edm": (EDM_SCHEMA, "rdf:RDF", "edm/EDM.xsd", "*.xsd"),
    "oai_dc": (OAI_DC_SCHEMA, "oai_dc:dc", "oai_dc.xsd", "simpledc*.xsd"),
}
TEXTS = [
    *("word", "", " ", "two words", "1", "-1", "0.5", "91", "181", "1e1", "00FF7f", "Person"),
    *("2021-03-15", "2021-02-30", "en-GB", "en_GB", "a#b#c", "100%", "http://example.org/a b"),
]


class LocalSchemas(etree.Resolver):
    def resolve(self, url, public_id, context):
        if url.startswith("http"):
            local = shared_file(f"schemas/{url.rpartition('/')[2]}")
            return self.resolve_filename(str(local), context)
        return None


def tag(name):
    prefix, _, local = name.rpartition(":")
    return f"{{{NAMESPACES[prefix]}}}{local}" if prefix else name


class Comparison:
    """Builds records from our table, alters them, and notes where the XSD sees it otherwise."""

    def __init__(self, schema, root, path, declarations):
        self.schema, self.root, self.ours = schema, root, conforms_to(schema)
        path, parser = shared_file(f"schemas/{path}"), etree.XMLParser(no_network=True)
        parser.resolvers.add(LocalSchemas())
        self.xsd = etree.XMLSchema(etree.parse(path, parser))
        self.elements, self.attributes, self.words = set(), {tag("xml:lang")}, set()
        for file in path.parent.glob(declarations):
            self.read_declarations(etree.parse(file).getroot())
        self.values = TEXTS + sorted(self.words)
        self.disagreements = []

    def read_declarations(self, xsd):
        namespace = xsd.get("targetNamespace")
        for each in xsd.iterfind(f".//{XS}element[@name]"):
            self.elements.add(f"{{{namespace}}}{each.get('name')}")
        for each in xsd.iterfind(f".//{XS}attribute[@name]"):
            qualifier = f"{{{namespace}}}" if each.getparent() is xsd else ""
            self.attributes.add(qualifier + each.get("name"))
        self.words.update(xsd.xpath("//*[local-name()='enumeration']/@value | //@fixed"))

    def model(self, name, parent):
        return self.schema.get(f"{parent}/{name}", self.schema.get(name))

    def smallest(self, name, parent=""):
        element = etree.Element(name if name.startswith("{") else tag(name))
        if model := self.model(name, parent):
            for key, accepts in model.attributes.items():
                if key.endswith("!"):
                    element.set(tag(key[:-1]), next(filter(accepts, self.values)))
            element.text = (model.text and next(filter(model.text, self.values))) or None
            for particle in particles(model.children):
                element.extend(
                    self.smallest(particle.names[0], name) for _ in range(particle.least)
                )
        return element

    def filled(self, name, parent=""):
        """An element with each child that it may have."""
        element = self.smallest(name, parent)
        if (model := self.model(name, parent)) and model.children:
            element[:] = [
                self.smallest(child, name)
                for particle in particles(model.children)
                for child in particle.names * max(particle.least, 1)
            ]
        return element

    def paths(self, path=None):
        """One path from the root to each element under each of its parents."""
        path = path or (self.root,)
        yield path
        model = self.model(path[-1], path[-2] if path[1:] else "")
        for particle in particles(model.children) if model else ():
            for name in particle.names:
                yield from self.paths((*path, name))

    def record(self, path, element):
        """The smallest record with an element at a path."""
        for depth in range(len(path) - 2, -1, -1):
            parent = self.smallest(path[depth], path[depth - 1] if depth else "")
            order = [n for p in particles(self.schema[path[depth]].children) for n in p.names]
            if (same := parent.find(element.tag)) is not None:
                parent.remove(same)
            parent[:] = sorted([*parent, element], key=lambda e: order.index(prefixed(e.tag)))
            element = parent
        return element

    def compare(self, record):
        if bool(fault := self.ours(record)) == self.xsd.validate(record):
            self.disagreements.append(fault or self.xsd.error_log[0].message)
        return not fault


@cache
def _comparison(name):
    return Comparison(*FORMATS[name])


@pytest.fixture(params=FORMATS)
def comparison(request):
    found = _comparison(request.param)
    found.disagreements = []
    return found


def elements(comparison, once=False):
    """Each element, filled, and the record that it is in."""
    for path in {p[-1] if once else p: p for p in comparison.paths()}.values():
        element = comparison.filled(path[-1], path[-2] if path[1:] else "")
        yield element, comparison.record(path, element)


def test_every_element_of_the_table_is_valid_where_the_table_puts_it(comparison):
    verdicts = [comparison.compare(record) for _, record in elements(comparison)]
    assert comparison.disagreements == []
    assert all(verdicts)
    assert len(verdicts) >= len(comparison.schema) - 1


def test_children_may_be_dropped_repeated_and_swapped_as_the_xsd_says(comparison):
    for element, record in elements(comparison):
        children = list(element)
        for n, child in enumerate(children):
            head, tail = children[:n], children[n + 1 :]
            copies = [deepcopy(child) for _ in range(6)]
            for middle in ([], [child, copies[0]], copies, [child, *copies]):
                element[:] = [*head, *middle, *tail]
                comparison.compare(record)
            element[:] = [*head, *tail[:1], child, *tail[1:]]
            comparison.compare(record)
    assert comparison.disagreements == []


def test_no_other_element_that_the_xsds_declare_is_allowed(comparison):
    for element, record in elements(comparison, once=True):
        children, parent = list(element), prefixed(element.tag)
        for name in comparison.elements - {child.tag for child in children} if children else ():
            for position in range(len(children) + 1):
                element.insert(position, etree.Element(name))
                comparison.xsd.validate(record)
                errors = [error.message for error in comparison.xsd.error_log]
                del element[position]
                assert any(re.search("not expected|abstract", e) for e in errors), (parent, name)


def test_texts_are_accepted_as_the_xsd_says(comparison):
    for element, record in elements(comparison):
        model = comparison.schema[prefixed(element.tag)]
        is_list = model and model.text and not model.text("word")
        for text in comparison.values if is_list else TEXTS[:3]:
            element.text = text or None
            comparison.compare(record)
    assert comparison.disagreements == []


def test_attributes_are_accepted_as_the_xsd_says(comparison):
    for element, record in elements(comparison, once=True):
        model = comparison.schema[prefixed(element.tag)]
        known = (
            {tag(key.rstrip("!")): test for key, test in model.attributes.items()} if model else {}
        )
        for key in comparison.attributes if model else ():
            original = element.get(key)
            if key not in known:
                element.set(key, "1")
                comparison.xsd.validate(record)
                assert "is not allowed" in comparison.xsd.error_log[0].message
            is_list = key in known and not any(map(known[key], TEXTS))
            values = comparison.values if is_list else TEXTS if key in known else ["1"]
            if is_list and key == tag("rdf:datatype"):
                values = [original]  # libxml2 ignores the fixed value of an attribute reference
            for value in values:
                element.set(key, value)
                comparison.compare(record)
            del element.attrib[key]
            comparison.compare(record)
            if original is not None:
                element.set(key, original)
    assert sorted(set(comparison.disagreements)) == []


def test_type_labels_are_those_in_the_xsd():
    xsd = shared_file("schemas/openaire-4.0/oaire-resourceType-v4.xsd").read_text()
    assert dict(re.findall(r'value="(\S+)"/>\s*<!--\s*(.*?)\s*-->', xsd)) == TYPE_LABELS


def test_accepted_rights_are_those_of_europeanas_schematron():
    xsd = etree.parse(shared_file("schemas/edm/EDM-EXTERNAL-MAIN.xsd"))
    patterns = xsd.xpath("//*[@name='license_patterns']/*/@value")
    words = {"", "xx", "NKC", "NoC-US", *re.findall(r"(?<=[(|])[\w-]+", " ".join(patterns))}
    uris = [
        f"http://{site}/{terms}/{version}/{port}{'/' * bool(port)}"
        for site in (
            *("creativecommons.org/licenses", "creativecommons.org/publicdomain"),
            "rightsstatements.org/vocab",
        )
        for terms in words
        for version in ("1.0", "2.0", "2.1", "2.5", "3.0", "4.0")
        for port in (words if terms.startswith("by") else [""])
    ]
    official = set(filter(re.compile("|".join(patterns)).match, uris))
    assert len(official) > 500
    assert set(filter(ACCEPTED_RIGHTS, uris)) == official

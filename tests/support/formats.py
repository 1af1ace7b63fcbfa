"""Sample records, and short ways to render and read them."""

from uuid import uuid4

from invenio_oaiserver.core.items import ExposedRecord
from invenio_oaiserver.core.namespaces import (
    NS_DATACITE,
    NS_DC,
    NS_MARC,
    NS_MODS,
    NS_OAIPMH,
    NS_PROVENANCE,
)
from invenio_oaiserver.core.xmltext import parse
from invenio_oaiserver.crosswalks.content_models.prefixes import NAMESPACES
from invenio_oaiserver.formats.extras import EXTRA_FORMATS
from invenio_oaiserver.formats.registry import load_formats

FORMATS = load_formats({"OAISERVER_EXTRA_FORMATS": ["mods", "datacite", "oai_datacite"]})
NAMES = {"dc": NS_DC, "m": NS_MARC, "mods": NS_MODS, "d": NS_DATACITE, "p": NS_PROVENANCE}
NAMES |= {name: NAMESPACES[name] for name in ("dcterms", "edm", "oaire", "ore", "rdf")}
DEFAULTS = {
    "accessRights": "open access",
    "rights": "http://rightsstatements.org/vocab/InC/1.0/",
    "dataProvider": "Town Library",
    "provider": "County Hub",
    "link": "https://example.org/r/{id}",
}
LEADER = "00000nam a2200000 i 4500"


def field(tag, marks, *subfields):
    """Make a data field; each subfield is its code and then its text."""
    parts = [{text[0]: text[1:]} for text in subfields]
    return {tag: {"ind1": marks[0], "ind2": marks[1], "subfields": parts}}


def marc(*fields, leader=LEADER):
    return {"marc": {"leader": leader, "fields": list(fields)}}


def source(document):
    return ExposedRecord("oai:example.org:1", uuid4(), document)


def render(prefix, document):
    return FORMATS[prefix].render(source(document))


def all_formats(**defaults):
    """Load every built-in format, for a site with these defaults."""
    extras = list(EXTRA_FORMATS)
    return load_formats({"OAISERVER_EXTRA_FORMATS": extras, "OAISERVER_RECORD_DEFAULTS": defaults})


def find(xml, path):
    """Give the text of each node at an XPath."""
    found = parse(xml).xpath(path, namespaces=NAMES)
    return [node if isinstance(node, str) else node.text for node in found]


def spliced(xml):
    """Give the element that a harvester finds once these bytes stand in a response."""
    return parse(b'<metadata xmlns="%b">%b</metadata>' % (NS_OAIPMH.encode(), xml))[0]


def own_format(**entry):
    """Load one format, by default in a namespace of the tests' own."""
    entry = {"namespace": "urn:example", "schema": "https://example.org/own.xsd", **entry}
    return load_formats({"OAISERVER_METADATA_FORMATS": {"own": entry}})["own"]


BOOK = marc(
    {"001": "1"},
    {"008": "200101s1859    enk           000 0 eng d"},
    field("020", "  ", "a9780000000002 (pbk.) :"),
    field("024", "7 ", "a10.5072/origin", "2doi"),
    field("100", "1 ", "aDarwin, Charles,", "d1809-1882,", "eauthor."),
    field("245", "14", "aThe origin of species :", "bby natural selection /", "cCharles Darwin."),
    field("264", " 1", "aLondon :", "bJohn Murray,", "c1859."),
    field("520", "  ", "aHow species change."),
    field("540", "  ", "aPublic domain.", "uhttps://example.org/rights"),
    field("650", " 0", "aEvolution (Biology)", "xHistory."),
    field("710", "2 ", "aLinnean Society of London,", "eissuing body."),
    field("856", "40", "uhttps://example.org/origin?a=1&b=2"),
)
PLAIN = {
    "title": "The origin of species",
    "creator": ["Darwin, Charles"],
    "publisher": "John Murray",
    "date": "1859-11-24",
    "identifier": ["doi:10.5072/origin"],
}
DOJSON = {
    "$schema": "https://example.org/marc21.json",
    "_oai": {"id": "oai:example.org:1"},
    "control_number": "1",
    "title_statement": {"title": "The origin of species"},
    "main_entry_personal_name": {"personal_name": "Darwin, Charles"},
    "other_standard_identifier": [
        {"standard_number_or_code": "10.5072/origin", "source_of_number_or_code": "doi"}
    ],
    "publication_distribution_imprint": [
        {
            "name_of_publisher_distributor": ["John Murray"],
            "date_of_publication_distribution": ["1859"],
        }
    ],
}

"""Records in the aggregators' formats, read in full and served as they came or rewritten."""

import pytest
from lxml import etree

from invenio_oaiserver.core.xmltext import parse
from invenio_oaiserver.crosswalks import resource as r
from invenio_oaiserver.crosswalks.documents import resource_of
from tests.formats.test_harvested import harvested
from tests.support.data import shared_file
from tests.support.formats import BOOK, DEFAULTS, all_formats, find, source
from tests.support.reading import read_path
from tests.support.xsd import assert_valid

FORMATS = all_formats()
SAMPLES = {
    "edm-dlib-text.xml": "edm",
    "edm-lodz-video.xml": "edm",
    "openaire-journal-article.xml": "oai_openaire",
    "openaire-minimal.xml": "oai_openaire",
    "qdc-chattanooga-listrecords.xml": "oai_qdc",
    "qdc-maryland-record.xml": "oai_qdc",
}


def sample(name):
    return read_path(shared_file(f"aggregators/{name}")).documents[0]


def ours(prefix):
    return all_formats(**DEFAULTS)[prefix].render(
        source({**BOOK, "_added": [["rights", DEFAULTS["rights"]]]})
    )


def elements(root):
    return [(x.tag, x.text, x.items()) for x in root.iterdescendants("*")]


@pytest.mark.parametrize(("name", "prefix"), SAMPLES.items())
def test_a_valid_record_is_served_as_it_came(name, prefix):
    xml = FORMATS[prefix].render(source(sample(name)))
    assert_valid(xml)
    served = parse(xml)
    given = next(etree.parse(shared_file(f"aggregators/{name}")).iter(served.tag))
    assert elements(served) == elements(given)
    assert FORMATS[prefix].schema in served.get(f"{{{served.nsmap['xsi']}}}schemaLocation")


def test_openaire_is_read_with_its_funding_journal_licence_and_file():
    resource = resource_of(sample("openaire-journal-article.xml"))
    assert (resource.access, resource.types[0].coar) == (r.Access.OPEN, "c_6501")
    assert resource.container == r.Container("Chemistry", "23", "31", "7444", "7447")
    assert resource.funding[0].award_number == "660668"
    assert resource.agents[3].identifiers == (r.Identifier("0000-0003-1983-9378", "orcid"),)
    assert resource.rights[1].uri == "http://creativecommons.org/licenses/by-nc/4.0/"
    assert [each.media_type for each in resource.links] == ["application/pdf"]


def test_edm_is_read_with_its_aggregation():
    resource = resource_of(sample("edm-dlib-text.xml"))
    assert resource.holding_institution == "National and University Library of Slovenia"
    assert resource.provider == "Slovenian National E-content Aggregator"
    assert [each.kind for each in resource.links] == list(r.LinkKind)
    assert [each.value for each in resource.types] == ["Text", "knjige"]
    assert resource.rights == (r.Rights(uri="http://creativecommons.org/publicdomain/mark/1.0/"),)


def test_a_link_to_an_agent_or_a_place_in_edm_is_read_as_its_label():
    skos = b'xmlns:skos="http://www.w3.org/2004/02/skos/core#"'
    xml = ours("edm").replace(
        b"<edm:type>", b'<dcterms:spatial rdf:resource="https://example.org/p/1"/><edm:type>'
    )
    place = b'<edm:Place rdf:about="https://example.org/p/1"><skos:prefLabel %b>Kiel' % skos
    xml = xml.replace(b"</rdf:RDF>", place + b"</skos:prefLabel></edm:Place></rdf:RDF>")
    found = resource_of(harvested(xml)).subjects[-1]
    assert found == r.Subject("Kiel", r.SubjectKind.PLACE, uri="https://example.org/p/1")


def test_the_values_that_contentdm_joins_are_read_apart():
    resource = resource_of(sample("qdc-chattanooga-listrecords.xml"))
    assert resource.languages == ("English", "Spanish", "eng", "spa")
    assert resource.media_types == ("audio/mpeg3", "text/plain")
    assert resource_of(sample("qdc-maryland-record.xml")).publishers[0].name.endswith("Inc.")


@pytest.mark.parametrize(
    ("prefix", "good", "bad"),
    [
        ("oai_openaire", b'identifierType="DOI"', b'identifierType="doi"'),
        ("oai_qdc", b"<dc:title>", b'<dc:title kind="main">'),
        ("edm", b"<edm:type>", b"<dcterms:abstract>More.</dcterms:abstract><edm:type>"),
    ],
)
def test_an_invalid_record_is_rewritten(prefix, good, bad):
    assert good in ours(prefix)
    xml = FORMATS[prefix].render(source(harvested(ours(prefix).replace(good, bad))))
    assert_valid(xml)
    assert find(xml, "//*[local-name()='title']") == [
        "The origin of species : by natural selection"
    ]


def test_the_edm_elements_that_a_hub_adds_to_oai_qdc_are_read():
    added = b'<dataProvider xmlns="http://www.europeana.eu/schemas/edm/">Mill</dataProvider>'
    xml = ours("oai_qdc").replace(b"<dc:title>", added + b"<dc:title>")
    assert find(FORMATS["oai_qdc"].render(source(harvested(xml))), "//dc:source")[0] == "Mill"


def test_other_rdf_is_not_served_as_edm():
    xml = b"""<RDF xmlns="http://www.w3.org/1999/02/22-rdf-syntax-ns#"><Description>
        <title xmlns="http://purl.org/dc/elements/1.1/">Tides</title></Description></RDF>"""
    assert FORMATS["edm"].render(source(harvested(xml))) is None
    assert find(FORMATS["oai_qdc"].render(source(harvested(xml))), "//dc:title") == ["Tides"]


def test_a_file_of_edm_with_several_objects_in_one_root_is_refused(tmp_path):
    second = b'<edm:ProvidedCHO rdf:about="#2"><edm:type>TEXT</edm:type></edm:ProvidedCHO>'
    (path := tmp_path / "dump.rdf").write_bytes(
        ours("edm").replace(b"</rdf:RDF>", second + b"</rdf:RDF>")
    )
    read = read_path(path)
    assert not read.documents
    assert "it describes 2 objects" in str(read)

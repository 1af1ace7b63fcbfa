import re

import pytest
from lxml import etree

from tests.support.reading import sample

RESPONSE = sample("response.xml").decode()
MARC = sample("books.xml").decode()
DATACITE = """<resource xmlns="http://datacite.org/schema/kernel-4">
  <identifier identifierType="DOI">10.5072/tides</identifier>
  <creators><creator><creatorName>Harbour Office</creatorName></creator></creators>
  <titles><title>Tide tables</title></titles>
  <publicationYear>2020</publicationYear>
  <resourceType resourceTypeGeneral="Dataset"/>
</resource>"""


def holding(metadata):
    return re.sub("<oai_dc:dc .*</oai_dc:dc>", metadata, RESPONSE, flags=re.DOTALL)


def saying(body):
    return re.sub("<ListRecords>.*</ListRecords>", body, RESPONSE, flags=re.DOTALL)


def test_identifier_sets_and_provenance_are_kept(read):
    record = read(RESPONSE).records[0]
    assert record.identifier == record.control_number == "oai:library.example.org:1"
    assert (record.sets, record.kind) == (("novels", "novels:french"), None)
    harvested = record.document.pop("_harvested")
    assert record.document == {"title": "Les Misérables", "creator": ["Hugo, Victor"]}
    title = etree.fromstring(harvested.pop("xml"))[0]
    assert (title.tag, title.values()) == ("{http://purl.org/dc/elements/1.1/}title", ["fr"])
    assert etree.fromstring(harvested.pop("origin"))[0].text == "https://branch.example.org/oai"
    assert harvested == {
        "prefix": "oai_dc",
        "namespace": "http://www.openarchives.org/OAI/2.0/oai_dc/",
        "schema": "http://www.openarchives.org/OAI/2.0/oai_dc.xsd",
        "base_url": "https://library.example.org/oai",
        "identifier": "oai:library.example.org:1",
        "datestamp": "2024-01-02",
        "harvest_date": "2024-05-06T07:08:09Z",
    }


def test_deleted_header_is_a_deletion(read):
    record = read(RESPONSE).records[1]
    assert (record.deleted, record.document, record.sets) == (True, {}, ("novels",))


def test_marcxml_gives_the_document_of_a_marc_file(read):
    (first, *_) = re.findall("<record>.*?</record>", MARC, re.DOTALL)
    metadata = first.replace("<record>", '<record xmlns="http://www.loc.gov/MARC21/slim">')
    record = read(holding(metadata)).records[0]
    assert (record.document.pop("_harvested")["prefix"], record.kind) == ("marc21", "bib")
    assert record.document == read(MARC).whole[0]


@pytest.mark.parametrize(
    ("wrapper", "prefix"),
    [
        ("{}", "datacite"),
        (
            '<oai_datacite xmlns="http://schema.datacite.org/oai/oai-1.1/">'
            "<payload>{}</payload></oai_datacite>",
            "oai_datacite",
        ),
    ],
)
def test_datacite_gives_dublin_core(read, wrapper, prefix):
    document = read(holding(wrapper.format(DATACITE))).whole[0]
    assert document.pop("_harvested")["prefix"] == prefix
    assert document == {
        "title": "Tide tables",
        "creator": ["Harbour Office"],
        "date": "2020",
        "type": "Dataset",
        "identifier": ["https://doi.org/10.5072/tides"],
    }


def test_unknown_format_is_named_by_the_request_or_else_its_root(read):
    content = holding('<thesis xmlns="urn:theses"/>')
    outcome = read(content)
    assert list(outcome.whole[0]) == ["_harvested"]
    assert outcome.whole[0]["_harvested"]["prefix"] == "thesis"
    assert "no crosswalk" in outcome.notices[0]
    asked = content.replace('resumptionToken="page-2"', 'metadataPrefix="etd"')
    assert read(asked).whole[0]["_harvested"]["prefix"] == "etd"


def test_joined_pages_each_keep_their_own_date(read):
    documents = read(RESPONSE + RESPONSE.replace("2024-05-06", "2024-05-07")).whole
    assert [d["_harvested"]["harvest_date"][8:10] for d in documents if d] == ["06", "07"]


@pytest.mark.parametrize(
    "content", [holding(""), holding("<a>"), RESPONSE.replace("</record>", "", 1)]
)
def test_bad_record_costs_no_other(read, content):
    outcome = read(content)
    assert (outcome.numbers, len(outcome.skipped)) == (["oai:library.example.org:2"], 1)


def test_empty_harvest_is_no_fault(read):
    assert read(saying('<error code="noRecordsMatch"/>')).whole == []


@pytest.mark.parametrize(
    ("body", "named"),
    [('<error code="badResumptionToken"/>', "badResumptionToken"), ("<Identify/>", "Identify")],
)
def test_response_without_records_says_what_it_is(read, body, named):
    assert named in read(saying(body)).broken

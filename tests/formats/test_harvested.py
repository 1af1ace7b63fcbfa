import pytest
from lxml import etree

from invenio_oaiserver.core.namespaces import NS_MARC, SCHEMA_LOCATION
from invenio_oaiserver.core.xmltext import parse
from invenio_oaiserver.formats.about import provenance
from invenio_oaiserver.formats.registry import harvested_format
from tests.support.formats import BOOK, FORMATS, PLAIN, find, render, source, spliced
from tests.support.xsd import assert_valid

DC = render("oai_dc", PLAIN).replace(b"<dc:title>", b'\n <dc:title xml:lang="en">')
MARC = render("marc21", BOOK).replace(b"<leader>", b"<!-- as it came --><leader>")
FOREIGN = b'<x:a xmlns:x="urn:example"><b/></x:a>'


def harvested(xml, fields=None, **origin):
    return (fields or {}) | {
        "_harvested": {
            "prefix": "theirs",
            "namespace": etree.QName(parse(xml)).namespace,
            "schema": "https://example.org/theirs.xsd",
            "xml": xml.decode(),
            "base_url": "https://example.org/oai",
            "identifier": "oai:example.org:9",
            "datestamp": "2020-01-02",
            "harvest_date": "2021-02-03T04:05:06Z",
            **origin,
        }
    }


def provenance_of(document, prefix):
    [[xml]] = provenance([source(document)], FORMATS[prefix].namespace)
    assert_valid(xml)
    return xml


@pytest.mark.parametrize(
    ("xml", "fields", "own", "other"),
    [(DC, PLAIN, "oai_dc", "marc21"), (MARC, BOOK, "marc21", "oai_dc")],
)
def test_metadata_is_served_as_it_came_and_through_crosswalks(xml, fields, own, other):
    document = harvested(xml, fields)
    assert render(own, document) == xml
    assert render(other, document) == render(other, fields)
    assert find(provenance_of(document, own), "//@altered") == ["false"]
    assert find(provenance_of(document, other), "//@altered") == ["true"]


@pytest.mark.parametrize(
    ("xml", "fields", "prefix"),
    [
        (MARC.replace(b'ind1=" "', b'ind1="#"'), BOOK, "marc21"),
        (DC.replace(b"<dc:creator>", FOREIGN + b"<dc:creator>"), PLAIN, "oai_dc"),
    ],
)
def test_metadata_that_breaks_its_schema_is_repaired_and_called_altered(xml, fields, prefix):
    document = harvested(xml, fields)
    assert render(prefix, document).replace(b' xml:lang="en"', b"") == render(prefix, fields)
    assert find(provenance_of(document, prefix), "//@altered") == ["true"]


def test_an_item_with_no_crosswalk_has_its_own_format_and_a_bare_oai_dc():
    document = harvested(FOREIGN)
    theirs = harvested_format("theirs", "https://example.org/theirs.xsd", "urn:example")
    element = spliced(theirs.render(source(document)))
    assert [one.tag for one in element.iter()] == ["{urn:example}a", "b"]
    assert element.get(SCHEMA_LOCATION) == "urn:example https://example.org/theirs.xsd"
    assert [prefix for prefix in FORMATS if render(prefix, document)] == ["oai_dc"]
    assert find(render("oai_dc", document), "*") == ["oai:example.org:1"]
    assert theirs.render(source(BOOK)) is None


def test_harvested_datacite_is_also_served_wrapped():
    xml = render("datacite", BOOK)
    assert render("datacite", harvested(xml)) == xml
    assert xml in render("oai_datacite", harvested(xml))
    assert find(provenance_of(harvested(xml), "datacite"), "//@altered") == ["false"]


def test_provenance_names_the_origin_and_nests_an_earlier_one():
    earlier = parse(provenance_of(harvested(DC, base_url="https://example.org/first"), "oai_dc"))
    document = harvested(MARC, BOOK, origin=etree.tostring(earlier[0], encoding="unicode"))
    xml = provenance_of(document, "marc21")
    assert find(xml, "*/@harvestDate | */*[not(*)]") == [
        "2021-02-03T04:05:06Z",
        "https://example.org/oai",
        "oai:example.org:9",
        "2020-01-02",
        NS_MARC,
    ]
    assert find(xml, "*/p:originDescription/p:baseURL") == ["https://example.org/first"]


@pytest.mark.parametrize("datestamp", ["2020-01-02 03:04", "2020-01-02T03:04Z"])
def test_provenance_keeps_the_day_of_a_faulty_datestamp(datestamp):
    xml = provenance_of(harvested(DC, datestamp=datestamp), "oai_dc")
    assert find(xml, "//p:datestamp") == ["2020-01-02"]


@pytest.mark.parametrize("datestamp", ["", "0000-00-00", "2020-02-31"])
def test_provenance_is_left_out_rather_than_invalid(datestamp, caplog):
    assert provenance(
        [source(harvested(DC, datestamp=datestamp))], FORMATS["oai_dc"].namespace
    ) == [[]]
    assert "without an about container" in caplog.text


@pytest.mark.parametrize(("date", "kept"), [("2019-03-07", ["https://a.example"]), ("", [])])
def test_invalid_earlier_provenance_is_rewritten_or_left_out(date, kept):
    earlier = (
        f'<originDescription harvestDate="{date}"><datestamp>2019-01-01</datestamp>'
        "<baseURL>https://a.example</baseURL><identifier>oai:a:1</identifier></originDescription>"
    )
    xml = provenance_of(harvested(DC, origin=earlier), "oai_dc")
    assert find(xml, "*/p:originDescription/p:baseURL") == kept


def test_an_item_that_was_not_harvested_has_no_provenance():
    assert provenance([source(BOOK)], FORMATS["marc21"].namespace) == [[]]


def test_provenance_escapes_an_identifier_that_is_no_uri():
    xml = provenance_of(harvested(DC, identifier="100%"), "oai_dc")
    assert find(xml, "//p:identifier") == ["100%25"]

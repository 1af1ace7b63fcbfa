import pytest

from tests.support.formats import BOOK, PLAIN, field, find, marc, render
from tests.support.xsd import assert_valid


@pytest.mark.parametrize(
    ("path", "values"),
    [
        ("mods:titleInfo/*", ["The ", "origin of species", "by natural selection"]),
        (
            "mods:name[@type='personal']//*[text()]",
            ["Darwin, Charles", "1809-1882", "author", "aut"],
        ),
        ("mods:typeOfResource", ["text"]),
        ("mods:originInfo/mods:publisher", ["John Murray"]),
        ("mods:language/*", ["eng"]),
        ("mods:abstract | mods:note[not(@type)]", ["How species change."]),
        ("mods:subject[@authority='lcsh']/mods:topic", ["Evolution (Biology)", "History"]),
        ("mods:identifier[@type='isbn' or @type='doi']", ["9780000000002", "10.5072/origin"]),
        ("mods:location/mods:url", ["https://example.org/origin?a=1&b=2"]),
    ],
)
def test_mods_of_a_book(path, values):
    assert find(render("mods", BOOK), path) == values


@pytest.mark.parametrize("url", ["http://a/100%", "http://a:b/", "http://a/#b#c", "see [1]: x"])
def test_mods_keeps_a_faulty_url_as_an_identifier(url):
    xml = render("mods", marc(field("856", "40", f"u{url}")))
    assert find(xml, "mods:identifier") == [url]
    assert_valid(xml)


@pytest.mark.parametrize(
    ("path", "values"),
    [
        ("d:identifier", ["10.5072/origin"]),
        ("//d:creatorName[@nameType='Personal']", ["Darwin, Charles, 1809-1882"]),
        ("//d:contributorName", ["Linnean Society of London"]),
        ("d:publisher | d:publicationYear | d:language", ["John Murray", "1859", "en"]),
        ("//@resourceTypeGeneral | //@rightsURI", ["Text", "https://example.org/rights"]),
        ("//d:description[@descriptionType='Abstract']", ["How species change."]),
    ],
)
def test_datacite_of_a_book(path, values):
    assert find(render("datacite", BOOK), path) == values


@pytest.mark.parametrize("prefix", ["datacite", "oai_datacite"])
@pytest.mark.parametrize("missing", PLAIN)
def test_an_item_without_a_required_field_lacks_datacite(missing, prefix):
    assert render(prefix, {**PLAIN, missing: None, "contributor": "Royal Society"}) is None


@pytest.mark.parametrize(("marks", "dois"), [("40", ["10.5072/link"]), ("42", None)])
def test_a_link_gives_the_doi_unless_it_is_to_a_related_resource(marks, dois):
    fields = [one for one in BOOK["marc"]["fields"] if "024" not in one]
    xml = render("datacite", marc(*fields, field("856", marks, "uhttps://doi.org/10.5072/link")))
    assert (xml and find(xml, "d:identifier")) == dois


def test_a_plain_dataset_keeps_its_type_year_and_language():
    xml = render("datacite", {**PLAIN, "type": "Dataset", "language": "en-GB"})
    path = "d:publicationYear | //@resourceTypeGeneral | d:language"
    assert find(xml, path) == ["1859", "Dataset", "en-GB"]


def test_oai_datacite_wraps_datacite():
    xml = render("oai_datacite", BOOK)
    assert b"<payload>%b</payload>" % render("datacite", BOOK) in xml
    assert b"<datacentreSymbol>example.org<" in xml

"""The stylesheets from MARC to MODS and DataCite, which a site may name or import."""

from importlib.resources import files

import pytest
from lxml import etree

from invenio_oaiserver.core.xmltext import parse
from invenio_oaiserver.crosswalks import datacite, mods
from invenio_oaiserver.crosswalks.marc.marcxml import marcxml
from invenio_oaiserver.crosswalks.marc.read import read
from tests.support.data import shared_file
from tests.support.formats import field, find, marc
from tests.support.reading import read_path
from tests.support.xsd import assert_valid

FOLDER = files("invenio_oaiserver") / "static" / "xsl"
TO_MODS, TO_DATACITE = (
    etree.XSLT(etree.parse(str(FOLDER / f"MARC21slim2{name}.xsl"))) for name in ("MODS", "DataCite")
)
DOI = field("024", "7 ", "a10.5072/tides", "2doi")
REQUIRED = (
    field("100", "1 ", "aDoe, J."),
    field("245", "10", "aTide tables."),
    field("260", "  ", "bExample Press,", "c1420 [1999]"),
)
ORCID = "https://orcid.org/0000-0002-1825-0097"


def transformed(stylesheet, record):
    root = stylesheet(parse(marcxml(record))).getroot()
    return None if root is None else etree.tostring(root)


def test_real_records_are_valid_by_the_stylesheets_and_by_the_writers():
    paths = sorted(shared_file("marc").glob("*/*"))
    documents = [each for path in paths for each in read_path(path).documents[:5]]
    records = [each["marc"] for each in documents if "marc" in each]
    with_datacite = 0
    for record in records:
        record["fields"].append(DOI)
        resource = read(record)
        assert_valid(transformed(TO_MODS, record))
        assert_valid(mods.write(resource, "1"))
        for xml in filter(None, (transformed(TO_DATACITE, record), datacite.write(resource))):
            assert_valid(xml)
            with_datacite += 1
    assert with_datacite > len(records) > 100


@pytest.mark.parametrize(
    ("added", "path", "values"),
    [
        (field("856", "40", "uhttps://doi.org/10.5072%2Fa%3Cb"), "d:identifier", ["10.5072/a<b"]),
        (DOI, "d:publicationYear", ["1999"]),
        (field("041", "0 ", "adutfre"), "d:language", ["nl"]),
        (
            field("700", "1 ", "aRoe, R.,", "eauthor of introduction."),
            "//@contributorType",
            ["Other"],
        ),
        (field("700", "1 ", "aMoe, M.,", "etranslator."), "//@contributorType", ["Translator"]),
        (
            field("700", "1 ", "aPoe, P.", "4http://id.loc.gov/vocabulary/relators/edt"),
            "//@contributorType",
            ["Editor"],
        ),
        (field("700", "1 ", "aPoe, P.", f"1{ORCID}"), "//d:nameIdentifier", [ORCID]),
    ],
)
def test_the_datacite_stylesheet_agrees_with_the_writer(added, path, values):
    record = marc(*REQUIRED, added, *([] if "856" in added else [DOI]))["marc"]
    assert find(transformed(TO_DATACITE, record), path) == values
    assert find(datacite.write(read(record)), path) == values


@pytest.mark.parametrize(
    ("added", "path", "values"),
    [
        (field("041", "0 ", "agerfre"), "mods:language/*", ["ger", "fre"]),
        (field("856", "42", "uhttp://a/"), "mods:relatedItem//*[not(*)]", ["http://a/"]),
        (field("700", "1 ", "aPoe, P.", f"1{ORCID}"), "//*[@type='orcid']", [ORCID]),
        (
            field("700", "1 ", "aPoe, P.", "4http://id.loc.gov/vocabulary/relators/edt"),
            "//mods:roleTerm[@type='code']",
            ["edt"],
        ),
    ],
)
def test_the_mods_stylesheet_agrees_with_the_writer(added, path, values):
    record = marc(*REQUIRED, added)["marc"]
    assert find(transformed(TO_MODS, record), path) == values
    assert find(mods.write(read(record), "1"), path) == values


@pytest.mark.parametrize(
    ("entry", "creator"),
    [([field("100", "1 ", "6880-01", "aDou, Dzhein.")], "Dou, Dzhein"), ([], "Доу, Джейн")],
)
def test_fields_in_another_script_stand_in_and_add_no_creator(entry, creator):
    record = marc(
        *(DOI, *entry, field("246", "3 ", "aTide tables"), REQUIRED[2]),
        field("880", "1 ", "6100-01", "aДоу, Джейн."),
        field("880", "10", "6245-00", "a<<Эти>> приливы."),
    )["marc"]
    for xml in (transformed(TO_DATACITE, record), datacite.write(read(record))):
        assert find(xml, "//d:creatorName[@nameType='Personal'] | //d:contributorName") == [creator]
        assert find(xml, "//d:title[not(@titleType)]") == ["Эти приливы"]
    assert len(find(mods.write(read(record), "1"), "mods:name/@usage")) == 1

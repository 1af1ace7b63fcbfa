"""InvenioRDM's records as ``oai_openaire``. tests/rdm asks the real InvenioRDM."""

from copy import deepcopy

import pytest

from invenio_oaiserver.crosswalks import invenio_rdm
from invenio_oaiserver.formats.registry import load_formats
from tests.support.formats import find, source
from tests.support.xsd import assert_valid

SETTINGS = {"OAISERVER_EXTRA_FORMATS": ["oai_openaire"], "SITE_UI_URL": "https://example.org/"}
PAGE = "https://example.org/records/abcde-12345"
PERSON = {
    "type": "personal",
    "family_name": "Lind",
    "given_name": "Eva",
    "identifiers": [
        {"scheme": "orcid", "identifier": "0000-0002-1825-0097"},
        {"scheme": "email", "identifier": "secret@example.org"},
    ],
}
INDEXED = {
    "id": "abcde-12345",
    "pids": {"oai": {"identifier": "oai:example.org:abcde-12345"}},
    "parent": {"access": {"owned_by": {"user": "secret"}, "links": [{"id": "secret"}]}},
    "internal_notes": [{"note": "secret"}],
    "custom_fields": {
        "journal:journal": {"title": "Tides", "volume": "3", "pages": "10–19", "issn": "0378-5955"},
        "site:contact": "secret",
    },
    "access": {"record": "public", "files": "public", "embargo": {"reason": "secret"}},
    "files": {
        "enabled": True,
        "entries": [
            {"key": "a b.pdf", "mimetype": "application/pdf"},
            {"key": "secret.txt", "access": {"hidden": True}},
        ],
    },
    "metadata": {
        "title": "Ebb",
        "resource_type": {"id": "publication-article"},
        "publication_date": "2019-11/2020",
        "description": "<p>One.</p><p>Two &amp; three.</p>",
        "creators": [{"person_or_org": PERSON, "affiliations": [{"name": "Harbour College"}]}],
        "contributors": [{"person_or_org": {"name": "Berg, Jon"}, "role": {"id": "datacurator"}}],
        "rights": [{"id": "cc-by-4.0"}],
        "funding": [
            {"funder": {"id": "00k4n6c32", "name": "Council"}, "award": {"id": "00k4n6c32::755021"}}
        ],
    },
}


def served(**changes):
    xml = load_formats(SETTINGS)["oai_openaire"].render(source(INDEXED | changes))
    assert_valid(xml)
    assert b"secret" not in xml
    return xml


def test_a_record_is_served_from_its_own_fields():
    xml = served()
    expected = {
        "//d:identifier": [PAGE],
        "//d:date": ["2019-11"],
        "//d:creator/*": [
            *("Lind, Eva", "Eva", "Lind", "https://orcid.org/0000-0002-1825-0097"),
            "Harbour College",
        ],
        "//d:contributor/@contributorType": ["DataCurator"],
        "//dc:description": ["One. Two & three."],
        "//oaire:file": [f"{PAGE}/files/a%20b.pdf"],
        "//oaire:licenseCondition/@uri": ["http://creativecommons.org/licenses/by/4.0/"],
        "//oaire:fundingReference/*": ["Council", "https://ror.org/00k4n6c32", "755021"],
        "//oaire:citationTitle | //oaire:citationEndPage": ["Tides", "19"],
    }
    assert {path: find(xml, path) for path in expected} == expected


def test_a_doi_is_the_identifier():
    xml = served(pids={"doi": {"identifier": "10.5072/ebb"}})
    assert find(xml, "//d:identifier | //d:alternateIdentifier") == ["10.5072/ebb", PAGE]


@pytest.mark.parametrize(
    ("access", "level"),
    [
        ({"files": "restricted"}, "restricted access"),
        ({"files": "restricted", "status": "open"}, "open access"),
        ({"embargo": {"active": True, "until": "2998-01-01"}}, "embargoed access"),
        ({"status": "metadata-only"}, "metadata only access"),
    ],
)
def test_only_open_files_are_named(access, level):
    xml = served(access=INDEXED["access"] | access)
    assert find(xml, "//d:rights") == [level]
    assert b"pdf" not in xml


@pytest.mark.parametrize(
    ("name", "label"),
    [
        ("publication-section", "book part"),
        ("publication-dissertation", "thesis"),
        ("publication-peerreview", "review"),
        ("publication-standard", "text"),
        ("publication-other", "text"),
        ("image-photo", "image"),
        ("presentation", "lecture"),
        ("software-computationalnotebook", "software"),
        ("instrument", "other"),
    ],
)
def test_a_type_is_mapped_by_its_id_and_then_by_its_first_part(name, label):
    metadata = INDEXED["metadata"] | {"resource_type": {"id": name, "title": {"en": "Anything"}}}
    assert find(served(metadata=metadata), "//oaire:resourceType") == [label]


def test_the_rest_api_gives_the_same_as_the_index():
    rest = deepcopy(INDEXED) | {"links": {"self_html": PAGE}}
    rest["files"]["entries"] = {each["key"]: each for each in rest["files"]["entries"]}
    assert invenio_rdm.read(rest) == invenio_rdm.read(INDEXED, "https://example.org")


@pytest.mark.parametrize("junk", [None, "text", 7, [None, "a", {"id": []}], {"id": {"en": 1}}])
def test_a_field_of_an_unexpected_shape_costs_only_itself(junk):
    for key in INDEXED["metadata"].keys() - {"title"}:
        record = INDEXED | {"metadata": INDEXED["metadata"] | {key: junk}}
        assert invenio_rdm.read(record).titles[0].value == "Ebb"
    for key in INDEXED.keys() - {"metadata"}:
        assert invenio_rdm.read(INDEXED | {key: junk}).titles[0].value == "Ebb"

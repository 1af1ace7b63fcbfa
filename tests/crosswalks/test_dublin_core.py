import json
from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from invenio_oaiserver.core.xmltext import parse
from invenio_oaiserver.crosswalks import resource as r
from invenio_oaiserver.crosswalks.documents import document_of, resource_in, resource_of
from invenio_oaiserver.crosswalks.dublin_core.names import ELEMENTS, parse_heading
from invenio_oaiserver.crosswalks.dublin_core.write import values, write
from tests.support.resources import resources


def served(metadata):
    return [(name, text) for name, text, _ in values(resource_of(document_of(metadata)))]


@pytest.mark.parametrize(
    ("heading", "field"),
    [
        ("Title", ("title", "")),
        ("dc.date.issued[en_US]", ("date.issued", "en_us")),
        ("dcterms:isPartOf", ("relation.ispartof", "")),
        ("Abstract", ("description.abstract", "")),
        ("dc.contributor.author 2", ("creator", "")),
        ("contributor.advisor", ("contributor.advisor", "")),
        ("dc.description.degree", ("description.degree", "")),
        ("dcterms.provenance", ("description.history", "")),
        ("Provenance", ("description.provenance", "")),
        ("description.internal", None),
        ("Shelf", None),
    ],
)
def test_heading_names_a_field(heading, field):
    assert parse_heading(heading) == field


@pytest.mark.parametrize(
    ("term", "element"),
    [
        *(
            ("tableOfContents", "description"),
            ("alternative", "title"),
            ("dateCopyrighted", "date"),
        ),
        *(("temporal", "coverage"), ("hasVersion", "relation"), ("rightsHolder", "rights")),
        *(
            ("extent", "format"),
            ("bibliographicCitation", "identifier"),
            ("accessRights", "rights"),
        ),
    ],
)
def test_term_refines_its_element(term, element):
    assert served({f"dcterms:{term}": "Text"}) == [(element, "Text")]


@pytest.mark.parametrize(
    ("text", "name", "identifiers"),
    [
        ("Doe, J.::rp00012::600", "Doe, J.", []),
        ("Doe, J.::virtual::17::-1", "Doe, J.", []),
        ("Doe, J.::00000000-0000-4000-8000-000000000001", "Doe, J.", []),
        ("Doe::will be generated::ORCID::0000-0000-0000-0001::600", "Doe", ["0000-0000-0000-0001"]),
        ("Doe::https://orcid.org/0000-0000-0000-0001::600", "Doe", ["0000-0000-0000-0001"]),
    ],
)
def test_authority_key_is_no_part_of_a_name(text, name, identifiers):
    [agent] = resource_of({"creator": [text]}).agents  # as 6.1.0 stored it
    assert (agent.name, [each.value for each in agent.identifiers]) == (name, identifiers)


@pytest.mark.parametrize("text", ["Oceans::Tides::Spring", "Oceans::Tides::Spring::k7::600"])
def test_subject_path_keeps_every_word(text):
    assert served({"subject": text}) == [("subject", "Oceans::Tides::Spring")]


def test_word_is_not_taken_for_an_authority_key():
    assert served({"subject": "Oceans::Tides::600"}) == [("subject", "Oceans::Tides::600")]


@pytest.mark.parametrize("name", ["date", "dc.date.embargo"])
def test_end_of_an_embargo_is_no_date_of_the_resource(name):
    text = "info:eu-repo/date/embargoEnd/2015-01-01"
    resource = resource_of(document_of({name: text}))
    assert (resource.embargo_end, resource.dates, served({name: text})) == (
        "2015-01-01",
        (),
        [("date", text)],
    )


def test_qualifier_of_a_contributor_is_its_role():
    agents = resource_of(document_of({"contributor.editor": "Poe", "dc.contributor.author": "Doe"}))
    found = [(each.name, each.is_creator, [x.code for x in each.roles]) for each in agents.agents]
    assert found == [("Poe", False, ["edt"]), ("Doe", True, [])]


def test_faults_of_marc_are_mended_in_a_table_too():
    metadata = {"title": "<<The>> tides", "identifier.isbn": "1-111-11111-1 (pbk.)"}
    assert served(metadata | {"language": ["gerfre", "en_GB"]}) == [
        ("title", "The tides"),
        ("identifier", "urn:isbn:1111111111"),
        *(("language", code) for code in ("ger", "fre", "en-GB")),
    ]


def test_host_record_gives_the_languages_of_its_values():
    document = {"title": {"en": "Sea", "sv": "Hav"}, "subject": {"value": "Mer", "lang": "fr"}}
    assert [language for _, _, language in values(resource_of(document))] == ["en", "sv", "fr"]


@settings(max_examples=50)
@given(
    st.dictionaries(
        st.sampled_from(ELEMENTS), st.lists(st.text("aé1 .,/-", min_size=1), max_size=3)
    )
)
def test_plain_values_are_all_served(metadata):
    expected = {(name, text.strip()) for name, texts in metadata.items() for text in texts}
    assert set(served(metadata)) == {value for value in expected if value[1]}


@settings(max_examples=50)
@given(resources())
def test_oai_dc_that_is_read_and_written_again_keeps_its_elements(resource):
    root = parse(write(resource))
    written = {each.tag for each in root if any(map(str.isalnum, each.text or ""))}
    assert written <= {each.tag for each in parse(write(resource_in(root)))}


def test_resource_of_an_app_survives_being_stored():
    resource = r.Resource(
        (r.Title("Tides", r.TitleKind.TRANSLATED, "en"),),
        subjects=(
            r.Subject("A--B", parts=((r.SubjectKind.TOPIC, "A"), (r.SubjectKind.PLACE, "B"))),
        ),
        funding=(r.Funding("Harbour Fund", r.Identifier("05abc0000", "ror")),),
        access=r.Access.OPEN,
    )
    document = json.loads(json.dumps(document_of(resource)))
    assert (resource_of(document), document["title"]) == (resource, "Tides")


def test_app_gives_dates_numbers_and_collections():
    metadata = {"issued": date(1999, 5, 1), "subject": {"b", "a"}, "extent": 12, "title": None}
    assert served(metadata) == [
        ("subject", "a"),
        ("subject", "b"),
        ("date", "1999-05-01"),
        ("format", "12"),
    ]


@pytest.mark.parametrize(
    ("metadata", "error", "message"),
    [
        ({"titel": "x"}, ValueError, "did you mean 'title'"),
        ({"creator": [object()]}, TypeError, "'creator' is <object"),
        ("Tides", TypeError, "give a dict"),
        (
            r.Resource(titles=("Tides",)),
            TypeError,
            r"Resource.titles\[0\] is 'Tides'; give a Title",
        ),
    ],
)
def test_unusable_metadata_is_named(metadata, error, message):
    with pytest.raises(error, match=message):
        document_of(metadata)


@pytest.mark.parametrize(
    "xml",
    [
        '<q xmlns:t="http://purl.org/dc/terms/"><t:title>T</t:title><t:issued>1999</t:issued></q>',
        '<dim><field element="title">T</field>'
        '<field element="date" qualifier="issued">1999</field></dim>',
        '<thesis xmlns="urn:etd"><title>T</title>'
        "<degree><level>2</level></degree><date>1999</date></thesis>",
    ],
)
def test_dublin_core_is_found_in_other_formats(xml):
    assert list(values(resource_in(parse(xml.encode())))) == [
        ("title", "T", ""),
        ("date", "1999", ""),
    ]

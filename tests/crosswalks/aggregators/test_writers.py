"""``oai_openaire``, ``oai_qdc`` and ``edm`` as they are written from a Resource."""

from dataclasses import replace

import pytest
from hypothesis import HealthCheck, given, settings

from invenio_oaiserver.conformance.aggregators import PROFILES
from invenio_oaiserver.core.xmltext import parse
from invenio_oaiserver.crosswalks import edm, openaire, qualified_dc
from invenio_oaiserver.crosswalks import resource as r
from invenio_oaiserver.crosswalks.additions import combined
from invenio_oaiserver.crosswalks.aggregator_formats import standard_of
from invenio_oaiserver.crosswalks.vocabularies.dates import date_of
from invenio_oaiserver.crosswalks.vocabularies.types import type_of
from tests.support.formats import find
from tests.support.resources import resources
from tests.support.xsd import assert_valid

BY = "http://creativecommons.org/licenses/by/4.0/"
IN_COPYRIGHT = "http://rightsstatements.org/vocab/InC/1.0/"
COMPLETE = r.Resource(
    titles=(r.Title("Tides", language="en"),),
    agents=(r.Agent("Lind, Eva"),),
    dates=(date_of("2020-05-04T10:00:00Z", r.DateKind.ISSUED),),
    links=(r.Link("https://example.org/r/1"),),
    types=(type_of("article"),),
    rights=(r.Rights(uri=BY),),
    access=r.Access.OPEN,
    languages=("ger",),
    holding_institution="Town Library",
    provider="County Hub",
)
WRITERS = {
    "openaire-4": openaire.write,
    "dpla": qualified_dc.write,
    "europeana": lambda resource: edm.write(resource, "oai:example.org:1"),
}


def written(profile, path, **changes):
    xml = WRITERS[profile](replace(COMPLETE, **changes))
    assert_valid(xml)
    return find(xml, path)


def blocking(profile, xml):
    faults = PROFILES[profile].faults(parse(xml))
    return [(rule.slug, fault) for rule, fault in faults if rule.level == "blocking"]


@settings(max_examples=120, derandomize=True, deadline=None, suppress_health_check=HealthCheck)
@given(resources())
def test_whatever_is_written_is_valid_and_has_all_that_is_mandatory(any_resource):
    for resource in (any_resource, combined(any_resource, COMPLETE)):
        for profile, write in WRITERS.items():
            if xml := write(resource):
                assert_valid(xml)
                standard = standard_of(parse(xml))
                assert standard.is_valid(parse(xml))
                standard.read(parse(xml))
                assert profile == "dpla" or not blocking(profile, xml)
        assert bool(openaire.missing(resource)) == (openaire.write(resource) is None)
        assert bool(edm.missing(resource)) == (edm.write(resource, "a") is None)


@pytest.mark.parametrize("profile", WRITERS)
def test_a_complete_resource_breaks_no_blocking_rule(profile):
    assert blocking(profile, WRITERS[profile](COMPLETE)) == []


@pytest.mark.parametrize(
    ("standard", "changes", "missing"),
    [
        (openaire, {"titles": ()}, "a title"),
        (openaire, {"agents": ()}, "a creator"),
        (openaire, {"dates": (date_of("19th century"),)}, "a date of publication"),
        (openaire, {"types": ()}, "a type"),
        (openaire, {"links": ()}, "a DOI, a handle or a link"),
        (openaire, {"access": None}, "an access level"),
        (openaire, {"access": r.Access.EMBARGOED}, "the end of its embargo"),
        (edm, {"titles": ()}, "a title or a description"),
        (
            edm,
            {"types": (type_of("Dataset"),)},
            "a type that means text, image, sound, video or 3D",
        ),
        (edm, {"languages": ()}, "the language of its text"),
        (edm, {"links": (r.Link("ftp://example.org/1"),)}, "a link to its page or file"),
        (edm, {"holding_institution": ""}, "a data provider"),
        (edm, {"provider": " "}, "a provider"),
    ],
)
def test_nothing_mandatory_is_invented(standard, changes, missing):
    assert standard.missing(replace(COMPLETE, **changes)) == [missing]


@pytest.mark.parametrize(
    ("rights", "uri"),
    [
        (r.Rights(uri="https://creativecommons.org/licenses/by/4.0/legalcode"), BY),
        (r.Rights(uri="https://creativecommons.org/licenses/by/4.0/deed.sv"), BY),
        (r.Rights(uri="https://rightsstatements.org/page/InC/1.0/?language=en"), IN_COPYRIGHT),
        (r.Rights(f"In Copyright. {IN_COPYRIGHT.rstrip('/')}."), IN_COPYRIGHT),
        (r.Rights("CC BY 4.0"), BY),
        (r.Rights("CC BY"), None),
        (r.Rights("Public domain"), None),
        (r.Rights(f"The metadata is under {BY}"), None),
        (r.Rights(uri="http://rightsstatements.org/vocab/NoC-US/1.0/"), None),
        (r.Rights(uri="https://example.org/creativecommons.org/licenses/by/4.0/"), None),
    ],
)
def test_europeana_gets_a_rights_uri_in_its_own_spelling_or_no_record(rights, uri):
    xml = WRITERS["europeana"](replace(COMPLETE, rights=(rights,)))
    assert (xml and find(xml, "//edm:rights/@rdf:resource")) == (uri and [uri])


@pytest.mark.parametrize(
    ("words", "label", "general"),
    [
        (["Text", "Thesis", "Doctoral thesis"], "doctoral thesis", "literature"),
        (["info:eu-repo/semantics/acceptedVersion", "Book review"], "book review", "literature"),
        (["Dataset", "article"], "dataset", "dataset"),
        (["Image", "map"], "map", "other research product"),
        (["Zine"], "other", "other research product"),
    ],
)
def test_openaire_gets_the_type_that_says_most(words, label, general):
    path = "//oaire:resourceType/text() | //oaire:resourceType/@resourceTypeGeneral"
    assert written("openaire-4", path, types=tuple(map(type_of, words))) == [general, label]


def test_openaire_dates_have_no_time_and_an_embargo_has_both_ends():
    assert written("openaire-4", "//d:date") == ["2020-05-04"]
    embargo = {"access": r.Access.EMBARGOED, "embargo_end": "2999-01-01"}
    assert written("openaire-4", "//d:date/@dateType | //d:date/text()", **embargo) == [
        *("Issued", "2020-05-04", "Available", "2999-01-01", "Accepted", "2020-05-04")
    ]


def test_openaire_spells_a_handle_in_both_of_its_ways():
    handle = (r.Identifier("1234/56", "handle"),)
    related = (r.Relation("", r.RelationKind.IS_PART_OF, handle, datacite_type="IsPublishedIn"),)
    path = "//@identifierType | //d:relatedIdentifier/@*"
    found = written("openaire-4", path, identifiers=handle, relations=related)
    assert found == ["HANDLE", "Handle", "IsPartOf"]


def test_openaire_keeps_a_licence_apart_from_the_access_level():
    path = "//d:rights/text() | //oaire:licenseCondition/text() | //oaire:licenseCondition/@uri"
    assert written("openaire-4", path) == ["open access", BY, "CC BY 4.0"]


def test_an_address_in_plain_dublin_core_is_a_file_or_the_page_by_its_ending():
    urls = "https://example.org/a b.JPG", "https://example.org/r/2", "https://example.org/c.pdf?x=1"
    changes = {"links": (), "identifiers": tuple(r.Identifier(url, "url") for url in urls)}
    changes["types"] = (type_of("PhysicalObject"),)
    assert written("europeana", "//edm:type/text() | //ore:*/*/@rdf:resource", **changes) == [
        *("IMAGE", "oai:example.org:1", urls[2], urls[1], "https://example.org/a%20b.JPG", BY)
    ]
    assert written("openaire-4", "//@mimeType", **changes) == ["image/jpeg", "application/pdf"]
    assert written("dpla", "//dc:identifier[1]", **changes) == [urls[1]]


def test_dpla_gets_the_institution_first_and_one_rights_uri():
    changes = {
        "relations": (r.Relation("Harbour papers", r.RelationKind.SOURCE),),
        "rights": (r.Rights(uri=BY), r.Rights(uri=IN_COPYRIGHT)),
    }
    assert written("dpla", "//dc:source", **changes) == ["Town Library", "Harbour papers"]
    assert written("dpla", "//dc:rights", **changes) == [IN_COPYRIGHT]
    assert written("dpla", "//dcterms:license", **changes) == [BY]
    assert written("dpla", "//dc:type") == ["Text", "article"]


@pytest.mark.parametrize("identifier", ["oai:example.org:a&b", "1:2 #x", "oai:x:100%", "é[1]"])
def test_any_item_identifier_can_name_the_object(identifier):
    assert_valid(edm.write(COMPLETE, identifier))

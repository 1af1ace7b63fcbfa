from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given, settings
from lxml import etree

from invenio_oaiserver.core.xmltext import parse
from invenio_oaiserver.crosswalks import datacite
from invenio_oaiserver.crosswalks import resource as r
from invenio_oaiserver.crosswalks.datacite import terms
from invenio_oaiserver.crosswalks.dublin_core.write import values
from invenio_oaiserver.crosswalks.vocabularies.dates import publication_year
from invenio_oaiserver.crosswalks.vocabularies.languages import language_tag
from invenio_oaiserver.crosswalks.vocabularies.relators import role_of
from invenio_oaiserver.crosswalks.vocabularies.types import type_of
from tests.support.data import shared_file
from tests.support.formats import find
from tests.support.resources import WORDS, resources
from tests.support.xml_records import assert_checked_as_officially, mutations, real_records
from tests.support.xsd import assert_valid

EVERY_ELEMENT = parse(Path(__file__).with_name("every-element.xml").read_bytes())
REAL = ("exports/datacite/pangaea.xml", "oai/zenodo-listrecords-datacite.xml")
LEAST = r.Resource(
    titles=(r.Title("Tide tables"),),
    agents=(r.Agent("Doe, J."),),
    identifiers=(r.Identifier("10.5072/least", "doi"),),
    publishers=(r.Publisher("Example Press"),),
    publication_year="1999",
)
KERNEL_3 = """<resource xmlns="http://datacite.org/schema/kernel-3">
    <identifier identifierType="DOI">10.5072/old</identifier>
    <creators><creator><creatorName>Doe, J.</creatorName></creator></creators>
    <titles><title xml:lang="en">Tide tables</title></titles>
    <publisher>Example Press</publisher><publicationYear>1999</publicationYear>
    <contributors><contributor contributorType="Funder">
        <contributorName>Sea Fund</contributorName></contributor></contributors>
    <geoLocations><geoLocation><geoLocationPoint>53.7 -0.3</geoLocationPoint></geoLocation>
    </geoLocations></resource>"""


def complete(resource):
    """Add what DataCite requires, after what the resource has."""
    names = ("titles", "agents", "identifiers", "publishers")
    added = {name: getattr(resource, name) + getattr(LEAST, name) for name in names}
    return replace(resource, **added, publication_year="1999")


def contributor(name, role):
    return r.Agent(name, is_creator=False, roles=(role_of(role),))


@settings(max_examples=150)
@given(resources())
def test_any_resource_is_written_validly_or_not_at_all(resource):
    whole = datacite.write(complete(resource))
    for xml in (whole, datacite.write(resource) or whole):
        assert_valid(xml)
        assert datacite.is_valid(parse(xml))


@settings(max_examples=100)
@given(resources(WORDS).map(complete))
def test_reading_what_was_written_loses_nothing(resource):
    back = datacite.read(parse(datacite.write(resource)))

    def assert_kept(name, key, only=bool):
        given_parts = filter(only, getattr(resource, name))
        assert set(map(key, given_parts)) <= set(map(key, getattr(back, name)))

    assert_kept("titles", lambda x: (x.whole, x.language, x.kind == "main", x.kind == "translated"))
    assert_kept("agents", lambda x: (x.name, x.is_creator, x.language, x.family_name, x.given_name))
    assert_kept("agents", lambda x: (x.name, frozenset(x.identifiers), frozenset(x.affiliations)))
    assert_kept("dates", lambda x: x, lambda x: x.iso and x.kind != "unknown")
    assert_kept("identifiers", lambda x: x)
    assert_kept("subjects", lambda x: (x.value, x.scheme, x.uri, x.language))
    assert_kept(
        "descriptions", lambda x: (x.value, x.language), lambda x: x.kind != "responsibility"
    )
    assert_kept(
        "rights", lambda x: (x.value, x.uri), lambda x: x.kind != "holder" and x.value + x.uri
    )
    assert_kept("extents", lambda x: x.value)
    assert_kept("media_types", str)
    assert_kept("funding", lambda x: x)
    titles = {each.value for each in back.relations} | {"", back.container and back.container.title}
    assert {each.value for each in resource.relations} <= titles
    assert list(back.languages) == [language_tag(each) for each in resource.languages[:1]]
    assert back.publishers == (replace(resource.publishers[0], place=""),)
    assert (back.access, back.version) == (resource.access, resource.version)
    assert publication_year(back) == "1999"


@pytest.mark.parametrize(
    "part", ["titles", "agents", "identifiers", "publishers", "publication_year"]
)
def test_nothing_is_written_without_a_required_part(part):
    assert datacite.write(replace(LEAST, **{part: getattr(r.Resource(), part)})) is None


def test_roles_become_contributor_types():
    roles = ("editor", "trl", "thesis advisor", "author of introduction")
    agents = (*LEAST.agents, *(contributor(role, role) for role in roles))
    xml = datacite.write(replace(LEAST, agents=agents))
    assert find(xml, "//d:creatorName") == ["Doe, J."]
    assert find(xml, "//@contributorType") == ["Editor", "Translator", "Supervisor", "Other"]


def test_the_editors_of_a_book_with_no_author_are_its_creators_and_stay_editors():
    agents = (contributor("Moe, M.", "translator"), contributor("Poe, P.", "editor"))
    xml = datacite.write(replace(LEAST, agents=agents))
    assert find(xml, "//d:creatorName | //*[@contributorType='Editor']/*") == ["Poe, P."] * 2


@pytest.mark.parametrize(
    ("words", "general"),
    [
        (["http://purl.org/dc/dcmitype/InteractiveResource"], "InteractiveResource"),
        (["Event"], "Event"),
        (["Text", "doctoral thesis"], "Dissertation"),
        (["Zine"], "Other"),
    ],
)
def test_a_type_keeps_its_meaning(words, general):
    xml = datacite.write(replace(LEAST, types=tuple(map(type_of, words))))
    assert find(xml, "//@resourceTypeGeneral") == [general]


def test_every_element_is_read_as_datacite_maps_it_to_dublin_core():
    found = {}
    for element, text, _ in values(datacite.read(EVERY_ELEMENT)):
        found.setdefault(element, []).append(text)
    assert found["title"] == ["Tide tables : a guide", "Gezeitentafeln"]
    assert (found["date"], found["type"]) == (["1999", "1998"], ["Dataset", "Gauge readings"])
    assert found["source"] == ["https://doi.org/10.5072/log"]
    assert found["contributor"] == ["Roe, R.", "Sea Fund"]
    assert found["coverage"][:3] == ["1990/1995", "Humber", "east=-0.3; north=53.7"]
    assert found["description"][0].split() == ["High", "and", "low."]
    assert "Coastal Notes, vol. 3, no. 2, p. 10-19" in found["relation"]


@pytest.mark.parametrize("namespace", ["kernel-3", "kernel-2.2", None])
def test_older_kernels_are_read_and_written_as_kernel_4(namespace):
    xmlns = f' xmlns="http://datacite.org/schema/{namespace}"' if namespace else ""
    xml = datacite.write(datacite.read(parse(f"<resource{xmlns}>{KERNEL_3.partition('>')[2]}")))
    assert find(xml, "d:identifier | //d:geoLocationPlace") == [
        "10.5072/old",
        "north=53.7; east=-0.3",
    ]


def test_checks_and_repairs_agree_with_the_official_schema():
    real = real_records("resource", *REAL)
    assert all(map(datacite.is_valid, [EVERY_ELEMENT, *real]))
    assert_checked_as_officially(datacite, mutations([EVERY_ELEMENT] * 50 + real, 700))


@pytest.mark.parametrize(
    ("name", "ours"),
    [
        ("resourceType", terms.GENERAL_TYPES),
        ("contributorType", terms.CONTRIBUTOR_TYPES),
        ("dateType", terms.DATE_TYPES),
        ("descriptionType", terms.DESCRIPTION_TYPES),
        ("relatedIdentifierType", terms.IDENTIFIER_TYPES),
        ("relationType", terms.RELATION_TYPES),
    ],
)
def test_the_controlled_lists_are_the_official_ones(name, ours):
    schema = etree.parse(shared_file(f"schemas/datacite/kernel-4/include/datacite-{name}-v4.xsd"))
    assert set(ours) == {each.get("value") for each in schema.iter("{*}enumeration")}


@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        ('"Funder"', '"funder"'),
        ('xml:lang="en"', 'lang="eng"'),
        (">10.5072/old", ">https://doi.org/10.5072/old"),
        ("<creatorName>", '<creatorName nameType="Personal">'),
    ],
)
def test_small_faults_in_kernel_3_are_repaired(right, wrong):
    element = parse(KERNEL_3.replace(right, wrong))
    assert not datacite.is_valid(element)
    assert datacite.repair(element)
    mended = etree.tostring(element).replace(b'"eng"', b'"en"')
    assert mended == etree.tostring(parse(KERNEL_3))


@pytest.mark.parametrize(
    ("version", "more"), [("1.0", "<isReferenceQuality>true</isReferenceQuality>"), ("1.1", "")]
)
def test_a_wrapper_is_only_as_valid_as_its_payload(version, more):
    def wrapped(payload):
        return parse(
            f'<oai_datacite xmlns="http://schema.datacite.org/oai/oai-{version}/">{more}'
            "<schemaVersion>3</schemaVersion><datacentreSymbol>X</datacentreSymbol>"
            f"<payload>{payload}</payload></oai_datacite>"
        )

    assert datacite.is_valid(wrapped(KERNEL_3))
    assert not datacite.is_valid(faulty := wrapped(KERNEL_3.replace("Funder", "funder")))
    assert datacite.repair(faulty)
    assert not datacite.repair(wrapped(KERNEL_3.replace("1999", "soon")))
    assert not datacite.repair(wrapped(""))

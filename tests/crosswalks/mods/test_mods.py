from pathlib import Path

import pytest
from hypothesis import given, settings
from lxml import etree

from invenio_oaiserver.core.namespaces import NS_MODS
from invenio_oaiserver.core.xmltext import parse
from invenio_oaiserver.crosswalks import mods
from invenio_oaiserver.crosswalks import resource as r
from invenio_oaiserver.crosswalks.dublin_core.write import values
from invenio_oaiserver.crosswalks.vocabularies.dates import date_of
from invenio_oaiserver.crosswalks.vocabularies.languages import language_tag
from invenio_oaiserver.crosswalks.vocabularies.types import DCMI_TYPES, dcmi_type, type_of
from tests.support.formats import find
from tests.support.resources import WORDS, resources
from tests.support.xml_records import assert_checked_as_officially, mutations, real_records
from tests.support.xsd import assert_valid

EVERY_ELEMENT = parse(Path(__file__).with_name("every-element.xml").read_bytes())
REAL = ("exports/mods/pitt-single.xml", "exports/mods/fsu-collection.xml")


def record(content):
    return parse(f'<mods xmlns="{NS_MODS}">{content}</mods>'.encode())


def written(**parts):
    return mods.write(r.Resource(**parts), "1")


@settings(max_examples=150)
@given(resources())
def test_any_resource_is_written_validly(resource):
    xml = mods.write(resource, resource.version)
    assert_valid(xml)
    assert mods.is_valid(parse(xml))


@settings(max_examples=100)
@given(resources(WORDS))
def test_reading_what_was_written_loses_nothing(resource):
    back = mods.read(parse(mods.write(resource, "1")))
    for name in ("titles", "descriptions", "extents", "media_types", "publishers"):
        for part in getattr(resource, name):
            is_plain_note = getattr(part, "kind", None) is r.DescriptionKind.UNKNOWN
            if name == "descriptions" and (is_plain_note or part.kind == "responsibility"):
                assert part.value in [each.value for each in back.descriptions]
            else:
                assert part in getattr(back, name)
    for agent in resource.agents:
        assert any(
            (agent.name in each.name or agent.family_name in each.name)
            and each.is_creator >= agent.is_creator
            and set(agent.roles) <= set(each.roles)
            and set(agent.identifiers) == set(each.identifiers)
            and set(agent.affiliations) == set(each.affiliations)
            and (agent.language, agent.dates) == (each.language, each.dates)
            for each in back.agents
        )
    for date in resource.dates:
        is_told = date.kind is not r.DateKind.UNKNOWN
        assert date in back.dates if is_told else date.value in [x.value for x in back.dates]
    assert {(x.scheme, x.uri, x.language) for x in resource.subjects} == {
        (x.scheme, x.uri, x.language) for x in back.subjects
    }
    assert {each.value for each in resource.identifiers} <= {
        *(each.value for each in back.identifiers),
        *(link.url for link in back.links),
    }
    assert {link.url for link in resource.links} <= {link.url for link in back.links}
    assert {(x.value, x.kind, x.uri) for x in resource.rights if x.value or x.uri} <= {
        (x.value, x.kind, x.uri) for x in back.rights
    }
    titles = {(each.value, each.kind) for each in back.relations}
    titles.add((back.container and back.container.title, r.RelationKind.IS_PART_OF))
    for each in resource.relations:
        assert each.datacite_type or not each.value or (each.value, each.kind) in titles
    assert set(map(language_tag, resource.languages)) == set(map(language_tag, back.languages))
    assert dcmi_type(back.types) == dcmi_type(resource.types)
    for name in ("access", "embargo_end", "version", "holding_institution"):
        assert getattr(back, name) == getattr(resource, name)


@pytest.mark.parametrize("name", DCMI_TYPES)
@pytest.mark.parametrize("start", ["", "http://purl.org/dc/dcmitype/"])
def test_each_dcmi_type_keeps_its_meaning(start, name):
    xml = written(types=(type_of(start + name),))
    assert find(xml, "mods:genre[@authority='dct']") == [name]
    assert dcmi_type(mods.read(parse(xml)).types) == name


def test_a_language_is_marc_s_code_and_a_tag_where_that_says_more():
    xml = written(languages=("ces", "pt-BR", "Tide talk"))
    assert find(xml, "//*[@authority='iso639-2b']") == ["cze", "por"]
    assert find(xml, "//*[@authority='rfc5646'] | //*[@type='text']") == ["pt-BR", "Tide talk"]


def test_a_time_stamp_among_unqualified_dates_is_not_the_date_of_issue():
    xml = written(dates=(date_of("2020-01-02T03:04:05Z"), date_of("1987")))
    assert find(xml, "//mods:dateIssued") == ["1987"]


def test_every_element_is_read_as_dublin_core_would_have_it():
    found = {}
    for element, text, _ in values(mods.read(EVERY_ELEMENT)):
        found.setdefault(element, []).append(text)
    assert found["title"] == ["The tide tables : a guide. Part 2. Neaps", "Gezeitentafeln"]
    assert found["creator"] == ["Doe, Jane, 1950-"]
    assert found["contributor"][0] == "Harbour Board. Survey Office"
    assert found["subject"] == [
        "Tides--Humber--1990-1995--Tables",
        "Roe, R.--Log",
        "Pilots",
        "551.46",
    ]
    assert found["coverage"][0] == "England--Yorkshire--Hull--Queen's Dock"
    assert found["description"][:2] == ["High and low.", "Ebb -- Flood"]
    assert (found["date"][0], found["type"], found["language"]) == (
        "1999-2001",
        ["Dataset"],
        ["dut"],
    )
    assert found["source"] == ["https://doi.org/10.5072/other"]
    assert "Coastal Notes, vol. 3, p. 10-19" in found["relation"]


def test_a_record_s_own_identifiers_are_neither_cancelled_nor_another_s():
    found = [(each.scheme, each.value) for each in mods.read(EVERY_ELEMENT).identifiers]
    assert found == [("isbn", "9780306406157"), ("doi", "10.5072/a<b>")]


def test_a_sloppy_record_is_read():
    xml = b"<mods><titleInfo>Tides</titleInfo><name>Doe</name><language>eng</language></mods>"
    found = [(element, text) for element, text, _ in values(mods.read(parse(xml)))]
    assert found == [("title", "Tides"), ("creator", "Doe"), ("language", "eng")]


def test_checks_and_repairs_agree_with_the_official_schema():
    real = real_records("mods", *REAL)
    records = [EVERY_ELEMENT] * 8 + real
    assert mods.is_valid(EVERY_ELEMENT)
    assert_checked_as_officially(mods, [*real, *mutations(records, 700)])


@pytest.mark.parametrize(
    ("faulty", "mended"),
    [
        ('<note ID="a" xml:lang="en_US">x</note>', '<note xml:lang="en-US">x</note>'),
        ('<relatedItem type="isPartOf"/>', '<relatedItem otherType="isPartOf"/>'),
        ('<note xml:lang="*" colour="red">x</note>', "<note>x</note>"),
        ('<name type="Personal" usage=""/><originInfo/>', '<name type="personal"/>'),
        ('<identifier invalid="true">1</identifier>', '<identifier invalid="yes">1</identifier>'),
        (
            "<location><url>http://a/100%</url><shelfLocator>T</shelfLocator></location>",
            "<location><shelfLocator>T</shelfLocator><url>http://a/100%25</url></location>",
        ),
        (
            '<extension><a xmlns="urn:a" xml:id="b"/></extension>',
            '<extension><a xmlns="urn:a"/></extension>',
        ),
    ],
)
def test_small_faults_are_repaired(faulty, mended):
    element = record(faulty)
    assert not mods.is_valid(element)
    assert mods.repair(element)
    assert etree.tostring(element) == etree.tostring(record(mended))


def test_a_fault_whose_repair_would_lose_text_is_left():
    assert not mods.repair(record("<note>x</note><colour>red</colour>"))

from random import Random

import pytest
from lxml import etree

from invenio_oaiserver.crosswalks import resource as r
from invenio_oaiserver.crosswalks.documents import resource_of
from invenio_oaiserver.privacy import privacy_of
from tests.support.reading import sample

EAD = sample("ead.xml").decode()


def finding_aid(*components, header="<eadheader><eadid>A</eadid></eadheader>", dsc="<dsc>"):
    did = "<did><unittitle>Papers</unittitle></did>"
    return f"<ead>{header}<archdesc>{did}{dsc}{''.join(components)}</dsc></archdesc></ead>"


def component(title, more=""):
    return f"<c><did><unittitle>{title}</unittitle>{more}</did></c>"


def test_collection_comes_first_with_what_follows_its_components(read):
    resource = resource_of(read(EAD).whole[0])
    assert resource.dates == (r.Date("1921–30", r.DateKind.CREATED, "1921/1930"),)
    assert resource.descriptions[0].value == "Readings by the pilots. With charts."
    assert resource.subjects == (r.Subject("Kattegat", r.SubjectKind.PLACE, "lcsh"),)


def test_component_is_linked_to_its_parent_and_inherits_conditions(read):
    item = resource_of(read(EAD).whole[2])
    assert (item.titles[0].value, item.shelf_locators) == ("1922", ("Box 2",))
    assert [(each.value, each.identifiers[0].value) for each in item.relations] == [
        ("Logs", "1001/s1"),
        ("Tide tables", "1001"),
    ]
    assert (item.rights, item.holding_institution) == ((r.Rights("No copies."),), "Harbour Archive")


def test_internal_component_takes_those_below_it_along(read):
    outcome = read(EAD)
    assert [x.control_number for x in outcome.records if x.deleted] == ["1001/s2", "1001/f1"]
    assert any('not served, as it is audience="internal"' in each for each in outcome.notices)


@pytest.mark.parametrize(
    ("xml", "deleted"),
    [
        (finding_aid(component("a"), dsc='<dsc audience="internal">'), [False, True]),
        (finding_aid(component("a")).replace("<ead>", '<ead audience="internal">'), [True, True]),
        (finding_aid(component("a").replace("<did", '<did audience="Internal"')), [False, True]),
        (
            finding_aid(
                component("a"), header='<control><publicationstatus value="inprocess"/></control>'
            ),
            [True, True],
        ),
    ],
)
def test_what_stands_around_a_unit_can_make_it_private(read, xml, deleted):
    assert [record.deleted for record in read(xml).records] == deleted


def test_components_without_ids_keep_theirs_when_another_is_inserted(read):
    same = component("b", "<unitid>1</unitid>")
    before = read(finding_aid(component("a"), *[same] * 4)).numbers
    after = read(finding_aid(component("new"), component("a"), *[same] * 4)).numbers
    assert len({*before}) == 6
    assert after[:1] + after[2:] == before


def test_long_finding_aids_that_are_joined_are_read_whole(read):
    one = finding_aid(*(component(f"File {n} &eacute;{'x' * 1000}") for n in range(300)))
    outcome = read(one + one.replace(">A<", ">B<"))
    assert len({*outcome.numbers}) == 602
    assert all("é" in document["title"] for document in outcome.whole[1:301])


def test_entities_are_not_expanded(read, tmp_path):
    (tmp_path / "address").write_text("SECRET")
    dtd = f'<!DOCTYPE ead [<!ENTITY a SYSTEM "{tmp_path}/address"><!ENTITY b "]> SECRET">]>'
    outcome = read(dtd + finding_aid(component("Letters &a;&b;")))
    assert outcome.whole[1]["title"] == "Letters"
    assert "entities are never expanded" in outcome.notices[0]


@pytest.mark.parametrize(
    ("damage", "said"),
    [
        (lambda xml: xml[:-40], "cut off"),
        (lambda xml: xml.replace("b</unittitle>", "b</x>"), "line 1"),
    ],
)
def test_damaged_finding_aid_keeps_the_components_before_the_fault(read, damage, said):
    outcome = read(damage(finding_aid(component("a"), component("b"))))
    assert [document["title"] for document in outcome.documents] == ["a"]
    assert said in outcome.broken


@pytest.mark.parametrize("seed", range(40))
def test_no_text_of_an_internal_element_is_in_a_public_view(read, seed):
    notes = "".join(
        f"<{name}><head>x</head><p>x <persname>x</persname> x</p><p>x</p></{name}>"
        for name in ("bioghist", "scopecontent", "odd", "userestrict", "accessrestrict")
    )
    names = "<controlaccess><subject>x</subject><persname><part>x</part></persname></controlaccess>"
    unit = f"<did><unittitle>x</unittitle><unitid>x</unitid></did>{notes}{names}"
    unit += f"<descgrp>{notes}</descgrp>"
    root = etree.fromstring(
        f"<ead><archdesc>{unit}<dsc><c>{unit}<c>{unit}</c></c></dsc></archdesc></ead>"
    )
    random = Random(seed)
    for element in random.sample(root.findall("archdesc//*"), 12):
        element.set("audience", "internal")
    for element in root.xpath("//*[@audience]/descendant-or-self::*"):
        element.text = element.text and "SECRET"
        for child in element:
            child.tail = child.tail and "SECRET"
    records = read(etree.tostring(root)).records
    served = [
        (x.control_number, privacy_of({}).public(x.document)) for x in records if not x.deleted
    ]
    assert len(records) == 3
    assert "SECRET" not in repr(served)


def test_donors_are_not_served(read):
    names = """
        <origination label="source"><persname>SECRET</persname></origination>
        <origination><persname role="dnr">SECRET 2</persname><persname>Lind</persname></origination>
    """
    access = '<controlaccess><persname role="Donor (dnr)">SECRET 3</persname></controlaccess></c>'
    document = read(finding_aid(component("a", names).replace("</c>", access))).whole[1]
    assert document["creator"] == ["Lind"]
    assert "SECRET" not in repr(privacy_of({}).public(document))

"""What the full reading of a MARC record keeps for MODS and DataCite."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from invenio_oaiserver.crosswalks import resource as r
from invenio_oaiserver.crosswalks.dublin_core.write import write
from invenio_oaiserver.crosswalks.marc.brief import to_oai_dc
from invenio_oaiserver.crosswalks.marc.marcxml import marcxml
from invenio_oaiserver.crosswalks.marc.read import read
from invenio_oaiserver.crosswalks.vocabularies.relators import is_creator_role, role_of
from tests.support.marc_crosswalk import fixed, record
from tests.support.xsd import assert_valid

ORCID = "0000-0002-1825-0097"


def of(*lines, kind="am"):
    return read(record(*lines, kind=kind))


@pytest.mark.parametrize(
    ("text", "role", "is_creator"),
    [
        ("aut", r.Role("aut", "author"), True),
        ("Photographer,", r.Role("pht", "photographer"), True),
        ("ed.", r.Role("edt", "editor"), False),
        ("Übersetzer", r.Role("trl", "translator"), False),
        ("http://id.loc.gov/vocabulary/relators/ths", r.Role("ths", "thesis advisor"), False),
        ("Tide watcher.", r.Role("", "Tide watcher"), False),
    ],
)
def test_a_role_is_known_by_any_spelling(text, role, is_creator):
    assert (role_of(text), is_creator_role(role)) == (role, is_creator)


def test_a_title_has_its_parts():
    found = of("130 0_$aTides.$lDutch.", "245 14$aThe tides.$nPart 2,$pNeaps :$ba guide /$cJ. Doe.")
    whole = "The tides. Part 2, Neaps : a guide"
    assert found.titles == (
        r.Title("The tides", r.TitleKind.MAIN, "", "a guide", "Part 2", "Neaps", 4, whole),
        r.Title("Tides. Dutch", r.TitleKind.UNIFORM, written="Tides. Dutch"),
    )
    assert found.descriptions == (r.Description("J. Doe", r.DescriptionKind.RESPONSIBILITY),)


def test_marks_around_an_article_say_what_sorting_skips():
    [title] = of("245 10$a<<The>> tide tables.").titles
    assert (title.value, title.non_sorting) == ("The tide tables", 4)


def test_a_name_has_its_parts():
    [agent] = of("100 1_$aDoe, Jane,$cDame,$d1900-1980,$eauthor.$uHarbour Office.$4aut").agents
    assert agent == r.Agent(
        "Doe, Jane, Dame, 1900-1980",
        kind=r.AgentKind.PERSON,
        roles=(r.Role("aut", "author"),),
        affiliations=("Harbour Office",),
        family_name="Doe",
        given_name="Jane",
        dates="1900-1980",
        is_primary=True,
        terms_of_address="Dame",
    )


@pytest.mark.parametrize(
    "subfield",
    [
        f"1https://orcid.org/{ORCID}",
        f"0http://orcid.org/{ORCID}.",
        f"0(orcid){ORCID}",
        f"0(ORCID){ORCID.replace('-', '')}",
        f"0(uri) https://orcid.org/{ORCID}",
        f"0{ORCID}",
    ],
)
def test_an_orcid_is_a_name_identifier(subfield):
    [agent] = of(f"700 1_$aDoe, J.${subfield}").agents
    assert agent.identifiers == (r.Identifier(ORCID, "orcid"),)


@pytest.mark.parametrize(
    ("lines", "year"),
    [
        ([fixed(), "260 __$c[c1999]"], "1999"),
        ([fixed("s1790    "), "260 __$cMDCCXC."], "1790"),
        (["260 __$c1420 [1999]"], "1999"),
        ([fixed("s19uu    "), "264 _1$c[19--]"], ""),
    ],
)
def test_the_year_comes_from_008_or_else_from_the_imprint(lines, year):
    assert of(*lines).publication_year == year


def test_a_collection_has_the_span_of_its_dates():
    assert [each.iso for each in of(fixed("i19721983"), kind="pc").dates] == ["1972", "1972/1983"]


def test_an_edition_and_other_numbers_are_kept():
    found = of(
        "010 __$a  99012345 ", "035 __$a(OCoLC)ocm0042", "035 __$a(OCoLC)42", "250 __$a2. uppl."
    )
    assert found.version == "2. uppl."
    assert [(each.scheme, each.value) for each in found.identifiers] == [
        ("lccn", "99012345"),
        ("oclc", "42"),
    ]


def test_a_name_in_another_script_is_marked_only_if_its_twin_is_there():
    own_script = "880 1_$6100-01$aЛев"
    agents = (*of("100 1_$6880-01$aLev", own_script).agents, *of(own_script).agents)
    marks = [(each.is_primary, each.is_other_script) for each in agents]
    assert marks == [(True, False), (False, True), (True, False)]


def test_what_qualifies_a_value_stays_with_it():
    found = of("082 00$a331.88$aB", "540 __$3The album$ais for study only.")
    assert [each.value for each in found.subjects] == ["331.88 B"]
    assert [each.value for each in found.rights] == ["The album is for study only."]


def test_further_editions_and_obsolete_notes_are_notes():
    found = of("250 __$a2. izd.", "570 __$aEditor: Doe.", "880 __$6250-01$a2. изд.")
    assert [each.value for each in found.descriptions] == ["Editor: Doe.", "2. изд."]


def test_each_publisher_has_its_place():
    found = of("260 __$a[Oslo ;$aBergen :$bOne] ;$aLondon :$bTwo,$c1999.", "264 _3$bPrinter")
    assert found.publishers == (r.Publisher("One", "Oslo ; Bergen"), r.Publisher("Two", "London"))


@pytest.mark.parametrize(
    ("line", "dois"),
    [
        ("856 40$uhttps://doi.org/10.5072%2Fdu1", ["10.5072/du1"]),
        ("856 40$uhttps://doi.org/10.5072/du2%3C1%3E", ["10.5072/du2<1>"]),
        ("024 7_$a10.5072/du3#1$2doi", ["10.5072/du3#1"]),
        ("024 7_$ahttps://doi.org/10.5072/du4$2doi", ["10.5072/du4"]),
        ("024 7_$z10.5072/cancelled$2doi", []),
        ("856 42$uhttps://doi.org/10.5072/review", []),
    ],
)
def test_a_doi_is_bare_and_is_the_records_own(line, dois):
    assert [each.value for each in of(line).identifiers if each.scheme == "doi"] == dois


def test_links_have_their_kinds():
    found = of(
        "856 40$uhttps://example.org/1$zFree to read",
        "856 41$3Volume 1$uhttps://example.org/1.pdf$qapplication/pdf",
        "856 4_$3Thumbnail$uhttps://example.org/1.jpg",
        "856 42$3Review$uhttps://example.org/review",
    )
    assert found.links == (
        r.Link("https://example.org/1", note="Free to read"),
        r.Link("https://example.org/1.pdf", r.LinkKind.FILE, "Volume 1", "", "application/pdf"),
        r.Link("https://example.org/1.jpg", r.LinkKind.THUMBNAIL),
    )
    [review] = found.relations
    assert (review.value, review.identifiers[0].value) == ("Review", "https://example.org/review")


def test_a_subject_has_its_thesaurus_and_parts():
    kinds = r.SubjectKind
    parts = (kinds.TOPIC, "Tides"), (kinds.PLACE, "Chile"), (kinds.FORM, "Tables")
    found = of("650 _0$aTides$zChile$vTables.$0http://example.org/s", "050 00$aVK602$b.D6")
    assert found.subjects == (
        r.Subject("Tides--Chile--Tables", kinds.TOPIC, "lcsh", "http://example.org/s", parts=parts),
        r.Subject("VK602 .D6", kinds.CLASSIFICATION, "lcc"),
    )


@pytest.mark.parametrize("place", ["$gVol. 24, no. 9 (Sept. 1993), p. 235-248", "$q24:9<235"])
def test_an_article_has_its_journal(place):
    host = of(f"773 0_$tTides.{place}$x0378-5955", kind="ab").container
    assert (host.title, host.volume, host.issue, host.first_page) == ("Tides", "24", "9", "235")
    assert host.identifiers == (r.Identifier("0378-5955", "issn"),)


def test_the_isbn_of_another_edition_is_that_editions():
    found = of("776 08$iPrint version:$tTides$z9780306406157")
    assert found.identifiers == ()
    assert found.relations[0].identifiers == (r.Identifier("9780306406157", "isbn"),)


def test_rights_access_and_funding_are_told_apart():
    licence = "https://creativecommons.org/licenses/by/4.0/"
    found = of("506 1_$fembargoed access$g20310101", f"540 __$aCC BY$u{licence}", "536 __$aERC$c17")
    assert (found.access, found.embargo_end) == (r.Access.EMBARGOED, "2031-01-01")
    assert found.rights[1] == r.Rights("CC BY", r.RightsKind.LICENCE, licence)
    assert found.funding == (r.Funding("ERC", award_number="17"),)


def test_privacy_is_left_to_the_public_view():
    assert [each.value for each in of("541 0_$aGift of Roe.").descriptions] == ["Gift of Roe."]


_ANYTHING = st.recursive(
    st.none() | st.integers() | st.text(max_size=5) | st.sampled_from(("245-01", "100", "\ud800")),
    lambda inner: st.lists(inner, max_size=2),
    max_leaves=3,
)
_INDICATOR = st.none() | st.integers(0, 11) | st.text(max_size=2)
_CODE = st.sampled_from((*"aabcdegqtu0246", "", "ab"))
_CONTENT = _ANYTHING | st.fixed_dictionaries(
    {},
    optional={
        "ind1": _INDICATOR,
        "ind2": _INDICATOR,
        "subfields": st.none() | st.lists(st.dictionaries(_CODE, _ANYTHING), max_size=4),
    },
)
_TAGS = "001 004 008 020 024 041 100 245 264 506 650 655 700 773 852 856 880 880 24 FMT"


@given(
    st.none() | st.text(max_size=9) | st.sampled_from(("00000nz", "00000ny", "00000nmm")),
    st.lists(st.dictionaries(st.sampled_from(_TAGS.split()), _CONTENT, max_size=2), max_size=8),
)
def test_whatever_can_be_written_as_marcxml_can_be_read(leader, fields):
    marc = {"leader": leader, "fields": fields}
    assert_valid(marcxml(marc))
    assert_valid(write(read(marc)))
    assert_valid(to_oai_dc(marc))

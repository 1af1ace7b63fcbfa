"""The values of ``oai_dc`` from MARC, by the server's own code and by the default stylesheet."""

import pytest
from lxml import etree

from invenio_oaiserver.core.xmltext import parse
from invenio_oaiserver.crosswalks.marc.marcxml import marcxml
from tests.support.marc_crosswalk import (
    STYLESHEET,
    by_python,
    by_stylesheet,
    elements,
    fixed,
    record,
)


@pytest.fixture(params=[by_python, by_stylesheet])
def dc(request):
    def values(name, *lines, kind="am"):
        found = elements(request.param(record(*lines, kind=kind)))
        return [text for element, text in found if element == name]

    return values


def test_the_880_is_the_main_title_where_there_is_no_245(dc):
    lines = "246 3_$aTide tables", "880 10$6245-00$aТаблицы приливов."
    assert dc("title", *lines) == ["Таблицы приливов", "Tide tables"]
    assert dc("title", "245 00$aTablitsy.", *lines)[:2] == ["Tablitsy", "Tide tables"]


@pytest.mark.parametrize("article", ["\x98The\x9c ", "\x98The \x9c", "\x88The \x89", "<<The>> "])
def test_the_marks_around_an_article_are_not_shown(dc, article):
    assert dc("title", f"245 10$a{article}tide tables.") == ["The tide tables"]
    assert dc("relation", f"490 0_$a{article}tracts") == ["The tracts"]
    assert dc("contributor", f"710 2_$a{article}Club,$eowner.") == ["The Club"]


@pytest.mark.parametrize(
    ("given", "shown"),
    [
        ("<p>One.</p><p>Caf&eacute; &amp; <i>bar</i></p>", "One. Café & bar"),
        ('See <a href="https://example.org/">this</a><br/>page', "See this page"),
        ("x < 5 and y > 3", "x < 5 and y > 3"),
        ("The <p> element, R&D; and a << b", "The <p> element, R&D; and a << b"),
    ],
)
def test_html_becomes_plain_text(dc, given, shown):
    assert dc("description", f"520 __$a{given}") == [shown]


@pytest.mark.parametrize(
    "name",
    ["Doe, \xc9.", "Doe, E\u0301.", "Doe, J.-P.", "Doe,J.", "Doe, I\ufe20U\ufe21.", "Navy Dept."],
)
def test_an_initial_or_an_abbreviation_keeps_its_full_stop(dc, name):
    assert dc("creator", f"100 1_$a{name}") == [name]


@pytest.mark.parametrize("name", ["Doe, Rene\u0301", "Doe, E\u0301mile", "Doe, Ming-i"])
def test_a_whole_name_loses_its_full_stop(dc, name):
    assert dc("creator", f"100 1_$a{name}.") == [name]


@pytest.mark.parametrize(
    ("line", "element"),
    [
        ("700 1_$aRoe", "creator"),
        ("700 1_$aRoe,$ejoint author.", "creator"),
        ("700 1_$aRoe,$eComposer.", "creator"),
        ("700 1_$aRoe,$eFörfattare", "creator"),
        ("700 1_$aRoe,$eillustrator and author.", "creator"),
        ("700 1_$aRoe$4https://id.loc.gov/vocabulary/relators/aut.html", "creator"),
        ("700 1_$aRoe,$eauthor of introduction.", "contributor"),
        ("700 1_$aRoe,$eautographer.", "contributor"),
        ("700 1_$aRoe$4http://id.loc.gov/vocabulary/relators/edt", "contributor"),
        ("700 1_$aRoe,$etranslator.$4trl", "contributor"),
        ("700 1_$aRoe,$ethesis advisor.", "contributor"),
        ("700 1_$aRoe,$etide watcher.", "contributor"),
        ("700 1_$aRoe,$jFollower of", "creator"),
        ("711 2_$aRoe,$jsponsor.", "contributor"),
        ("100 1_$aRoe,$eed. and tr.", "contributor"),
        ("100 1_$aRoe,$eperformer.", "creator"),
    ],
)
def test_only_authors_and_their_like_are_creators(dc, line, element):
    assert {name: dc(name, line) for name in ("creator", "contributor")} == {
        "creator": [],
        "contributor": [],
        element: ["Roe"],
    }


def test_a_name_in_its_own_script_has_the_role_of_its_twin(dc):
    lines = "700 1_$6880-02$aLev,$eeditor.", "700 1_$6880-03$aIan"
    lines += "880 1_$6700-02/(N$aЛев", "880 1_$6700-03/(N$aЯн"
    assert dc("contributor", *lines) == ["Lev", "Лев"]
    assert dc("creator", *lines) == ["Ian", "Ян"]


def test_a_meetings_subordinate_unit_is_part_of_its_name(dc):
    assert dc("creator", "711 2_$aTide Congress.$eSteering Group.") == [
        "Tide Congress. Steering Group"
    ]


@pytest.mark.parametrize(
    ("lines", "dates"),
    [
        ([fixed(), "260 __$c1999."], ["1999"]),
        ([fixed(), "260 __$c[c1999]"], ["1999", "[c1999]"]),
        ([fixed("s1790    "), "260 __$cMDCCXC."], ["1790", "MDCCXC"]),
        (["260 __$c1420 [1999]"], ["1999", "1420 [1999]"]),
        (["260 __$c5760 [1999 or 2000]"], ["1999", "5760 [1999 or 2000]"]),
        (["260 __$c1899 [i.e. 1999]"], ["1999", "1899 [i.e. 1999]"]),
        (["260 __$c1999 [c1998]"], ["1999 [c1998]"]),
        (["260 __$c[c1998]"], ["1998", "[c1998]"]),
        (["260 __$c1420 A.H."], ["1420 A.H."]),
        (["260 __$c[n.d.]"], ["[n.d.]"]),
        ([fixed("q19901999"), "260 __$c[199-?]"], ["[199-?]"]),
        ([fixed("s9999    ")], []),
        (["264 _0$c1950", "264 _1$c1999.", "264 _4$c©1998"], ["1999", "1950"]),
    ],
)
def test_the_first_date_is_the_year_of_publication(dc, lines, dates):
    assert dc("date", *lines) == dates


@pytest.mark.parametrize(
    ("line", "identifiers"),
    [
        ("020 __$a978 0 00 000000 2 (hbk.)", ["urn:isbn:9780000000002"]),
        ("020 __$a1-111-11111-1pbk.", ["urn:isbn:1111111111"]),
        ("020 __$aISBN-10: 080442957x :$c£5", ["urn:isbn:080442957X"]),
        ("020 __$z2222222222", []),
        ("020 __$a12345 (pbk.)", ["12345 (pbk.)"]),
        ("022 __$a0378-5955 (print)", ["urn:issn:0378-5955"]),
        ("024 7_$a10.5072/du3#1$2doi", ["https://doi.org/10.5072/du3%231"]),
        ("024 7_$a10.5072/(a)<1>;50%$2DOI", ["https://doi.org/10.5072/(a)%3C1%3E;50%25"]),
        ("856 40$uhttps://example.org/?a&amp;b", ["https://example.org/?a&amp;b"]),
    ],
)
def test_standard_numbers_are_whole_and_are_uris(dc, line, identifiers):
    assert dc("identifier", line) == identifiers


@pytest.mark.parametrize("kind", ["am", "y "])
def test_a_related_link_is_no_identifier(dc, kind):
    lines = "856 42$3Review$uhttps://example.org/review$qtext/html", "856 40$uhttps://example.org/1"
    assert dc("identifier", *lines, kind=kind) == ["https://example.org/1"]
    assert dc("relation", *lines, kind=kind) == ["https://example.org/review"]
    assert dc("format", *lines, kind=kind) == []


@pytest.mark.parametrize(
    ("lines", "languages"),
    [
        ([fixed(), "041 0_$agerfre"], ["ger", "fre"]),
        ([fixed(language="ger"), "041 1_$ager fre$hlat"], ["ger", "fre"]),
        ([fixed(language="N/A"), "041 __$agerman"], ["german"]),
    ],
)
def test_language_codes_are_told_apart(dc, lines, languages):
    assert dc("language", *lines) == languages


@pytest.mark.parametrize(
    ("kind", "line", "types"),
    [
        ("mm", fixed(file_type="i"), ["InteractiveResource"]),
        ("mm", fixed(file_type="a"), ["Dataset"]),
        ("mm", fixed(file_type="b"), ["Software"]),
        ("rm", "655 _7$aEvent$2dct", ["Event"]),
        ("am", "655 _7$aSoftware.$2lcgft", ["Text", "Software"]),
    ],
)
def test_a_dcmi_type_keeps_its_meaning(dc, kind, line, types):
    assert dc("type", line, kind=kind) == types


def test_the_arabic_comma_is_a_closing_mark(dc):
    assert dc("publisher", "880 __$6260-01/(3/r$bدار المعارف،") == ["دار المعارف"]


def test_a_hierarchical_place_name_has_its_levels_apart(dc):
    assert dc("coverage", "752 __$aFrance$dParis.") == ["France--Paris"]


def test_blank_subfields_give_no_values(dc):
    assert dc("title", "245 00$a ", "246 3_$a $bTides") == ["Tides"]


def test_a_paper_with_thousands_of_authors_is_served(dc):
    names = [f"Author {number}" for number in range(3200)]
    assert dc("creator", *(f"700 1_$a{name}" for name in [*names, names[0]])) == names


def test_the_stylesheet_alone_leaves_out_private_notes():
    lines = [f"{tag} {mark}_$a{tag} {mark}" for tag in (541, 542, 561, 583) for mark in "01"]
    result = STYLESHEET(parse(marcxml(record(*lines))))
    texts = [text for name, text in elements(etree.tostring(result)) if name != "type"]
    assert texts == ["541 1", "561 1", "583 1", "542 1"]

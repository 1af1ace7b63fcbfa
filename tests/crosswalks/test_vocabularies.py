import pytest

from invenio_oaiserver.crosswalks.resource import Access, DateKind, Identifier, Resource
from invenio_oaiserver.crosswalks.vocabularies import dates, identifiers, languages, markup, types
from invenio_oaiserver.crosswalks.vocabularies.access import access_of


@pytest.mark.parametrize(
    ("text", "tag", "marc"),
    [
        ("dut", "nl", "dut"),
        ("ces", "cs", "cze"),
        ("en_US", "en-US", "eng"),
        ("ZH-hant", "zh-Hant", "chi"),
        ("German", "de", "ger"),
        ("http://id.loc.gov/vocabulary/iso639-2/fre", "fr", "fre"),
        ("scr", "hr", "hrv"),
        ("sla", "sla", "sla"),
        ("cmn", "cmn", "chi"),
        ("*", "", ""),
        ("other", "", ""),
    ],
)
def test_each_list_gets_its_own_language_code(text, tag, marc):
    assert (languages.language_tag(text), languages.marc_language(text)) == (tag, marc)


@pytest.mark.parametrize(
    ("text", "codes"), [("gerfre", ["ger", "fre"]), ("german", ["german"]), ("eng", ["eng"])]
)
def test_codes_that_run_together_are_split(text, codes):
    assert languages.split_codes(text) == codes


@pytest.mark.parametrize(
    ("text", "scheme", "value", "uri"),
    [
        ("http://dx.doi.org/10.5072%2Fa", "doi", "10.5072/a", "https://doi.org/10.5072/a"),
        ("doi:10.5072/a#<1>%", "doi", "10.5072/a#<1>%", "https://doi.org/10.5072/a%23%3C1%3E%25"),
        ("hdl:1721.1/7", "handle", "1721.1/7", "https://hdl.handle.net/1721.1/7"),
        ("ISBN 978 0 00 000000 2 (hbk.)", "isbn", "9780000000002", "urn:isbn:9780000000002"),
        ("978-0-00-000000-2", "isbn", "9780000000002", "urn:isbn:9780000000002"),
        ("ISSN 2434-561x", "issn", "2434-561X", "urn:issn:2434-561X"),
        ("0000-0019", "issn", "0000-0019", "urn:issn:0000-0019"),
        ("9780000000003", "", "9780000000003", "9780000000003"),
        ("1920-1961", "", "1920-1961", "1920-1961"),
        ("a/b", "", "a/b", "a/b"),
    ],
)
def test_identifier_has_a_scheme_only_where_that_is_certain(text, scheme, value, uri):
    found = identifiers.identifier_of(text)
    assert (found, identifiers.uri_of(found)) == (Identifier(value, scheme), uri)


@pytest.mark.parametrize(
    ("text", "iso", "year"),
    [
        ("1999-05", "1999-05", "1999"),
        ("3 Mar. 1999", "1999-03-03", "1999"),
        ("1920-1961", "1920/1961", "1920"),
        ("2004-06~", "2004-06~", "2004"),
        ("1999-13", "", "1999"),
        ("01/02/2024", "", "2024"),
        ("[c1999]", "", "1999"),
        ("1999 [c1998]", "", "1999"),
        ("1420 [c1998]", "", "1998"),
        ("5759", "", ""),
        ("1420 [1999]", "", "1999"),
        ("1898 i.e. 1899", "", "1899"),
        ("1200 B.C.", "", ""),
    ],
)
def test_date_is_iso_only_where_that_is_certain(text, iso, year):
    assert (dates.iso_date(text), dates.year_in(text)) == (iso, year)


@pytest.mark.parametrize(
    ("given", "year"),
    [
        ({"1985": DateKind.CREATED, "1998": DateKind.COPYRIGHTED, "1999": DateKind.ISSUED}, "1999"),
        ({"2021-03-04T10:11:12Z": DateKind.UNKNOWN, "1987": DateKind.UNKNOWN}, "1987"),
        ({"2021-03-04T10:11:12Z": DateKind.UNKNOWN}, "2021"),
        ({"2021": DateKind.MODIFIED}, ""),
    ],
)
def test_year_of_publication(given, year):
    resource = Resource(dates=tuple(dates.date_of(*each) for each in given.items()))
    assert dates.publication_year(resource) == year


@pytest.mark.parametrize("name", types.DCMI_TYPES)
def test_dcmi_type_is_known_as_a_word_and_as_a_uri(name):
    spellings = (name, name.lower(), f"http://purl.org/dc/dcmitype/{name}")
    assert {types.type_of(text).dcmi for text in spellings} == {name}


@pytest.mark.parametrize(
    ("text", "level"),
    [
        ("info:eu-repo/semantics/openAccess", Access.OPEN),
        ("http://purl.org/coar/access_right/c_f1cf", Access.EMBARGOED),
        ("Restricted Access", Access.RESTRICTED),
        ("Open to members", None),
    ],
)
def test_access_level_is_never_guessed(text, level):
    assert access_of(text) is level


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        ("<p>Salt &amp; <i>sand</i>.</p><p>Caf&eacute;</p>", "Salt & sand. Café"),
        ('One<br/>two <a href="x">H<sub>2</sub>O</a><script>no()</script>', "One two H2O"),
        ("<jats:p>x &lt; 5</jats:p>", "x < 5"),
        ("&lt;p&gt;Twice &amp;amp; more&lt;/p&gt;", "Twice & more"),
        ("10<sup>-3</sup> m<sup>2</sup>, 2<sup>nd</sup>", "10⁻³ m², 2nd"),
        ("R&amp;D &#233;", "R&D é"),
        ("<p>Holds where x < 5 and y > 3.</p>", "Holds where x < 5 and y > 3."),
        *(
            (text, text)
            for text in ("a <b and c> d", "The <table> element", "AT&T &notes; a&copy=1")
        ),
    ],
)
def test_only_markup_is_taken_for_markup(text, plain):
    assert markup.plain_text(text) == plain

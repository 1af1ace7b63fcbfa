import pytest
from lxml import etree

from invenio_oaiserver.core.xmltext import parse
from invenio_oaiserver.privacy import privacy_of
from tests.support.formats import BOOK, field, find, marc, render


def elements(document):
    return [(etree.QName(one).localname, one.text) for one in parse(render("oai_dc", document))]


def test_a_book_is_described_in_full():
    assert elements(BOOK) == [
        ("title", "The origin of species : by natural selection"),
        ("creator", "Darwin, Charles, 1809-1882"),
        ("contributor", "Linnean Society of London"),
        ("subject", "Evolution (Biology)--History"),
        ("description", "How species change."),
        ("publisher", "London : John Murray"),
        ("date", "1859"),
        ("type", "Text"),
        ("identifier", "https://example.org/origin?a=1&b=2"),
        ("identifier", "urn:isbn:9780000000002"),
        ("identifier", "https://doi.org/10.5072/origin"),
        ("language", "eng"),
        ("rights", "Public domain. https://example.org/rights"),
    ]


@pytest.mark.parametrize(
    ("subfields", "title"),
    [
        (["aWalden."], "Walden"),
        (["aWalden /", "cThoreau."], "Walden"),
        (["aWalden", "h[microform] :", "blife in the woods."], "Walden : life in the woods"),
        (["aWalden", "h[microform] /", "cThoreau."], "Walden"),
        (["aAnnals.", "nPart 2,", "pMosses ="], "Annals. Part 2, Mosses"),
        (["aReport no. 5."], "Report no. 5"),
        (["aMade in the U.S.A."], "Made in the U.S.A."),
        (["aAnd so on ..."], "And so on ..."),
        (["aMosses, ferns, etc."], "Mosses, ferns, etc."),
        (["aWhat is life?"], "What is life?"),
        (["aO."], "O."),
    ],
)
def test_titles_lose_only_isbd_punctuation(subfields, title):
    assert find(render("oai_dc", marc(field("245", "00", *subfields))), "dc:title") == [title]


@pytest.mark.parametrize(
    ("fields", "name", "values"),
    [
        ([field("880", "10", "6245-01/(N", "aВойна и мир /")], "title", ["Война и мир"]),
        ([field("880", "1 ", "6100-01", "aТолстой, Лев,", "eавтор.")], "creator", ["Толстой, Лев"]),
        ([field("700", "1 ", "aWallace, A. R.")], "creator", ["Wallace, A. R."]),
        ([field("700", "1 ", "aLyell, Charles,", "4edt")], "contributor", ["Lyell, Charles"]),
        ([field("700", "12", "aHomer.", "tIliad.")], "relation", ["Homer. Iliad"]),
        ([field("260", "  ", "bMurray,", "c1859.")], "publisher", ["Murray"]),
        ([field("264", " 3", "bClowes,")], "publisher", []),
        ([field("264", " 1", "c1859."), field("264", " 4", "c©1858")], "date", ["1859"]),
        ([field("264", " 4", "c©1858")], "date", ["©1858"]),
        ([{"008": "200101s1859"}], "date", ["1859"]),
        ([{"008": "200101nuuuuuuuu" + "|" * 25}], "date", []),
        ([{"008": "|" * 40}, field("041", "0 ", "aengfre")], "language", ["eng", "fre"]),
        ([field("022", "  ", "a0000-0019")], "identifier", ["urn:issn:0000-0019"]),
        ([field("020", "  ", "z0000000000")], "identifier", []),
        ([field("651", " 0", "aChile", "xHistory.")], "coverage", ["Chile--History"]),
        ([field("490", "1 ", "aTracts"), field("830", " 0", "aTracts.")], "relation", ["Tracts"]),
        ([field("541", "0 ", "aPrivate"), field("561", "1 ", "aOpen")], "description", ["Open"]),
    ],
)
def test_fields_map_to_their_elements(fields, name, values):
    public = privacy_of({}).public(marc(*fields))
    assert find(render("oai_dc", public), f"dc:{name}") == values


@pytest.mark.parametrize(
    ("kind", "types"),
    [("em", ["Image"]), ("jm", ["Sound"]), ("gm", ["MovingImage"]), ("tc", ["Collection", "Text"])],
)
def test_the_leader_gives_the_type(kind, types):
    assert find(render("oai_dc", marc(leader=f"00000n{kind} a2200000 i 4500")), "dc:type") == types


def test_an_authority_record_is_titled_by_its_heading():
    fields = field("150", "  ", "aFinches"), field("550", "  ", "wg", "aBirds", "zChile")
    assert elements(marc(*fields, leader="00000nz  a2200000n  4500")) == [
        ("title", "Finches"),
        ("relation", "Birds--Chile"),
        ("type", "Authority record"),
    ]


def test_a_holdings_record_is_titled_by_its_location():
    fields = {"004": "17 "}, field("852", "0 ", "bMain", "hQH365"), field("866", "41", "av. 1-3")
    assert elements(marc(*fields, leader="00000ny  a22000003n 4500")) == [
        ("title", "Main QH365"),
        ("description", "v. 1-3"),
        ("type", "Holdings record"),
        ("relation", "17"),
    ]


def test_a_bare_marc_dict_gives_the_same_bytes():
    assert render("oai_dc", BOOK["marc"]) == render("oai_dc", BOOK)

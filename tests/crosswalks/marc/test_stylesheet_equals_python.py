"""The server's way to ``oai_dc`` gives the very bytes of the default stylesheet."""

import random
from pathlib import Path

import pytest

from invenio_oaiserver.crosswalks.documents import marc_of
from invenio_oaiserver.crosswalks.marc.brief import to_oai_dc
from invenio_oaiserver.crosswalks.resource import Resource, Rights
from invenio_oaiserver.crosswalks.vocabularies.relators import CODES_BY_WORD
from tests.support.data import shared_file
from tests.support.marc_crosswalk import by_python, by_stylesheet, elements, fixed, record
from tests.support.reading import read_path

CASES = Path(__file__).parents[2] / "cases" / "records"

TAGS = """
    010 020 022 024 041 050 082 100 110 111 130 150 245 246 250 260 264 300 340 400 490 500 505 506
    520 522 530 534 540 541 542 550 583 596 600 630 648 650 651 653 655 662 670 680 700 710 711 720
    752 773 776 786 830 845 852 856 866
"""
TEXTS = (
    *(
        "",
        " ",
        "Tides.",
        "Tides :",
        " two\n words /",
        "Doe, J.",
        "Doe, E\u0301.",
        "Jr.",
        "O.",
        "5.",
    ),
    *("[map] :", "and so ...", "\x98The\x9c sea", "<<Die>> See,", "<p>A <b>b</b></p>", "a &amp; b"),
    *(
        "x < 5",
        "潮汐",
        "a\xa0b",
        "\x1bBell",
        "author.",
        "Editor",
        "edt",
        "ed. and tr.",
        "doi",
        "dct",
    ),
    *("Event", "1999.", "c1999", "1420 [1999]", "[19--]", "gerfre", "eng", "0378-5955", "10.1/a#b"),
    *("978-0-306-40615-7 (v. 1)", "0306406152 12", "https://example.org/?a&b", "880-01"),
)


def assert_equal(marc):
    expected, served = by_stylesheet(marc), by_python(marc)
    assert elements(served) == elements(expected), marc
    if len(elements(served)):  # libxslt writes an empty container as one tag
        assert served == expected


def marc_records(path):
    options = {"encoding": "cp1251"} if path.name == "cp1251.mrc" else {}
    documents = filter(None, read_path(path, **options).documents)
    return [marc for document in documents if (marc := marc_of(document))]


def generated(chance):
    def line():
        tag, marks = chance.choice(TAGS.split()), "".join(chance.choices("_012347", k=2))
        codes = chance.choices("aaaabbccdeeghijnpqtuvxz0245", k=chance.randint(0, 4))
        subfields = "".join(f"${code}{chance.choice(TEXTS)}" for code in codes)
        link = chance.choice(("", "", "", "$6880-01"))
        is_880 = chance.random() < 0.15
        return f"880 {marks}$6{tag}-01{subfields}" if is_880 else f"{tag} {marks}{link}{subfields}"

    dates = chance.choice(("s1999    ", "q19901999", "nuuuuuuuu", "s0000    "))
    control = fixed(dates, chance.choice(("eng", "|||")), chance.choice("abdehij")), "004  17"
    lines = [line() for _ in range(chance.randint(0, 30))]
    kind = chance.choice("aaaacegijkmmoprtzzy") + chance.choice("mcs")
    return record(*control[chance.randint(0, 2) :], *lines, kind=kind)


@pytest.mark.parametrize("pattern", ["marc/bib/*", "marc/a*/*", "oai/*marcxml*"])
def test_on_real_records(pattern):
    paths = sorted(shared_file("marc").parent.glob(pattern))
    records = [marc for path in paths for marc in marc_records(path)]
    assert records
    for marc in records:
        assert_equal(marc)


def test_on_the_cases():
    records = [marc for path in sorted(CASES.glob("*.mrk")) for marc in marc_records(path)]
    assert records
    for marc in records:
        assert_equal(marc)


def test_on_generated_records():
    chance = random.Random(21)
    for _ in range(1500):
        assert_equal(generated(chance))


def test_a_value_that_a_site_adds_leaves_the_others_as_they_are():
    chance, more = random.Random(22), Resource(rights=(Rights("Added by the site"),))
    for marc in (generated(chance) for _ in range(500)):
        expected = [*elements(by_python(marc)), ("rights", "Added by the site")]
        assert elements(to_oai_dc(marc, more)) == expected, marc


@pytest.mark.parametrize("tag", ["100", "700"])
def test_on_every_word_for_a_role(tag):
    words = [spelling for word in CODES_BY_WORD for spelling in (word, f"{word.title()}.")]
    assert_equal(record(*(f"{tag} 1_$aName {n}$e{word}" for n, word in enumerate(words))))

import re

import pytest

from tests.support.reading import sample, subfield

BOOKS = sample("books.xml").decode()
BODY = BOOKS.split("\n", 1)[1]
RECORDS = re.findall("<record>.*?</record>", BOOKS, re.DOTALL)
SRU = "".join(f"<s:record><s:recordData>{record}</s:recordData></s:record>" for record in RECORDS)


def declared(label, encoding):
    return BOOKS.replace("UTF-8", label).encode(encoding)


@pytest.mark.parametrize(
    "content",
    [
        pytest.param(re.sub("<collection[^>]*>", "<collection>", BOOKS), id="no namespace"),
        pytest.param(re.sub("<(/?)", r"<\1m:", BODY).replace("xmlns=", "xmlns:m="), id="prefix"),
        pytest.param("\ufeff" + BOOKS, id="byte-order mark"),
        pytest.param("\n\n" + BOOKS, id="blank lines"),
        pytest.param(declared("ISO-8859-1", "latin-1"), id="Latin-1"),
        pytest.param(declared("macintosh", "mac-roman"), id="Mac Roman"),
        pytest.param(declared("UTF-16", "utf-16"), id="UTF-16"),
        pytest.param(declared("UTF-16", "utf-16-be"), id="UTF-16 without a mark"),
        pytest.param(declared("ISO-8859-1", "utf-8"), id="wrong declaration"),
        pytest.param('<!DOCTYPE collection SYSTEM "marc.dtd">' + BODY, id="doctype"),
        pytest.param("".join(RECORDS), id="bare records"),
        pytest.param(
            "".join(f'<?xml version="1.0"?><collection>{r}</collection>\n' for r in RECORDS),
            id="joined files",
        ),
        pytest.param(f'<s:response xmlns:s="urn:sru">{SRU}</s:response>', id="SRU"),
        pytest.param(BOOKS.replace("<record>", "<!-- <record> --><record>"), id="comments"),
        pytest.param(BOOKS.replace("Victor Hugo", "Victor<!-- x --> Hugo"), id="comment in text"),
        pytest.param(BOOKS.replace("Victor Hugo", "Victor\x1b &#x1F;Hugo"), id="controls"),
        pytest.param(re.sub(r"<leader>\d{5}", "<leader>", BOOKS), id="leader without length"),
        pytest.param(BOOKS.replace("4500<", "<"), id="short leader"),
        pytest.param(BOOKS.replace("nam a22", "nam 22"), id="squeezed leader"),
        pytest.param(BOOKS.replace(" i 4500", "#i#4500"), id="hashes for blanks"),
        pytest.param(BOOKS.replace(' ind2=" "', ""), id="no indicator"),
    ],
)
def test_untidy_file_gives_the_same_records(read, content):
    assert read(content).whole == read(BOOKS).whole


def test_one_bare_record_is_read(read):
    assert read(RECORDS[1]).numbers == ["b2"]


def test_end_tag_in_cdata_is_text(read):
    outcome = read(BOOKS.replace("Victor Hugo.", "<![CDATA[</record>]]>"))
    assert subfield(outcome.whole[0], "245", "c") == "</record>"


def test_records_are_found_across_read_boundaries(read):
    many = "".join(f"<!--{'-x' * n}-->{RECORDS[n % 3]}" for n in range(600))
    assert read(f"<collection>{many}</collection>").numbers == ["b1", "b2", "b3"] * 200


@pytest.mark.parametrize(
    "bad",
    [
        RECORDS[1].replace("und", "&"),
        RECORDS[1].replace("und", "&nbsp;"),
        RECORDS[1].replace("</subfield>", "", 1),
        RECORDS[1].removesuffix("</record>"),
        RECORDS[1].replace(' tag="245"', ""),
        RECORDS[1].replace("ä", "\udce4"),
        "<record/>",
    ],
    ids=["ampersand", "entity", "open tag", "open record", "no tag", "stray byte", "empty"],
)
def test_bad_record_is_named_and_costs_no_other(read, bad):
    outcome = read(BOOKS.replace(RECORDS[1], bad).encode(errors="surrogateescape"))
    line = BOOKS[: BOOKS.index(RECORDS[1])].count("\n") + 1
    assert (outcome.numbers, outcome.broken) == (["b1", "b3"], None)
    assert f"record 2 (line {line}): " in outcome.skipped[0]


@pytest.mark.parametrize("end", [RECORDS[2], "Perfecta"], ids=["between records", "in a record"])
def test_cut_off_file_keeps_its_whole_records(read, end):
    outcome = read(BOOKS[: BOOKS.index(end)])
    assert outcome.numbers == ["b1", "b2"]
    assert "cut off" in outcome.broken


def test_record_with_a_damaged_start_tag_is_not_lost_in_silence(read):
    assert "start tag" in read(BOOKS.replace("<record>", f'<record id="{"x" * 5000}">', 1)).broken


def test_unknown_encoding_names_the_option(read):
    content = declared("ANSI-9", "latin-1")
    assert "--encoding" in read(content).broken
    assert read(content, encoding="latin-1").whole == read(BOOKS).whole

import pytest

from tests.support.reading import sample, subfield

BOOKS = sample("books.mrk").decode()
HEAD = "=LDR  00000nam  2200000 i 4500\n=001  1\n=245  10$a"


@pytest.mark.parametrize(
    "content",
    [
        pytest.param("\ufeff" + BOOKS.replace("\n", "\r\n") + "\x1a", id="Windows"),
        pytest.param(BOOKS.encode("utf-16"), id="UTF-16"),
        pytest.param(BOOKS.replace("\n\n", "\n"), id="no empty lines"),
        pytest.param(BOOKS.replace("\n", "\n\n"), id="double spaced"),
        pytest.param(BOOKS.replace("\n", " \t\n"), id="padded lines"),
        pytest.param(BOOKS.rstrip(), id="no last line end"),
        pytest.param(BOOKS.replace("Kinder- und", "Kinder-\nund"), id="wrapped line"),
        pytest.param(BOOKS.replace("nam a2200000 i ", "nam\\a2200000\\i\\"), id="backslashes"),
    ],
)
def test_untidy_file_gives_the_same_records(read, content):
    assert read(content).whole == read(BOOKS).whole


@pytest.mark.parametrize(
    ("typed", "text"),
    [
        ("{Lstrok}{acute}od{acute}z", "Ło\u0301dz\u0301"),
        ("caf{eacute} {E2}e", "café e\u0301"),
        ("{dollar}5 {lcub}acute{rcub} a\\b {bsol}", "$5 {acute} a\\b \\"),
        ("e\u0301a {copy}", "e\u0301a ©"),
        ("H{esc}b2{esc}sO", "H₂O"),
        ("{unknown} {1E}", "{unknown} {1E}"),
    ],
)
def test_mnemonics_become_characters(read, typed, text):
    assert subfield(read(f"{HEAD}{typed}\n").whole[0], "245") == text


@pytest.mark.parametrize(("raw", "encoding"), [(b"Do\xe4na", "marc8"), (b"Do\xf1a", "cp1252")])
def test_bytes_that_are_not_utf8_need_their_encoding_named(read, raw, encoding):
    content = HEAD.encode() + raw + b"\n"
    assert "--encoding" in read(content).skipped[0]
    assert read(content, encoding=encoding).whole[0]["title"] == "Doña"


def test_bad_record_is_named_and_costs_no_other(read):
    outcome = read(BOOKS.replace("=001  b2\n", ""))
    assert outcome.numbers == ["b1", "b3"]
    assert "record 2 (line 8)" in outcome.skipped[0]


@pytest.mark.parametrize(("length", "end"), [("00000", "10$aDoña"), ("00166", "Benito")])
def test_cut_off_file_keeps_its_whole_records(read, length, end):
    outcome = read(BOOKS[: BOOKS.index(end)].replace("00000nam", f"{length}nam"))
    assert outcome.numbers == ["b1", "b2"]
    assert "cut off" in outcome.broken

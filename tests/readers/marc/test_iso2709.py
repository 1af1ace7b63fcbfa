import unicodedata

import pytest

from tests.support.reading import iso2709, sample, subfield, titled

BOOKS = sample("books.mrc")
FIRST, SECOND, THIRD = (record + b"\x1d" for record in BOOKS.split(b"\x1d")[:3])


def test_record_is_stored_whole_with_plain_fields_beside_it(read):
    record = read(BOOKS).records[0]
    assert record.where.endswith("export, record 1 (byte 0)")
    assert (record.control_number, record.kind, record.deleted) == ("b1", "bib", False)
    marc = record.document.pop("marc")
    assert marc["leader"] == FIRST[:24].decode()
    assert marc["fields"][3] == {
        "245": {
            "ind1": "1",
            "ind2": "4",
            "subfields": [{"a": "Les Misérables /"}, {"c": "Victor Hugo."}],
        }
    }
    assert record.document == {
        "title": "Les Misérables",
        "creator": ["Hugo, Victor, 1802-1885"],
        "subject": ["Revolutions -- France"],
        "date": "1862",
        "language": "fre",
        "type": "Text",
    }


@pytest.mark.parametrize("name", ["books.xml", "books.json", "books.mrk"])
def test_other_carriers_give_the_same_documents(read, name):
    assert read(sample(name)).whole == read(BOOKS).whole


@pytest.mark.parametrize(
    ("typed", "plain"),
    [("Wells, H. G.", "Wells, H. G."), ("Acme Inc.", "Acme Inc."), ("Cafe\u0301. ;", "Café")],
)
def test_plain_title_is_composed_and_keeps_a_stop_that_belongs(read, typed, plain):
    (document,) = read(titled(typed.encode())).whole
    assert (document["title"], subfield(document, "245")) == (plain, typed)


@pytest.mark.parametrize(
    ("code", "kind", "deleted"), [(b"nz ", "auth", False), (b"dy ", "hold", True)]
)
def test_leader_gives_kind_and_deletion(read, code, kind, deleted):
    (record,) = read(titled(b"x", kind=code)).records
    assert (record.kind, record.deleted) == (kind, deleted)


@pytest.mark.parametrize(
    "content",
    [
        pytest.param(BOOKS.replace(b"\x1d", b"\x1d\r\n"), id="line ends"),
        pytest.param(BOOKS + b"\x1a", id="end of file mark"),
        pytest.param(b"\xef\xbb\xbf" + BOOKS + b"\x00" * 50, id="mark and padding"),
        pytest.param(b"00100" + BOOKS[5:], id="short length"),
        pytest.param(b"09999" + BOOKS[5:], id="long length"),
        pytest.param(b"     " + BOOKS[5:], id="no length"),
        pytest.param(BOOKS[:12] + b"00030" + BOOKS[17:], id="base address"),
        pytest.param(BOOKS[:27] + b"0009" + BOOKS[31:], id="field length"),
        pytest.param(BOOKS.replace(b"\x1d", b""), id="no record terminators"),
        pytest.param(BOOKS.replace(b"\x1e\x1d", b"\x1d"), id="no last field terminator"),
        pytest.param(BOOKS.replace(b" a22", b"  22"), id="labelled MARC-8"),
    ],
)
def test_untidy_file_gives_the_same_records(read, content):
    assert read(content).whole == read(BOOKS).whole


def test_fields_follow_the_directory_not_the_storage(read):
    record = iso2709(("245", b"10\x1faA title"), ("001", b"1"))
    swapped = record[:24] + record[36:48] + record[24:36] + record[48:]
    assert read(swapped).whole == read(titled(b"A title")).whole


@pytest.mark.parametrize("wrap", [True, False])
def test_record_over_99999_bytes_is_read(read, wrap):
    notes = [("500", b"  \x1fa%d " % n + b"x" * 12_000) for n in range(12)]
    outcome = read(iso2709(("001", b"1"), *notes, wrap=wrap) + SECOND)
    fields = outcome.whole[0]["marc"]["fields"]
    assert [field["500"]["subfields"] for field in fields[1:]] == [
        [{"a": f"{n} {'x' * 12_000}"}] for n in range(12)
    ]
    assert outcome.numbers == ["1", "b2"]


def test_padded_control_number_is_trimmed_but_stored_as_it_came(read):
    (record,) = read(titled(b"x", b"  85012 ")).records
    assert record.control_number == "85012"
    assert record.document["marc"]["fields"][0] == {"001": "  85012 "}


def test_odd_fields_lose_no_text(read):
    odd = [("245", "1\x1féx\x1f\x1f#y".encode()), ("500", b"  No code"), ("FMT", b"BK")]
    (document,) = read(iso2709(("001", b"1"), *odd)).whole
    assert document["marc"]["fields"][1:] == [
        {"245": {"ind1": "1", "ind2": " ", "subfields": [{"é": "x"}, {"#": "y"}]}},
        {"500": {"ind1": " ", "ind2": " ", "subfields": [{"a": "No code"}]}},
        {"FMT": "BK"},
    ]


def test_nul_is_dropped_and_reported(read):
    outcome = read(titled(b"a\x00b"))
    assert subfield(outcome.whole[0], "245") == "ab"
    assert "NUL" in outcome.notices[0]


@pytest.mark.parametrize(
    ("bad", "reason"),
    [
        (SECOND[:90], f"cut off after 90 of {len(SECOND)} bytes"),
        (SECOND.replace(b"Haus", b"Ha\x1es"), "directory"),
        (b"rubbish\x1d", "'rubbish\\x1d' is not a MARC record"),
        (iso2709(("245", b"10\x1fax")), "--id-field"),
    ],
)
def test_bad_record_is_named_and_costs_no_other(read, bad, reason):
    outcome = read(FIRST + bad + THIRD)
    assert (outcome.numbers, outcome.broken) == (["b1", "b3"], None)
    (message,) = outcome.skipped
    assert f"record 2 (byte {len(FIRST)}): " in message
    assert reason in message


def test_cut_off_file_keeps_its_whole_records(read):
    outcome = read(BOOKS[:-20])
    assert outcome.numbers == ["b1", "b2"]
    assert f"cut off after {len(THIRD) - 20} of {len(THIRD)} bytes" in outcome.broken


@pytest.mark.parametrize("named", ["907", "907a", "907$a"])
def test_id_field_names_another_control_number(read, named):
    assert read(iso2709(("907", b"  \x1fbx\x1fa.b12")), id_field=named).numbers == [".b12"]


def test_id_field_that_is_no_tag_is_refused(read):
    assert "must be a tag" in read(BOOKS, id_field="barcode").broken


@pytest.mark.parametrize(
    ("marc8", "text"),
    [
        (b"Mis\xe2erables", "Mise\u0301rables"),
        (b"Vi\xf2\xe3et", "Vie\u0323\u0302t"),
        (b"\xa1\xe2od\xe2z", "Ło\u0301dz\u0301"),
        (b"\xebi\xeca", "i\u0361a"),
        (b"H\x1bb2\x1bsO", "H₂O"),
        (b"\x1b(NmIR\x1b(B 2", "Мир 2"),
        (b"\x1b)N\xed\xc9\xd2", "Мир"),
        (b"\x1b$1!04 !04\x1b(B", "中 中"),
        (b"&#x20AC;5 &#xD800; &#x001E;", "€5 &#xD800; &#x001E;"),
        (b"\x1b(3G{u0654}\x1b(B", "\u0627\u0654"),
        (b'\x1bgNfbj"\x1bs', "Λεβη\u0301"),
    ],
)
def test_marc8_becomes_unicode(read, marc8, text):
    outcome = read(titled(marc8, coding=b" "))
    assert outcome.whole == read(titled(text.encode())).whole
    assert outcome.notices == []


def test_script_left_open_does_not_garble_the_next_subfield(read):
    (document,) = read(titled(b"\x1b(NmIR\x1fcTolstoy", coding=b" ")).whole
    assert subfield(document, "245", "c") == "Tolstoy"


def test_marc8_labelled_utf8_is_converted_with_one_notice(read):
    outcome = read(b"".join(titled(b"Do\xe4na", b"%d" % n) for n in range(5)))
    assert {document["title"] for document in outcome.whole} == {"Doña"}
    (notice,) = outcome.notices
    assert "and 2 more: the leader says UTF-8" in notice
    assert "Doña" in unicodedata.normalize("NFC", notice)


@pytest.mark.parametrize("coding", [b" ", b"a"])
@pytest.mark.parametrize(
    ("encoding", "titles"),
    [
        ("cp1251", ["Война и мир", "Анна Каренина", "Воскресение"]),
        ("cp1252", ["Les Misérables", "Hausmärchen", "Pérez Galdós", "Le Père Goriot, traité"]),
    ],
)
def test_code_page_is_refused_until_it_is_named(read, coding, encoding, titles):
    content = b"".join(titled(title.encode(encoding), coding=coding) for title in titles)
    refused = read(content)
    assert refused.records == []
    assert "--encoding" in refused.broken
    assert [document["title"] for document in read(content, encoding=encoding).whole] == titles


def test_one_stray_byte_costs_only_its_record(read):
    outcome = read(titled(b"Caf\xe9", coding=b" ") + titled(b"Plain", b"2", coding=b" "))
    assert (outcome.numbers, outcome.broken) == (["2"], None)
    assert "--encoding" in outcome.skipped[0]


def test_named_encoding_leaves_utf8_alone(read):
    assert read(BOOKS, encoding="cp1251").whole == read(BOOKS).whole


def test_damaged_utf8_is_marked_and_reported(read):
    outcome = read(BOOKS + titled(b"fran\xffais"))
    assert outcome.whole[3]["title"] == "fran\ufffdais"
    assert "record 4" in outcome.notices[0]


def test_text_encoded_twice_is_reported(read):
    assert "encoded twice" in read(titled("MisÃ©rables".encode())).notices[0]


UNIMARC = iso2709(
    ("001", b"u1"),
    ("100", b"  \x1fa20240101d1883    ||||0itay50      ba"),
    ("200", b"1 \x1faLe avventure di Pinocchio"),
    ("700", b" 1\x1faCollodi\x1fbCarlo"),
)


def test_unimarc_is_refused_until_it_is_named(read):
    assert "--marc-flavour unimarc" in read(UNIMARC).broken
    (document,) = read(UNIMARC, marc_flavour="unimarc").whole
    assert len(document.pop("unimarc")["fields"]) == 4
    assert document == {
        "title": "Le avventure di Pinocchio",
        "creator": ["Collodi, Carlo"],
        "date": "1883",
        "type": "Text",
    }
    assert "marc" in read(UNIMARC, marc_flavour="marc21").whole[0]


def test_unimarc_fields_are_read_by_their_own_meaning(read):
    fields = {
        "001": "u2",
        "010": "  $a978-2-07-036002-4",
        "101": "0 $afre",
        "200": "1 $a<<Les >>misérables :$e: roman$fVictor Hugo",
        "214": " 0$aParis$cGallimard$dDL 2017",
        "330": "  $aUn forçat libéré.",
        "600": " 1$aNapoléon$bBonaparte$xRomans",
        "700": " 1$aHugo$b, Victor$f1802-1885$4070",
        "702": " 1$aGohin,$3123$bYves",
        "711": "02$aFrance.$bMinistère de la culture",
    }
    parts = ((tag, text.replace("$", "\x1f").encode()) for tag, text in fields.items())
    outcome = read(iso2709(*parts).replace(b" a22", b"  22"), marc_flavour="unimarc")
    assert outcome.notices == []  # a blank leader/09 does not mean MARC-8 here
    assert {name: value for name, value in outcome.whole[0].items() if name != "unimarc"} == {
        "title": "Les misérables : roman",
        "creator": ["Hugo, Victor", "France. Ministère de la culture"],
        "contributor": ["Gohin, Yves"],
        "subject": ["Napoléon, Bonaparte -- Romans"],
        "description": ["Un forçat libéré"],
        "publisher": ["Gallimard"],
        "date": "2017",
        "type": "Text",
        "language": ["fre"],
        "identifier": ["978-2-07-036002-4"],
    }


def test_unimarc_in_iso_5426_is_refused_and_not_taken_for_marc8(read):
    record = iso2709(("001", b"u3"), ("200", b"1 \x1faLes mis\xc2erables")).replace(
        b" a22", b"  22"
    )
    assert "ISO 5426" in read(record, marc_flavour="unimarc").broken


def test_unimarc_record_among_marc21_costs_no_other(read):
    outcome = read(FIRST + UNIMARC + THIRD)
    assert (outcome.numbers, len(outcome.skipped)) == (["b1", "b3"], 1)

import gzip

import pytest

from invenio_oaiserver.readers import limits
from tests.support.reading import iso2709, sample, titled, with_sheet_changed, workbook

MARCXML = (
    '<record><controlfield tag="001">{}</controlfield>'
    '<datafield tag="245"><subfield code="a">{}</subfield></datafield></record>'
)
#: How each type writes a file, and a record from its number and title.
TYPES = {
    "ISO 2709": ("{}", lambda n, title: titled(title.encode(), b"%d" % n).decode()),
    "MARCXML": ("<collection>{}</collection>", MARCXML.format),
    "MARCMaker": ("{}", "=LDR  00000nam a2200000   4500\n=001  {}\n=245  10$a{}\n\n".format),
    "JSON Lines": ("{}", '{{"id": {}, "title": "{}"}}\n'.format),
    "CSV": ("id,title\n{}", "{},{}\n".format),
}
BOOK = workbook([["id", "title"], [1, "Emma"]])


def around(kind, title):
    file, record = TYPES[kind]
    return file.format(record(1, "a") + record(2, title) + record(3, "c"))


@pytest.mark.parametrize("kind", TYPES)
@pytest.mark.parametrize("limit", [limits.MAX_FIELD_SIZE, limits.MAX_RECORD_SIZE])
def test_record_past_a_size_limit_costs_no_other(read, kind, limit):
    outcome = read(around(kind, "x" * (limit + 200_000)))
    assert (outcome.numbers, outcome.broken) == (["1", "3"], None)
    assert f"limit of {limit:,}" in outcome.skipped[0]


@pytest.mark.parametrize("kind", TYPES)
def test_field_just_within_the_limit_is_read(read, kind):
    title = "x" * (limits.MAX_FIELD_SIZE - 1)
    assert read(around(kind, title)).whole[1]["title"] == title


def test_record_of_too_many_subfields_is_skipped(read):
    outcome = read(iso2709(("001", b"1"), ("500", b"  " + b"\x1fa" * limits.MAX_RECORD_PARTS)))
    assert "fields and subfields" in outcome.skipped[0]


@pytest.mark.parametrize("depth", [limits.MAX_XML_DEPTH, 50_000])
def test_deep_xml_record_costs_no_other(read, depth):
    outcome = read(around("MARCXML", "<a>" * depth + "</a>" * depth))
    assert outcome.numbers == ["1", "3"]
    assert "deeper than the limit" in outcome.skipped[0]


@pytest.mark.parametrize("depth", [limits.MAX_JSON_DEPTH, 50_000])
def test_deep_json_line_costs_no_other(read, depth):
    outcome = read(around("JSON Lines", f'", "x": {"[" * depth}{"]" * depth}, "y": "'))
    assert outcome.numbers == ["1", "3"]
    assert "deeper than the limit" in outcome.skipped[0]


@pytest.mark.parametrize(
    ("make", "said"),
    [
        (lambda: "<collection>" + "<a>" * 200, "deeper than"),
        (lambda: "[" * 100_000, "deeper than"),
        (lambda: '[{"id": "' + "x" * (limits.MAX_RECORD_SIZE + 1), "larger than"),
        (lambda: 'id,title\n1,"' + ("x" * 999 + "\n") * 9000, "larger than"),
        (lambda: gzip.compress(sample("books.mrc") + b"x" * 40_000_000), "times its size"),
        (lambda: with_sheet_changed(BOOK, lambda xml: xml + b" " * 40_000_000), "times its size"),
        (lambda: with_sheet_changed(BOOK, lambda xml: b"<a>" * 200), "deeper than"),
        (
            lambda: with_sheet_changed(BOOK, lambda x: x.replace(b"</row>", b"<c/>" * 300_000, 1)),
            "elements in one row",
        ),
        (
            lambda: with_sheet_changed(BOOK, lambda x: x.replace(b'r="2"', b'r="2000000000"')),
            "rows",
        ),
    ],
    ids=["XML", "JSON", "string", "quote", "gzip", "zip", "sheet", "cells", "rows"],
)
def test_file_past_a_limit_is_refused(read, make, said):
    message = read(make()).broken
    assert said in message
    assert "limit of" in message


@pytest.mark.parametrize(
    ("name", "limit"),
    [
        ("workbook.MAX_WORKBOOK_SIZE", 1000),
        ("archive.MAX_WORKBOOK_SIZE", 9000),
        ("archive.MAX_WORKBOOK_STRINGS", 1),
    ],
)
def test_workbook_too_large_for_memory_is_refused(read, monkeypatch, name, limit):
    monkeypatch.setattr(f"invenio_oaiserver.readers.tables.{name}", limit)
    assert "save it as CSV" in read(BOOK).broken


@pytest.mark.parametrize("definition", ['"text"', 'SYSTEM "{file}"'])
def test_no_entity_is_expanded(read, tmp_path, definition):
    (file := tmp_path / "entity.txt").write_text("text")
    doctype = f"<!DOCTYPE collection [<!ENTITY e {definition.format(file=file.as_uri())}>]>"
    sheet = with_sheet_changed(BOOK, lambda xml: doctype.encode() + xml.replace(b"Emma", b"&e;"))
    for content in (doctype + around("MARCXML", "&e;"), sheet):
        outcome = read(content)
        assert outcome.records == []
        assert "entities are never expanded" in outcome.broken


def test_external_dtd_is_not_read(read, tmp_path):
    (file := tmp_path / "marc.dtd").write_text('<!ENTITY e "text">')
    outcome = read(f'<!DOCTYPE collection SYSTEM "{file.as_uri()}">' + around("MARCXML", "&e;"))
    assert outcome.numbers == ["1", "3"]
    assert "Entity 'e' not defined" in outcome.skipped[0]

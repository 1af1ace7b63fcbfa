import csv
import io
from datetime import date
from xml.sax.saxutils import escape
from zipfile import ZIP_DEFLATED, ZipFile

import pytest
import xlwt

from tests.support.reading import sample

ROWS = list(csv.reader(io.StringIO(sample("books.csv").decode())))
NAMESPACES = " ".join(
    f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
    for name in ("office", "table", "text", "style")
)
HIDDEN = '<style:style style:name="h"><style:table-properties table:display="false"/></style:style>'


def cell(text, attributes=""):
    return f"<table:table-cell {attributes}><text:p>{escape(text)}</text:p></table:table-cell>"


def row(*cells, attributes=""):
    written = (each if each.startswith("<") else cell(each) for each in cells)
    return f"<table:table-row {attributes}>{''.join(written)}</table:table-row>"


def ods(*rows, hidden=(), doctype=""):
    tables = f'<table:table table:name="A">{"".join(rows)}</table:table>'
    tables += f'<table:table table:name="B" table:style-name="h">{"".join(hidden)}</table:table>'
    out = io.BytesIO()
    with ZipFile(out, "w", ZIP_DEFLATED) as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet", 0)
        archive.writestr(
            "content.xml",
            f"{doctype}<content {NAMESPACES}>{HIDDEN}{tables}</content>",
        )
    return out.getvalue()


def xls(rows, hidden=()):
    """A value may be a pair with its number format."""
    book, out = xlwt.Workbook(), io.BytesIO()
    for name, some in ("A", rows), ("B", hidden):
        sheet = book.add_sheet(name)
        sheet.visibility = name == "B"
        for y, cells in enumerate(some):
            for x, value in enumerate(cells):
                value, shown = value if isinstance(value, tuple) else (value, "General")
                sheet.write(y, x, value, xlwt.easyxf(num_format_str=shown))
    book.save(out)
    return out.getvalue()


SECRET = [["id", "title"], ["9", "Secret"]]


@pytest.mark.parametrize(
    "content",
    [
        ods(row("Novels"), row(), *(row(*each) for each in ROWS), hidden=[row(*r) for r in SECRET]),
        xls([["Novels"], [], *ROWS], SECRET),
    ],
    ids=["ods", "xls"],
)
def test_visible_sheets_give_the_records_of_the_csv(read, content):
    outcome = read(content)
    assert outcome.whole == read(sample("books.csv")).whole
    assert outcome.records[0].where.endswith("sheet 'A', row 4")
    assert "sheet 'B' is hidden" in outcome.notices[0]


def number(shown, value):
    return cell(shown, f'office:value-type="float" office:value="{value}"')


def day(shown):
    return cell(shown, 'office:value-type="date" office:date-value="2024-02-01"')


FIRST = date(2024, 2, 1)


@pytest.mark.parametrize(
    "content",
    [
        ods(
            row("id", "date"),
            row(number("00042", 42), day("01/02/24")),
            row(number("9.78E+12", 9780141439587), day("Feb 24")),
        ),
        xls(
            [
                ["id", "date"],
                [(42, "00000"), (FIRST, "dd/mm/yy")],
                [9780141439587.0, (FIRST, "mmm yy")],
            ]
        ),
    ],
    ids=["ods", "xls"],
)
def test_numbers_and_dates_are_read_as_in_xlsx(read, content):
    outcome = read(content)
    assert outcome.numbers == ["00042", "9780141439587"]
    assert outcome.whole == [{"date": "2024-02-01"}, {"date": "2024-02"}]


def test_ods_repeats_spaces_and_comments(read):
    gap = '<table:table-cell table:number-columns-repeated="{}"/>'.format
    title = (
        "<table:table-cell><office:annotation><text:p>Check</text:p></office:annotation>"
        "<text:p>Ebb<text:s/><text:span>and</text:span> flow</text:p></table:table-cell>"
    )
    outcome = read(
        ods(
            row("id", "date", "type", "title", gap(16_000)),
            row(gap(16_384), attributes='table:number-rows-repeated="1000"'),
            row("1", gap(2), title),
            row(gap(16_384), attributes='table:number-rows-repeated="1047574"'),
        )
    )
    assert outcome.whole == [{"title": "Ebb and flow"}]
    assert outcome.records[0].where.endswith("row 1,002")


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (ods(row("x", attributes='table:number-rows-repeated="2000000000"')), "limit of"),
        (ods(row(cell("x", 'table:number-columns-repeated="2000000000"'))), "limit of"),
        (ods(row("<a>" * 200 + "</a>" * 200)), "deeper than"),
        (ods(row("x"), doctype='<!DOCTYPE d [<!ENTITY e "x">]>'), "never expanded"),
        (ods(row("<a>")), "cut off or damaged"),
        (xls(ROWS)[:600], "damaged"),
    ],
    ids=["rows", "columns", "depth", "entity", "ods", "xls"],
)
def test_workbook_past_a_limit_or_damaged_is_refused(read, content, said):
    assert said in read(content).broken

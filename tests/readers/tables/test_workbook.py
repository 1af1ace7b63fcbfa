import csv
import io
from datetime import date

import pytest

from tests.support.reading import sample, with_sheet_changed, workbook

ROWS = list(csv.reader(io.StringIO(sample("books.csv").decode())))


def test_workbook_gives_the_same_records_as_csv(read):
    outcome = read(workbook([["Novels"], [], *ROWS[:2], [], *ROWS[2:]]))
    assert outcome.whole == read(sample("books.csv")).whole
    assert outcome.records[0].where.endswith("sheet 'Sheet', row 4")


@pytest.mark.parametrize(
    ("value", "shown", "text"),
    [(9780141439587.0, "General", "9780141439587"), (42, "00000", "00042"), (1.5, "0.0", "1.5")],
)
def test_identifier_stored_as_a_number_is_read_as_shown(read, value, shown, text):
    content = workbook([["id", "title"], [value, "Emma"]], formats={"A2": shown})
    assert read(content).numbers == [text]


def test_identifier_too_long_for_a_number_is_skipped(read):
    assert "rounded" in read(workbook([["id", "title"], [99122238836006421, "x"]])).skipped[0]


@pytest.mark.parametrize(
    ("value", "shown", "text"),
    [
        (date(2024, 2, 1), "dd/mm/yyyy", "2024-02-01"),
        (date(2024, 2, 1), "mmm-yy", "2024-02"),
        (date(2024, 1, 1), "yyyy", "2024"),
        (45323, "General", "2024-02-01"),
        (1815, "General", "1815"),
    ],
)
def test_date_stored_as_a_number_becomes_iso_8601(read, value, shown, text):
    content = workbook([["id", "date"], [1, value]], formats={"B2": shown})
    assert read(content).whole == [{"date": text}]


def test_every_table_is_read_and_other_sheets_are_reported(read):
    outcome = read(workbook([["Read me"]], ROWS[:2], [ROWS[0], ROWS[3]]))
    assert (outcome.numbers, outcome.broken) == (["1001", "1003"], None)
    assert "sheet 'Sheet' has no id column" in outcome.notices[0]


def test_wrong_stated_range_loses_no_row(read):
    content = with_sheet_changed(workbook(ROWS), lambda xml: xml.replace(b"A1:F4", b"A1:A1"))
    assert read(content).whole == read(workbook(ROWS)).whole


def test_missing_id_column_names_the_option(read):
    content = workbook([["No.", "title", "date"], [7, "Emma", 1815]])
    assert "--id-field (there are 'No.', 'title', 'date')" in read(content).broken
    assert read(content, id_field="no.").numbers == ["7"]


def test_cut_off_workbook_is_reported(read):
    assert "cut off or damaged" in read(workbook(ROWS)[:-100]).broken

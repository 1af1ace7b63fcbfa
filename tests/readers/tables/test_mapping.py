"""--map, --add, --split and --skip."""

import json
import shlex

import pytest

from invenio_oaiserver.crosswalks.documents import resource_of, title_of
from invenio_oaiserver.crosswalks.dublin_core.write import values
from invenio_oaiserver.readers.file_context import ReadOptions
from invenio_oaiserver.readers.mapping.options import MappingError, mapping_of
from tests.support.data import shared_file
from tests.support.reading import read_path, sample, workbook

ROWS = [
    ["Inv. no.", "Object name", "Maker", "Keywords", "Room", "Donor", "Status"],
    ["A 1", "Tide clock; brass", "Doe, J.; Roe, R.", "clocks; tides", "East wing", "Moe", "shown"],
    ["A 2", "Sextant", "", "", "", "Noe", "Draft"],
]
FILES = {
    "tsv": "".join("\t".join(row) + "\n" for row in ROWS),
    "xlsx": workbook([["Inventory"], [], *ROWS]),
    "json": json.dumps([dict(zip(ROWS[0], row, strict=True)) for row in ROWS[1:]]),
}
MAPS = ("Inv. no.=id", "object NAME=title", "Maker=creator")


def served(record):
    return [(name, text) for name, text, _ in values(resource_of(record.document))]


def suggested(message):
    """The options of the command that a message ends with."""
    words = shlex.split(message.partition("oaiserver import ")[2])[1:]
    pairs = list(zip(words[::2], words[1::2], strict=True))
    return {f"{flag[2:]}s": tuple(v for f, v in pairs if f == flag) for flag, _ in pairs}


@pytest.mark.parametrize("kind", FILES)
def test_options_map_add_split_and_skip(read, kind):
    outcome = read(
        FILES[kind],
        maps=(*MAPS, "Room=set"),
        adds=("link=https://example.org/o/{Inv. no.}", "rights=Free {{to}} use"),
        splits=(";",),
        skips=("status=draft",),
    )
    shown, hidden = outcome.records
    assert served(shown) == [
        ("title", "Tide clock; brass"),
        ("creator", "Doe, J."),
        ("creator", "Roe, R."),
        ("identifier", "https://example.org/o/A%201"),
        ("rights", "Free {to} use"),
    ]
    assert (shown.control_number, shown.set_names) == ("A 1", (("East_wing", "East wing"),))
    assert "Moe" not in json.dumps(shown.document)
    assert (hidden.control_number, hidden.deleted, hidden.document) == ("A 2", True, {})


@pytest.mark.parametrize("kind", ["tsv", "xlsx"])
def test_refusal_has_a_command_that_works_and_keeps_private_things_private(read, kind):
    outcome = read(FILES[kind], **suggested(read(FILES[kind]).broken))
    assert [(r.control_number, r.deleted) for r in outcome.records] == [
        ("A 1", False),
        ("A 2", True),
    ]
    assert [text for _, text in served(outcome.records[0])] == [
        *("Tide clock; brass", "Doe, J.", "Roe, R.", "clocks", "tides")
    ]


@pytest.mark.parametrize(
    ("name", "count", "title"),
    [
        ("local/toledo-exhibits.csv", 9, "The Wartime Diary of Elizabeth Frankowski"),
        ("sheets/heritage.ods", 20, "Architectural Heritage"),
    ],
)
def test_real_sheet_loads_with_the_guessed_mapping(name, count, title):
    path = shared_file(f"exports/{name}")
    documents = read_path(path, **suggested(read_path(path).broken)).whole
    assert (len(documents), title_of(documents[0])) == (count, title)


def test_list_and_flag_that_are_not_treated_as_such_are_reported(read):
    notices = "\n".join(read(FILES["tsv"], maps=MAPS).notices)
    assert "add --split 'Maker=;'" in notices
    assert "line 3: served, though 'Status' looks like a visibility flag" in notices
    assert "add --map Keywords=subject" in notices


@pytest.mark.parametrize(
    ("heading", "value", "is_reported"),
    [
        ("Public?", "no", True),
        ("Hidden", "x", True),
        ("Hidden", "0", False),
        ("Colour", "no", False),
    ],
)
def test_flag_is_told_by_its_heading_and_value(read, heading, value, is_reported):
    notices = read(f"id,title,{heading}\n1,Ebb,{value}\n").notices
    assert any("--skip" in notice for notice in notices) == is_reported


@pytest.mark.parametrize(
    ("splits", "expected"),
    [
        ((), ["a; b | c", "d, e"]),
        ((";|",), ["a", "b", "c", "d, e"]),
        (("subject= | ",), ["a; b", "c", "d, e"]),
        (("subject=,",), ["a; b | c", "d", "e"]),
        ((";", "subject="), ["a; b | c||d, e"]),
    ],
)
def test_what_parts_values(read, splits, expected):
    assert read('id,subject\n1,"a; b | c||d, e"\n', splits=splits).whole == [{"subject": expected}]


def test_column_can_be_ignored_or_serve_twice_and_cells_can_make_the_id(read):
    options = {"maps": ("title=ignore", "N=title", "N=subject"), "adds": ("id={Box}-{N}",)}
    outcome = read("Box,N,title\n7,Ebb,Old\n,Flow,Old\n", **options)
    assert (outcome.numbers, outcome.documents) == (
        ["7-Ebb"],
        [{"title": "Ebb", "subject": ["Ebb"]}],
    )
    assert "no identifier in '{Box}-{N}'" in outcome.skipped[0]


@pytest.mark.parametrize(
    "options",
    [{"skips": ("Satus=draft",)}, {"splits": ("Satus=;",)}, {"adds": ("type={Satus}",)}],
)
def test_slip_in_a_heading_reads_nothing(read, options):
    outcome = read(FILES["tsv"], maps=MAPS, **options)
    assert outcome.records == []
    assert "did you mean 'Status'?" in outcome.broken


def test_skip_that_matches_no_row_is_reported(read):
    notices = read(FILES["tsv"], maps=MAPS, skips=("Status=drafts", "Donor=Noe")).notices
    assert [n.partition(": ")[2] for n in notices if "no row" in n] == [
        "--skip 'Status=drafts' matches no row"
    ]


def test_json_flag_may_be_a_boolean_that_most_objects_lack(read):
    lines = '{"id": 1, "title": "Ebb"}\n{"id": 2, "title": "Flow", "draft": true}\n'
    outcome = read(lines, skips=("draft=true",))
    assert [record.deleted for record in outcome.records] == [False, True]
    assert not any("no record has" in notice for notice in outcome.notices)


def test_records_without_columns_take_additions_but_no_skip(read):
    adds = ("link=https://example.org/{id}", "set=maps")
    record = read(sample("books.mrk"), adds=adds).records[0]
    link = f"https://example.org/{record.control_number}"
    assert (record.document["_added"], record.sets) == ([["identifier.link", link, ""]], ("maps",))
    assert "has no columns" in read(sample("books.mrk"), skips=("Status=draft",)).broken


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"maps": ("Name=titel",)}, r"did you mean title\?"),
        ({"maps": ("title",)}, "HEADING=FIELD"),
        ({"maps": ("A=id", "B=id")}, "two columns"),
        ({"adds": ("rights",)}, "FIELD=TEXT"),
        ({"adds": ("id=1",)}, "needs a cell"),
        ({"splits": ("",)}, "needs the characters"),
        ({"skips": ("draft",)}, "HEADING=VALUE"),
    ],
)
def test_option_without_a_meaning_is_refused(options, message):
    with pytest.raises(MappingError, match=message):
        mapping_of(ReadOptions(**options))

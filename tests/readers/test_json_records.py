import json

import pytest

from tests.support.reading import sample

LINES = sample("books.jsonl").decode()
BOOKS = [json.loads(line) for line in LINES.splitlines()]
MARC = json.loads(sample("books.json"))


@pytest.mark.parametrize("objects", [BOOKS, MARC], ids=["Dublin Core", "MARC"])
@pytest.mark.parametrize(
    "write",
    [
        pytest.param(lambda objects: json.dumps(objects, indent=2), id="indented"),
        pytest.param(lambda objects: json.dumps(objects).encode("utf-16"), id="UTF-16"),
        pytest.param(lambda objects: "\r\n\r\n".join(map(json.dumps, objects)), id="lines"),
        pytest.param(
            lambda objects: "".join(json.dumps(o, indent=0) for o in objects), id="joined"
        ),
    ],
)
def test_every_layout_gives_the_same_records(read, objects, write):
    expected = read(sample("books.csv" if objects is BOOKS else "books.mrc"))
    outcome = read(write(objects))
    assert (outcome.numbers, outcome.whole) == (expected.numbers, expected.whole)


def test_one_object_is_read(read):
    assert read(json.dumps(MARC[1], indent=2)).numbers == ["b2"]


def test_long_array_with_brackets_in_its_strings_is_read(read):
    objects = [{"id": n, "title": f'"}}]\\ {"x" * n}'} for n in range(1, 900)]
    assert [d["title"] for d in read(json.dumps(objects)).whole] == [o["title"] for o in objects]


def test_repeated_and_prefixed_names_are_gathered(read):
    outcome = read('{"ID": 7.0, "dc:Subject": "a", "subject": "b", "subject": "c\\u0000"}')
    assert (outcome.numbers, outcome.whole) == (["7"], [{"subject": ["a", "b", "c"]}])


def test_unused_fields_are_reported_once(read):
    (notice,) = read(json.dumps([{**book, "shelf": {"row": 1}} for book in BOOKS])).notices
    assert notice.endswith("fields that are not used: 'shelf'")


@pytest.mark.parametrize("layout", ["{}\n{}\n{}\n", "[{},\n{},\n{}]"], ids=["lines", "array"])
@pytest.mark.parametrize(
    ("bad", "reason"),
    [
        ('{"id": 2, "title": oops}', "not valid JSON"),
        ('{"title": "x"}', "--id-field"),
        ('{"id": 2}', "no Dublin Core field"),
        ('{"id": 2, "creator": [{"name": "x"}]}', "'creator' holds something other"),
        ('{"id": 2, "title": "\\ud800"}', "surrogate"),
        ('{"fields": ["001"]}', "arrays of objects"),
        ("null", "not a JSON object"),
        ("[1]", "not a JSON object"),
    ],
)
def test_bad_record_is_named_and_costs_no_other(read, layout, bad, reason):
    outcome = read(layout.format(json.dumps(BOOKS[0]), bad, json.dumps(BOOKS[2])))
    assert (outcome.numbers, outcome.broken) == (["1001", "1003"], None)
    (message,) = outcome.skipped
    assert "record 2 (line 2)" in message
    assert reason in message


def test_id_field_names_the_identifier(read):
    assert read('{"key": "k1", "title": "x"}', id_field="key").numbers == ["k1"]


@pytest.mark.parametrize(
    "content", [LINES[:-30], json.dumps(BOOKS)[:-30], json.dumps(BOOKS[:2])[:-1]]
)
def test_cut_off_file_keeps_its_whole_records(read, content):
    outcome = read(content)
    assert outcome.numbers == ["1001", "1002"]
    assert "cut off" in outcome.broken

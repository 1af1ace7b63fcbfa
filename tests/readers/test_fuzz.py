"""Whatever its bytes, a file gives storable records and printable messages, never an exception."""

import json

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from invenio_oaiserver.privacy import privacy_of
from tests.support.reading import SAMPLES, sample, titled, with_sheet_changed, workbook, zipped

FILES = {path.name: path.read_bytes() for path in sorted(SAMPLES.iterdir())}
FILES["marc8"] = titled(b"Do\xe4na \x1b(NmIR\x1b$1!04\x1b(B &#x20AC;", coding=b" ") * 2
BOOK = workbook([["id", "title", "date"], [1, "Emma", 45323]])
ARCHIVE = zipped({"a/dublin_core.xml": FILES["dc.xml"], "b.json": FILES["omeka-s.json"]})
TROUBLE = [
    *(bytes([byte]) for byte in b'\x00\x1b\x1d\x1e\x1f\n\r\t"<>&{}[],$\xe2\xff'),
    *rb"\ud800 \u0000 &#0; &#xD800; <record> </record> <!-- <![CDATA[ {esc} =LDR null".split(),
    "\ufeff".encode(),
    b"\xed\xa0\x80",
]
EDITS = st.lists(
    st.tuples(
        st.integers(0, 2500), st.integers(0, 15), st.sampled_from(TROUBLE) | st.binary(max_size=3)
    ),
    min_size=1,
    max_size=5,
)
OPTIONS = st.fixed_dictionaries(
    {},
    optional={
        "encoding": st.sampled_from(["marc8", "cp1251", "utf-8", "utf-16", "shift_jis"]),
        "marc_flavour": st.sampled_from(["marc21", "unimarc"]),
    },
)
SEEDED = settings(
    max_examples=100,
    derandomize=True,
    deadline=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)


def edited(content, edits):
    for position, removed, inserted in edits:
        at = position % (len(content) + 1)
        content = content[:at] + inserted + content[at + removed :]
    return content


def assert_sound(outcome):
    assert outcome.records or outcome.skipped or outcome.broken
    for record in outcome.records:
        stored = json.dumps([record.control_number, record.document], ensure_ascii=False)
        privacy_of({}).public(record.document)
        assert b"\\u0000" not in stored.encode().replace(b"\\\\", b"")
    assert "".join([*outcome.skipped, *outcome.notices, outcome.broken or ""]).isprintable()


@pytest.mark.parametrize("name", FILES)
@SEEDED
@given(edits=EDITS, options=OPTIONS)
def test_damaged_file_is_read_soundly(read, name, edits, options):
    assert_sound(read(edited(FILES[name], edits), **options))


@SEEDED
@given(edits=EDITS)
def test_damaged_archive_is_read_soundly(read, edits):
    assert_sound(read(edited(ARCHIVE, edits)))


def with_each_value_replaced(content, other):
    yield other
    if isinstance(content, dict | list):
        for key in content if isinstance(content, dict) else range(len(content)):
            for inner in with_each_value_replaced(content[key], other):
                copy = content.copy()
                copy[key] = inner
                yield copy


@pytest.mark.parametrize("other", [None, 7, "x\x00", [["x"]], {"x": {}}])
@pytest.mark.parametrize(
    "name",
    ["datacite.json", "omeka-classic.json", "omeka-s.json", "invenio-rdm.json", "zenodo.jsonl"],
)
def test_member_of_any_type_is_read_soundly(read, name, other):
    record = json.loads(read(FILES[name]).whole[0]["_original"]["text"])
    lines = map(json.dumps, list(with_each_value_replaced(record, other))[1:])
    outcome = read("\n".join(lines))
    assert_sound(outcome)
    assert outcome.records


@SEEDED
@given(edits=EDITS)
def test_damaged_sheet_is_read_soundly(read, edits):
    assert_sound(read(with_sheet_changed(BOOK, lambda xml: edited(xml, edits))))


@pytest.mark.parametrize("name", ["books.mrc", "books.xml", "books.json", "books.jsonl"])
def test_no_cut_yields_part_of_a_record(read, name):
    whole = read(FILES[name]).whole
    for size in range(0, len(FILES[name]), 3):
        documents = read(FILES[name][:size]).documents
        assert documents == whole[: len(documents)]


def test_invisible_character_in_a_tag_stays_out_of_the_message(read):
    outcome = read(sample("response.xml").replace(b"<datestamp", "<da\ufefftestamp".encode(), 1))
    assert outcome.skipped[0].isprintable()

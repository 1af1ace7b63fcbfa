"""ZIP archives, and DSpace's Simple Archive Format in a folder or in one of those."""

import gzip
from zipfile import ZIP_BZIP2

import pytest

from invenio_oaiserver.privacy import privacy_of
from invenio_oaiserver.readers import zip_archives
from invenio_oaiserver.readers.files import expand
from tests.support.reading import read_path, sample, workbook, zipped

ITEM = {
    "item_1/dublin_core.xml": """<dublin_core schema="dc">
        <dcvalue element="title" qualifier="none">Tide tables</dcvalue>
        <dcvalue element="description" qualifier="provenance">SECRET</dcvalue>
        <dcvalue element="description" qualifier="internal">LOCAL</dcvalue></dublin_core>""",
    "item_1/metadata_dcterms.xml": '<dublin_core schema="dcterms">'
    '<dcvalue element="spatial">Kattegat</dcvalue></dublin_core>',
    "item_1/metadata_local.xml": '<dublin_core schema="local">'
    '<dcvalue element="description">SECRET</dcvalue></dublin_core>',
    "item_1/handle": "\ufeff123/45\r\n",
    "item_1/contents": "paper.pdf\tbundle:ORIGINAL",
    "item_1/paper.pdf": "%PDF-1.7",
    "item_1/data/readings.csv": "id,title\n1,SECRET",
}


def test_item_of_dspace_is_one_record_in_a_folder_and_in_an_archive(read, tmp_path):
    for name, text in ITEM.items():
        (tmp_path / "saf" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "saf" / name).write_text(text)
    (path,) = expand([str(tmp_path / "saf")])
    outcome = read(zipped(ITEM))
    assert (outcome.numbers, outcome.whole) == (["123/45"], read_path(path).whole)
    privacy = privacy_of({"OAISERVER_PRIVATE_FIELDS": ["dc.description.internal"]})
    public = privacy.public(outcome.whole[0])
    assert (public["coverage"], public["identifier"]) == ("Kattegat", ["123/45"])
    assert not {"SECRET", "LOCAL"} & {*repr(public).replace("'", " ").split()}


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_archive_is_read_as_a_folder_is(read, pack):
    files = {
        "b/books.mrc.gz": gzip.compress(sample("books.mrc")),
        "a.xlsx": workbook([["id", "title"], [7, "Emma"]]),
        "c.zip": zipped({"lido.xml": sample("lido.xml")}),
        "__MACOSX/._a.xlsx": b"\x00\x05",
        ".DS_Store": b"\x00",
    }
    outcome = read(pack(zipped(files)))
    assert outcome.numbers == ["7", *read(sample("books.mrc")).numbers, "1001"]
    assert "export/c.zip/lido.xml, record 1" in outcome.records[-1].where
    assert outcome.broken is None


def test_bad_file_in_an_archive_is_named_and_costs_no_other(read):
    outcome = read(zipped({"a.pdf": b"%PDF-1.7", "b.xml": sample("lido.xml")}))
    assert outcome.numbers == ["1001"]
    assert "export/a.pdf: seems to be a PDF" in outcome.broken


def test_names_in_an_archive_are_never_paths(read, tmp_path):
    outcome = read(zipped({f"{tmp_path}/a/../out\x1b.xml": sample("lido.xml")}))
    assert outcome.records[0].where.isprintable()
    assert [path.name for path in tmp_path.iterdir()] == ["export"]


@pytest.mark.parametrize(
    ("make", "said"),
    [
        (lambda: zipped({"a": bytes(40_000_000)}), "500 times its size"),
        (lambda: zipped({"a": zipped({"b": zipped({"c": b"x"})})}), "nested deeper"),
        (lambda: zipped({"a": sample("lido.xml")})[:-30], "cut off or damaged"),
        (lambda: zipped({"a": b"id,title\n1,A\n"}, 0).replace(b"1,A", b"1,B"), "damaged in its"),
        (lambda: zipped({"a": sample("lido.xml")}, ZIP_BZIP2), "other than Deflate"),
        (lambda: zipped({}), "holds no records"),
    ],
)
def test_archive_that_cannot_be_read_says_why(read, make, said):
    assert said in read(make()).broken


@pytest.mark.parametrize(("limit", "value"), [("MAX_ZIP_FILES", 1), ("MAX_ZIP_SIZE", 3000)])
def test_archive_past_a_limit_is_refused_before_it_is_read(read, monkeypatch, limit, value):
    monkeypatch.setattr(zip_archives, limit, value)
    outcome = read(zipped(dict.fromkeys("ab", sample("lido.xml"))))
    assert (outcome.records, "than the limit" in outcome.broken) == ([], True)


def test_gzip_files_in_an_archive_count_towards_its_limit(read, monkeypatch):
    monkeypatch.setattr(zip_archives, "MAX_ZIP_SIZE", 6000)
    outcome = read(zipped(dict.fromkeys("abcdef", gzip.compress(sample("lido.xml")))))
    assert len(outcome.records) < 3
    assert "unpacked, it is larger than the limit" in outcome.broken

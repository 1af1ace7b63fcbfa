import gzip
import os
import sys
import threading

import pytest

from invenio_oaiserver.readers.file_context import ReadOptions
from invenio_oaiserver.readers.files import expand, read_file
from tests.support.reading import SAMPLES, read_path, sample, titled, workbook

FILES = {path.name: path.read_bytes() for path in sorted(SAMPLES.iterdir())}
FILES["books.xlsx"] = workbook([["id", "title"], [1, "Emma"]])


@pytest.mark.parametrize("name", FILES)
def test_gzipped_pipe_gives_the_same_records(read, monkeypatch, name):
    out, into = os.pipe()

    def write():
        with open(into, "wb", buffering=0) as pipe:
            for byte in gzip.compress(FILES[name]):
                pipe.write(bytes([byte]))

    threading.Thread(target=write).start()
    with open(out) as stdin:
        monkeypatch.setattr(sys, "stdin", stdin)
        outcome = read_path("-")
    assert outcome.whole == read(FILES[name]).whole
    assert outcome.records[0].where.startswith("standard input, ")


def test_progress_counts_the_packed_bytes(tmp_path):
    path, counts = tmp_path / "books", []
    path.write_bytes(gzip.compress(sample("books.mrc") * 50))
    assert len(list(read_file(str(path), ReadOptions(), counts.append))) == 150
    assert sum(counts) == path.stat().st_size


@pytest.mark.parametrize(
    "record", [titled(b"%s" % (b"x" * 300)), b'{"id": 1, "title": "%s"}\n' % (b"x" * 300)]
)
def test_records_come_before_the_file_is_read_to_its_end(tmp_path, record):
    path, counts = tmp_path / "books", []
    path.write_bytes(record * 20_000)
    next(read_file(str(path), ReadOptions(), counts.append))
    assert sum(counts) < path.stat().st_size / 4


@pytest.mark.parametrize("name", ["books.mrc", "books.xml", "books.json", "books.csv"])
def test_cut_off_gzip_keeps_its_whole_records(read, name):
    outcome = read(gzip.compress(FILES[name], compresslevel=0)[:-40])
    assert outcome.documents == read(FILES[name]).whole[:2]
    assert "gzip data is cut off" in outcome.broken


def test_damaged_gzip_is_reported(read):
    assert "damaged" in read(gzip.compress(FILES["books.mrc"])[:-8] + bytes(8)).broken


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (b"", "is empty"),
        (b"\xef\xbb\xbf\r\n", "is empty"),
        (gzip.compress(b""), "is empty"),
        (b"<!DOCTYPE html><html><title>502 Bad Gateway</title>", "HTML page ('502 Bad Gateway')"),
        (b'<?xml version="1.0"?>\n<html xmlns="http://www.w3.org/1999/xhtml"/>', "HTML page"),
        (b"<rss/>", "XML with the root 'rss'"),
        (b"Service \x1b[1munavailable", "plain text (it starts 'Service \\x1b[1munavailable')"),
        (b"%PDF-1.7", "PDF"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "workbook"),
        (bytes(range(128)) * 4, "binary data"),
        (b"<collection/>", "holds no records"),
        (b"[]", "holds no records"),
        (b"id,title\n", "holds no records"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_file_without_records_says_what_it_seems_to_be(read, content, said):
    assert said in read(content).broken


def test_unreadable_paths_are_reported(tmp_path):
    missing, empty = expand([str(tmp_path / "missing"), str(tmp_path)])
    assert "missing: cannot be opened: No such file" in read_path(missing).broken
    assert "folder with no files" in read_path(empty).broken


@pytest.mark.parametrize("encoding", ["klingon", "hex", "utf-7"])
def test_unknown_encoding_is_refused(read, encoding):
    assert f"--encoding '{encoding}' is not known" in read("id,title", encoding=encoding).broken


def test_folders_expand_in_order_without_hidden_files_or_loops(tmp_path):
    for name in ("b.mrc", "a/z.mrc", "a/.DS_Store", ".git/HEAD", "~$open.xlsx"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).touch()
    (tmp_path / "a" / "loop").symlink_to(tmp_path)
    assert expand(["-", str(tmp_path)]) == ["-", f"{tmp_path}/a/z.mrc", f"{tmp_path}/b.mrc"]

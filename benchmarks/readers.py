"""Each reader's memory and time as a file grows, and imports of other types beside MARC's."""

import csv
import os
import re
import shutil
import subprocess
import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from statistics import median
from zipfile import ZIP_DEFLATED, ZipFile

import openpyxl

from invenio_oaiserver.crosswalks import mods
from invenio_oaiserver.crosswalks.documents import resource_of
from invenio_oaiserver.crosswalks.dublin_core.names import ELEMENTS
from invenio_oaiserver.readers.events import Incoming
from invenio_oaiserver.readers.file_context import ReadOptions
from invenio_oaiserver.readers.files import read_file

from .client import timed
from .figures import Figure, Ratio
from .harness import Bench

_SAMPLES = Path(__file__).resolve().parents[1] / "tests" / "readers" / "samples"
_NUMBER = "1001"  # of each sample's first record

# The peak is read from /proc, as getrusage's starts at that of the parent process.
_READ = """
import re, sys, time
from invenio_oaiserver.readers.events import Incoming
from invenio_oaiserver.readers.file_context import ReadOptions
from invenio_oaiserver.readers.files import read_file
start = time.process_time()
count = sum(isinstance(event, Incoming) for event in read_file(sys.argv[1], ReadOptions()))
peak = re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]
print(count, time.process_time() - start, int(peak) / 1000)
"""

Write = Callable[[Path, int], None]


def _repeated(name: str, pattern: str, path: Path, count: int) -> None:
    """Write a sample with so many copies of the record that a pattern finds, in place of all."""
    text = (_SAMPLES / name).read_text(encoding="utf-8")
    found = list(re.finditer(pattern, text, re.DOTALL))
    record = found[0][0].replace('id="s1"', f'id="s{_NUMBER}"')
    with path.open("w", encoding="utf-8") as file:
        file.write(text[: found[0].start()])
        file.writelines(
            re.sub(f"(?:00000)?{_NUMBER}(?!  L)", f"{number:09}", record) for number in range(count)
        )
        file.write(text[found[-1].end() :])


def _xml(name: str, element: str) -> Write:
    return partial(_repeated, name, rf"<{element}(?:\s[^>]*)?(?:(?<!/)>.*?</{element}>|/>)\s*")


def _json(name: str, start: str, end: str, path: Path, count: int) -> None:
    first = next(read_file(str(_SAMPLES / name), ReadOptions()))
    assert isinstance(first, Incoming)
    record = first.document["_original"]["text"].replace(f":{_NUMBER}", f':"{_NUMBER}"')
    with path.open("w", encoding="utf-8") as file:
        file.write(start)
        file.writelines("," * bool(n) + record.replace(_NUMBER, str(n)) for n in range(count))
        file.write(end)


def _rows(count: int) -> Iterator[list[str]]:
    yield ["id", "title", "creator", "date"]
    for number in range(count):
        yield [f"r{number}", f"Report {number}", f"Office {number % 97}", str(1800 + number % 200)]


def _csv(path: Path, count: int) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(_rows(count))


def _xlsx(path: Path, count: int) -> None:
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in _rows(count):
        sheet.append(row)
    book.save(path)


def _ods(path: Path, count: int) -> None:
    names = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    cell = "<table:table-cell><text:p>{}</text:p></table:table-cell>".format
    rows = (f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in _rows(count))
    table = f'<table:table table:name="A">{"".join(rows)}</table:table>'
    with ZipFile(path, "w", ZIP_DEFLATED) as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet", 0)
        archive.writestr("content.xml", f"<office:document {names}>{table}</office:document>")


def _simple_archive(path: Path, count: int) -> None:
    with ZipFile(path, "w", ZIP_DEFLATED) as archive:
        for number in range(count):
            title = f'<dcvalue element="title">Report {number}</dcvalue>'
            archive.writestr(f"{number}/dublin_core.xml", f"<dublin_core>{title}</dublin_core>")
            archive.writestr(f"{number}/handle", f"123/{number}")


FILE_TYPES: dict[str, Write] = {
    "MARCXML": _xml("books.xml", "record"),
    "Aleph sequential": partial(
        _repeated, "aleph.seq", r"(?:000001001 [^\n]*\n)+|(?:000001002 [^\n]*\n)+"
    ),
    "MODS": _xml("mods.xml", "mods"),
    "Dublin Core": _xml("dc.xml", "entry"),
    "OAI records": _xml("oai-records.xml", "record"),
    "DataCite XML": _xml("datacite.xml", "resource"),
    "EPrints": _xml("eprints.xml", "eprint"),
    "EAD": _xml("ead.xml", "c01"),
    "LIDO": _xml("lido.xml", "lido:lido"),
    "Omeka XML": _xml("omeka.xml", "item"),
    "DataCite JSON": partial(_json, "datacite.json", '{"data": [', "]}"),
    "InvenioRDM": partial(_json, "invenio-rdm.json", '{"hits": {"hits": [', "]}}"),
    "Zenodo": partial(_json, "zenodo.jsonl", "[", "]"),
    "Omeka Classic": partial(_json, "omeka-classic.json", "[", "]"),
    "Omeka S": partial(_json, "omeka-s.json", "[", "]"),
    "CSV": _csv,
    "XLSX": _xlsx,
    "ODS": _ods,
    "Simple Archive Format in a ZIP": _simple_archive,
}


def growth(bench: Bench) -> Iterator[Figure]:
    """Read each type, or those that ``BENCHMARK_FILE_TYPES`` names, as in ``MODS,EAD``."""
    few, many = bench.size(10_000), bench.size(100_000)
    wanted = os.environ.get("BENCHMARK_FILE_TYPES")
    for name in wanted.split(",") if wanted else FILE_TYPES:
        write = FILE_TYPES[name]
        (short, small), (long, large) = (_measure(bench, write, count) for count in (few, many))
        what, beside = f"Reading {many:,} records, {name}", f"{few:,} records"
        yield Ratio(what, long, beside, short, 1.2 * many / few)
        yield Ratio(f"{what}: memory", large, beside, small, 1.2, is_memory=True)


def _measure(bench: Bench, write: Write, count: int) -> tuple[float, float]:
    """The seconds of processor time, and the megabytes at the peak."""
    write(path := bench.scratch / "records", count)
    output = subprocess.check_output([sys.executable, "-c", _READ, path], text=True)
    found, seconds, megabytes = map(float, output.split())
    if found < count:
        raise RuntimeError(f"only {found:.0f} of {count} records were read")
    return seconds, megabytes


def beside_marc(bench: Bench) -> Iterator[Figure]:
    """Import the same real records as MARC, as MODS and as a table."""
    count = bench.size(20_000)
    files = {
        "MARC": bench.real_file(count),
        "MODS": bench.scratch / "mods",
        "CSV": bench.scratch / "csv",
    }
    _convert(files["MARC"], files["MODS"], files["CSV"])
    home, rounds = bench.home(), []
    for _ in range(bench.slow_rounds):
        seconds = []
        for file in files.values():
            shutil.rmtree(home.folder)
            seconds.append(timed(partial(home.run, "import", file, expect=f"{count:,} added")))
        rounds.append(seconds)
    marc, *others = map(median, zip(*rounds, strict=True))
    for name, ours in zip(("MODS", "CSV"), others, strict=True):
        yield Ratio(f"Import of {count:,} records as {name}", ours, "As MARC", marc, 1)


def _convert(marc: Path, as_mods: Path, as_table: Path) -> None:
    with as_mods.open("wb") as xml, as_table.open("w", encoding="utf-8", newline="") as text:
        table = csv.writer(text)
        table.writerow(["id", *ELEMENTS])
        xml.write(b"<modsCollection>")
        for event in read_file(str(marc), ReadOptions()):
            if isinstance(event, Incoming):
                xml.write(mods.write(resource_of(event.document), event.control_number))
                cells = (event.document.get(name, "") for name in ELEMENTS)
                joined = (cell if isinstance(cell, str) else "||".join(cell) for cell in cells)
                table.writerow([event.control_number, *joined])
        xml.write(b"</modsCollection>")

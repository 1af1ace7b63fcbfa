"""Small files for the importer's readers, written byte by byte so that they can be wrong."""

import io
from dataclasses import dataclass
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

import openpyxl

from invenio_oaiserver.readers.events import Broken, Incoming, Notice, Skipped
from invenio_oaiserver.readers.file_context import ReadOptions
from invenio_oaiserver.readers.files import read_file

SAMPLES = Path(__file__).resolve().parents[1] / "readers" / "samples"


@dataclass
class ReadResult:
    records: list
    skipped: list
    notices: list
    broken: str | None

    @property
    def numbers(self):
        return [record.control_number for record in self.records]

    @property
    def documents(self):
        return [record.document for record in self.records]

    @property
    def whole(self):
        """The documents of a file from which nothing was lost."""
        assert (self.skipped, self.broken) == ([], None)
        return self.documents


def read_path(path, **options):
    events = list(read_file(str(path), ReadOptions(**options)))

    def messages(kind):
        return [event.message for event in events if isinstance(event, kind)]

    records = [event for event in events if isinstance(event, Incoming)]
    return ReadResult(
        records, messages(Skipped), messages(Notice), next(iter(messages(Broken)), None)
    )


def sample(name):
    return (SAMPLES / name).read_bytes()


def subfield(document, tag, code="a"):
    """The first value of a subfield."""
    content = next(field[tag] for field in document["marc"]["fields"] if tag in field)
    return next(item[code] for item in content["subfields"] if code in item)


def iso2709(*fields, coding=b"a", kind=b"nam", wrap=False):
    """A record from (tag, bytes) pairs. Numbers too large take more digits, or ``wrap`` around."""
    directory, data = b"", b""
    for tag, content in fields:
        length, offset = len(content) + 1, len(data)
        numbers = (length % 10_000, offset % 100_000) if wrap else (length, offset)
        directory += tag.encode() + b"%04d%05d" % numbers
        data += content + b"\x1e"
    base = 25 + len(directory)
    leader = b"%05d%s %s22%05d i 4500" % (min(base + len(data) + 1, 99_999), kind, coding, base)
    return leader + directory + b"\x1e" + data + b"\x1d"


def titled(title, number=b"1", **leader):
    return iso2709(("001", number), ("245", b"10\x1fa" + title), **leader)


def workbook(*sheets, formats=None):
    """An XLSX file from lists of rows. ``formats`` maps cells of the first to number formats."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    for cell, number_format in (formats or {}).items():
        book.worksheets[0][cell].number_format = number_format
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()


def with_sheet_changed(xlsx, change):
    out = io.BytesIO()
    with ZipFile(io.BytesIO(xlsx)) as old, ZipFile(out, "w", ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if "sheet1" in name else old.read(name))
    return out.getvalue()


def zipped(files, method=ZIP_DEFLATED):
    out = io.BytesIO()
    with ZipFile(out, "w", method) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return out.getvalue()

"""Workbooks in XLSX, ODS or XLS: a table on each visible sheet."""

import tempfile
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import islice
from typing import IO

from ..file_context import BadFileError, FileContext, Records, quoted
from ..limits import MAX_HEADING_ROW, MAX_WORKBOOK_SIZE
from ..sample import SAMPLED_ROWS
from ..stream import Stream
from . import ods, table, xls, xlsx
from .archive import TOO_LARGE, check_archive, check_xlsx_parts
from .sheets import Sheet

_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_ODS = b"application/vnd.oasis.opendocument.spreadsheet"


def read(stream: Stream[bytes], context: FileContext) -> Records:
    """The records of all sheets."""
    with tempfile.TemporaryFile() as file:
        while chunk := stream.read():  # a workbook cannot be read from a pipe
            if stream.position > MAX_WORKBOOK_SIZE:
                raise BadFileError(TOO_LARGE)
            file.write(chunk)
        with _library_errors():
            yield from _tables(_sheets(file, stream.position, context), context)


def _sheets(file: IO[bytes], size: int, context: FileContext) -> Iterator[Sheet]:
    file.seek(0)
    is_old = file.read(len(_OLD_OFFICE)) == _OLD_OFFICE
    file.seek(0)
    if is_old:
        context.note_type("An XLS workbook")
        yield from xls.sheets(file)
        return
    with zipfile.ZipFile(file) as archive:
        names = archive.namelist()
        check_archive(archive, size)
        if any(name.startswith("xl/") for name in names):
            check_xlsx_parts(archive)
            context.note_type("An XLSX workbook")
            yield from xlsx.sheets(file)
        elif "mimetype" in names and archive.read("mimetype").startswith(_ODS):
            context.note_type("An ODS workbook")
            with archive.open("content.xml") as content:
                yield from ods.sheets(content)
        else:
            raise BadFileError(
                "seems to be a zip archive, but not an XLSX workbook; "
                "unpack it, or save it as XLSX or CSV"
            )


@contextmanager
def _library_errors() -> Iterator[None]:
    try:
        yield
    except BadFileError:
        raise
    except OSError as error:
        raise BadFileError(f"the workbook cannot be unpacked: {error}") from error
    except Exception as error:  # the libraries meet a damaged file with errors of every class
        raise BadFileError(
            f"seems to be a workbook that is cut off or damaged ({quoted(str(error))}); "
            "save it again as XLSX or CSV"
        ) from error


def _tables(sheets: Iterable[Sheet], context: FileContext) -> Records:
    faults: list[tuple[BadFileError, bool]] = []  # each with whether it has Dublin Core headings
    tables = 0
    for sheet in sheets:
        name = f"sheet {quoted(sheet.name)}"
        if not sheet.is_visible:
            context.note_file(f"{name} is hidden, and not used")
            continue
        first = []
        for _, cells in islice(sheet.rows, MAX_HEADING_ROW):
            first.append(cells)
            if table.are_headings(cells, context):
                break
        else:
            first += [cells for _, cells in islice(sheet.rows, SAMPLED_ROWS)]
            is_meant = any(
                table.count_fields(cells, context) > 1 for cells in first[:MAX_HEADING_ROW]
            )
            if error := table.refusal(first, context):
                faults.append((BadFileError(str(error), name), is_meant))
            if first and not (error and is_meant):
                context.note_file(f"{name} has no id column with Dublin Core headings; not used")
            continue
        tables += 1
        try:
            rows = table.Table(first[-1], context, sheet.day_zero)
        except BadFileError as error:
            raise BadFileError(str(error), name) from None
        for number, cells in sheet.rows:
            if not rows.is_filler(cells, place := f"{name}, row {number:,}"):
                yield context.attempt(place, rows.record, cells)
    # Beside a table that was read, a sheet with no Dublin Core headings is taken for notes.
    if fault := next((error for error, is_meant in faults if is_meant or not tables), None):
        raise fault
    if not tables:
        raise BadFileError(
            "no sheet has an id column and Dublin Core headings such as title; name the columns"
            " with --map, as in --map 'No.=id' --map 'Caption=title'"
        )

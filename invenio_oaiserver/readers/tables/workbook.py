"""XLSX workbooks: a table on each visible sheet."""

import re
import tempfile
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from datetime import date, datetime, time
from itertools import islice
from typing import IO, Any
from xml.parsers import expat

from ..file_context import BadFileError, FileContext, Records, quoted
from ..limits import (
    MAX_HEADING_ROW,
    MAX_RECORD_PARTS,
    MAX_SHEET_ROWS,
    MAX_WORKBOOK_SIZE,
    MAX_WORKBOOK_STRINGS,
    MAX_XML_DEPTH,
)
from ..stream import Stream, check_expansion
from ..xml_records import NO_ENTITIES, TOO_DEEP
from . import table

_TOO_LARGE = f"is larger than the limit of {MAX_WORKBOOK_SIZE:,} bytes; save it as CSV"
_EXACT_DIGITS = 15  # a spreadsheet turns the digits after these into zeros
_LITERALS = re.compile(r'"[^"]*"|\[[^]]*\]|\\.')
_STREAMED = re.compile("xl/(?:worksheets/|sharedStrings)", re.IGNORECASE)
_NEVER_READ = re.compile("xl/(?:calcChain|pivotCache/|media/)")
_ESCAPED = re.compile("_x(00[01][0-9A-F])_")


def read(stream: Stream[bytes], context: FileContext) -> Records:
    # openpyxl is slow to import, and most imports do not need it.
    from openpyxl import load_workbook

    with _library_errors(), tempfile.TemporaryFile() as file:
        while chunk := stream.read():  # a zip archive cannot be read from a pipe
            if stream.position > MAX_WORKBOOK_SIZE:
                raise BadFileError(_TOO_LARGE)
            file.write(chunk)
        _check_archive(file, stream.position)
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions
            book = load_workbook(file, read_only=True, data_only=True, keep_links=False)
        with closing(book):
            yield from _sheets(book, context)


@contextmanager
def _library_errors() -> Iterator[None]:
    try:
        yield
    except BadFileError:
        raise
    except OSError as error:
        raise BadFileError(f"the workbook cannot be unpacked: {error}") from error
    except Exception as error:  # openpyxl meets a damaged file with errors of every class
        raise BadFileError(
            f"seems to be a workbook that is cut off or damaged ({quoted(str(error))}); "
            "save it again as XLSX or CSV"
        ) from error


def _sheets(book: Any, context: FileContext) -> Records:
    faults, tables = [], 0
    for sheet in book.worksheets:
        name = f"sheet {quoted(sheet.title)}"
        if sheet.sheet_state != "visible":
            context.note_file(f"{name} is hidden, and not used")
            continue
        rows = _rows(sheet)
        seen = []
        for _, cells in islice(rows, MAX_HEADING_ROW):
            seen.append(cells)
            if table.rank(cells, context)[0]:
                break
        else:
            best = max(seen, key=lambda cells: table.rank(cells, context), default=[])
            if table.rank(best, context)[1] > 1:
                faults.append(BadFileError(str(table.no_id_column(best, context)), name))
            elif seen:
                context.note_file(f"{name} has no id column with Dublin Core headings; not used")
            continue
        tables += 1
        columns = table.Table(seen[-1], context, book.epoch.date())
        for number, cells in rows:
            if not columns.is_filler(cells):
                yield context.attempt(f"{name}, row {number:,}", columns.record, cells)
    if faults:
        raise faults[0]
    if not tables:
        raise BadFileError(
            "no sheet has an id column and Dublin Core headings such as title; "
            "if the identifiers are in another column, name it with --id-field"
        )


def _rows(sheet: Any) -> Iterator[tuple[int, list[str]]]:
    """The rows that are not empty."""
    sheet.reset_dimensions()  # some writers state too small a range
    rows = (
        (number, row)
        for number, row in enumerate(sheet.iter_rows(), 1)
        if row or number > MAX_SHEET_ROWS
    )
    while True:
        with warnings.catch_warnings(action="ignore"):
            number, row = next(rows, (0, ()))
        if not number:
            return
        if number > MAX_SHEET_ROWS:
            raise BadFileError(f"a sheet has more than the limit of {MAX_SHEET_ROWS:,} rows")
        if any(cells := [_text(cell) for cell in row]):
            yield number, cells


def _text(cell: Any) -> str:
    """A cell as its author sees it, but with dates in ISO 8601."""
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, str):
        value = _ESCAPED.sub(lambda found: chr(int(found[1], 16)), value)
        return value.replace("\r\n", "\n")
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, date):
        return _date(value, _LITERALS.sub("", cell.number_format).lower())
    if isinstance(value, int | float) and abs(value) >= 10**_EXACT_DIGITS:
        return f"{value:.14E}"
    if isinstance(value, int | float) and value % 1 == 0:
        padded = re.fullmatch("0+", cell.number_format)
        return str(int(value)).zfill(len(padded[0]) if padded else 0)
    return str(value)


def _date(value: date, shown: str) -> str:
    if "y" in shown and "d" not in shown:
        return value.isoformat()[: 7 if "m" in shown else 4]
    if isinstance(value, datetime) and (value.time() == time() or "h" not in shown):
        return value.date().isoformat()
    return value.isoformat()


def _check_archive(file: IO[bytes], size: int) -> None:
    """Apply the limits before openpyxl, which has none, sees the workbook."""
    with zipfile.ZipFile(file) as archive:
        members = archive.infolist()
        if not any(member.filename.startswith("xl/") for member in members):
            raise BadFileError(
                "seems to be a zip archive, but not an XLSX workbook; "
                "unpack it, or save it as XLSX or CSV"
            )
        expanded = sum(member.file_size for member in members)  # zipfile holds them to these
        check_expansion(size, expanded)
        if expanded > MAX_WORKBOOK_SIZE:
            raise BadFileError(f"unpacked, it {_TOO_LARGE}")
        for member in members:
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise BadFileError("is packed by a method that XLSX does not allow")
            if not _NEVER_READ.match(member.filename):
                with archive.open(member) as part, suppress(expat.ExpatError):
                    _check_part(part, bool(_STREAMED.match(member.filename)))


def _check_part(part: IO[bytes], streamed: bool) -> None:
    """A streamed part is held in memory a row or a string at a time, any other as a whole."""
    depth = held = items = 0

    def start(name: str, attributes: object) -> None:
        nonlocal depth, held, items
        depth += 1
        is_item = streamed and (depth, name.rpartition(":")[2]) in ((3, "row"), (2, "si"))
        held = 0 if is_item else held + 1
        items += is_item
        if items > MAX_WORKBOOK_STRINGS:
            raise BadFileError(
                f"has more than the limit of {MAX_WORKBOOK_STRINGS:,} texts or rows; save it as CSV"
            )
        if depth > MAX_XML_DEPTH:
            raise BadFileError(TOO_DEEP)
        if held > MAX_RECORD_PARTS:
            raise BadFileError(
                f"has more than the limit of {MAX_RECORD_PARTS:,} elements in one row or part"
            )

    def end(name: str) -> None:
        nonlocal depth
        depth -= 1

    def doctype(*declaration: object) -> None:
        raise BadFileError(NO_ENTITIES)

    parser = expat.ParserCreate()
    parser.StartElementHandler = start
    parser.EndElementHandler = end
    parser.StartDoctypeDeclHandler = doctype
    parser.ParseFile(part)

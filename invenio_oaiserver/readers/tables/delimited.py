"""CSV and TSV: a table with commas, semicolons or tabs."""

import csv
import re
from collections.abc import Iterator
from itertools import islice

from ..events import Incoming
from ..file_context import TOO_LARGE, BadFileError, BadRecordError, FileContext, Records, quoted
from ..limits import MAX_HEADING_ROW, MAX_RECORD_SIZE
from ..stream import CHUNK, Stream
from . import table

_DELIMITERS = ",;\t|"
_BINARY = re.compile("[\x00-\x08\x0e-\x19]")


def read(text: Stream[str], context: FileContext) -> Records:
    # The module's own limit is process-wide, and lower than ours.
    csv.field_size_limit(max(csv.field_size_limit(), MAX_RECORD_SIZE))
    heading_line, delimiter, headings = _find_headings(text.peek(4 * CHUNK), context)
    columns = table.Table(headings, context)
    lines = (line for _, line in islice(text.pieces("\n"), heading_line, None))
    for number, row, last in _rows(lines, heading_line + 1, delimiter, len(headings)):
        place = f"line {number:,}"
        if isinstance(row, str):
            yield context.skip(place, row)
        elif not columns.is_filler(row):
            if not last.endswith("\n") and len(row) < columns.width:
                raise BadFileError(
                    f"cut off after {len(row)} of {columns.width} columns; "
                    "fetch or export the file again",
                    place,
                )
            yield context.attempt(place, _record, row, columns)


def _record(cells: list[str], columns: table.Table) -> Incoming:
    if any(cell.strip() for cell in cells[columns.width :]):
        raise BadRecordError(
            f"it has values beyond the {columns.width} columns that have headings; "
            "put quotes around a value that holds the delimiter"
        )
    return columns.record(cells)


def _find_headings(sample: str, context: FileContext) -> tuple[int, str, list[str]]:
    """The number of the heading row's last line, its delimiter and its cells."""
    lines = sample.split("\n")
    filled = (i for i, line in enumerate(lines) if line.strip(f' "{_DELIMITERS}'))
    best: tuple[int, list[str]] = (0, [])
    for index in islice(filled, MAX_HEADING_ROW):
        for delimiter in _DELIMITERS:
            # A heading may be wrapped over several lines.
            wrapped = (f"{line}\n" for line in lines[index : index + 10])
            reader = csv.reader(wrapped, delimiter=delimiter, skipinitialspace=True)
            cells = next(reader)
            complete, elements = table.rank(cells, context)
            if complete:
                return index + reader.line_num, delimiter, cells
            if elements > best[0] and len(cells) > 1:
                best = (elements, cells)
    if best[0]:
        raise table.no_id_column(best[1], context)
    if len(_BINARY.findall(sample)) * 100 > len(sample):
        raise BadFileError("seems to be binary data of a type that cannot be imported")
    raise BadFileError(
        f"seems to be plain text (it starts {quoted(sample.lstrip())}), not MARC, XML, JSON or "
        "a table with an id column and Dublin Core headings such as title"
    )


def _rows(
    lines: Iterator[str | None], number: int, delimiter: str, width: int
) -> Iterator[tuple[int, list[str] | str, str]]:
    """Each row's line number, its cells or its fault, and its last line."""
    taken: list[str] = []
    size = 0

    def feed() -> Iterator[str]:
        nonlocal size
        for line in lines:
            if line is None and not taken:
                line, size = "\n", MAX_RECORD_SIZE + 1
            elif line is None or (size := size + len(line)) > MAX_RECORD_SIZE:
                raise BadFileError(f"a quote is not closed, or the row is {TOO_LARGE}", place())
            taken.append(line)
            yield line
        if taken:
            raise BadFileError("cut off inside quotes, or a quote is not closed", place())

    def place() -> str:
        return f"line {number:,}"

    reader = csv.reader(feed(), delimiter=delimiter, skipinitialspace=True, strict=True)
    while True:
        try:
            cells = next(reader)
        except StopIteration:
            return
        except csv.Error:
            # A stray quote swallows the rows after it, so each of these lines is read alone.
            for offset, line in enumerate(taken):
                yield number + offset, _alone(line, delimiter, width), line
        else:
            yield number, TOO_LARGE if size > MAX_RECORD_SIZE else cells, taken[-1]
        number += len(taken)
        taken.clear()
        size = 0


def _alone(line: str, delimiter: str, width: int) -> list[str] | str:
    unpadded = re.sub(rf'" +(?={re.escape(delimiter)}|$)', '"', line)
    try:
        cells = next(
            csv.reader([unpadded], delimiter=delimiter, skipinitialspace=True, strict=True)
        )
    except csv.Error:
        # Much TSV knows no quoting, and its quotes are text.
        cells = line.split("\t") if delimiter == "\t" else []
    if len(cells) == width or not line.strip():
        return cells
    return 'its quotes do not pair up; write a quote inside a quoted value as ""'

"""CSV and TSV: a table with commas, semicolons or tabs."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from ..events import Incoming
from ..file_context import TOO_LARGE, BadFileError, BadRecordError, FileContext, Records, quoted
from ..limits import MAX_HEADING_ROW, MAX_RECORD_SIZE
from ..sample import SAMPLED_ROWS
from ..stream import CHUNK, Stream
from . import table

_DELIMITERS = ",;\t|"
_QUOTED = re.compile(r'"(?:[^"]|"")*+"')
_BINARY = re.compile("[\x00-\x08\x0e-\x19]")


def read(text: Stream[str], context: FileContext) -> Records:
    """The records under the first row that has usable headings."""
    # The module's own limit is process-wide, and lower than ours.
    csv.field_size_limit(max(csv.field_size_limit(), MAX_RECORD_SIZE))
    sample = text.peek(4 * CHUNK)
    heading_line, delimiter, headings = _find_headings(sample, context)
    columns = table.Table(headings, context)
    lines = (line for _, line in islice(text.pieces("\n"), heading_line, None))
    is_unquoted = delimiter == "\t" and _quotes_are_text(
        sample.split("\n")[heading_line:], headings
    )
    rows = _unquoted_rows if is_unquoted else _rows
    for number, row, last in rows(lines, heading_line + 1, delimiter, len(headings)):
        place = f"line {number:,}"
        if isinstance(row, str):
            yield context.skip(place, row)
        elif not columns.is_filler(row, place):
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
    for index in islice(filled, MAX_HEADING_ROW):
        for delimiter in _DELIMITERS:
            # A heading may be wrapped over several lines.
            wrapped = (f"{line}\n" for line in lines[index : index + 10])
            reader = csv.reader(wrapped, delimiter=delimiter, skipinitialspace=True)
            cells = next(reader)
            if table.are_headings(cells, context):
                return index + reader.line_num, delimiter, cells
    if len(_BINARY.findall(sample)) * 100 > len(sample):
        raise BadFileError("seems to be binary data of a type that cannot be imported")
    if error := table.refusal(_likeliest_table(lines), context):
        raise error
    raise BadFileError(
        f"seems to be plain text (it starts {quoted(sample.lstrip())}), not MARC, XML, JSON or "
        "a table with an id column and Dublin Core headings such as title"
    )


def _likeliest_table(lines: list[str]) -> list[list[str]]:
    """The first rows, by the delimiter that gives most of them one width; none if no such is."""
    best: tuple[int, list[list[str]]] = (0, [])
    whole = lines[:-1] if len(lines) > MAX_HEADING_ROW else lines  # the last may be cut off
    for delimiter in _DELIMITERS:
        reader = csv.reader(
            (f"{line}\n" for line in whole), delimiter=delimiter, skipinitialspace=True
        )
        rows = [row for row in islice(reader, SAMPLED_ROWS) if any(row)]
        for width, count in Counter(map(len, rows)).most_common(1):
            if width > 1 and 2 * count > len(rows) and width * count > best[0]:
                best = width * count, rows
    return best[1]


def _quotes_are_text(lines: list[str], headings: list[str]) -> bool:
    """Whether some TSV uses no quoting, like CONTENTdm's: it has a quote in an unquoted cell."""
    rows = [line.split("\t") for line in lines[:-1] or lines if line.strip()]
    return all(len(row) == len(headings) for row in rows) and any(
        '"' in cell and not _QUOTED.fullmatch(cell.strip()) for row in rows for cell in row
    )


def _unquoted_rows(
    lines: Iterator[str | None], first: int, delimiter: str, width: int
) -> Iterator[tuple[int, list[str] | str, str]]:
    """As ``_rows``, for a file that knows no quoting."""
    for number, line in enumerate(lines, first):
        yield number, TOO_LARGE if line is None else line.split(delimiter), line or "\n"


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

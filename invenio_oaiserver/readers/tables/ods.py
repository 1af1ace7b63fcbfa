"""The sheets of an OpenDocument spreadsheet, a row at a time.

python-calamine would hold a whole sheet in memory, and give a number without its leading zeros.
"""

import re
from collections.abc import Iterator
from datetime import datetime
from itertools import groupby
from typing import IO

from lxml import etree

from ..file_context import BadFileError
from ..limits import MAX_RECORD_PARTS, MAX_RECORD_SIZE, MAX_XML_DEPTH
from ..xml_records import NO_ENTITIES, TOO_DEEP
from .sheets import Sheet, check_row_number, shown

_OFFICE, _TABLE, _TEXT, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "table", "text", "style")
)
_ROW = f"{_TABLE}table-row"
_CELLS = (f"{_TABLE}table-cell", f"{_TABLE}covered-table-cell")
_SPACING = {f"{_TEXT}tab": "\t", f"{_TEXT}line-break": "\n"}
_MOST_SPACES = 100  # in a run; a file states only their number
_MOST_COLUMNS = 16_384  # as in LibreOffice

_Row = tuple[tuple[int, str, bool], int, list[str]]  # its sheet's position, name and visibility


def sheets(content: IO[bytes]) -> Iterator[Sheet]:
    """Each sheet that has any value, given the archive's ``content.xml``."""
    for (_, name, is_visible), rows in groupby(_rows(content), key=lambda row: row[0]):
        yield Sheet(name, is_visible, ((number, cells) for _, number, cells in rows))


def _rows(content: IO[bytes]) -> Iterator[_Row]:
    hidden_styles, sheet, number = set[str | None](), (0, "", True), 0
    for event, element in _events(content):
        if element.tag == f"{_TABLE}table" and event == "start":
            is_visible = element.get(f"{_TABLE}style-name") not in hidden_styles
            sheet, number = (sheet[0] + 1, element.get(f"{_TABLE}name", ""), is_visible), 0
        elif (
            element.get(f"{_TABLE}display") == "false"
            and (style := element.getparent()) is not None
        ):
            hidden_styles.add(style.get(f"{_STYLE}name", "?"))
        elif element.tag == _ROW and event == "end":
            cells, count = _cells(element), _repeats(element, "rows")
            if cells:
                check_row_number(number + count)
                yield from ((sheet, number + n + 1, cells) for n in range(count))
            number += count
            element.clear()
            if (parent := element.getparent()) is not None:
                parent.remove(element)


def _events(content: IO[bytes]) -> Iterator[tuple[str, etree._Element]]:
    """The start and end of each element, within the limits."""
    depth = held = outside_rows = 0
    events = etree.iterparse(content, ("start", "end"), resolve_entities=False, no_network=True)
    for event, element in events:
        if not depth and element.getroottree().docinfo.doctype:
            raise BadFileError(NO_ENTITIES)
        depth += 1 if event == "start" else -1
        if element.tag == _ROW:
            held, outside_rows = (0, held) if event == "start" else (outside_rows, 0)
        else:
            held += event == "start"
        if depth > MAX_XML_DEPTH:
            raise BadFileError(TOO_DEEP)
        if held > MAX_RECORD_PARTS:
            raise BadFileError(
                f"has more than the limit of {MAX_RECORD_PARTS:,} elements in one row or part"
            )
        yield event, element


def _repeats(element: etree._Element, what: str) -> int:
    return max(int(element.get(f"{_TABLE}number-{what}-repeated", 1)), 1)


def _cells(row: etree._Element) -> list[str]:
    """A row's texts, up to the last that is not empty."""
    cells: list[str] = []
    empty = size = 0
    for cell in row.iterchildren(*_CELLS):
        text, count = _text(cell), _repeats(cell, "columns")
        if not text:
            empty += count
            continue
        size += len(text) * count
        if len(cells) + empty + count > _MOST_COLUMNS or size > MAX_RECORD_SIZE:
            raise BadFileError(
                f"a row is past the limit of {_MOST_COLUMNS:,} columns"
                f" or {MAX_RECORD_SIZE:,} characters"
            )
        cells += [""] * empty + [text] * count
        empty = 0
    return cells


def _text(cell: etree._Element) -> str:
    """A cell as it is shown, but with dates in ISO 8601. Its comment is no part of it."""
    text = "\n".join("".join(_pieces(p)) for p in cell.iterchildren(f"{_TEXT}p"))
    match cell.get(f"{_OFFICE}value-type"):
        case "date" if value := cell.get(f"{_OFFICE}date-value"):
            numbers = len(re.findall(r"\d+|[^\W\d]{3,}", text))  # a year alone, or with its month
            number_format = "ymdh" if ":" in text else {1: "y", 2: "ym"}.get(numbers, "ymd")
            try:
                return shown(datetime.fromisoformat(value), number_format)
            except ValueError:
                return text or value
        case "float" if not re.fullmatch(r"0\d+", text) and (value := cell.get(f"{_OFFICE}value")):
            return shown(float(value), "")
        case "boolean":
            return shown(cell.get(f"{_OFFICE}boolean-value") == "true", "")
    return text


def _pieces(element: etree._Element) -> Iterator[str]:
    yield element.text or ""
    for child in element:
        if child.tag == f"{_TEXT}s":
            yield " " * min(int(child.get(f"{_TEXT}c", 1)), _MOST_SPACES)
        elif child.tag in _SPACING:
            yield _SPACING[str(child.tag)]
        elif str(child.tag).startswith(_TEXT):
            yield from _pieces(child)
        yield child.tail or ""

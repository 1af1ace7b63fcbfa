"""The sheets of an XLSX workbook, a row at a time."""

import re
import warnings
from collections.abc import Iterator
from contextlib import closing
from typing import IO, Any

from ..limits import MAX_SHEET_ROWS
from .sheets import Rows, Sheet, check_row_number, shown

_ESCAPED = re.compile("_x(00[01][0-9A-F])_")


def sheets(file: IO[bytes]) -> Iterator[Sheet]:
    """Each worksheet."""
    from openpyxl import load_workbook  # it is slow to import, and most imports do not need it

    with warnings.catch_warnings(action="ignore"):  # about styles and extensions
        book = load_workbook(file, read_only=True, data_only=True, keep_links=False)
    with closing(book):
        for sheet in book.worksheets:
            yield Sheet(
                sheet.title, sheet.sheet_state == "visible", _rows(sheet), book.epoch.date()
            )


def _rows(sheet: Any) -> Rows:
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
        check_row_number(number)
        if any(cells := [_text(cell) for cell in row]):
            yield number, cells


def _text(cell: Any) -> str:
    if (value := cell.value) is None:
        return ""
    if isinstance(value, str):
        return shown(_ESCAPED.sub(lambda found: chr(int(found[1], 16)), value), "")
    return shown(value, cell.number_format)

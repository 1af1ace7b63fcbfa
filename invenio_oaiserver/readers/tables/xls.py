"""The sheets of an old Excel workbook. One sheet, of at most 65,536 rows, is held in memory."""

import io
from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from typing import IO, Any

from ..file_context import BadFileError
from .sheets import Rows, Sheet, shown
from .table import DAY_ZERO

_MAC_DAY_ZERO = date(1904, 1, 1)


def sheets(file: IO[bytes]) -> Iterator[Sheet]:
    """Each worksheet."""
    import xlrd.compdoc

    try:
        book = xlrd.open_workbook(
            file_contents=file.read(),
            logfile=io.StringIO(),
            formatting_info=True,
            on_demand=True,
            ragged_rows=True,
        )
    except (xlrd.XLRDError, xlrd.compdoc.CompDocError) as error:
        raise BadFileError(
            "seems to be an old (.xls) Office file that is damaged, encrypted or no workbook;"
            " save it as XLSX or CSV"
        ) from error
    with book:
        for position in range(book.nsheets):
            sheet = book.sheet_by_index(position)
            day_zero = _MAC_DAY_ZERO if book.datemode else DAY_ZERO
            yield Sheet(sheet.name, not sheet.visibility, _rows(sheet), day_zero)
            book.unload_sheet(position)


def _rows(sheet: Any) -> Rows:
    for number, row in enumerate(sheet.get_rows(), 1):
        if any(cells := [_text(cell, sheet.book) for cell in row]):
            yield number, cells


def _text(cell: Any, book: Any) -> str:
    import xlrd

    value = cell.value
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return str(xlrd.error_text_from_code.get(value, "#VALUE!"))
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return shown(bool(value), "")
    if isinstance(value, str):
        return shown(value, "")
    if cell.ctype == xlrd.XL_CELL_DATE:
        with suppress(OverflowError):
            value = xlrd.xldate_as_datetime(value, book.datemode)
    number_format = book.format_map.get(book.xf_list[cell.xf_index].format_key)
    return shown(value, (number_format and number_format.format_str) or "")

"""What the readers of workbooks share: a sheet, and a cell's value as its author sees it."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, time

from ..file_context import BadFileError
from ..limits import MAX_SHEET_ROWS
from .table import DAY_ZERO

Rows = Iterator[tuple[int, list[str]]]
"""The rows that are not empty, each with its number."""

TOO_MANY_ROWS = f"a sheet has more than the limit of {MAX_SHEET_ROWS:,} rows"

_EXACT_DIGITS = 15  # a spreadsheet turns the digits after these into zeros
_LITERALS = re.compile(r'"[^"]*"|\[[^]]*\]|\\.')


@dataclass(frozen=True, slots=True)
class Sheet:
    """One sheet. Its rows can only be read until the next sheet is asked for."""

    name: str
    is_visible: bool
    rows: Rows
    day_zero: date = DAY_ZERO


def check_row_number(number: int) -> None:
    """Refuse a sheet that is longer than any spreadsheet program's."""
    if number > MAX_SHEET_ROWS:
        raise BadFileError(TOO_MANY_ROWS)


def shown(value: object, number_format: str) -> str:
    """A value as its number format shows it, but with dates in ISO 8601."""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, date):
        return _date(value, _LITERALS.sub("", number_format).lower())
    if isinstance(value, int | float) and abs(value) >= 10**_EXACT_DIGITS:
        return f"{value:.14E}"
    if isinstance(value, int | float) and value % 1 == 0:
        padded = re.fullmatch("0+", number_format)
        return str(int(value)).zfill(len(padded[0]) if padded else 0)
    return str(value).replace("\r\n", "\n")


def _date(value: date, number_format: str) -> str:
    if "y" in number_format and "d" not in number_format:
        return value.isoformat()[: 7 if "m" in number_format else 4]
    if isinstance(value, datetime) and (value.time() == time() or "h" not in number_format):
        return value.date().isoformat()
    return value.isoformat()

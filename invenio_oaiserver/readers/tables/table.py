"""Rows under a heading row, from CSV or a workbook, as Dublin Core records."""

import re
from collections.abc import Sequence
from datetime import date, timedelta

from .. import dublin_core
from ..events import Incoming
from ..file_context import BadFileError, BadRecordError, FileContext, check_field_sizes, quoted
from ..text import check_decoded, without_nul

DAY_ZERO = date(1899, 12, 30)  # of a spreadsheet's day numbers

_USUAL = {
    **dict.fromkeys(("author", "authors"), "creator"),
    **dict.fromkeys(("isbn", "issn", "doi", "url"), "identifier"),
    **dict.fromkeys(("abstract", "summary"), "description"),
    "keywords": "subject",
    "year": "date",
}
_ROUNDED = re.compile(r"\d(?:[.,]\d+)?[eE]\+\d\d")
_ERROR_VALUE = re.compile(r"#(?:N/A|REF!|VALUE!|NAME\?|DIV/0!|NUM!|NULL!)")
_DAY_NUMBER = re.compile(r"([1-6]\d{4})(?:\.0+)?")
_WHOLE_NUMBER = re.compile(r"(\d+)\.0+")


def rank(cells: Sequence[str], context: FileContext) -> tuple[bool, int]:
    """How much a row looks like the headings: has it the identifier and an element; how many."""
    elements = sum(dublin_core.element(cell) is not None for cell in cells)
    return bool(elements) and any(
        dublin_core.is_id(cell, context.options) for cell in cells
    ), elements


def no_id_column(headings: Sequence[str], context: FileContext) -> BadFileError:
    return BadFileError(
        f"has no column {quoted(context.options.id_field or 'id')}; name the one that identifies "
        f"a record with --id-field (there are {dublin_core.listed(filter(None, headings))})"
    )


class Table:
    """The meaning of each column."""

    def __init__(
        self, headings: Sequence[str], context: FileContext, day_zero: date = DAY_ZERO
    ) -> None:
        self._context = context
        self._day_zero = day_zero
        self._headings = [heading.strip() for heading in headings]
        self._elements = [dublin_core.element(heading) for heading in headings]
        self._id = next(
            i for i, heading in enumerate(headings) if dublin_core.is_id(heading, context.options)
        )
        #: The columns up to the last one with a heading.
        self.width = max(i for i, heading in enumerate(self._headings) if heading) + 1
        unused = [
            heading
            for i, heading in enumerate(self._headings)
            if heading and i != self._id and not self._elements[i]
        ]
        if unused:
            context.note_file(f"columns that are not used: {dublin_core.listed(unused)}")
            if renames := [f"{h} to {to}" for h in unused if (to := _USUAL.get(h.lower()))]:
                context.note_file(f"to use them, rename {', '.join(renames)}")

    def is_filler(self, cells: Sequence[str]) -> bool:
        """An empty row, or the headings once more."""
        trimmed = [cell.strip(" \t\n\xa0\ufeff\x1a") for cell in cells]
        return not any(trimmed) or trimmed == self._headings

    def record(self, cells: Sequence[str]) -> Incoming:
        context = self._context
        check_field_sizes(cells)
        check_decoded(" ".join(cells), context)
        cells = [without_nul(cell, context).strip() for cell in cells]
        if any(cell and not heading for cell, heading in zip(cells, self._headings, strict=False)):
            context.note_record("a value in a column without a heading is not used")
        number = cells[self._id] if self._id < len(cells) else ""
        if not number or _ERROR_VALUE.fullmatch(number):
            raise BadRecordError(f"it has no identifier in {quoted(self._headings[self._id])}")
        if _ROUNDED.fullmatch(number):
            raise BadRecordError(
                f"a spreadsheet has rounded its identifier to {number}; "
                "format the column as text and enter it again"
            )
        document = dublin_core.document(
            (name, self._value(name, value.strip()))
            for name, cell in zip(self._elements, cells, strict=False)
            if name
            for value in cell.split("||")
        )
        if found := _WHOLE_NUMBER.fullmatch(number):
            context.note_record("an identifier such as 12.0 was read as the whole number 12")
            number = found[1]
        dublin_core.note_local_dates(document, context)
        if not document:
            raise BadRecordError(f"it has nothing but the identifier {quoted(number)}")
        return Incoming(context.where, number, document)

    def _value(self, name: str, value: str) -> str:
        if name == "identifier" and _ROUNDED.fullmatch(value):
            self._context.note_record("a spreadsheet has rounded an identifier, as in 9.78E+12")
        if name != "date":
            return value
        if found := _DAY_NUMBER.fullmatch(value):
            self._context.note_record(
                "a date of five digits was read as a spreadsheet's day number"
            )
            return (self._day_zero + timedelta(int(found[1]))).isoformat()
        return found[1] if (found := _WHOLE_NUMBER.fullmatch(value)) else value

"""Rows under a heading row, from CSV or a workbook, as Dublin Core records."""

import re
from collections.abc import Sequence
from datetime import date, timedelta

from ...crosswalks.dublin_core.names import Value, element_of, parse_heading
from ...crosswalks.dublin_core.stored import fields_for
from .. import named_values
from ..events import Incoming
from ..file_context import BadFileError, BadRecordError, FileContext, check_field_sizes, quoted
from ..text import check_decoded, without_nul

DAY_ZERO = date(1899, 12, 30)  # of a spreadsheet's day numbers

_USUAL = {
    **dict.fromkeys(("author", "authors"), "creator"),
    **dict.fromkeys(("isbn", "issn", "doi", "url"), "identifier"),
    "summary": "abstract",
    "keywords": "subject",
    "year": "date",
}
_ROUNDED = re.compile(r"\d(?:[.,]\d+)?[eE]\+\d\d")
_ERROR_VALUE = re.compile(r"#(?:N/A|REF!|VALUE!|NAME\?|DIV/0!|NUM!|NULL!)")
_DAY_NUMBER = re.compile(r"([1-6]\d{4})(?:\.0+)?")
_WHOLE_NUMBER = re.compile(r"(\d+)\.0+")


def rank(cells: Sequence[str], context: FileContext) -> tuple[bool, int]:
    """How much a row looks like the headings: has it the identifier and an element; how many."""
    elements = sum(parse_heading(cell) is not None for cell in cells)
    return bool(elements) and any(
        named_values.is_id(cell, context.options) for cell in cells
    ), elements


def no_id_column(headings: Sequence[str], context: FileContext) -> BadFileError:
    return BadFileError(
        f"has no column {quoted(context.options.id_field or 'id')}; name the one that identifies "
        f"a record with --id-field (there are {named_values.listed(filter(None, headings))})"
    )


class Table:
    """The meaning of each column."""

    def __init__(
        self, headings: Sequence[str], context: FileContext, day_zero: date = DAY_ZERO
    ) -> None:
        self._context = context
        self._day_zero = day_zero
        self._headings = [heading.strip() for heading in headings]
        self._fields = [parse_heading(heading) for heading in headings]
        self._id = next(
            i for i, heading in enumerate(headings) if named_values.is_id(heading, context.options)
        )
        #: The columns up to the last one with a heading.
        self.width = max(i for i, heading in enumerate(self._headings) if heading) + 1
        unused = [
            heading
            for i, heading in enumerate(self._headings)
            if heading and i != self._id and not self._fields[i]
        ]
        if unused:
            context.note_file(f"columns that are not used: {named_values.listed(unused)}")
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
        document = fields_for(
            Value(field.name, self._text(element_of(field.name), text.strip()), field.language)
            for field, cell in zip(self._fields, cells, strict=False)
            if field and cell
            for text in cell.split("||")
        )
        if found := _WHOLE_NUMBER.fullmatch(number):
            context.note_record("an identifier such as 12.0 was read as the whole number 12")
            number = found[1]
        named_values.note_local_dates(document, context)
        if not document:
            raise BadRecordError(f"it has nothing but the identifier {quoted(number)}")
        return Incoming(context.where, number, document)

    def _text(self, name: str, value: str) -> str:
        """Undo what a spreadsheet does to a value of this element, where that can be done."""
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

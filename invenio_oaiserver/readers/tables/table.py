"""Finding a table's row of headings, and reading the rows under it, whatever the file type."""

import re
from collections.abc import Sequence
from datetime import date, timedelta

from ..events import Incoming
from ..file_context import BadFileError, BadRecordError, FileContext, check_field_sizes
from ..mapping.columns import Columns
from ..mapping.plan import Plan
from ..mapping.refusal import needs_mapping
from ..mapping.warnings import report_unused, suggest_maps
from ..text import check_decoded, without_nul

DAY_ZERO = date(1899, 12, 30)  # of a spreadsheet's day numbers

_ROUNDED = re.compile(r"\d(?:[.,]\d+)?[eE]\+\d\d")
_ERROR_VALUE = re.compile(r"#(?:N/A|REF!|VALUE!|NAME\?|DIV/0!|NUM!|NULL!)")
_DAY_NUMBER = re.compile(r"([1-6]\d{4})(?:\.0+)?")
_WHOLE_NUMBER = re.compile(r"(\d+)\.0+")
_LONGEST_HEADING = 100


def are_headings(cells: Sequence[str], context: FileContext) -> bool:
    """Whether a row names the identifier's column and at least one field."""
    return Plan(cells, context.options).is_complete


def count_fields(cells: Sequence[str], context: FileContext) -> int:
    """How many of a row's cells name a field."""
    return len(Plan(cells, context.options).columns)


def refusal(rows: Sequence[Sequence[str]], context: FileContext) -> BadFileError | None:
    """The error for a table's first rows, none of which will do as its headings.

    It is None if they do not look like a table at all.
    """
    widths = [sum(bool(cell.strip()) for cell in row) for row in rows]
    for position, (row, width) in enumerate(zip(rows, widths, strict=True)):
        is_wide = width > 1 and 3 * width >= 2 * max(widths)  # so not a title above the table
        if is_wide and max(map(len, row)) <= _LONGEST_HEADING:
            plan = Plan(row, context.options)
            try:
                Columns(plan, context).require_named_headings()
            except BadFileError as error:
                return error
            below = [cells for cells in rows[position + 1 :] if any(map(str.strip, cells))]
            for cells in below:
                context.note_row(row, cells)
            return needs_mapping(plan, below, context) if below or plan.columns else None
    return None


class Table:
    """Reads the rows under a row of headings."""

    def __init__(
        self, headings: Sequence[str], context: FileContext, day_zero: date = DAY_ZERO
    ) -> None:
        self._context, self._day_zero = context, day_zero
        self._headings = [heading.strip() for heading in headings]
        plan = Plan(headings, context.options)
        self._columns = Columns(plan, context, self._tidy)
        self._columns.require_named_headings()
        self._may_leave_out = bool(plan.system.name or plan.mapping.skipped)
        self._comment = plan.system.comment
        self._unnamed = [n for n, heading in enumerate(self._headings) if not heading]
        #: The columns up to the last one with a heading.
        self.width = max(n for n, heading in enumerate(self._headings) if heading) + 1
        unused = [plan.headings[position] for position in plan.unused()]
        report_unused(unused, context)
        if not plan.system.fields:  # of a system that we know in full, the rest is left on purpose
            suggest_maps(unused, context)

    def is_filler(self, cells: Sequence[str], place: str) -> bool:
        """Whether a row is no record: it is empty, a comment, or the headings once more."""
        trimmed = [cell.strip(" \t\n\xa0\ufeff\x1a") for cell in cells]
        if not any(trimmed) or trimmed[: self.width] == self._headings[: self.width]:
            return True
        if (
            self._comment
            and trimmed[0].startswith(self._comment)
            and len(cells) > len(self._headings)
        ):
            return True
        self._context.place = place
        return self._may_leave_out and self._columns.is_left_out([(cell,) for cell in trimmed])

    def record(self, cells: Sequence[str]) -> Incoming:
        """The record of a row."""
        context = self._context
        context.note_row(self._headings, cells)
        check_field_sizes(cells)
        check_decoded(" ".join(cells), context)
        texts = [without_nul(cell, context).strip() for cell in cells]
        if any(texts[n] for n in self._unnamed if n < len(texts)):
            context.note_record("a value in a column without a heading is not used")
        return self._columns.record([(text,) for text in texts])

    def _tidy(self, name: str, text: str) -> str:
        """Undo what a spreadsheet does to a value of this field, or report that it cannot be."""
        if name == "id":
            return self._identifier(text)
        if name.startswith("identifier") and _ROUNDED.fullmatch(text):
            self._context.note_record("a spreadsheet has rounded an identifier, as in 9.78E+12")
        is_date = name.startswith("date")
        if is_date and (found := _DAY_NUMBER.fullmatch(text)):
            self._context.note_record(
                "a date of five digits was read as a spreadsheet's day number"
            )
            return (self._day_zero + timedelta(int(found[1]))).isoformat()
        if (is_date or not name) and (found := _WHOLE_NUMBER.fullmatch(text)):
            return found[1]
        return text

    def _identifier(self, text: str) -> str:
        if _ROUNDED.fullmatch(text):
            raise BadRecordError(
                f"a spreadsheet has rounded its identifier to {text}; "
                "format the column as text and enter it again"
            )
        if found := _WHOLE_NUMBER.fullmatch(text):
            self._context.note_record("an identifier such as 12.0 was read as the whole number 12")
            return found[1]
        return "" if _ERROR_VALUE.fullmatch(text) else text

"""Telling the user about columns that seem to mean more than the mapping makes of them."""

import re
import shlex
from collections.abc import Iterable, Sequence

from ...crosswalks.dublin_core.names import Value, element_of
from ..file_context import FileContext, quoted
from .guessing import field_by_heading, marks_as_private, separator_in
from .options import IGNORE
from .plan import Plan, is_prose_field

_LOCAL_DATE = re.compile(r"\d\d?[./-]\d\d?[./-]\d{2,4}\b")
_NAMES_SHOWN = 20
_FLAGS_SHOWN = 10


class Warnings:
    """Looks at the rows under one row of headings."""

    def __init__(self, plan: Plan, context: FileContext) -> None:
        self._plan, self._context = plan, context
        chosen = plan.mapping.column_separators
        self._maybe_lists = {
            column.position: column
            for column in plan.columns
            if not is_prose_field(column.field.name) and plan.keys[column.position] not in chosen
        }
        rights = [c.position for c in plan.columns if element_of(c.field.name) == "rights"]
        skipped = [n for n, key in enumerate(plan.keys) if key in plan.mapping.skipped]
        ignored = {key for key, fields in plan.mapping.fields.items() if IGNORE in fields}
        is_known = plan.system.flags & {*plan.keys}  # the system's own flag decides
        self._maybe_flags = [
            n for n in (*([] if is_known else [*plan.unused(), *rights]), *skipped)
            if plan.keys[n] not in ignored
        ]  # fmt: skip
        self._flags_shown = set[str]()

    def look_at(self, cells: Sequence[Sequence[str]], values: Sequence[Value]) -> None:
        """Report what is doubtful in a row that is served."""
        context = self._context
        if any(name.startswith("date") and _LOCAL_DATE.match(text) for name, text, _ in values):
            # Only its author knows whether that is in January, so it stays as it is.
            context.note_record(
                "a date such as 01/02/2024 was kept as typed; harvesters expect 2024-02-01"
            )
        for position, column in list(self._maybe_lists.items()):
            text = cells[position][0] if position < len(cells) and cells[position] else ""
            separator = separator_in(text.replace("||", ""), column.field.name)
            if separator and separator not in column.separators:
                del self._maybe_lists[position]
                context.note_file(
                    f"{quoted(column.heading)} looks like a list ({quoted(text)}), but is served as"
                    f" one value; to part it, add --split {option(column.heading, separator)}"
                )
        for position in self._maybe_flags:
            text = " ".join(cells[position]).strip() if position < len(cells) else ""
            if text and marks_as_private(self._plan.keys[position], text):
                heading = self._plan.headings[position]
                typed = option(heading, text)
                if typed in self._flags_shown or len(self._flags_shown) < _FLAGS_SHOWN:
                    self._flags_shown.add(typed)
                    context.note_record(
                        f"served, though {quoted(heading)} looks like a visibility flag and is"
                        f" {quoted(text)}; to keep such rows private, add --skip {typed}"
                    )


def report_unused(headings: Sequence[str], context: FileContext, noun: str = "columns") -> None:
    """Name the columns that are not served."""
    if headings:
        context.note_file(f"{noun} that are not used: {listed(headings)}")


def suggest_maps(headings: Sequence[str], context: FileContext) -> None:
    """Give the options that would serve those of some columns whose meaning we can guess."""
    guesses = ((heading, field_by_heading(heading)) for heading in dict.fromkeys(headings))
    if maps := [f"--map {option(heading, field)}" for heading, field in guesses if field]:
        context.note_file(f"to use them, add {' '.join(maps)}")


def option(heading: str, value: str) -> str:
    """``HEADING=VALUE`` as it is typed in a shell."""
    return shlex.quote(f"{heading}={' '.join(value.split())}")


def listed(names: Iterable[str]) -> str:
    """The first of some headings or keys, for a message."""
    shown = [quoted(name) for name in dict.fromkeys(names)]
    return ", ".join(shown[:_NAMES_SHOWN]) + (", …" if len(shown) > _NAMES_SHOWN else "")

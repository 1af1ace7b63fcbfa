"""Looking at the start of a file before it is imported: its type, columns and a guessed mapping."""

import shlex
from collections.abc import Generator
from contextlib import closing
from dataclasses import dataclass, replace
from itertools import islice
from typing import cast

from .events import Broken, Event, Incoming, Skipped
from .file_context import FileContext, ReadOptions
from .files import read_file
from .mapping.plan import Plan
from .mapping.refusal import NO_HEADING, guessed_options
from .sample import SAMPLED_ROWS, Sample

_VALUES = 3
_LONGEST_VALUE = 80
_MOST_COLUMNS = 1000


@dataclass(frozen=True, slots=True)
class Inspection:
    """What a file was taken for."""

    types: list[str]  # in words; several for an archive
    headings: list[str]  # empty if the file has no columns
    values: list[list[str]]  # for each heading, the first that differ
    guess: ReadOptions  # the mapping that `oaiserver import` would suggest
    fault: str | None  # why neither a record nor a column could be read


def inspect_file(path: str, name: str, encoding: str | None = None) -> Inspection:
    """Read a file's first records. ``name`` is what messages call it."""
    sample, options = Sample(), ReadOptions(encoding=encoding)
    reading = cast("Generator[Event]", read_file(path, options, name=name, sample=sample))
    has_records, fault = False, None
    with closing(reading):
        for event in islice(reading, SAMPLED_ROWS):
            has_records |= isinstance(event, Incoming | Skipped)
            fault = fault or (event.message if isinstance(event, Broken) else None)
    headings, rows = sample.table()
    headings = headings[:_MOST_COLUMNS]
    plan = Plan(headings, options)
    return Inspection(
        list(sample.types),
        plan.headings,
        [_first_values(rows, position) for position in range(len(headings))],
        _guess(plan, rows, FileContext(name, options)) if headings else options,
        None if headings or has_records else fault,
    )


def _first_values(rows: list[list[str]], position: int) -> list[str]:
    values = dict.fromkeys(" ".join(row[position].split()) for row in rows)
    return [
        value if len(value) <= _LONGEST_VALUE else f"{value[:_LONGEST_VALUE]}…"
        for value in islice(filter(None, values), _VALUES)
    ]


def _guess(plan: Plan, rows: list[list[str]], context: FileContext) -> ReadOptions:
    if plan.system.fields and plan.is_complete:  # its other columns are left out on purpose
        return context.options
    typed = [shlex.split(option) for option in guessed_options(plan, rows, context)]
    maps, splits, skips = (
        tuple(text for option, text in typed if option == wanted)
        for wanted in ("--map", "--split", "--skip")
    )
    maps = tuple(
        text
        for text in maps
        if not text.startswith(f"{NO_HEADING}=") and not (plan.id_positions and text[-3:] == "=id")
    )
    return replace(context.options, maps=maps, splits=splits, skips=skips)

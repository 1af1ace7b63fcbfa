"""Plain Dublin Core, from named values: the cells of a row, or the members of an object."""

import re
from collections.abc import Iterable
from functools import lru_cache

from ..formats.shapes import DC_ELEMENTS
from .file_context import FileContext, ReadOptions, quoted

Plain = dict[str, str | list[str]]

# As in MARC's plain fields, these are lists however many values they have.
_LISTS = {"creator", "subject", "description", "publisher", "contributor", "identifier"}
_HEADING = re.compile(
    r"(?:dc(?:terms)? ?[.:_ ] ?([a-z]+)(?:\.([a-z]+))?|([a-z]+))(?:\[[\w-]*\])?(?:[ ._]?\d+)?"
)
# DSpace's housekeeping, which does not describe the resource and may name its depositor.
_NOT_DESCRIPTIVE = {"provenance", "accessioned", "available"}
_LOCAL_DATE = re.compile(r"\d\d?[./-]\d\d?[./-]\d{2,4}\b")
_NAMES_SHOWN = 20


@lru_cache(maxsize=256)
def element(heading: str) -> str | None:
    """The element that a heading names: ``Title``, ``dc:title``, ``dc.date.issued[en]``."""
    found = _HEADING.fullmatch(_folded(heading))
    if not found or found[2] in _NOT_DESCRIPTIVE:
        return None
    name = "creator" if found[2] == "author" else found[1] or found[3]
    return name if name in DC_ELEMENTS else None


def is_id(heading: str, options: ReadOptions) -> bool:
    return _folded(heading) == _folded(options.id_field or "id")


def document(values: Iterable[tuple[str, str]]) -> Plain:
    """Gather values by element, trimmed, without empty ones and repeats."""
    found: dict[str, dict[str, None]] = {}
    for name, value in values:
        if value := value.strip():
            found.setdefault(name, {})[value] = None
    return {
        name: list(found[name])
        if name in _LISTS or len(found[name]) > 1
        else next(iter(found[name]))
        for name in DC_ELEMENTS
        if name in found
    }


def note_local_dates(fields: Plain, context: FileContext) -> None:
    """Only the author knows whether 01/02/2024 is in January, so it stays as it is."""
    dates = fields.get("date", [])
    if any(map(_LOCAL_DATE.match, [dates] if isinstance(dates, str) else dates)):
        context.note_record(
            "a date such as 01/02/2024 was kept as typed; harvesters expect 2024-02-01"
        )


def listed(names: Iterable[str]) -> str:
    shown = [quoted(name) for name in dict.fromkeys(names)]
    return ", ".join(shown[:_NAMES_SHOWN]) + (", …" if len(shown) > _NAMES_SHOWN else "")


def _folded(heading: str) -> str:
    return " ".join(heading.replace("\ufeff", "").split()).casefold()

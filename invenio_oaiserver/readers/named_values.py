"""What the readers of tables and of JSON share: both have values under Dublin Core names."""

import re
from collections.abc import Iterable
from typing import Any

from ..crosswalks.dublin_core.names import folded
from .file_context import FileContext, ReadOptions, quoted

_LOCAL_DATE = re.compile(r"\d\d?[./-]\d\d?[./-]\d{2,4}\b")
_NAMES_SHOWN = 20


def is_id(heading: str, options: ReadOptions) -> bool:
    """Whether a heading or key is that of the records' identifiers."""
    return folded(heading) == folded(options.id_field or "id")


def note_local_dates(document: dict[str, Any], context: FileContext) -> None:
    """Report a date such as 01/02/2024. Only its author knows the month, so it stays as it is."""
    dates = document.get("date", [])
    if any(map(_LOCAL_DATE.match, [dates] if isinstance(dates, str) else dates)):
        context.note_record(
            "a date such as 01/02/2024 was kept as typed; harvesters expect 2024-02-01"
        )


def listed(names: Iterable[str]) -> str:
    """The first of some headings or keys, for a message."""
    shown = [quoted(name) for name in dict.fromkeys(names)]
    return ", ".join(shown[:_NAMES_SHOWN]) + (", …" if len(shown) > _NAMES_SHOWN else "")

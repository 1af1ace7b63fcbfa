"""What ``status`` says of the rows that cannot be served."""

import json
import logging
from collections import defaultdict
from collections.abc import Iterable, Mapping

from ...ledger.write import find_rows
from . import entries
from .entries import Entry
from .exposure import Exposure
from .keys import record_id

logger = logging.getLogger(__name__)

_LISTED = 100
_RELATED = "(related)"  # as a table's name; `sync` finds no such table, and drops the entry


def related_failure(exposure: Exposure, related: type, reason: str) -> Entry:
    """An entry that reports a ``related`` function that raised, until the next ``sync``."""
    text = f"expose({exposure.model.__name__}): for a changed {related.__name__}"
    return Entry(record_id(_RELATED, text).bytes, _RELATED, text, failure=reason)


def listed(exposures: Mapping[type, Exposure]) -> list[str]:
    """A message for each failure and each clash of identifiers."""
    count, failed = entries.failed(_LISTED)
    messages = [_failure(exposures, entry) for entry in failed]
    if count > len(failed):
        messages.append(f"{count - len(failed):,} more rows have failed.")
    clashing = entries.clashing(_LISTED)
    holders = {row.record_key for row in find_rows("identifier", clashing) if not row.deleted}
    for rivals in _rivals(entries.claiming(clashing)):
        keeper = [f" {_label(exposures, e)} keeps it." for e in rivals if e.record_key in holders]
        messages.append(
            f"{_clash(exposures, rivals)}.{''.join(keeper)} Give expose() an identifier= that"
            " tells them apart, and run `flask oaiserver sync`."
        )
    return messages


def log_clashes(exposures: Mapping[type, Exposure], updated: Iterable[Entry]) -> None:
    """Log the rows of a batch that share an identifier. The ledger brings such rows together."""
    for rivals in _rivals(updated):
        logger.error("%s; only one of them is served", _clash(exposures, rivals))


def _rivals(some: Iterable[Entry]) -> list[list[Entry]]:
    by_identifier = defaultdict(list)
    for entry in some:
        by_identifier[entry.identifier].append(entry)
    return [rivals for identifier, rivals in by_identifier.items() if identifier and rivals[1:]]


def _clash(exposures: Mapping[type, Exposure], rivals: list[Entry]) -> str:
    labels = sorted(_label(exposures, entry) for entry in rivals)
    others = f"{len(labels) - 2:,} more rows" if labels[3:] else labels[-1]
    named = ", ".join(labels[:-1][:2])
    return f"{named} and {others} have the same identifier, {rivals[0].identifier}"


def _failure(exposures: Mapping[type, Exposure], entry: Entry) -> str:
    if entry.table_name == _RELATED:
        what = f"{entry.row_key}, records may be out of date"
    else:
        identifier = f" ({entry.identifier})" if entry.identifier else ""
        what = f"{_label(exposures, entry)}{identifier} is not served"
    reason = (entry.failure or "").rstrip(".")
    return f"{what}: {reason}. Mend that, and run `flask oaiserver sync`."


def _label(exposures: Mapping[type, Exposure], entry: Entry) -> str:
    """A row as its developer would name it: ``Picture 7``."""
    keys = [each.key for each in exposures.values() if each.key.table_name == entry.table_name]
    model = (keys[0].root if keys[1:] else keys[0].model).__name__ if keys else entry.table_name
    values = [
        next(iter(v.values())) if isinstance(v, dict) else v for v in json.loads(entry.row_key)
    ]
    return f"{model} {'/'.join(map(str, values))}"

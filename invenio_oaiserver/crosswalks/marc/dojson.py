"""DoJSON's MARC 21 (``title_statement``, ...) as MARC-in-JSON."""

from collections import deque
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from itertools import islice
from threading import Lock
from typing import Any

from ...core.items import Document
from ...errors import OAIServerError
from .marcxml import Marc

_HEADINGS = frozenset(
    f"heading_{kind}"
    for kind in (
        "personal_name",
        "corporate_name",
        "meeting_name",
        "uniform_title",
        "chronological_term",
        "topical_term",
        "geographic_name",
        "genre_form_term",
    )
)
# Known without dojson, so that its absence can be reported. Plain records have a
# `control_number` too, so that is no sign.
_SIGNS = _HEADINGS | {
    "added_entry_corporate_name",
    "added_entry_personal_name",
    "control_number_identifier",
    "date_and_time_of_latest_transaction",
    "electronic_location_and_access",
    "fixed_length_data_elements",
    "general_note",
    "international_standard_book_number",
    "international_standard_serial_number",
    "main_entry_corporate_name",
    "main_entry_meeting_name",
    "main_entry_personal_name",
    "main_entry_uniform_title",
    "other_standard_identifier",
    "publication_distribution_imprint",
    "subject_added_entry_topical_term",
    "system_control_number",
    "title_statement",
}
_loading = Lock()


def is_dojson(document: Document) -> bool:
    """Say whether a document is MARC 21 with DoJSON's names."""
    return not _SIGNS.isdisjoint(document) or isinstance(document.get("leader"), Mapping)


def marc_from_dojson(document: Document) -> Marc:
    """Convert the keys that DoJSON knows, in the order of ``__order__`` or else of their tags."""
    authority = not _HEADINGS.isdisjoint(document)
    with _loading:
        rules = _rules(authority=authority)
    # Key by key, as DoJSON drops or refuses keys that were added after `__order__` was written.
    waiting = {key: deque(_fields(rules, key, value)) for key, value in document.items()}
    leader = waiting.pop("leader", None)
    fields = [waiting[key].popleft() for key in document.get("__order__") or () if waiting.get(key)]
    fields += sorted((field for rest in waiting.values() for field in rest), key=list)
    usual = f"00000n{'z ' if authority else 'am'} a2200000   4500"
    return {"leader": leader[0]["leader"] if leader else usual, "fields": fields}


def occurrences(
    document: Document, wanted: Callable[[str], bool]
) -> list[tuple[str, Any, dict[str, Any]]]:
    """Each field whose tag is wanted: its key, its content in DoJSON's form, and its MARC."""
    with _loading:
        rules = _rules(authority=not _HEADINGS.isdisjoint(document))
    return [
        (key, content, field)
        for key, value in document.items()
        if (rule := rules.index.query(key)) and wanted(rule[0])
        for content in _each(value)
        for field in islice(_fields(rules, key, content), 1)
    ]


@cache
def _rules(*, authority: bool) -> Any:
    try:
        from dojson.contrib.to_marc21 import model
    except ImportError as error:
        raise OAIServerError(
            "this record is MARC 21 in DoJSON's form, and dojson is not installed; "
            "install this package with its extra 'dojson'"
        ) from error
    rules = model.to_marc21_authority if authority else model.to_marc21
    rules.build()
    return rules


def _fields(rules: Any, key: str, value: Any) -> Iterator[dict[str, Any]]:
    if (rule := rules.index.query(key)) is None:
        return
    tag, convert = rule
    for one in _each(value):
        if isinstance(one, Mapping):
            order = one.get("__order__") or ()
            whole = {**one, "__order__": [*order, *(name for name in one if name not in order)]}
            for content in _each(convert({}, key, whole)):
                yield {tag: _data_field(content) if isinstance(content, Mapping) else content}
        elif tag == "leader" or tag.startswith("00"):
            yield {tag: one}
        else:
            yield {tag: {"subfields": [{"a": one}]}}


def _data_field(content: Mapping[str, Any]) -> dict[str, Any]:
    # A code that the order leaves out stands for an indicator, as "HTTP" does in 856.
    order = content.get("__order__") or [code for code in content if len(code) == 1]
    waiting = {code: deque(_each(content.get(code))) for code in order}
    subfields = [{code: waiting[code].popleft()} for code in order if waiting.get(code)]
    subfields += [{code: text} for code, rest in waiting.items() for text in rest]
    return {"ind1": content.get("$ind1"), "ind2": content.get("$ind2"), "subfields": subfields}


def _each(value: Any) -> list[Any]:
    values = value if isinstance(value, list | tuple) else [value]
    return [one for one in values if one is not None]

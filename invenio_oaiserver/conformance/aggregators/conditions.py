"""The parts that record rules are made of. A condition returns what is wrong, or nothing."""

import re
from collections.abc import Callable
from datetime import date

from lxml import etree

from ...crosswalks.content_models.structure import Accepts, matches
from ...crosswalks.vocabularies.languages import language_tag
from .paths import elements, values

Condition = Callable[[etree._Element], str]


def present(path: str) -> Condition:
    return lambda record: "" if values(record, path) else "it has none"


def exactly_one(path: str) -> Condition:
    def condition(record: etree._Element) -> str:
        count = len(elements(record, path))
        return "" if count == 1 else f"it has {count or 'none'}"

    return condition


def absent(path: str, fault: str) -> Condition:
    return lambda record: fault if elements(record, path) else ""


def each(path: str, accepts: Accepts) -> Condition:
    """Every value is accepted, if there are any."""

    def condition(record: etree._Element) -> str:
        return it_has([value for value in values(record, path) if not accepts(value)])

    return condition


def some(path: str, accepts: Accepts) -> Condition:
    """At least one value is accepted."""

    def condition(record: etree._Element) -> str:
        found = values(record, path)
        return "" if any(map(accepts, found)) else it_has(found) or "it has none"

    return condition


def fields(paths: dict[str, str]) -> Condition:
    """Each of several named fields is present."""

    def condition(record: etree._Element) -> str:
        lacking = [name for name, path in paths.items() if not values(record, path)]
        return f"it lacks {', '.join(lacking)}" if lacking else ""

    return condition


def within(path: str, condition: Condition) -> Condition:
    """A condition holds for each element at ``path``."""
    return lambda record: next(filter(None, map(condition, elements(record, path))), "")


def when(path: str, condition: Condition) -> Condition:
    """A condition holds for the records in which ``path`` finds something."""
    return lambda record: condition(record) if elements(record, path) else ""


def all_of(*conditions: Condition) -> Condition:
    return lambda record: next(filter(None, (check(record) for check in conditions)), "")


def it_has(found: list[str]) -> str:
    return f"it has {', '.join(repr(value[:100]) for value in found[:3])}" if found else ""


is_url = matches(r"(?i)https?://[^\s/?#]+\S*")


def is_date(text: str) -> bool:
    """Whether a text is YYYY, YYYY-MM or YYYY-MM-DD, and in the calendar."""
    if not re.fullmatch(r"\d{4}(-\d\d){0,2}", text, re.ASCII):
        return False
    try:
        date.fromisoformat(f"{text}-01-01"[:10])
    except ValueError:
        return False
    return True


def is_w3cdtf(text: str) -> bool:
    """Whether a text is a date, or a day with a time and its zone."""
    day, mark, time = text.partition("T")
    clock = r"([01]\d|2[0-3]):[0-5]\d(:[0-5]\d(\.\d+)?)?(Z|[+-]\d\d:\d\d)"
    return is_date(day) and (not mark or (len(day) == 10 and bool(re.fullmatch(clock, time))))


def is_iso_639(text: str) -> bool:
    return bool(re.fullmatch("[a-z]{2,3}", text) and language_tag(text))


def is_language_tag(text: str) -> bool:
    """Whether a text is a code of ISO 639, alone or as the start of a BCP 47 tag."""
    found = re.fullmatch(r"([A-Za-z]{2,3})(-[A-Za-z0-9]{1,8})*", text)
    return bool(found and is_iso_639(found[1].lower()))

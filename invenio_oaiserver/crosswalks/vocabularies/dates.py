"""Dates as ISO 8601 or EDTF, and the year of publication."""

import re
from datetime import date, datetime
from functools import lru_cache

from ..resource import Date, DateKind, Resource

_DAY = r"\d{4}(?:-\d\d(?:-\d\d)?)?"
_ISO = re.compile(rf"{_DAY}(?:/{_DAY})?", re.ASCII)
_TIME_STAMP = re.compile(
    r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[+-]\d\d:?\d\d)?", re.ASCII
)
_YEARS = re.compile(r"(\d{4}) ?[-–] ?(\d{4})", re.ASCII)
_LIKE_EDTF = re.compile(r"(?=.*[?~%X]|.*\.\.)[\d?~%X./-]{4,30}", re.ASCII)
_IN_WORDS = re.compile(r"(?:(\d\d?) )?([A-Za-z]{3,9})\.?(?: (\d\d?),)? (\d{4})", re.ASCII)
_MONTHS = (
    *("january", "february", "march", "april", "may", "june", "july", "august", "september"),
    *("october", "november", "december"),
)
_YEAR = re.compile(r"(?<!\d)(?:1\d|20)\d\d(?!\d)", re.ASCII)
_CORRECTION = re.compile(r"\[(?![c©p] ?\d)[^]]*|\bi\. ?e\..*")  # but not "[c1998]"
_BRACKETED = re.compile(r"\[[^]]*|\bi\. ?e\..*")
_OTHER_CALENDAR = re.compile(r"\d+ ?(?:B\.? ?C\b|A\.? ?H\b|B\.? ?E\b)")

# Where a resource names no date of publication, these stand in for it, in this order.
_NEAREST_TO_PUBLICATION = (
    DateKind.ISSUED,
    DateKind.UNKNOWN,
    DateKind.COPYRIGHTED,
    DateKind.CREATED,
)


def date_of(text: str, kind: DateKind = DateKind.UNKNOWN) -> Date:
    """A date as it was written, with its ISO form if that is certain."""
    return Date(text, kind, iso_date(text))


@lru_cache(maxsize=4096)
def iso_date(text: str) -> str:
    """A date in ISO 8601 or EDTF; empty for one such as 01/02/2024, which has two readings."""
    text = text.strip()
    if _ISO.fullmatch(text):
        if "2100" <= text[:4] < "9000":  # a year of the Hebrew or the Thai calendar
            return ""
        return text if all(map(_exists, text.split("/"))) else ""
    if is_time_stamp(text):
        return text.replace(" ", "T")
    if years := _YEARS.fullmatch(text):
        return f"{years[1]}/{years[2]}" if years[1] <= years[2] else ""
    if words := _IN_WORDS.fullmatch(text):
        name, day = words[2].lower(), words[1] or words[3]
        months = [f"{n:02}" for n, month in enumerate(_MONTHS, 1) if month.startswith(name)]
        iso = "-".join([words[4], *months, *([day.zfill(2)] if day else [])])
        return iso if len(months) == 1 and _exists(iso) else ""
    if _LIKE_EDTF.fullmatch(text):
        import edtf  # slow to import and to run, so the patterns come first

        return text if edtf.is_valid_edtf(text) else ""
    return ""


def embargo_end(text: str) -> str:
    """As ``iso_date``, but a year far ahead is Gregorian: it stands for "until further notice"."""
    is_day = _ISO.fullmatch(text := text.strip()) and "/" not in text and _exists(text)
    return text if is_day else iso_date(text)


def is_time_stamp(text: str) -> bool:
    """Whether a date has a time of day, as those do that a repository writes by itself."""
    try:
        return bool(_TIME_STAMP.fullmatch(text) and datetime.fromisoformat(text))
    except ValueError:
        return False


def year_in(text: str) -> str:
    """The Gregorian year in a date's text. One in brackets corrects the one before it."""
    text = _OTHER_CALENDAR.sub("", text)
    is_early = text[:4].isdecimal() and text[:4] < "1500"  # then even "[c1998]" corrects it
    for part in (*(_BRACKETED if is_early else _CORRECTION).findall(text), text):
        if found := _YEAR.search(part):
            return found[0]
    return ""


def publication_date(resource: Resource) -> Date | None:
    """The date of issue, or the nearest thing to it.

    Among unqualified dates, time stamps are a repository's bookkeeping: they count only where
    there is no other date.
    """
    dates = [each for each in resource.dates if each.kind in _NEAREST_TO_PUBLICATION]
    return min(
        dates,
        key=lambda each: (
            each.kind is DateKind.UNKNOWN and is_time_stamp(each.value),
            not _year_of(each),
            _NEAREST_TO_PUBLICATION.index(each.kind),
        ),
        default=None,
    )


def publication_year(resource: Resource) -> str:
    """The year of publication, in four digits; empty if it is not known."""
    if resource.publication_year:
        return resource.publication_year
    found = publication_date(resource)
    return _year_of(found) if found else ""


def _year_of(each: Date) -> str:
    start = (each.iso or iso_date(each.value))[:4]
    return start if start.isdecimal() else year_in(each.value)


def _exists(text: str) -> bool:
    year, month, day = map(int, [*text.split("-"), "1", "1"][:3])
    try:
        date(year, month, day)
    except ValueError:
        return False
    return True

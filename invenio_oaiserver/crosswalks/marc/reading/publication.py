"""Publishers and dates."""

import re
from collections.abc import Iterator

from ...resource import Date, DateKind, Publisher
from ...vocabularies.dates import date_of, year_in
from ..tables import CODED_DATES, DATE_NOTES
from .fields import Field, Record, tidy

_Dates = list[tuple[str, DateKind]]

_YEAR = re.compile(r"(?!0000)(?:[01]\d|20)\d\d", re.ASCII)
# By the second indicator of 264: production, distribution, manufacture and copyright.
_KINDS_IN_264 = {
    "0": DateKind.CREATED,
    "2": DateKind.OTHER,
    "3": DateKind.OTHER,
    "4": DateKind.COPYRIGHTED,
}
_PUBLICATION = (DateKind.ISSUED, DateKind.CREATED)
_CODED = {code: kind for kind, code in CODED_DATES.items()}


def names_publisher(field: Field) -> bool:
    """Whether a 260 or 264 is of a publisher or a producer, and no distributor or printer."""
    return _kind(field) in _PUBLICATION


def publishers(record: Record) -> tuple[Publisher, ...]:
    """Publishers and producers."""
    fields = filter(names_publisher, record.groups["imprint"])
    return tuple(dict.fromkeys(each for field in fields for each in _publishers(field)))


def _publishers(field: Field) -> Iterator[Publisher]:
    places: list[str] = []
    for code, text in field.subfields:
        if code == "a":
            places.append(_balanced(text))
        elif code == "b":
            yield Publisher(_balanced(text), " ; ".join(places))
            places = []
    if places:
        yield Publisher("", " ; ".join(places))


def _balanced(text: str) -> str:
    """Without a bracket whose partner is in another subfield, as in "[London :$bMurray]"."""
    text = tidy(text)
    if text.count("[") == text.count("]"):
        return text
    return text.removeprefix("[") if "]" not in text else text.replace("]", "", 1)


def dates(record: Record) -> tuple[tuple[Date, ...], str]:
    """The dates, and the year of publication."""
    main, rest, year = imprint_dates(record)
    every = dict.fromkeys((*main, *rest, *_other_dates(record)))
    return tuple([date_of(*each) for each in every]), year


def imprint_dates(record: Record) -> tuple[_Dates, _Dates, str]:
    """The dates of publication or production, the imprint's other dates, and the year.

    The year is that in 008, or else the Gregorian one in $c. It is also the first date, unless the
    date as transcribed starts with it.
    """
    issued: _Dates = []
    created: _Dates = []
    rest: _Dates = []
    for field in record.groups["imprint"]:
        kind = _kind(field)
        found = issued if kind is DateKind.ISSUED else created if kind is DateKind.CREATED else rest
        for text in map(tidy, field.all("c")):
            if text:
                found.append((text, kind))
    main = issued + created
    fixed = record.control.get("008", "")
    coded = fixed[7:11] if _YEAR.fullmatch(fixed[7:11]) else ""
    year = coded or (year_in(main[0][0]) if main else "")
    if not main and year:
        main = [(year, DateKind.ISSUED)]
        if fixed[6] in "ik" and _YEAR.fullmatch(last := fixed[11:15]) and last > year:
            rest.append((f"{year}/{last}", DateKind.CREATED))  # the span of a collection
    elif year and not main[0][0].startswith(year) and not (coded and fixed[6] == "q"):
        main.insert(0, (year, main[0][1]))  # under "q", 008 has only the earliest possible year
    return main, rest, year


def _other_dates(record: Record) -> Iterator[tuple[str, DateKind]]:
    for field in record.groups["coded_date"]:
        yield from ((text, _CODED[code]) for code, text in field.subfields if code in _CODED)
    yield from filter(None, map(date_in_note, record.groups["note"]))


def date_in_note(field: Field) -> tuple[str, DateKind] | None:
    """The date in a note such as "Date accepted: 1999-05"."""
    note = field.first("a") if field.tag == "500" else ""
    for kind, words in DATE_NOTES.items() if ": " in note else ():
        if note.startswith(words):
            return tidy(note.removeprefix(words)), kind
    return None


def _kind(field: Field) -> DateKind:
    return _KINDS_IN_264.get(field.ind2, DateKind.ISSUED) if field.tag == "264" else DateKind.ISSUED

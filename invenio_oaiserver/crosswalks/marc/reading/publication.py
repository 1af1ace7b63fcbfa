"""Publishers and dates."""

import re
from collections.abc import Iterator

from ...resource import Date, DateKind, Publisher
from ...vocabularies.dates import date_of, year_in
from ..tables import CODED_DATES, DATE_NOTES
from .fields import Field, Record, tidy

_YEAR = re.compile(r"(?!0000)(?:[01]\d|20)\d\d", re.ASCII)
# By the second indicator of 264: production, distribution, manufacture and copyright.
_KINDS_IN_264 = {
    "0": DateKind.CREATED,
    "2": DateKind.OTHER,
    "3": DateKind.OTHER,
    "4": DateKind.COPYRIGHTED,
}
_CODED = {code: kind for kind, code in CODED_DATES.items()}


def publishers(record: Record) -> tuple[Publisher, ...]:
    """Publishers and producers, but no distributors or printers."""
    fields = [
        field
        for field in record.groups["imprint"]
        if _kind(field) in (DateKind.ISSUED, DateKind.CREATED)
    ]
    if record.brief:
        return tuple([Publisher(field.phrase("ab")) for field in fields if field.first("b")])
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
    """The dates, and the year of publication: that in 008, or else the Gregorian one in $c.

    The year is also the first date, unless the date as transcribed starts with it.
    """
    found: dict[DateKind, list[tuple[str, DateKind]]] = {}
    rest = []
    for field in record.groups["imprint"]:
        kind = _kind(field)
        written = [(text, kind) for text in map(tidy, field.all("c")) if text]
        if kind in (DateKind.ISSUED, DateKind.CREATED):
            found.setdefault(kind, []).extend(written)
        else:
            rest += written
    main = found.get(DateKind.ISSUED, []) + found.get(DateKind.CREATED, [])
    fixed = record.control.get("008", "")
    coded = fixed[7:11] if _YEAR.fullmatch(fixed[7:11]) else ""
    year = coded or (year_in(main[0][0]) if main else "")
    if not main and year:
        main = [(year, DateKind.ISSUED)]
        if fixed[6] in "ik" and _YEAR.fullmatch(last := fixed[11:15]) and last > year:
            rest.append((f"{year}/{last}", DateKind.CREATED))  # the span of a collection
    elif year and not main[0][0].startswith(year) and not (coded and fixed[6] == "q"):
        main.insert(0, (year, main[0][1]))  # under "q", 008 has only the earliest possible year
    if record.brief:
        return tuple([Date(*each) for each in main or rest]), year
    every = dict.fromkeys((*main, *rest, *_other_dates(record)))
    return tuple(date_of(*each) for each in every), year


def _other_dates(record: Record) -> Iterator[tuple[str, DateKind]]:
    for field in record.groups["coded_date"]:
        yield from ((text, _CODED[code]) for code, text in field.subfields if code in _CODED)
    yield from filter(None, map(date_in_note, record.groups["note"]))


def date_in_note(field: Field) -> tuple[str, DateKind] | None:
    """The date in a note such as "Date accepted: 1999-05"."""
    note = field.first("a") if field.tag == "500" else ""
    for kind, words in DATE_NOTES.items():
        if note.startswith(words):
            return tidy(note.removeprefix(words)), kind
    return None


def _kind(field: Field) -> DateKind:
    return _KINDS_IN_264.get(field.ind2, DateKind.ISSUED) if field.tag == "264" else DateKind.ISSUED

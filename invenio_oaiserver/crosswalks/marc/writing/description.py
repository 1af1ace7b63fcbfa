"""The descriptive fields: imprint, dates, languages, physical description, notes and rights."""

import re
from collections.abc import Iterator

from ...resource import Access, Date, DateKind, DescriptionKind, Resource, RightsKind
from ...vocabularies.access import access_of
from ...vocabularies.dates import is_time_stamp, publication_date
from ...vocabularies.languages import language_tag, marc_language, split_codes
from ..tables import CODED_DATES, DATE_NOTES, NOTES
from .fields import DataField, field

_DESCRIPTIONS = {
    DescriptionKind.UNKNOWN: ("520", "  "),
    DescriptionKind.ABSTRACT: ("520", "  "),
    DescriptionKind.CONTENTS: ("505", "0 "),
    DescriptionKind.AUDIENCE: ("521", "  "),
}
_NOTES = NOTES | {"citation": "524", "provenance": "561", "sponsorship": "536"}
_NOTE_INDICATORS = {"510": "3 ", "511": "0 ", "535": "1 "}
_OTHER_DATE = DATE_NOTES[DateKind.OTHER]
_IN_264 = {DateKind.CREATED: " 0", DateKind.COPYRIGHTED: " 4"}


def fields(resource: Resource) -> Iterator[DataField]:
    """The fields that describe a resource."""
    yield field("250", "  ", ("a", resource.version))
    yield from _imprint(resource)
    yield from (field("300", "  ", ("a", each.value)) for each in resource.extents)
    yield field("310", "  ", ("a", resource.frequency))
    yield from (field("340", "  ", ("a", each.value)) for each in resource.forms)
    yield from _languages(resource)
    for note in resource.descriptions:
        if note.kind is not DescriptionKind.RESPONSIBILITY:
            tag = _NOTES.get(note.label, "500")
            usual = tag, _NOTE_INDICATORS.get(tag, "  ")
            yield field(*_DESCRIPTIONS.get(note.kind, usual), ("a", note.value))
    yield from _rights(resource)
    for grant in resource.funding:
        yield field("536", "  ", ("a", grant.funder), ("c", grant.award_number))
    for shelf in resource.shelf_locators or ("",):
        yield field("852", "  ", ("a", resource.holding_institution), ("h", shelf))


def dates_of_issue(resource: Resource) -> list[str]:
    """The dates for 260 $c, with that of publication first."""
    return [date.value or date.iso for date in _dates_of_issue(resource)]


def _dates_of_issue(resource: Resource) -> list[Date]:
    """Unqualified dates count where none is one of issue, but not a repository's time stamps."""
    found = [date for date in resource.dates if date.kind is DateKind.ISSUED]
    if not found:
        plain = [date for date in resource.dates if date.kind is DateKind.UNKNOWN]
        found = [date for date in plain if not is_time_stamp(date.value)]
    if (first := publication_date(resource)) and first.kind in (DateKind.ISSUED, DateKind.UNKNOWN):
        found.insert(0, first)
    return list(dict.fromkeys(found))


def _imprint(resource: Resource) -> Iterator[DataField]:
    parts = []
    for each in resource.publishers:
        place = f"{each.place} :" if each.place and each.name else each.place
        parts += [("a", place), ("b", each.name or ("" if place else each.written))]
    yield field("260", "  ", *parts, *(("c", text) for text in dates_of_issue(resource)))
    in_imprint = _dates_of_issue(resource)
    for date in resource.dates:
        if date in in_imprint or not (text := date.value or date.iso):
            continue
        if date.kind in _IN_264:
            yield field("264", _IN_264[date.kind], ("c", text))
        elif date.kind in CODED_DATES:
            yield field("046", "  ", (CODED_DATES[date.kind], text))
        else:
            yield field("500", "  ", ("a", DATE_NOTES.get(date.kind, _OTHER_DATE) + text))


def _languages(resource: Resource) -> Iterator[DataField]:
    """MARC's code is in 041. What was not written as a three-letter code is also a note."""
    for text in (code for language in resource.languages for code in split_codes(language)):
        code = marc_language(text)
        yield field("041", "  ", ("a", code))
        if not re.fullmatch("[a-z]{3}", text):
            yield field("546", "  ", ("a", text))
        elif not language_tag(text):
            yield field("041", "  ", ("a", text))
        elif language_tag(text) != language_tag(code):
            yield field("041", " 7", ("a", text), ("2", "iso639-3"))


def _rights(resource: Resource) -> Iterator[DataField]:
    level = resource.access
    indicators = "  " if level is None else "0 " if level is Access.OPEN else "1 "
    for each in resource.rights:
        parts = ("a", each.value or each.uri), ("u", each.uri if each.value else "")
        if each.kind is RightsKind.HOLDER:
            yield field("542", "1 ", ("d", each.value), ("u", each.uri))
        elif each.kind is RightsKind.ACCESS:
            yield field("506", indicators, *parts)
        else:
            yield field("540", "  ", *parts)
    said = [each.value or each.uri for each in resource.rights if each.kind is RightsKind.ACCESS]
    term = "" if level is None or level in map(access_of, said) else level.value
    day = resource.embargo_end
    yield field(
        "506", indicators, ("f", term), ("g", day.replace("-", "") if len(day) == 10 else day)
    )

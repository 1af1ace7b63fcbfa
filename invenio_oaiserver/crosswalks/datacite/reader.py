"""From a DataCite record, of kernel 2, 3 or 4, to a ``Resource``."""

import re
from collections.abc import Iterator
from dataclasses import replace

from .. import resource as r
from ..content_models.values import spelling
from ..elements import (
    Element,
    find,
    first_text,
    language_of,
    name_of,
    paragraphs_of,
    text_of,
    texts,
    unique,
    value_of,
    words,
    words_of,
)
from ..vocabularies.access import access_of
from ..vocabularies.dates import date_of, embargo_end, iso_date, year_in
from ..vocabularies.identifiers import identifier_of
from ..vocabularies.languages import language_tag
from ..vocabularies.markup import plain_text, without_sorting_marks
from ..vocabularies.types import type_of
from . import terms
from .agents import read_agents
from .related import read_related

_TITLE_KINDS = {"": r.TitleKind.MAIN, "translatedtitle": r.TitleKind.TRANSLATED}
_DESCRIPTION_KINDS = {
    "": r.DescriptionKind.UNKNOWN,
    "abstract": r.DescriptionKind.ABSTRACT,
    "tableofcontents": r.DescriptionKind.CONTENTS,
}
_NOTE_LABELS = {name.lower(): label for name, label in terms.NOTE_LABELS.items()}
_GENERAL_TYPES = {name.lower(): name for name in terms.GENERAL_TYPES} | {"film": "Audiovisual"}
_CLASSIFICATIONS = {"ddc": "ddc", "dewey": "ddc", "lcc": "lcc", "udc": "udc"}
_LICENCE = re.compile(r"licen[cs]e|creativecommons\.org", re.IGNORECASE)

# The names that DCMI's Point and Box notations have for DataCite's coordinates.
_COORDINATES = {
    "pointLongitude": "east",
    "pointLatitude": "north",
    "westBoundLongitude": "westlimit",
    "eastBoundLongitude": "eastlimit",
    "southBoundLatitude": "southlimit",
    "northBoundLatitude": "northlimit",
}
_KERNEL_3_COORDINATES = {
    2: ("north", "east"),
    4: ("southlimit", "westlimit", "northlimit", "eastlimit"),
}


def read(element: Element) -> r.Resource:
    """Describe what a ``resource`` element describes, however sloppy it is."""
    if name_of(element) == "oai_datacite":
        element = next(iter(find(element, "payload/*")), element)
    relations, container = read_related(element)
    rights = unique(map(_rights, _members(element, "rights", "rightsList")))
    levels = (access_of(text) for each in rights for text in (each.uri, each.value))
    access = next(filter(None, levels), None)
    year, dates = first_text(element, "publicationYear"), unique(_dates(element))
    if year and not any(date.kind is r.DateKind.ISSUED for date in dates):
        dates = (date_of(year, r.DateKind.ISSUED), *dates)
    available = (embargo_end(date.value) for date in dates if date.kind is r.DateKind.AVAILABLE)
    descriptions = _members(element, "description")
    series = [x for x in descriptions if value_of(x, "descriptionType") == "SeriesInformation"]
    languages = texts(element, "language")
    return r.Resource(
        titles=_titles(element),
        agents=tuple(read_agents(element)),
        dates=dates,
        publication_year=year if re.fullmatch("[0-9]{4}", year) else year_in(year),
        identifiers=unique(_identifiers(element)),
        relations=(*relations, *unique(map(_series, series))),
        subjects=unique(_subjects(element)),
        descriptions=unique(_description(each) for each in descriptions if each not in series),
        types=unique(_types(element)),
        rights=rights,
        access=access,
        embargo_end=max(available, default="") if access is r.Access.EMBARGOED else "",
        publishers=unique(
            r.Publisher(words_of(each), language=language_of(each))
            for each in find(element, "publisher")
            if words_of(each)
        ),
        languages=unique(("_" in each and language_tag(each)) or each for each in languages),
        extents=tuple(map(r.Text, unique(map(words_of, _members(element, "size"))))),
        media_types=unique(map(text_of, _members(element, "format"))),
        version=first_text(element, "version"),
        container=container,
        funding=unique(map(_funding, _members(element, "fundingReference"))),
    )


def _members(record: Element, name: str, wrapper: str = "") -> list[Element]:
    """The elements in a list, and those that stand outside it, as kernel 2's ``rights`` does."""
    return [*find(record, f"{wrapper or name + 's'}/{name}"), *find(record, name)]


def _titles(record: Element) -> tuple[r.Title, ...]:
    """The main titles first, each with the subtitle in its language."""
    titles: list[r.Title] = []
    subtitles: list[r.Title] = []
    for element in _members(record, "title"):
        text, skipped = without_sorting_marks(words_of(element))
        name = spelling(value_of(element, "titleType"))
        kind = _TITLE_KINDS.get(name, r.TitleKind.ALTERNATIVE)
        if text:
            title = r.Title(text, kind, language_of(element), non_sorting=skipped)
            (subtitles if name == "subtitle" else titles).append(title)
    titles.sort(key=lambda title: title.kind is not r.TitleKind.MAIN)
    for subtitle in subtitles:
        for position, title in enumerate(titles):
            languages = {subtitle.language, title.language} - {""}
            if not title.subtitle and len(languages) < 2:
                titles[position] = replace(title, subtitle=subtitle.value)
                break
        else:
            titles.append(subtitle)
    return unique(titles)


def _dates(record: Element) -> Iterator[r.Date]:
    for element in _members(record, "date"):
        name, text = value_of(element, "dateType").lower(), text_of(element)
        if (information := value_of(element, "dateInformation")).startswith(terms.AS_WRITTEN):
            text = information.removeprefix(terms.AS_WRITTEN)
        if text and name != "coverage":
            yield date_of(text, terms.DATE_KINDS.get(name, r.DateKind.OTHER))


def _identifiers(record: Element) -> Iterator[r.Identifier]:
    for element in (*find(record, "identifier"), *_members(record, "alternateIdentifier")):
        if text := text_of(element):
            yield identifier_of(text, value_of(element, f"{name_of(element)}Type"))


def _subjects(record: Element) -> Iterator[r.Subject]:
    for element in _members(record, "subject"):
        scheme, uri = value_of(element, "subjectScheme"), value_of(element, "valueURI")
        code = value_of(element, "classificationCode")
        known = _CLASSIFICATIONS.get(scheme.lower())
        kind = r.SubjectKind.CLASSIFICATION if known else r.SubjectKind.TOPIC
        scheme = known or (scheme if " " in scheme else scheme.lower())
        if text := words_of(element) or uri:
            yield r.Subject(text, kind, scheme, uri, language_of(element))
        if code and code not in text:
            yield r.Subject(code, r.SubjectKind.CLASSIFICATION, scheme)
    for element in _members(record, "date"):
        if value_of(element, "dateType").lower() == "coverage" and (text := text_of(element)):
            yield r.Subject(iso_date(text) or text, r.SubjectKind.PERIOD)
    for location in _members(record, "geoLocation"):
        for element in location.findall("*") or [location]:
            if text := _place(element):
                yield r.Subject(text, r.SubjectKind.PLACE, language=language_of(element))


def _place(element: Element) -> str:
    """A place's name, or its coordinates in DCMI's notation: ``east=-52.0; north=69.0``."""
    if name_of(element) == "geoLocationPolygon":
        return " | ".join(map(_place, find(element, "polygonPoint")))
    if name_of(element) not in ("geoLocationPoint", "geoLocationBox", "polygonPoint"):
        return words_of(element)
    pairs = [(_COORDINATES.get(name_of(x), name_of(x)), text_of(x)) for x in element.findall("*")]
    numbers = text_of(element).split()
    if not pairs and len(numbers) in _KERNEL_3_COORDINATES:
        pairs = list(zip(_KERNEL_3_COORDINATES[len(numbers)], numbers, strict=True))
    return "; ".join(f"{name}={number}" for name, number in pairs if number) or text_of(element)


def _description(element: Element) -> r.Description | None:
    name = value_of(element, "descriptionType").lower()
    kind = _DESCRIPTION_KINDS.get(name, r.DescriptionKind.NOTE)
    text = plain_text(paragraphs_of(element)).strip()
    label = _NOTE_LABELS.get(name, "")
    return r.Description(text, kind, language_of(element), label) if text else None


def _series(element: Element) -> r.Relation | None:
    text = words_of(element)
    return r.Relation(text, r.RelationKind.SERIES, (), language_of(element)) if text else None


def _types(record: Element) -> Iterator[r.ResourceType]:
    for element in find(record, "resourceType"):
        written = value_of(element, "resourceTypeGeneral")
        general = _GENERAL_TYPES.get(spelling(written), "")
        if written:
            yield replace(type_of(general or written), datacite=general)
        if (text := words_of(element)) and spelling(text) != spelling(written):
            yield type_of(text)


def _rights(element: Element) -> r.Rights | None:
    text, uri = words_of(element), value_of(element, "rightsURI")
    if re.fullmatch(r"(?:https?://|info:)\S+", text) and uri in ("", text):
        text, uri = "", text
    if not uri:
        text = text or value_of(element, "rightsIdentifier")
    kind = r.RightsKind.STATEMENT
    if access_of(uri) or access_of(text):
        kind = r.RightsKind.ACCESS
    elif _LICENCE.search(uri) or value_of(element, "rightsIdentifierScheme").lower() == "spdx":
        kind = r.RightsKind.LICENCE
    return r.Rights(text, kind, uri, language_of(element)) if text or uri else None


def _funding(reference: Element) -> r.Funding | None:
    identifiers = (
        identifier_of(
            text_of(each), value_of(each, "funderIdentifierType").partition("Crossref")[0]
        )
        for each in find(reference, "funderIdentifier")
        if text_of(each)
    )
    grant = r.Funding(
        " ".join(words(reference, "funderName")),
        next(identifiers, None),
        first_text(reference, "awardNumber"),
        " ".join(words(reference, "awardTitle")),
        next((value_of(each, "awardURI") for each in find(reference, "awardNumber")), ""),
    )
    return None if grant == r.Funding("") else grant

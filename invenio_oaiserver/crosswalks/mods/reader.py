"""From a MODS record of any version 3 to a ``Resource``."""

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
from ..vocabularies.dates import iso_date
from ..vocabularies.languages import language_tag, split_codes
from ..vocabularies.markup import plain_text
from ..vocabularies.types import type_of
from . import terms
from .names import read_agents, read_name, read_title
from .related import read_holdings, read_identifiers, read_links, read_related

_DATE_KINDS = {name: kind for kind, name in terms.DATE_ELEMENTS.items()}
_OTHER_DATE_KINDS = {kind.value: kind for kind in r.DateKind}
_SUBJECT_KINDS = {name: kind for kind, name in terms.SUBJECT_ELEMENTS.items()}
_NAME_KINDS = {name: kind for kind, name in terms.SUBJECT_NAME_TYPES.items()}
_DESCRIPTION_KINDS = {
    "abstract": r.DescriptionKind.ABSTRACT,
    "tableOfContents": r.DescriptionKind.CONTENTS,
    "targetAudience": r.DescriptionKind.AUDIENCE,
    "note": r.DescriptionKind.NOTE,
}
_RIGHTS_KINDS = {
    "restrictiononaccess": r.RightsKind.ACCESS,
    "restrictionsonaccess": r.RightsKind.ACCESS,
    "rightsholder": r.RightsKind.HOLDER,
    "license": r.RightsKind.LICENCE,
    "licence": r.RightsKind.LICENCE,
}
_URL = re.compile(r"(?:https?://|info:)\S+")


def read(element: Element) -> r.Resource:
    """Describe what a ``mods`` element describes, however sloppy it is."""
    titles = [
        title
        for info in sorted(find(element, "titleInfo"), key=lambda each: not value_of(each, "usage"))
        if (title := read_title(info)).whole
    ]
    relations, container = read_related(element)
    holder, shelf_locators = read_holdings(element)
    rights = unique(map(_rights, find(element, "accessCondition")))
    levels = (access_of(text) for each in rights for text in (each.uri, each.value))
    general = find(element, "typeOfResource")
    dates = [each for each in find(element, "originInfo/*") if "date" in name_of(each).lower()]
    ends = [each for each in dates if value_of(each, "type").lower() == terms.EMBARGO_END]
    return r.Resource(
        titles=unique(sorted(titles, key=lambda title: title.kind is not r.TitleKind.MAIN)),
        agents=read_agents(element),
        dates=_dates([each for each in dates if each not in ends] or find(element, "part/date")),
        publication_year=_coded_year(element),
        identifiers=read_identifiers(element),
        links=read_links(element),
        relations=relations,
        subjects=unique(_subjects(element)),
        descriptions=unique(_descriptions(element)),
        types=unique(_types(element)),
        rights=rights,
        access=next(filter(None, levels), None),
        embargo_end=next((iso_date(text_of(each)) for each in ends), ""),
        publishers=unique(_publishers(element)),
        languages=unique(_languages(element)),
        extents=unique(_texts(element, "physicalDescription/extent")),
        media_types=unique(texts(element, "physicalDescription/internetMediaType")),
        version="; ".join(words(element, "originInfo/edition")),
        container=container,
        holding_institution=holder,
        shelf_locators=shelf_locators,
        forms=unique(_texts(element, "physicalDescription/form")),
        is_manuscript=any(value_of(each, "manuscript") == "yes" for each in general),
        is_collection=any(value_of(each, "collection") == "yes" for each in general),
        issuance=first_text(element, "originInfo/issuance").lower(),
        frequency=first_text(element, "originInfo/frequency"),
        record_info=_record_info(element),
    )


def _texts(record: Element, path: str) -> Iterator[r.Text]:
    for each in find(record, path):
        if text := words_of(each):
            yield r.Text(f"{text} {value_of(each, 'unit')}".strip(), language_of(each))


def _dates(elements: list[Element]) -> tuple[r.Date, ...]:
    """A start and an end make one date, and so do a date in words and the same in code."""
    dates: dict[object, r.Date] = {}
    for element, text, iso in _spans(elements):
        kind = _DATE_KINDS.get(name_of(element)) or _OTHER_DATE_KINDS.get(
            value_of(element, "type").lower(),
            r.DateKind.ISSUED if name_of(element) == "date" else r.DateKind.OTHER,
        )
        dates.setdefault((kind, iso or text), r.Date(text, kind, iso))
    return tuple(dates.values())


def _spans(elements: list[Element]) -> Iterator[tuple[Element, str, str]]:
    """Each date's element, text and ISO form, with an end joined to the start before it."""
    waiting = [each for each in elements if text_of(each)]
    while waiting:
        element = waiting.pop(0)
        text, iso = text_of(element), _iso(element)
        if value_of(element, "point") == "start":
            ends = (each for each in waiting if value_of(each, "point") == "end")
            if (end := next((each for each in ends if each.tag == element.tag), None)) is not None:
                waiting.remove(end)
                if text_of(end) == "9999":  # MARC's code for a serial that still appears
                    text, iso = f"{text}-", iso and f"{iso}/.."
                elif text_of(end) != text:
                    iso = iso_date(f"{iso}/{_iso(end)}")
                    text = f"{text}{'/' if '-' in text else '-'}{text_of(end)}"
        yield element, text, iso


def _iso(date: Element) -> str:
    text = text_of(date)
    if value_of(date, "encoding") == "iso8601" and re.fullmatch(r"\d{8}", text):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    return iso_date(text)


def _coded_year(record: Element) -> str:
    for each in find(record, "originInfo/dateIssued"):
        is_key = value_of(each, "keyDate") or value_of(each, "encoding") == "marc"
        if is_key and value_of(each, "point") != "end" and re.match(r"[12]\d{3}", _iso(each)):
            return _iso(each)[:4]
    return ""


def _subjects(record: Element) -> Iterator[r.Subject]:
    for subject in find(record, "subject"):
        inner = subject.findall("*")
        if not (parts := tuple(part for part in _subject_parts(subject) if part[1])):
            continue
        # One term may carry the heading's authority itself.
        holders = (subject, *inner) if len(inner) == 1 else (subject,)
        scheme, uri = (
            next(filter(None, (value_of(each, name) for each in holders)), "")
            for name in ("authority", "valueURI")
        )
        yield r.Subject(
            "--".join(text for _, text in parts),
            parts[0][0],
            scheme.lower(),
            uri,
            language_of(*inner, subject),
            parts if len(parts) > 1 else (),
        )
    for each in find(record, "classification"):
        if text := text_of(each):
            scheme, uri = value_of(each, "authority").lower(), value_of(each, "valueURI")
            yield r.Subject(text, r.SubjectKind.CLASSIFICATION, scheme, uri, language_of(each))


def _subject_parts(subject: Element) -> Iterator[tuple[r.SubjectKind, str]]:
    periods = {element: text for element, text, _ in _spans(find(subject, "temporal"))}
    for part in subject.findall("*") or [subject]:
        match name_of(part):
            case "name":
                kind = _NAME_KINDS.get(value_of(part, "type").lower(), r.SubjectKind.TOPIC)
                yield kind, read_name(part).name
            case "titleInfo":
                yield r.SubjectKind.TITLE, read_title(part).whole
            case "temporal":
                yield r.SubjectKind.PERIOD, periods.get(part, "")
            case "hierarchicalGeographic":
                yield from ((r.SubjectKind.PLACE, text) for text in words(part, "*"))
            case "cartographics":
                yield r.SubjectKind.PLACE, " ; ".join(words(part, "*"))
            case "geographicCode":
                pass  # no words for a reader; the Library of Congress's mapping drops it too
            case name:
                yield _SUBJECT_KINDS.get(name, r.SubjectKind.TOPIC), words_of(part)


def _descriptions(record: Element) -> Iterator[r.Description]:
    for each in (*record.findall("*"), *find(record, "physicalDescription/note")):
        if kind := _DESCRIPTION_KINDS.get(name_of(each)):
            label = value_of(each, "type") or value_of(each, "displayLabel")
            if label.lower() == terms.RESPONSIBILITY:
                kind, label = r.DescriptionKind.RESPONSIBILITY, ""
            if text := plain_text(paragraphs_of(each)).strip() or value_of(each, "href"):
                yield r.Description(text, kind, language_of(each), label)


def _types(record: Element) -> Iterator[r.ResourceType]:
    """The general type, then the genres. A DCMI genre says better what the general type means."""
    genres = []
    for each in find(record, "genre"):
        if text := words_of(each):
            known = type_of(text, language_of(each))
            genres.append(replace(known, scheme=value_of(each, "authority")))
    exact = next(
        (each for each in genres if each.dcmi and each.scheme in ("dct", "dcmitype")), None
    )
    for text in words(record, "typeOfResource"):
        word = text.lower()
        if not (dcmi := terms.DCMI_TYPE_OF.get(word)):
            yield type_of(text)
        elif exact and terms.RESOURCE_TYPE_OF.get(exact.dcmi) == word:
            yield replace(exact, mods=word)
            genres = [each for each in genres if each is not exact]
        else:
            known = type_of(word) if type_of(word).dcmi == dcmi else type_of(dcmi)
            yield replace(known, value=dcmi, mods=word)
    yield from genres


def _rights(condition: Element) -> r.Rights | None:
    text, uri = words_of(condition), value_of(condition, "href") or value_of(condition, "valueURI")
    if _URL.fullmatch(text) and uri in ("", text):
        text, uri = "", text
    labels = (spelling(value_of(condition, name)) for name in ("type", "displayLabel"))
    kind = next(filter(None, map(_RIGHTS_KINDS.get, labels)), r.RightsKind.STATEMENT)
    return r.Rights(text, kind, uri, language_of(condition)) if text or uri else None


def _publishers(record: Element) -> Iterator[r.Publisher]:
    """Each publisher with the places before it, or the only one with them all."""
    for origin in find(record, "originInfo"):
        places: list[str] = []
        found: list[r.Publisher] = []
        for each in origin.findall("*"):
            if name_of(each) == "place":
                named = find(each, "placeTerm") or [each]
                places += [words_of(term) for term in named if value_of(term, "type") != "code"]
            elif name_of(each) == "publisher" and (name := words_of(each)):
                found.append(r.Publisher(name, " ; ".join(unique(places)), language_of(each)))
                places = []
        if rest := " ; ".join(unique(places)):
            has_room = found and not found[-1].place
            found.append(replace(found.pop() if has_room else r.Publisher(""), place=rest))
        yield from found


def _languages(record: Element) -> Iterator[str]:
    """The terms of one ``language`` that mean the same give one value, a code if there is one."""
    for language in find(record, "language"):
        found = find(language, "languageTerm") or [language]
        found.sort(key=lambda term: value_of(term, "type") != "code")
        has_code = value_of(found[0], "type") == "code" and language_tag(text_of(found[0]))
        codes: dict[str, str] = {}
        for term in found:
            if not has_code or value_of(term, "type") == "code":
                for code in split_codes(text_of(term)):
                    tag = language_tag(code) or code
                    if "-" in tag:  # it says more than the bare code of its language
                        codes[tag.partition("-")[0]] = tag
                    else:
                        codes.setdefault(tag, code)
        yield from codes.values()


def _record_info(record: Element) -> r.RecordInfo | None:
    identifiers = find(record, "recordInfo/recordIdentifier")
    sources = find(record, "recordInfo/recordContentSource")
    changed = first_text(record, "recordInfo/recordChangeDate")
    info = r.RecordInfo(
        next(map(text_of, identifiers), ""),
        next((value_of(each, "source") for each in identifiers), ""),
        next((text_of(each) for each in sources if value_of(each, "authority") == "marcorg"), ""),
        changed if re.fullmatch(r"\d{14}\.\d", changed) else "",
    )
    return None if info == r.RecordInfo() else info

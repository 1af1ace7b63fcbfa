"""From a MODS record of any version 3 to a ``Resource``."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from .. import resource as r
from ..content_models.values import spelling
from ..elements import (
    Element,
    paragraphs_of,
    unique,
)
from ..vocabularies.access import access_of
from ..vocabularies.dates import iso_date
from ..vocabularies.languages import language_tag, split_codes
from ..vocabularies.markup import plain_text
from ..vocabularies.types import type_of
from . import terms
from .names import read_agents, read_name, read_title
from .nodes import Node, language_of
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
_NO_INFO = r.RecordInfo()
_URL = re.compile(r"(?:https?://|info:)\S+")


def read(root: Element) -> r.Resource:
    """Describe what a ``mods`` element describes, however sloppy it is."""
    element = Node(root)
    titles = [
        title
        for info in sorted(element.find("titleInfo"), key=lambda each: not each["usage"])
        if (title := read_title(info)).whole
    ]
    relations, container = read_related(element)
    holder, shelf_locators = read_holdings(element)
    rights = unique(map(_rights, element.find("accessCondition")))
    levels = (access_of(text) for each in rights for text in (each.uri, each.value))
    general = element.find("typeOfResource")
    origin = [each for info in element.find("originInfo") for each in info.children]
    dates = [each for each in origin if "date" in each.name.lower()]
    ends = [each for each in dates if each["type"].lower() == terms.EMBARGO_END]
    return r.Resource(
        titles=unique(sorted(titles, key=lambda title: title.kind is not r.TitleKind.MAIN)),
        agents=read_agents(element),
        dates=_dates([each for each in dates if each not in ends] or element.find("part", "date")),
        publication_year=_coded_year(element),
        identifiers=read_identifiers(element),
        links=read_links(element),
        relations=relations,
        subjects=unique(_subjects(element)),
        descriptions=unique(_descriptions(element)),
        types=unique(_types(element)),
        rights=rights,
        access=next(filter(None, levels), None),
        embargo_end=next((iso_date(each.text) for each in ends), ""),
        publishers=unique(_publishers(element)),
        languages=unique(_languages(element)),
        extents=unique(_texts(element.find("physicalDescription", "extent"))),
        media_types=unique(element.texts("physicalDescription", "internetMediaType")),
        version="; ".join(element.words("originInfo", "edition")),
        container=container,
        holding_institution=holder,
        shelf_locators=shelf_locators,
        forms=unique(_texts(element.find("physicalDescription", "form"))),
        is_manuscript=any(each["manuscript"] == "yes" for each in general),
        is_collection=any(each["collection"] == "yes" for each in general),
        issuance=element.first_text("originInfo", "issuance").lower(),
        frequency=element.first_text("originInfo", "frequency"),
        record_info=_record_info(element),
    )


def _texts(elements: Sequence[Node]) -> Iterator[r.Text]:
    for each in elements:
        if text := each.plain:
            yield r.Text(f"{text} {each['unit']}".strip(), language_of(each))


def _dates(elements: Sequence[Node]) -> tuple[r.Date, ...]:
    """A start and an end make one date, and so do a date in words and the same in code."""
    dates: dict[object, r.Date] = {}
    for element, text, iso in _spans(elements):
        kind = _DATE_KINDS.get(element.name) or _OTHER_DATE_KINDS.get(
            element["type"].lower(),
            r.DateKind.ISSUED if element.name == "date" else r.DateKind.OTHER,
        )
        dates.setdefault((kind, iso or text), r.Date(text, kind, iso))
    return tuple(dates.values())


def _spans(elements: Sequence[Node]) -> Iterator[tuple[Node, str, str]]:
    """Each date's element, text and ISO form, with an end joined to the start before it."""
    waiting = [each for each in elements if each.text]
    while waiting:
        element = waiting.pop(0)
        text, iso = element.text, _iso(element)
        if element["point"] == "start":
            ends = (each for each in waiting if each["point"] == "end")
            if end := next((each for each in ends if each.name == element.name), None):
                waiting.remove(end)
                if end.text == "9999":  # MARC's code for a serial that still appears
                    text, iso = f"{text}-", iso and f"{iso}/.."
                elif end.text != text:
                    iso = iso_date(f"{iso}/{_iso(end)}")
                    text = f"{text}{'/' if '-' in text else '-'}{end.text}"
        yield element, text, iso


def _iso(date: Node) -> str:
    text = date.text
    if date["encoding"] == "iso8601" and re.fullmatch(r"\d{8}", text):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    return iso_date(text)


def _coded_year(record: Node) -> str:
    for each in record.find("originInfo", "dateIssued"):
        is_key = each["keydate"] or each["encoding"] == "marc"
        if is_key and each["point"] != "end" and re.match(r"[12]\d{3}", _iso(each)):
            return _iso(each)[:4]
    return ""


def _subjects(record: Node) -> Iterator[r.Subject]:
    for subject in record.find("subject"):
        inner = subject.children
        if not (parts := tuple(part for part in _subject_parts(subject) if part[1])):
            continue
        # One term may carry the heading's authority itself.
        term = inner[0] if len(inner) == 1 else subject
        yield r.Subject(
            "--".join(text for _, text in parts),
            parts[0][0],
            (subject["authority"] or term["authority"]).lower(),
            subject["valueuri"] or term["valueuri"],
            language_of(subject, inner),
            parts if len(parts) > 1 else (),
        )
    for each in record.find("classification"):
        if text := each.text:
            scheme, uri = each["authority"].lower(), each["valueuri"]
            yield r.Subject(text, r.SubjectKind.CLASSIFICATION, scheme, uri, language_of(each))


def _subject_parts(subject: Node) -> Iterator[tuple[r.SubjectKind, str]]:
    temporal = subject.find("temporal")
    periods = {element: text for element, text, _ in _spans(temporal)} if temporal else {}
    for part in subject.children or [subject]:
        match part.name:
            case "name":
                kind = _NAME_KINDS.get(part["type"].lower(), r.SubjectKind.TOPIC)
                yield kind, read_name(part).name
            case "titleInfo":
                yield r.SubjectKind.TITLE, read_title(part).whole
            case "temporal":
                yield r.SubjectKind.PERIOD, periods.get(part, "")
            case "hierarchicalGeographic":
                yield from ((r.SubjectKind.PLACE, each.plain) for each in part.children)
            case "cartographics":
                data = [each.plain for each in part.children]
                yield r.SubjectKind.PLACE, " ; ".join(filter(None, data))
            case "geographicCode":
                pass  # no words for a reader; the Library of Congress's mapping drops it too
            case name:
                yield _SUBJECT_KINDS.get(name, r.SubjectKind.TOPIC), part.plain


def _descriptions(record: Node) -> Iterator[r.Description]:
    for each in (*record.children, *record.find("physicalDescription", "note")):
        if kind := _DESCRIPTION_KINDS.get(each.name):
            label = each["type"] or each["displaylabel"]
            if label.lower() == terms.RESPONSIBILITY:
                kind, label = r.DescriptionKind.RESPONSIBILITY, ""
            if text := plain_text(paragraphs_of(each.element)).strip() or each["href"]:
                yield r.Description(text, kind, language_of(each), label)


def _types(record: Node) -> Iterator[r.ResourceType]:
    """The general type, then the genres. A DCMI genre says better what the general type means."""
    genres = []
    for each in record.find("genre"):
        if text := each.plain:
            genres.append(type_of(text, language_of(each), each["authority"]))
    exact = next(
        (each for each in genres if each.dcmi and each.scheme in ("dct", "dcmitype")), None
    )
    for text in record.words("typeOfResource"):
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


def _rights(condition: Node) -> r.Rights | None:
    text, uri = condition.plain, condition["href"] or condition["valueuri"]
    if _URL.fullmatch(text) and uri in ("", text):
        text, uri = "", text
    labels = (spelling(condition[name]) for name in ("type", "displaylabel"))
    kind = next(filter(None, map(_RIGHTS_KINDS.get, labels)), r.RightsKind.STATEMENT)
    return r.Rights(text, kind, uri, language_of(condition)) if text or uri else None


def _publishers(record: Node) -> Iterator[r.Publisher]:
    """Each publisher with the places before it, or the only one with them all."""
    for origin in record.find("originInfo"):
        places: list[str] = []
        found: list[r.Publisher] = []
        for each in origin.children:
            if each.name == "place":
                named = each.find("placeTerm") or [each]
                places += [term.plain for term in named if term["type"] != "code"]
            elif each.name == "publisher" and (name := each.plain):
                found.append(r.Publisher(name, " ; ".join(unique(places)), language_of(each)))
                places = []
        if rest := " ; ".join(unique(places)):
            has_room = found and not found[-1].place
            found.append(replace(found.pop() if has_room else r.Publisher(""), place=rest))
        yield from found


def _languages(record: Node) -> Iterator[str]:
    """The terms of one ``language`` that mean the same give one value, a code if there is one."""
    for language in record.find("language"):
        given = language.find("languageTerm") or [language]
        found = sorted(given, key=lambda term: term["type"] != "code")
        has_code = found[0]["type"] == "code" and language_tag(found[0].text)
        codes: dict[str, str] = {}
        for term in found:
            if not has_code or term["type"] == "code":
                for code in split_codes(term.text):
                    tag = language_tag(code) or code
                    if "-" in tag:  # it says more than the bare code of its language
                        codes[tag.partition("-")[0]] = tag
                    else:
                        codes.setdefault(tag, code)
        yield from codes.values()


def _record_info(record: Node) -> r.RecordInfo | None:
    identifiers = record.find("recordInfo", "recordIdentifier")
    sources = record.find("recordInfo", "recordContentSource")
    changed = record.first_text("recordInfo", "recordChangeDate")
    info = r.RecordInfo(
        identifiers[0].text if identifiers else "",
        next((each["source"] for each in identifiers), ""),
        next((each.text for each in sources if each["authority"] == "marcorg"), ""),
        changed if re.fullmatch(r"\d{14}\.\d", changed) else "",
    )
    return None if info == _NO_INFO else info

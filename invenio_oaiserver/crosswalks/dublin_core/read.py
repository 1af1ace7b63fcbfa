"""From Dublin Core values, with or without qualifiers, to a ``Resource``."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Any

from .. import resource as r
from ..vocabularies.access import access_of
from ..vocabularies.dates import date_of, embargo_end, is_time_stamp, iso_date
from ..vocabularies.identifiers import identifier_of
from ..vocabularies.languages import language_tag, split_codes
from ..vocabularies.markup import plain_text, without_sorting_marks
from ..vocabularies.relators import is_creator_role, role_of
from ..vocabularies.types import type_of
from .names import Value

_Parts = Iterator[tuple[str, Any]]
"""What a value gives: pairs of a field of ``Resource`` and an entry for it."""

_TITLES = {"": r.TitleKind.MAIN, "main": r.TitleKind.MAIN, "translated": r.TitleKind.TRANSLATED}
_DATES = {
    "": r.DateKind.UNKNOWN,
    "issued": r.DateKind.ISSUED,
    "published": r.DateKind.ISSUED,
    "created": r.DateKind.CREATED,
    "datecopyrighted": r.DateKind.COPYRIGHTED,
    "datesubmitted": r.DateKind.SUBMITTED,
    "dateaccepted": r.DateKind.ACCEPTED,
    "available": r.DateKind.AVAILABLE,
    "modified": r.DateKind.MODIFIED,
    "valid": r.DateKind.VALID,
    "collected": r.DateKind.COLLECTED,
}
_DESCRIPTIONS = {
    "": r.DescriptionKind.UNKNOWN,
    "abstract": r.DescriptionKind.ABSTRACT,
    "summary": r.DescriptionKind.ABSTRACT,
    "tableofcontents": r.DescriptionKind.CONTENTS,
}
_RELATIONS = {
    **{kind.value.lower(): kind for kind in r.RelationKind},
    "ispartofseries": r.RelationKind.SERIES,
    "isbasedon": r.RelationKind.SOURCE,
}
_RIGHTS = {
    "license": r.RightsKind.LICENCE,
    "accessrights": r.RightsKind.ACCESS,
    "rightsholder": r.RightsKind.HOLDER,
}
_CLASSIFICATIONS = ("classification", "ddc", "lcc", "udc")
_THESAURI = ("aat", "agrovoc", "fast", "gnd", "jel", "lcsh", "mesh", "tgm", "tgn", "unesco")
_LINKS = {"link": r.LinkKind.PAGE, "file": r.LinkKind.FILE, "thumbnail": r.LinkKind.THUMBNAIL}
_INSTITUTIONS = {"dataprovider": "holding_institution", "provider": "provider"}
_SINGLE = ("access", "embargo_end", *_INSTITUTIONS.values())
# The names that DSpace sites use for the journal that holds an article.
_CONTAINER = {
    name: part
    for part, names in {
        "title": "identifier.journal relation.journal source.journal source.journaltitle",
        "volume": "identifier.volume relation.volume source.volume description.volume",
        "issue": "identifier.issue relation.issue source.issue description.issue",
        "first_page": "identifier.startpage identifier.spage source.beginpage source.spage",
        "last_page": "identifier.endpage identifier.epage source.endpage source.epage",
    }.items()
    for name in names.split()
}
_NO_ROLE = ("", "other")

# DSpace writes "value::authority key::confidence" for a value that is tied to an authority.
_KEY = r"virtual::[\w-]+|will be \w+::[\w-]+::[^:]+|(?:[^:]|:(?!:))+"
_UUID = r"[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}"
_AUTHORITY = re.compile(rf"::(?:({_KEY})::(?:-1|0|[1-6]00)|({_UUID}))\Z")
_GENERATED = re.compile(r"will be \w+::([\w-]+)::")  # a key that DSpace has yet to look up
_URI = re.compile(r"(?:https?://|info:|urn:)\S+", re.IGNORECASE)
_MEDIA_TYPE = re.compile(r"(?:application|audio|font|image|message|model|multipart|text|video)/\S+")
_ISBN_ALONE = re.compile(r"(?:(?:urn:)?isbn[: ] ?)?[\dX-]+", re.IGNORECASE)
_EMBARGO_END = "info:eu-repo/date/embargoEnd/"


def read(values: Iterable[Value]) -> r.Resource:
    """Describe a resource. A value whose qualifier is not known counts as its element."""
    found: dict[str, list[Any]] = defaultdict(list)
    container: dict[str, Any] = {}
    for name, text, language in values:
        element, _, qualifier = name.partition(".")
        if part := _CONTAINER.get(name):
            container.setdefault(part, plain_text(text))
            continue
        if element not in ("identifier", "language") and not _URI.fullmatch(text):
            # A title with nothing but tags is about them, and the record would be left with none.
            text = plain_text(text) or (text if element == "title" and "<" in text else "")
        if text := text.strip():
            for field, entry in _READERS[element](
                qualifier, text, language and language_tag(language)
            ):
                found[field].append(entry)
    titles = _titles(found.pop("titles", []), found.pop("subtitles", []))
    single = {name: found.pop(name)[0] for name in _SINGLE if name in found}
    if container:
        single["container"] = r.Container(**container)
    several: dict[str, Any] = {name: tuple(dict.fromkeys(parts)) for name, parts in found.items()}
    return r.Resource(titles, **single, **several)


def _titles(titles: list[r.Title], subtitles: list[r.Title]) -> tuple[r.Title, ...]:
    """The main titles first, each with the subtitle in its language."""
    titles = sorted(dict.fromkeys(titles), key=lambda title: title.kind is not r.TitleKind.MAIN)
    for subtitle in subtitles:
        for position, title in enumerate(titles):
            if not title.subtitle and subtitle.language in ("", title.language):
                titles[position] = replace(title, subtitle=subtitle.value)
                break
        else:
            titles.append(subtitle)
    return tuple(titles)


def _without_authority(text: str) -> tuple[str, str]:
    """A value, and the authority key that DSpace has put after it."""
    if "::" not in text or (found := _AUTHORITY.search(text)) is None or not found.start():
        return text, ""
    return text[: found.start()].strip(), found[1] or found[2]


def _title(qualifier: str, text: str, language: str) -> _Parts:
    text, skipped = without_sorting_marks(text)
    title = r.Title(text, _TITLES.get(qualifier, r.TitleKind.ALTERNATIVE), language)
    yield "subtitles" if qualifier == "subtitle" else "titles", replace(title, non_sorting=skipped)


def _agent(is_creator: bool) -> Callable[[str, str, str], _Parts]:
    def read_agent(qualifier: str, text: str, language: str) -> _Parts:
        if qualifier in _INSTITUTIONS:
            yield _INSTITUTIONS[qualifier], text
            return
        name, key = _without_authority(without_sorting_marks(text)[0])
        roles = () if qualifier in _NO_ROLE else (role_of(qualifier),)
        known = identifier_of(_GENERATED.sub(r"\1:", key)) if key else None
        agent = r.Agent(
            name,
            is_creator or any(map(is_creator_role, roles)),
            roles=roles,
            identifiers=(known,) if known and known.scheme else (),
            language=language,
        )
        yield "agents", agent

    return read_agent


def _subject(qualifier: str, text: str, language: str) -> _Parts:
    kind = r.SubjectKind.CLASSIFICATION if qualifier in _CLASSIFICATIONS else r.SubjectKind.TOPIC
    scheme = qualifier if qualifier in (*_CLASSIFICATIONS[1:], *_THESAURI) else ""
    term, key = _without_authority(text)
    if not key.replace(" ", "").isalpha():  # a word is more likely a step of the path than a key
        text = term
    path = [step.strip() for step in text.split("::")]  # DSpace's path down a vocabulary
    parts = tuple((kind, step) for step in path) if len(path) > 1 and all(path) else ()
    uri = next(filter(_URI.fullmatch, (key, text)), "")
    yield "subjects", r.Subject(text, kind, scheme, uri, language, parts)


def _coverage(qualifier: str, text: str, language: str) -> _Parts:
    is_period = qualifier == "temporal" or (qualifier != "spatial" and iso_date(text))
    kind = r.SubjectKind.PERIOD if is_period else r.SubjectKind.PLACE
    yield "subjects", r.Subject(_without_authority(text)[0], kind, language=language)


def _description(qualifier: str, text: str, language: str) -> _Parts:
    kind = _DESCRIPTIONS.get(qualifier, r.DescriptionKind.NOTE)
    label = qualifier if kind is r.DescriptionKind.NOTE and qualifier != "note" else ""
    yield "descriptions", r.Description(text, kind, language, label)


def _publisher(qualifier: str, text: str, language: str) -> _Parts:
    yield "publishers", r.Publisher(_without_authority(text)[0], language=language)


def _date(qualifier: str, text: str, language: str) -> _Parts:
    if qualifier == "accessioned" or (qualifier == "available" and is_time_stamp(text)):
        return  # when DSpace took the item in, which says nothing about the resource
    if qualifier.startswith("embargo") or text.startswith(_EMBARGO_END):
        if end := embargo_end(text.removeprefix(_EMBARGO_END)):
            yield "embargo_end", end
        else:
            yield "dates", date_of(text, r.DateKind.OTHER)
    else:
        yield "dates", date_of(text, _DATES.get(qualifier, r.DateKind.OTHER))


def _type(qualifier: str, text: str, language: str) -> _Parts:
    yield "types", type_of(_without_authority(text)[0], language)


def _format(qualifier: str, text: str, language: str) -> _Parts:
    if _MEDIA_TYPE.fullmatch(text) or qualifier == "mimetype":
        yield "media_types", text
    else:
        yield "extents", r.Text(text, language)


def _identifier(qualifier: str, text: str, language: str) -> _Parts:
    if qualifier == "bibliographiccitation":
        yield "identifiers", r.Identifier(plain_text(text), "citation")
        return
    if qualifier in _LINKS and _URI.fullmatch(text):
        yield "links", r.Link(text, _LINKS[qualifier])
        return
    found = identifier_of(text, qualifier)
    has_qualifier = found.scheme == "isbn" and not _ISBN_ALONE.fullmatch(text)  # as in "(pbk.)"
    yield "identifiers", found if has_qualifier else replace(found, written=text)


def _language(qualifier: str, text: str, language: str) -> _Parts:
    for code in split_codes(text):
        yield "languages", (language_tag(code) if "_" in code else "") or code


def _relation(qualifier: str, text: str, language: str) -> _Parts:
    text = _without_authority(text)[0]
    found = identifier_of(text, qualifier if qualifier in ("isbn", "issn", "doi") else "")
    kind = _RELATIONS.get(qualifier, r.RelationKind.RELATED)
    identifiers = (replace(found, written=text),) if found.scheme else ()
    yield "relations", r.Relation("" if identifiers else text, kind, identifiers, language)


def _source(qualifier: str, text: str, language: str) -> _Parts:
    return _relation("source", text, language)


def _rights(qualifier: str, text: str, language: str) -> _Parts:
    kind = _RIGHTS.get(qualifier, r.RightsKind.STATEMENT)
    if kind is not r.RightsKind.HOLDER and (level := access_of(text)):
        kind = r.RightsKind.ACCESS
        yield "access", level
    is_uri = _URI.fullmatch(text)
    yield "rights", r.Rights(kind=kind, uri=text) if is_uri else r.Rights(text, kind, "", language)


_READERS: dict[str, Callable[[str, str, str], _Parts]] = {
    "title": _title,
    "creator": _agent(is_creator=True),
    "contributor": _agent(is_creator=False),
    "subject": _subject,
    "coverage": _coverage,
    "description": _description,
    "publisher": _publisher,
    "date": _date,
    "type": _type,
    "format": _format,
    "identifier": _identifier,
    "language": _language,
    "relation": _relation,
    "source": _source,
    "rights": _rights,
}

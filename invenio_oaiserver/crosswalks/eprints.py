"""From an ``eprint`` in EPrints' XML to a ``Resource``.

An export by staff has every field, so only those that an item's public page shows are read. That
leaves out ``contact_email``, ``suggestions``, ``userid`` and each person's ``id``, which is usually
an e-mail address.
"""

import re
from collections.abc import Iterator

from . import resource as r
from .elements import Element, find, first_text, text_of, texts, unique, value_of, words
from .vocabularies.dates import date_of
from .vocabularies.identifiers import identifier_of
from .vocabularies.languages import language_tag
from .vocabularies.markup import plain_text
from .vocabularies.relators import is_creator_role, role_of
from .vocabularies.types import type_of

# Each field of names, and the role of those in it. ``contributors`` gives a role for each.
_PEOPLE = {
    "creators": "",
    "corp_creators": "",
    "editors": "edt",
    "contributors": "",
    "exhibitors": "exhibitor",
    "producers": "pro",
    "conductors": "cnd",
    "lyricists": "lyr",
    "thesis_advisor": "ths",
    "supervisors": "dgs",
}
_DATES = {
    "": r.DateKind.UNKNOWN,
    "published": r.DateKind.ISSUED,
    "published_online": r.DateKind.AVAILABLE,
    "submitted": r.DateKind.SUBMITTED,
    "accepted": r.DateKind.ACCEPTED,
    "completed": r.DateKind.CREATED,
}
# A type, or a type with its subtype, where the vocabularies have another word.
_TYPES = {
    "article": "journal article",
    "book_section": "book part",
    "conference_item": "conference object",
    "conference_item paper": "conference paper",
    "conference_item poster": "conference poster",
    "monograph": "report",
    "monograph technical_report": "technical report",
    "monograph working_paper": "working paper",
    "monograph discussion_paper": "working paper",
    "thesis masters": "master thesis",
    "thesis phd": "doctoral thesis",
    "thesis doctoral": "doctoral thesis",
    "thesis engd": "doctoral thesis",
}
_SUBTYPES = {"conference_item": "pres_type", "monograph": "monograph_type", "thesis": "thesis_type"}
_LICENCE = re.compile(r"cc_(by(?:_nc)?(?:_nd|_sa)?)(_4)?")
_ADDRESS = re.compile(r"(?<![\w.+/-])(?:mailto:)?[\w.+-]{1,64}@[\w-]+(?:\.[\w-]+)+")
_STATUSES = {"inbox": "a draft", "buffer": "under review", "deletion": "retired"}


def why_not_public(eprint: Element) -> str:
    """Only the live archive is public."""
    if (status := first_text(eprint, "eprint_status")) not in ("", "archive"):
        return f"it is {_STATUSES.get(status, 'not in the live archive')} in EPrints"
    is_hidden = first_text(eprint, "metadata_visibility") == "hide"
    return "EPrints hides its metadata" if is_hidden else ""


def read(eprint: Element) -> r.Resource:
    """Describe what an eprint describes."""
    documents = [each for each in find(eprint, "documents/document") if not _derived_as(each)]
    public = list(filter(_is_public, documents))
    ends = (first_text(each, "date_embargo") for each in documents)
    embargo_end = "" if public else min(filter(None, ends), default="")
    container = _container(eprint)
    publisher = first_text(eprint, "publisher") or first_text(eprint, "institution")
    place = first_text(eprint, "place_of_pub")
    languages = (first_text(each, "language") for each in (eprint, *public))
    return r.Resource(
        titles=unique(_titles(eprint)),
        agents=unique(_agents(eprint)),
        dates=unique(_dates(eprint)),
        identifiers=unique(_identifiers(eprint, is_part=container is not None)),
        links=unique(_links(eprint, public)),
        relations=unique(_relations(eprint)),
        subjects=unique(_subjects(eprint)),
        descriptions=unique(_descriptions(eprint)),
        types=unique([_type(eprint)]),
        rights=unique(_rights(eprint, public)),
        access=_access(eprint, documents, embargo_end),
        embargo_end=embargo_end,
        publishers=(r.Publisher(publisher, place),) if publisher else (),
        languages=unique(languages),
        extents=tuple(r.Text(f"{count} pages") for count in texts(eprint, "pages")),
        container=container,
        funding=unique(map(_funding, find(eprint, "funders/item"))),
    )


def _values(eprint: Element, name: str) -> Iterator[tuple[str, str]]:
    """Each text of a field with its language. A site may make any field a list, or multilingual."""
    for field in find(eprint, name):
        for item in find(field, "item") or [field]:
            parts = (*words(item, "text"), *words(item, "name"))
            value = next(iter(parts), "") if item.find("*") is not None else text_of(item)
            if value := " ".join(_ADDRESS.sub("", value).split()):
                yield value, language_tag(first_text(item, "lang"))


def _titles(eprint: Element) -> Iterator[r.Title]:
    for name, kind in (("title", r.TitleKind.MAIN), ("alt_title", r.TitleKind.ALTERNATIVE)):
        for value, language in _values(eprint, name):
            yield r.Title(plain_text(value), kind, language)


def _agents(eprint: Element) -> Iterator[r.Agent]:
    for field, code in _PEOPLE.items():
        for item in find(eprint, f"{field}/item"):
            family, given = first_text(item, "name/family"), first_text(item, "name/given")
            whole = text_of(item) if item.find("*") is None else first_text(item, "name")
            if not (name := ", ".join(filter(None, (family, given))) or whole):
                continue
            term = first_text(item, "type").replace("loc.terms/relators/", "relators/") or code
            roles = (role_of(term),) if term else ()
            identifiers = map(identifier_of, (*texts(item, "orcid"), *texts(item, "id")))
            yield r.Agent(
                name,
                field.endswith("creators") or any(map(is_creator_role, roles)),
                r.AgentKind.ORGANISATION if field == "corp_creators" else r.AgentKind.PERSON,
                roles,
                unique(each for each in identifiers if each.scheme in ("orcid", "ror")),
                family_name=family,
                given_name=given,
            )


def _dates(eprint: Element) -> Iterator[r.Date]:
    for each in find(eprint, "dates/item") or [eprint]:
        if value := first_text(each, "date"):
            yield date_of(value, _DATES.get(first_text(each, "date_type"), r.DateKind.OTHER))


def _identifiers(eprint: Element, is_part: bool) -> Iterator[r.Identifier]:
    schemes = {"doi": "doi", "id_number": ""} | (
        {} if is_part else {"isbn": "isbn", "issn": "issn"}
    )
    for name, scheme in schemes.items():
        for value in texts(eprint, name):
            yield identifier_of(value, scheme)


def _is_public(document: Element) -> bool:
    return first_text(document, "security") in ("", "public")


def _derived_as(document: Element) -> list[str]:
    """The relations of a preview or a word index to the document that it was made from."""
    kinds = [each.rpartition("/")[2] for each in texts(document, "relation/item/type")]
    return kinds if "isVolatileVersionOf" in kinds else []


def _links(eprint: Element, public: list[Element]) -> Iterator[r.Link]:
    if (page := value_of(eprint, "id")).startswith("http"):
        yield r.Link(page)
    for document in public:
        main = first_text(document, "main")
        for file in find(document, "files/file"):
            if (url := first_text(file, "url")) and main in ("", first_text(file, "filename")):
                label, media_type = (
                    first_text(document, "formatdesc"),
                    first_text(file, "mime_type"),
                )
                yield r.Link(url, r.LinkKind.FILE, label, media_type=media_type)
    addresses = {value_of(each, "id").rpartition("/id/")[2] for each in public}
    for document in filter(_is_public, find(eprint, "documents/document")):
        origins = {uri.rpartition("/id/")[2] for uri in texts(document, "relation/item/uri")}
        if "ispreviewThumbnailVersionOf" in _derived_as(document) and origins & addresses:
            for url in texts(document, "files/file/url"):
                yield r.Link(url, r.LinkKind.THUMBNAIL)


def _relations(eprint: Element) -> Iterator[r.Relation]:
    for url in (*texts(eprint, "official_url"), *texts(eprint, "related_url/item/url")):
        yield r.Relation(identifiers=(identifier_of(url),))
    for series in texts(eprint, "series"):
        yield r.Relation(series, r.RelationKind.SERIES)
    for event in texts(eprint, "event_title"):
        parts = (event, *texts(eprint, "event_dates"), *texts(eprint, "event_location"))
        yield r.Relation(", ".join(parts))


def _subjects(eprint: Element) -> Iterator[r.Subject]:
    for keywords, language in _values(eprint, "keywords"):
        for word in keywords.split(";" if ";" in keywords else ","):
            if word := word.strip():
                yield r.Subject(word, language=language)
    for key in texts(eprint, "subjects/item"):  # the labels are not in the export
        yield r.Subject(key, r.SubjectKind.TOPIC if " " in key else r.SubjectKind.CLASSIFICATION)


def _descriptions(eprint: Element) -> Iterator[r.Description]:
    for name, kind in (("abstract", r.DescriptionKind.ABSTRACT), ("note", r.DescriptionKind.NOTE)):
        for value, language in _values(eprint, name):
            yield r.Description(plain_text(value), kind, language)


def _type(eprint: Element) -> r.ResourceType | None:
    if not (kind := first_text(eprint, "type")):
        return None
    subtype = first_text(eprint, _SUBTYPES[kind]) if kind in _SUBTYPES else ""
    return type_of(_TYPES.get(f"{kind} {subtype}") or _TYPES.get(kind) or kind.replace("_", " "))


def _rights(eprint: Element, public: list[Element]) -> Iterator[r.Rights]:
    for value, language in _values(eprint, "rights"):
        yield r.Rights(value, language=language)
    for holder in texts(eprint, "copyright_holders/item"):
        yield r.Rights(holder, r.RightsKind.HOLDER)
    for document in public:
        if found := _LICENCE.fullmatch(first_text(document, "license")):
            # Only the newer keys, such as cc_by_4, tell the version.
            terms = found[1].replace("_", "-")
            uri = f"https://creativecommons.org/licenses/{terms}/4.0/" if found[2] else ""
            yield r.Rights(f"CC {terms.upper()}{' 4.0' if uri else ''}", r.RightsKind.LICENCE, uri)


def _access(eprint: Element, documents: list[Element], embargo_end: str) -> r.Access | None:
    if any(map(_is_public, documents)):
        return r.Access.OPEN
    if documents:
        return r.Access.EMBARGOED if embargo_end else r.Access.RESTRICTED
    levels = {
        "public": r.Access.OPEN,
        "restricted": r.Access.RESTRICTED,
        "none": r.Access.METADATA_ONLY,
    }
    return levels.get(first_text(eprint, "full_text_status"))


def _container(eprint: Element) -> r.Container | None:
    if not (title := first_text(eprint, "publication") or first_text(eprint, "book_title")):
        return None
    first_page, _, last_page = first_text(eprint, "pagerange").partition("-")
    numbers = (identifier_of(x, name) for name in ("issn", "isbn") for x in texts(eprint, name))
    volume, issue = first_text(eprint, "volume"), first_text(eprint, "number")
    return r.Container(title, volume, issue, first_page.strip(), last_page.strip(), tuple(numbers))


def _funding(item: Element) -> r.Funding | None:
    funder = text_of(item) if item.find("*") is None else first_text(item, "agency")
    return r.Funding(funder, award_number=first_text(item, "grant_number")) if funder else None

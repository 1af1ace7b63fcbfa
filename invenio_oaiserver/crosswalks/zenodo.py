"""From Zenodo's older JSON, of a record or a deposition, to a ``Resource``.

Zenodo's fields follow DataCite's, so most are renamed and left to that crosswalk.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from . import datacite_json
from . import resource as r
from .elements import unique
from .json_values import Json, at, entries, is_false, text, texts
from .vocabularies.dates import iso_date, year_in
from .vocabularies.identifiers import identifier_of
from .vocabularies.types import type_of

_ACCESS = {
    "open": r.Access.OPEN,
    "embargoed": r.Access.EMBARGOED,
    "restricted": r.Access.RESTRICTED,
    "closed": r.Access.METADATA_ONLY,
}
# Zenodo's types and subtypes, where the vocabularies have another word.
_TYPES = {
    "publication": "text",
    "article": "journal article",
    "section": "book part",
    "conferencepaper": "conference paper",
    "workingpaper": "working paper",
    "deliverable": "project deliverable",
    "proposal": "research proposal",
    "softwaredocumentation": "technical documentation",
    "datamanagementplan": "output management plan",
    "physicalobject": "physical object",
    "poster": "conference poster",
    "photo": "photograph",
}
_CREATIVE_COMMONS = ("by", "by-sa", "by-nd", "by-nc", "by-nc-sa", "by-nc-nd")
_CC0 = "https://creativecommons.org/publicdomain/zero/1.0/"


def recognise(json: Json) -> bool:
    """Whether an object is in Zenodo's older JSON."""
    metadata = json.get("metadata")
    return isinstance(metadata, dict) and (
        "conceptrecid" in json or "access_right" in metadata or "upload_type" in metadata
    )


def why_not_public(json: Json) -> str:
    """A deposition that was never published is a draft."""
    is_draft = is_false(json.get("submitted")) or json.get("state") == "unsubmitted"
    return "it is a draft" if is_draft else ""


def read(json: Json) -> r.Resource:
    """Describe what a record describes. Its files are named only if they are open."""
    metadata = at(json, "metadata")
    access = _ACCESS.get(text(metadata, "access_right").lower())
    resource = datacite_json.read(_as_datacite(json, metadata))
    places = map(_place, entries(metadata, "locations"))
    return replace(
        resource,
        links=unique(_links(json, with_files=access is r.Access.OPEN)),
        types=unique(map(type_of, _types(metadata))),
        access=access,
        embargo_end=iso_date(text(metadata, "embargo_date"))
        if access is r.Access.EMBARGOED
        else "",
        container=_container(metadata),
        subjects=unique((*resource.subjects, *places)),
    )


def _as_datacite(json: Json, metadata: object) -> dict[str, Any]:
    notes = {"description": "Abstract", "method": "Methods", "notes": "Other"}
    is_zenodo = "zenodo" in text(json, "links/self", "doi", "metadata/doi")
    return {
        "doi": text(json, "doi", "metadata/doi"),
        "titles": [text(metadata, "title")],
        "creators": list(map(_agent, entries(metadata, "creators"))),
        "contributors": [
            *map(_agent, entries(metadata, "contributors")),
            *(
                {**_agent(each), "contributorType": "Supervisor"}
                for path in ("thesis/supervisors", "thesis_supervisors")
                for each in entries(metadata, path)
            ),
        ],
        "publisher": text(metadata, "imprint/publisher", "imprint_publisher")
        or ("Zenodo" if is_zenodo else ""),
        "publicationYear": year_in(text(metadata, "publication_date")),
        "dates": [
            {"date": text(metadata, "publication_date"), "dateType": "Issued"},
            *map(_date, entries(metadata, "dates")),
        ],
        "language": text(metadata, "language"),
        "version": text(metadata, "version"),
        "subjects": [
            *texts(metadata, "keywords"),
            *(
                {"subject": text(each, "term"), "valueUri": text(each, "identifier")}
                for each in entries(metadata, "subjects")
            ),
        ],
        "descriptions": [
            {"description": text(metadata, key), "descriptionType": kind}
            for key, kind in notes.items()
        ],
        "identifiers": [
            {"identifier": text(each, "identifier"), "identifierType": text(each, "scheme")}
            for each in entries(metadata, "alternate_identifiers")
        ],
        "relatedIdentifiers": [
            {
                "relatedIdentifier": text(each, "identifier"),
                "relatedIdentifierType": text(each, "scheme"),
                "relationType": text(each, "relation"),
            }
            for each in entries(metadata, "related_identifiers")
        ],
        "rightsList": [_licence(text(metadata, "license", "license/id"))],
        "fundingReferences": [
            {
                "funderName": text(each, "funder/name"),
                "funderIdentifier": text(each, "funder/doi"),
                "awardNumber": text(each, "code"),
                "awardTitle": text(each, "title"),
            }
            for each in entries(metadata, "grants")
        ],
    }


def _agent(agent: object) -> dict[str, Any]:
    return {
        "name": text(agent, "", "name"),
        "contributorType": text(agent, "type"),
        "affiliation": text(agent, "affiliation"),
        "nameIdentifiers": [
            {"nameIdentifier": text(agent, scheme), "nameIdentifierScheme": scheme.upper()}
            for scheme in ("orcid", "gnd")
        ],
    }


def _date(date: object) -> dict[str, str]:
    span = "/".join(unique((text(date, "start", "date"), text(date, "end"))))
    return {"date": span, "dateType": text(date, "type")}


def _place(location: object) -> r.Subject | None:
    return r.Subject(name, r.SubjectKind.PLACE) if (name := text(location, "place")) else None


def _licence(name: str) -> dict[str, str]:
    """Zenodo names a licence by its SPDX identifier. Creative Commons' addresses follow from it."""
    terms, _, version = name.lower().removeprefix("cc-").rpartition("-")
    uri = _CC0 if name.lower() in ("cc0-1.0", "cc-zero") else ""
    if terms in _CREATIVE_COMMONS and version[:1].isdigit():
        uri = f"https://creativecommons.org/licenses/{terms}/{version}/"
    return {"rights": name, "rightsUri": uri, "rightsIdentifierScheme": "SPDX"} if name else {}


def _types(metadata: object) -> Iterator[str]:
    subtype = text(metadata, "resource_type/subtype", "publication_type", "image_type")
    for word in (subtype, text(metadata, "resource_type/type", "upload_type")):
        if word and (word != "other" or word is not subtype):
            yield _TYPES.get(word, word)


def _links(json: Json, with_files: bool) -> Iterator[r.Link]:
    if page := text(json, "links/record_html", "links/self_html", "links/html"):
        yield r.Link(page)
    for file in entries(json, "files") if with_files else ():
        if url := text(file, "links/download", "links/self"):
            yield r.Link(url, r.LinkKind.FILE, text(file, "key", "filename"))


def _container(metadata: object) -> r.Container | None:
    def part(name: str) -> str:
        return text(metadata, f"journal/{name}", f"journal_{name}")

    if not (title := part("title") or text(metadata, "part_of/title", "partof_title")):
        return None
    pages = part("pages") or text(metadata, "part_of/pages", "partof_pages")
    first_page, _, last_page = pages.partition("-")
    numbers = {"issn": part("issn"), "isbn": text(metadata, "imprint/isbn", "imprint_isbn")}
    identifiers = tuple(identifier_of(value, name) for name, value in numbers.items() if value)
    return r.Container(
        title, part("volume"), part("issue"), first_page.strip(), last_page.strip(), identifiers
    )

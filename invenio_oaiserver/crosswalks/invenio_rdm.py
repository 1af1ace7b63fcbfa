"""From InvenioRDM's record JSON, as its REST API or its search index has it, to a ``Resource``.

Only the fields that are named here are read. So owners, grants of access, internal notes, the
reason for an embargo and a site's own custom fields never show.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any
from urllib.parse import quote

from . import resource as r
from .datacite import terms
from .datacite.agents import AGENT_KINDS, read_roles
from .datacite.related import relation_of
from .elements import tidy, unique
from .vocabularies.dates import date_of, embargo_end
from .vocabularies.identifiers import identifier_of, uri_of
from .vocabularies.languages import language_tag
from .vocabularies.markup import plain_text
from .vocabularies.rights import licence_uri
from .vocabularies.types import type_of

Json = Mapping[str, Any]

# The resource types whose id does not end in the word for them. The vocabulary has no COAR codes.
_TYPES = {
    "publication": "text",
    "publication-annotationcollection": "annotation",
    "publication-datamanagementplan": "output management plan",
    "publication-deliverable": "project deliverable",
    "publication-milestone": "report",
    "publication-proposal": "research proposal",
    "publication-section": "book part",
    "publication-softwaredocumentation": "technical documentation",
    "publication-technicalnote": "technical documentation",
    "lesson": "lecture",
    "poster": "conference poster",
    "presentation": "lecture",
}
_ACCESS = {
    "open": r.Access.OPEN,
    "embargoed": r.Access.EMBARGOED,
    "restricted": r.Access.RESTRICTED,
    "metadata-only": r.Access.METADATA_ONLY,
}
_NAME_SCHEMES = ("orcid", "isni", "gnd", "ror")
_DESCRIPTIONS = {
    "abstract": r.DescriptionKind.ABSTRACT,
    "table-of-contents": r.DescriptionKind.CONTENTS,
}
_ROR = re.compile(r"0[a-z0-9]{6}\d\d")


def is_invenio_rdm(json: Json) -> bool:
    """Whether some JSON is a record of InvenioRDM."""
    metadata = json.get("metadata")
    if not isinstance(metadata, Mapping) or not isinstance(json.get("access"), Mapping):
        return False
    return "record" in json["access"] and ("pids" in json or "resource_type" in metadata)


def read(json: Json, site_url: str = "") -> r.Resource:
    """Describe a record. The index has no links, so they are made from ``site_url``."""
    metadata, access = _at(json, "metadata"), _access(json)
    version, publisher = _text(metadata, "version"), _text(metadata, "publisher")
    is_embargoed = access is r.Access.EMBARGOED
    return r.Resource(
        titles=_titles(metadata),
        agents=unique(
            _agent(each, name == "creators")
            for name in ("creators", "contributors")
            for each in _list(metadata, name)
        ),
        dates=unique(_dates(metadata)),
        identifiers=unique(_identifiers(json)),
        links=unique(_links(json, site_url, access)),
        relations=unique(_relations(json)),
        subjects=unique(_subjects(metadata)),
        descriptions=unique(_descriptions(metadata)),
        types=unique(_types(_at(metadata, "resource_type"))),
        rights=unique(_rights(metadata)),
        access=access,
        embargo_end=embargo_end(_text(json, "access.embargo.until")) if is_embargoed else "",
        publishers=(r.Publisher(publisher),) if publisher else (),
        languages=unique(_text(each, "id") for each in _list(metadata, "languages")),
        extents=tuple(map(r.Text, unique(map(_text, _list(metadata, "sizes"))))),
        media_types=unique(map(_text, _list(metadata, "formats"))),
        version=version,
        container=_container(_at(json, "custom_fields")),
        funding=unique(map(_funding, _list(metadata, "funding"))),
    )


def _at(json: Any, path: str) -> Any:
    """The value at a dotted path; None if there is none."""
    for key in filter(None, path.split(".")):
        json = json.get(key) if isinstance(json, Mapping) else None
    return json


def _list(json: Any, path: str) -> list[Any]:
    return found if isinstance(found := _at(json, path), list) else []


def _text(json: Any, path: str = "") -> str:
    """The text at a path. Of a vocabulary's title in several languages, it is the English."""
    found = _at(json, path)
    if isinstance(found, Mapping):
        found = found.get("en") or (found[min(found)] if found else "")
    return tidy(str(found)) if isinstance(found, str) or type(found) is int else ""


def _language(json: Any) -> str:
    return language_tag(_text(json, "lang.id"))


def _identifier(json: Any) -> r.Identifier | None:
    text = _text(json, "identifier")
    return identifier_of(text, _text(json, "scheme")) if text else None


def _access(json: Json) -> r.Access | None:
    """The status. A row of the database has none, and it follows from the other fields."""
    if status := _ACCESS.get(_text(json, "access.status")):
        return status
    if _at(json, "access.embargo.active"):
        return r.Access.EMBARGOED
    record, files = _text(json, "access.record"), _text(json, "access.files")
    if record == "public" and _at(json, "files.enabled") is False:
        return r.Access.METADATA_ONLY
    if "restricted" in (record, files):
        return r.Access.RESTRICTED
    return r.Access.OPEN if record == files == "public" else None


def _titles(metadata: Any) -> tuple[r.Title, ...]:
    main, others = r.Title(_text(metadata, "title")), []
    for each in _list(metadata, "additional_titles"):
        text, name = _text(each, "title"), _text(each, "type.id")
        if name == "subtitle" and main.value and not main.subtitle:
            main = replace(main, subtitle=text)
        else:
            kind = r.TitleKind.TRANSLATED if name == "translated-title" else r.TitleKind.ALTERNATIVE
            others.append(r.Title(text, kind, _language(each)))
    return unique(title for title in (main, *others) if title.value)


def _agent(json: Any, is_creator: bool) -> r.Agent | None:
    who = _at(json, "person_or_org")
    family, given = _text(who, "family_name"), _text(who, "given_name")
    if not (name := _text(who, "name") or ", ".join(filter(None, (family, given)))):
        return None
    identifiers = unique(map(_identifier, _list(who, "identifiers")))
    return r.Agent(
        name,
        is_creator,
        AGENT_KINDS.get(_text(who, "type"), r.AgentKind.UNKNOWN),
        read_roles(_text(json, "role.id").capitalize()),
        tuple(each for each in identifiers if each.scheme in _NAME_SCHEMES),
        unique(_text(each, "name") for each in _list(json, "affiliations")),
        family,
        given,
    )


def _dates(metadata: Any) -> Iterator[r.Date]:
    if published := _text(metadata, "publication_date"):
        yield date_of(published, r.DateKind.ISSUED)
    for each in _list(metadata, "dates"):
        if (text := _text(each, "date")) and (name := _text(each, "type.id")) != "coverage":
            yield date_of(text, terms.DATE_KINDS.get(name, r.DateKind.OTHER))


def _identifiers(json: Json) -> Iterator[r.Identifier | None]:
    pids = _at(json, "pids")
    for scheme in sorted(pids if isinstance(pids, Mapping) else (), key=lambda x: (x != "doi", x)):
        if scheme != "oai" and (text := _text(pids[scheme], "identifier")):
            yield identifier_of(text, scheme)
    yield from map(_identifier, _list(json, "metadata.identifiers"))


def _links(json: Json, site_url: str, access: r.Access | None) -> Iterator[r.Link]:
    page, recid = _text(json, "links.self_html"), _text(json, "id")
    if not page and site_url and recid:
        page = f"{site_url.rstrip('/')}/records/{quote(recid)}"
    if not page:
        return
    yield r.Link(page)
    if access is not r.Access.OPEN or _text(json, "access.files") != "public":
        return  # even the names of restricted files are private
    entries = _at(json, "files.entries")
    listed = list(entries.values()) if isinstance(entries, Mapping) else _list(entries, "")
    for each in sorted(listed, key=lambda each: _text(each, "key")):
        if (name := _text(each, "key")) and not _at(each, "access.hidden"):
            url = f"{page}/files/{quote(name)}"
            yield r.Link(url, r.LinkKind.FILE, name, media_type=_text(each, "mimetype"))


def _relations(json: Json) -> Iterator[r.Relation]:
    for each in _list(json, "metadata.related_identifiers"):
        if identifier := _identifier(each):
            yield replace(relation_of(_text(each, "relation_type.id")), identifiers=(identifier,))
    if concept := _text(json, "parent.pids.doi.identifier"):
        yield r.Relation("", r.RelationKind.IS_VERSION_OF, (identifier_of(concept, "doi"),))
    for each in _list(json, "metadata.references"):
        text, identifiers = _text(each, "reference"), unique([_identifier(each)])
        if text or identifiers:
            yield r.Relation(text, r.RelationKind.REFERENCES, identifiers)


def _subjects(metadata: Any) -> Iterator[r.Subject]:
    for each in _list(metadata, "subjects"):
        uri = key if (key := _text(each, "id")).startswith(("http://", "https://")) else ""
        if text := _text(each, "subject") or uri:
            yield r.Subject(text, scheme=_text(each, "scheme"), uri=uri)
    for each in _list(metadata, "locations.features"):
        if place := _text(each, "place"):
            yield r.Subject(place, r.SubjectKind.PLACE)
    for each in _list(metadata, "dates"):
        if _text(each, "type.id") == "coverage" and (period := _text(each, "date")):
            yield r.Subject(period, r.SubjectKind.PERIOD)


def _descriptions(metadata: Any) -> Iterator[r.Description]:
    if text := plain_text(_text(metadata, "description")).strip():
        yield r.Description(text, r.DescriptionKind.ABSTRACT)
    for each in _list(metadata, "additional_descriptions"):
        name = _text(each, "type.id")
        kind = _DESCRIPTIONS.get(name, r.DescriptionKind.NOTE)
        label = name.replace("-", " ") if name in ("methods", "technical-info") else ""
        if text := plain_text(_text(each, "description")).strip():
            yield r.Description(text, kind, _language(each), label)


def _types(json: Any) -> Iterator[r.ResourceType]:
    """A type by its id. One that COAR lacks takes the COAR type of the id's first part."""
    if not (name := _text(json, "id")):
        return
    general, _, own = name.partition("-")
    broad = type_of(_TYPES.get(general, general))
    known = type_of(_TYPES.get(name, own or general))
    if own == "other" or not known.datacite:
        known = broad
    coar = "c_efa0" if own == "peerreview" else known.coar or broad.coar or "c_1843"
    yield replace(known, value=_text(json, "title") or known.datacite or name, coar=coar)


def _rights(metadata: Any) -> Iterator[r.Rights]:
    for each in _list(metadata, "rights"):
        name = _text(each, "id")
        uri = _text(each, "props.url") or _text(each, "link") or licence_uri(name)
        if (text := _text(each, "title") or name) or uri:
            yield r.Rights(text, r.RightsKind.LICENCE, uri)
    if statement := _text(metadata, "copyright"):
        yield r.Rights(statement)


def _container(custom_fields: Any) -> r.Container | None:
    for name, scheme in (("journal:journal", "issn"), ("imprint:imprint", "isbn")):
        json = _at(custom_fields, name)
        first, last = [*re.split(r"\s*[-–]+\s*", _text(json, "pages"), maxsplit=1), ""][:2]
        number = _text(json, scheme)
        if title := _text(json, "title"):
            identifiers = (identifier_of(number, scheme),) if number else ()
            place = _text(json, "volume"), _text(json, "issue"), first, last
            return r.Container(title, *place, identifiers)
    return None


def _funding(json: Any) -> r.Funding | None:
    funder, award = _at(json, "funder"), _at(json, "award")
    ror = r.Identifier(key, "ror") if _ROR.fullmatch(key := _text(funder, "id")) else None
    addresses = unique(map(_identifier, _list(award, "identifiers")))
    uris = (uri_of(each) for each in addresses if each.scheme in ("doi", "url"))
    grant = r.Funding(
        _text(funder, "name"),
        ror or next(iter(unique(map(_identifier, _list(funder, "identifiers")))), None),
        _text(award, "number") or _text(award, "id").partition("::")[2],
        _text(award, "title"),
        next(uris, ""),
    )
    return None if grant == r.Funding("") else grant

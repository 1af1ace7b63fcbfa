"""A ``Resource`` as DCMI terms, and those as ``oai_qdc``."""

import re
from collections.abc import Iterator

from ...core.namespaces import NS_DC, NS_DCTERMS, NS_QDC, schema_location
from .. import resource as r
from ..addresses import page_of
from ..dublin_core.write import citation_of
from ..elements import leaf, xml_lang
from ..vocabularies.access import access_of
from ..vocabularies.identifiers import written_or_uri
from ..vocabularies.rights import standard_uri, uri_in
from ..vocabularies.types import dcmi_type

Term = tuple[str, str, str]  # a prefixed name, its text and its language

_ROOT = (
    f'<oai_qdc:qualifieddc xmlns:oai_qdc="{NS_QDC}" xmlns:dc="{NS_DC}"'
    f' xmlns:dcterms="{NS_DCTERMS}" {schema_location(NS_QDC)}>'
)
_DATES = {
    r.DateKind.ISSUED: "dcterms:issued",
    r.DateKind.CREATED: "dcterms:created",
    r.DateKind.COPYRIGHTED: "dcterms:dateCopyrighted",
    r.DateKind.SUBMITTED: "dcterms:dateSubmitted",
    r.DateKind.ACCEPTED: "dcterms:dateAccepted",
    r.DateKind.AVAILABLE: "dcterms:available",
    r.DateKind.MODIFIED: "dcterms:modified",
    r.DateKind.VALID: "dcterms:valid",
}
_DESCRIPTIONS = {
    r.DescriptionKind.ABSTRACT: "dcterms:abstract",
    r.DescriptionKind.CONTENTS: "dcterms:tableOfContents",
    r.DescriptionKind.AUDIENCE: "dcterms:audience",
}
_NOTES = {"history": "dcterms:provenance", "audience": "dcterms:audience"}
_COVERAGE = {r.SubjectKind.PLACE: "dcterms:spatial", r.SubjectKind.PERIOD: "dcterms:temporal"}
_RELATIONS = {kind: f"dcterms:{kind}" for kind in r.RelationKind} | {
    r.RelationKind.RELATED: "dc:relation",
    r.RelationKind.SOURCE: "dc:source",
    r.RelationKind.SERIES: "dcterms:isPartOf",
}
_RIGHTS = {
    r.RightsKind.STATEMENT: "dc:rights",
    r.RightsKind.LICENCE: "dcterms:license",
    r.RightsKind.ACCESS: "dcterms:accessRights",
    r.RightsKind.HOLDER: "dcterms:rightsHolder",
}
_IN_ENGLISH = frozenset({"lcsh", "lcshac", "fast", "mesh", "lcgft"})
_NUMBER = re.compile(r"v?\d[\d.]*")


def write(resource: r.Resource) -> bytes:
    """Write a ``qualifieddc`` element. It has no mandatory field."""
    links = sorted(resource.links, key=lambda link: link.kind is r.LinkKind.THUMBNAIL)
    terms = (
        # DPLA takes the first source for the institution, and the first address for the page.
        ("dc:source", resource.holding_institution, ""),
        ("dc:identifier", page_of(resource), ""),
        *description_terms(resource),
        *(("dc:identifier", link.url, "") for link in links),
        *_rights(resource),
    )
    content = [leaf(name, text, xml_lang(tag)) for name, text, tag in dict.fromkeys(terms) if text]
    return f"{_ROOT}{''.join(content)}</oai_qdc:qualifieddc>".encode()


def description_terms(resource: r.Resource) -> list[Term]:
    """All that describes a resource but its links, rights and holding institution."""
    titles = sorted(resource.titles, key=lambda title: title.kind is not r.TitleKind.MAIN)
    terms: list[Term] = []
    for title in titles:
        is_main = title.kind is r.TitleKind.MAIN or title is titles[0]
        terms.append(
            ("dc:title" if is_main else "dcterms:alternative", title.whole, title.language)
        )
    for agent in resource.agents:
        name = "dc:creator" if agent.is_creator else "dc:contributor"
        terms.append((name, agent.name, agent.language))
    for subject in resource.subjects:
        language = subject.language or ("en" if subject.scheme in _IN_ENGLISH else "")
        name = _COVERAGE.get(subject.kind, "dc:subject")
        terms.append((name, subject.value, language) if subject.value else (name, subject.uri, ""))
    for note in resource.descriptions:
        if note.kind is not r.DescriptionKind.RESPONSIBILITY:  # the creators say that
            name = _DESCRIPTIONS.get(note.kind) or _NOTES.get(note.label, "dc:description")
            terms.append((name, note.value, note.language))
    if version := resource.version:
        words = f"Version {version.lstrip('v')}" if _NUMBER.fullmatch(version) else version
        terms.append(("dc:description", words, ""))
    terms += [("dc:publisher", each.name, each.language) for each in resource.publishers]
    terms += _dates(resource)
    terms += _types_and_formats(resource)
    terms += [("dc:language", each, "") for each in resource.languages]
    for identifier in resource.identifiers:
        is_citation = identifier.scheme == "citation"
        name = "dcterms:bibliographicCitation" if is_citation else "dc:identifier"
        terms.append((name, written_or_uri(identifier), ""))
    terms += [("dc:identifier", each, "") for each in resource.shelf_locators]
    terms += _relations(resource)
    return terms


def _dates(resource: r.Resource) -> Iterator[Term]:
    for date in resource.dates:
        if not date.value.startswith("info:"):  # OpenAIRE 3's way to give the end of an embargo
            yield _DATES.get(date.kind, "dc:date"), date.iso or date.value, ""
    if not resource.dates:
        yield "dcterms:issued", resource.publication_year, ""
    yield "dcterms:available", resource.embargo_end, ""


def _types_and_formats(resource: r.Resource) -> Iterator[Term]:
    """DCMI's word for the type comes first, as aggregators understand no other."""
    yield "dc:type", (general := dcmi_type(resource.types)), "en"
    for each in resource.types:
        if each.value.lower() != general.lower():
            language = each.language or ("en" if each.scheme in _IN_ENGLISH else "")
            yield "dc:type", each.value, language
    for media_type in (*resource.media_types, *(link.media_type for link in resource.links)):
        yield "dc:format", media_type, ""
    yield from (("dcterms:extent", each.value, each.language) for each in resource.extents)
    yield from (("dcterms:medium", each.value, each.language) for each in resource.forms)


def _relations(resource: r.Resource) -> Iterator[Term]:
    for relation in resource.relations:
        name = _RELATIONS[relation.kind]
        yield name, relation.value, relation.language
        for each in relation.identifiers:
            if each.value not in relation.value:
                yield name, written_or_uri(each), ""
    if container := resource.container:
        said = " ".join(each.value for each in resource.relations)
        if not container.title or container.title not in said:
            yield "dcterms:isPartOf", citation_of(container), ""
        for each in container.identifiers:
            if each.value not in said:
                yield "dcterms:isPartOf", written_or_uri(each), ""
    for grant in resource.funding:
        yield "dc:contributor", grant.funder, ""
        if grant.award_number or grant.award_title:
            parts = grant.funder, grant.award_number, grant.award_title
            yield "dc:relation", ", ".join(filter(None, parts)), ""
        yield "dc:relation", grant.award_uri, ""


def _rights(resource: r.Resource) -> Iterator[Term]:
    """DPLA refuses two standard URIs in ``dc:rights``, so a licence gives way to a statement."""
    uris = list(filter(None, map(uri_in, resource.rights)))
    main = min(uris, key=lambda uri: "creativecommons" in uri, default="")
    yield "dc:rights", main, ""
    for each in resource.rights:
        name, standard = _RIGHTS[each.kind], uri_in(each)
        if "creativecommons" in standard and standard != main:
            name = "dcterms:license"
        if " " in each.value.strip() or not standard_uri(each.value):
            yield name, each.value, each.language
        yield name, standard or each.uri, ""
    level = resource.access
    if level and all(access_of(each.value) is not level for each in resource.rights):
        yield "dcterms:accessRights", level.value, "en"

"""A ``Resource`` as DataCite kernel 4."""

import re
from collections.abc import Iterable, Iterator

from ...core.namespaces import NS_DATACITE, schema_location
from .. import resource as r
from ..content_models.values import spelling
from ..elements import attribute, branch, branch_of, leaf, tidy, uri_attribute, xml_lang
from ..vocabularies.access import ACCESS_TERMS, access_of
from ..vocabularies.dates import iso_date, publication_date, publication_year, year_in
from ..vocabularies.identifiers import identifier_of, uri_of
from ..vocabularies.languages import language_tag
from ..vocabularies.types import type_of
from . import terms
from .agents import write_contributors, write_creators
from .related import identifier_type, write_related_identifiers, write_related_items

_ROOT = f'<resource xmlns="{NS_DATACITE}" {schema_location(NS_DATACITE)}>'
_YEAR = re.compile("[0-9]{4}")
_NO_DOI = r.Identifier("")
_FUNDER_TYPES = {"isni": "ISNI", "grid": "GRID", "ror": "ROR"}


def missing(resource: r.Resource) -> list[str]:
    """What DataCite requires and a resource lacks."""
    return [name for name, written in _required(resource).items() if not written]


def write(resource: r.Resource) -> bytes | None:
    """Write a ``resource`` element, unless something is ``missing``."""
    if not _doi(resource).value or not all((required := _required(resource)).values()):
        return None
    return _record(resource, required.values())


def write_unchecked(resource: r.Resource) -> bytes:
    """Write what a resource has, though it may be too little for a valid record."""
    return _record(resource, _required(resource).values())


def _doi(resource: r.Resource) -> r.Identifier:
    dois = (each for each in resource.identifiers if each.scheme == "doi" and tidy(each.value))
    return next(dois, _NO_DOI)


def _required(resource: r.Resource) -> dict[str, str]:
    year = publication_year(resource)
    publishers = (
        leaf("publisher", each.name, xml_lang(each.language)) for each in resource.publishers
    )
    return {
        "a DOI": leaf("identifier", _doi(resource).value, ' identifierType="DOI"'),
        "a creator": write_creators(resource),
        "a title": branch_of("titles", write_titles(resource)),
        "a publisher": next(filter(None, publishers), ""),
        "a year of publication": leaf("publicationYear", year if _YEAR.fullmatch(year) else ""),
    }


def _record(resource: r.Resource, required: Iterable[str]) -> bytes:
    media_types = (*resource.media_types, *(link.media_type for link in resource.links))
    optional = (
        _resource_type(resource),
        branch_of("subjects", map(_subject, resource.subjects)),
        write_contributors(resource),
        branch_of("dates", _dates(resource)),
        leaf("language", next(filter(None, map(language_tag, resource.languages)), "")),
        branch_of("alternateIdentifiers", _alternate_identifiers(resource, _doi(resource))),
        branch_of("relatedIdentifiers", write_related_identifiers(resource)),
        branch_of("sizes", (leaf("size", each.value) for each in resource.extents)),
        branch_of("formats", (leaf("format", each) for each in media_types)),
        leaf("version", resource.version),
        branch_of("rightsList", _rights(resource)),
        branch_of("descriptions", _descriptions(resource)),
        branch_of("geoLocations", map(_place, resource.subjects)),
        branch_of("fundingReferences", map(write_funding, resource.funding)),
        branch_of("relatedItems", write_related_items(resource)),
    )
    return f"{_ROOT}{''.join(required)}{''.join(optional)}</resource>".encode()


def write_titles(resource: r.Resource, prefix: str = "") -> Iterator[str]:
    """Write each ``title``, the main ones first. ``prefix`` is a namespace's, with its colon."""
    titles = [title for title in resource.titles if tidy(title.whole)]
    titles.sort(key=lambda title: title.kind is not r.TitleKind.MAIN)
    for title in titles:
        is_main = title.kind is r.TitleKind.MAIN or title is titles[0]
        kind = "" if is_main else terms.TITLE_TYPE_OF.get(title.kind, "Other")
        about = attribute("titleType", kind) + xml_lang(title.language)
        yield leaf(f"{prefix}title", title.whole, about)


def _resource_type(resource: r.Resource) -> str:
    """The first general type, or one that refines a bare ``Text``, and the words that say most."""
    known = (each.datacite or type_of(each.value).datacite for each in resource.types)
    generals = [each for each in known if each in terms.GENERAL_TYPES and each != "Other"]
    general = generals[0] if generals else "Other"
    if general == "Text":
        refined = (each.datacite for each in resource.types if each.dcmi == "Text")
        general = next((each for each in refined if each in generals and each != "Text"), general)
    words = [each.value for each in resource.types if not each.mods and tidy(each.value)]
    words.sort(key=lambda word: (spelling(word) == spelling(general), ":" in word))
    about = f' resourceTypeGeneral="{general}"'
    return leaf("resourceType", words[0], about) if words else f"<resourceType{about}/>"


def _is_coverage(subject: r.Subject) -> bool:
    """Whether a place or a period is given as such, and not as a heading from a thesaurus."""
    if subject.scheme or subject.uri or len(subject.parts) > 1:
        return False
    is_dated = subject.kind is r.SubjectKind.PERIOD and iso_date(subject.value) == subject.value
    return is_dated or subject.kind is r.SubjectKind.PLACE


def _subject(subject: r.Subject) -> str:
    if _is_coverage(subject):
        return ""
    about = attribute("subjectScheme", subject.scheme) + uri_attribute("valueURI", subject.uri)
    return leaf("subject", subject.value or subject.uri, about + xml_lang(subject.language))


def _place(subject: r.Subject) -> str:
    if subject.kind is not r.SubjectKind.PLACE or not _is_coverage(subject):
        return ""
    return branch(
        "geoLocation", leaf("geoLocationPlace", subject.value, xml_lang(subject.language))
    )


def _dates(resource: r.Resource) -> Iterator[str]:
    published = publication_date(resource)
    for date in resource.dates:
        is_issued = date is published and date.kind is r.DateKind.UNKNOWN
        kind = "Issued" if is_issued else terms.DATE_TYPE_OF.get(date.kind, "Other")
        year, about = year_in(date.value), f' dateType="{kind}"'
        if date.iso:
            yield leaf("date", date.iso, about)
        elif not any(x.iso and x.kind is date.kind and year in x.iso for x in resource.dates):
            text = attribute("dateInformation", year and terms.AS_WRITTEN + date.value)
            yield leaf("date", year or date.value, about + text)
    yield leaf("date", resource.embargo_end, ' dateType="Available"')
    for subject in resource.subjects:
        if subject.kind is r.SubjectKind.PERIOD and _is_coverage(subject):
            yield leaf("date", subject.value, ' dateType="Coverage"')


def _alternate_identifiers(resource: r.Resource, doi: r.Identifier) -> Iterator[str]:
    links = (link.url for link in resource.links if link.kind is not r.LinkKind.THUMBNAIL)
    for each in (*resource.identifiers, *(identifier_of(url, "url") for url in links)):
        if each.value.lower() != doi.value.lower():
            kind = identifier_type(each) or tidy(each.scheme) or "local"
            yield leaf(
                "alternateIdentifier", each.value, attribute("alternateIdentifierType", kind)
            )


def _rights(resource: r.Resource) -> Iterator[str]:
    rights = [each for each in resource.rights if each.kind is not r.RightsKind.HOLDER]
    level = resource.access
    if level and all(access_of(each.uri) is not level for each in rights):
        rights = [each for each in rights if each.uri or access_of(each.value) is not level]
        rights.append(r.Rights(level.value, uri=f"info:eu-repo/semantics/{ACCESS_TERMS[level][1]}"))
    for each in rights:
        text, uri = tidy(each.value) or each.uri, uri_attribute("rightsURI", each.uri)
        if not uri and each.uri not in text:
            text = f"{text} {each.uri}"
        yield leaf("rights", text, uri + xml_lang(each.language))


def _descriptions(resource: r.Resource) -> Iterator[str]:
    labelled = {label: name for name, label in terms.NOTE_LABELS.items()}
    for each in resource.descriptions:
        if each.kind is not r.DescriptionKind.RESPONSIBILITY:  # the creators say that
            kind = terms.DESCRIPTION_TYPE_OF.get(each.kind) or labelled.get(each.label, "Other")
            about = f' descriptionType="{kind}"{xml_lang(each.language)}'
            yield leaf("description", each.value, about)
    for relation in resource.relations:
        if relation.kind is r.RelationKind.SERIES:
            about = f' descriptionType="SeriesInformation"{xml_lang(relation.language)}'
            yield leaf("description", relation.value, about)


def write_funding(grant: r.Funding, prefix: str = "") -> str:
    """Write a ``fundingReference``; nothing if the grant names no funder."""
    if not (content := leaf(f"{prefix}funderName", grant.funder)):
        return ""
    if (funder := grant.funder_identifier) and funder.value:
        is_crossref = funder.value.startswith("10.13039/")
        kind = "Crossref Funder ID" if is_crossref else _FUNDER_TYPES.get(funder.scheme, "Other")
        content += leaf(
            f"{prefix}funderIdentifier", uri_of(funder), f' funderIdentifierType="{kind}"'
        )
    uri = uri_attribute("awardURI", grant.award_uri)
    number = leaf(f"{prefix}awardNumber", grant.award_number, uri)
    content += number or (uri and f"<{prefix}awardNumber{uri}/>")
    return branch(
        f"{prefix}fundingReference", content + leaf(f"{prefix}awardTitle", grant.award_title)
    )

"""A ``Resource`` as ``oai_openaire``."""

import re
from collections.abc import Iterator

from ...core import namespaces as ns
from .. import resource as r
from ..addresses import files_of, given_page, web_address
from ..content_models.values import spelling
from ..datacite import terms as datacite
from ..datacite.agents import NAME_TYPES, creators_of
from ..datacite.related import identifier_type
from ..datacite.writer import write_funding, write_titles
from ..elements import attribute, branch, branch_of, leaf, tidy, uri_attribute, xml_lang
from ..vocabularies.access import ACCESS_TERMS, COAR_ACCESS
from ..vocabularies.dates import embargo_end, publication_date, publication_year
from ..vocabularies.identifiers import uri_of
from ..vocabularies.languages import three_letter_code
from ..vocabularies.rights import label_of, uri_in
from . import schema
from .terms import COAR_TYPE, COAR_VERSION, coar_type, version_of

_ROOT = (
    f'<oaire:resource xmlns:oaire="{ns.NS_OAIRE}" xmlns:datacite="{ns.NS_DATACITE}"'
    f' xmlns:dc="{ns.NS_DC}" xmlns:dcterms="{ns.NS_DCTERMS}"'
    f" {ns.schema_location(ns.NS_OAIRE)}>"
)
_DAY = re.compile(r"\d{4}(?:-\d\d(?:-\d\d)?)?(?=[T/?~%]|\Z)", re.ASCII)
_CONTRIBUTOR_TYPES = {spelling(name): name for name in schema.CONTRIBUTOR_TYPES.split()}
_RELATION_TYPES = {name: name for name in schema.RELATION_TYPES.split()} | {
    "IsPublishedIn": "IsPartOf",
    "Obsoletes": "IsNewVersionOf",
    "IsObsoletedBy": "IsPreviousVersionOf",
}
_RELATED_TYPES = frozenset(schema.RELATED_TYPES.split())
_MAIN_IDENTIFIERS = ("doi", "handle", "urn", "ark", "purl")
_OBJECT_TYPES = {"literature": "fulltext", "dataset": "dataset", "software": "software"}
_ISSUED, _EMBARGO = "a date of publication", "the end of its embargo"
_COVERAGE = (r.SubjectKind.PLACE, r.SubjectKind.PERIOD)


def missing(resource: r.Resource) -> list[str]:
    """What OpenAIRE requires and a resource lacks."""
    return [name for name, written in _required(resource).items() if not written]


def write(resource: r.Resource) -> bytes | None:
    """Write a ``resource`` element, unless something is ``missing``."""
    if resource.access is None or not all((required := _required(resource)).values()):
        return None
    return _record(resource, required)


def write_unchecked(resource: r.Resource) -> bytes:
    """Write what a resource has, though it may be too little for a valid record."""
    return _record(resource, _required(resource))


def _required(resource: r.Resource) -> dict[str, str]:
    creators = (_agent("creator", each) for each in creators_of(resource))
    main, kind, level = _main_identifier(resource), coar_type(resource.types), resource.access
    required = {
        "a title": branch_of("datacite:titles", write_titles(resource, "datacite:")),
        "a creator": branch_of("datacite:creators", creators),
        _ISSUED: _date("Issued", _issued(resource)),
        "a type": ""
        if kind is None
        else f'<oaire:resourceType resourceTypeGeneral="{kind[2]}" uri="{COAR_TYPE}{kind[0]}">'
        f"{kind[1]}</oaire:resourceType>",
        "a DOI, a handle or a link": leaf(
            "datacite:identifier", main.value, f' identifierType="{main.scheme.upper()}"'
        ),
        "an access level": leaf(
            "datacite:rights", level.value if level else "", _access("rightsURI", level)
        ),
    }
    if level is r.Access.EMBARGOED:
        ends = (
            embargo_end(each.value) for each in resource.dates if each.kind is r.DateKind.AVAILABLE
        )
        required[_EMBARGO] = _date("Available", _day(resource.embargo_end or max(ends, default="")))
    return required


def _record(resource: r.Resource, required: dict[str, str]) -> bytes:
    dates = (required.pop(_ISSUED), required.pop(_EMBARGO, ""), *_other_dates(resource))
    media_types = (*resource.media_types, *(link.media_type for link in resource.links))
    content = (
        *required.values(),
        branch_of("datacite:dates", dates),
        branch_of("datacite:contributors", _contributors(resource)),
        branch_of(
            "oaire:fundingReferences", (write_funding(x, "oaire:") for x in resource.funding)
        ),
        branch_of("datacite:alternateIdentifiers", _alternate_identifiers(resource)),
        branch_of("datacite:relatedIdentifiers", _related_identifiers(resource)),
        branch_of("datacite:subjects", map(_subject, resource.subjects)),
        branch_of(
            "datacite:sizes", (leaf("datacite:size", each.value) for each in resource.extents)
        ),
        *(leaf("dc:language", three_letter_code(each)) for each in resource.languages),
        *(leaf("dc:publisher", each.name, xml_lang(each.language)) for each in resource.publishers),
        *(leaf("dc:format", each) for each in media_types),
        *_texts(resource),
        _licence(resource),
        _version(resource),
        *_files(resource),
        *_citation(resource.container),
    )
    return f"{_ROOT}{''.join(dict.fromkeys(content))}</oaire:resource>".encode()


def _access(name: str, level: r.Access | None) -> str:
    return f' {name}="{COAR_ACCESS}{ACCESS_TERMS[level][0]}"' if level else ""


def _agent(element: str, agent: r.Agent, about: str = "") -> str:
    parts = [leaf(f"datacite:{element}Name", agent.name, NAME_TYPES.get(agent.kind, ""))]
    if not parts[0]:
        return ""
    parts.append(leaf("datacite:givenName", agent.given_name))
    parts.append(leaf("datacite:familyName", agent.family_name))
    for each in agent.identifiers:
        scheme = attribute("nameIdentifierScheme", tidy(each.scheme).upper() or "local")
        scheme += ' schemeURI="https://orcid.org"' if each.scheme == "orcid" else ""
        parts.append(leaf("datacite:nameIdentifier", each.value and uri_of(each), scheme))
    parts += [leaf("datacite:affiliation", each) for each in agent.affiliations]
    return branch(f"datacite:{element}", "".join(parts), about)


def _contributors(resource: r.Resource) -> Iterator[str]:
    creators = creators_of(resource)
    for agent in resource.agents:
        if not agent.is_other_script and agent not in creators:
            names = (datacite.CONTRIBUTOR_TYPE_OF.get(x.code, x.term) for x in agent.roles)
            known = (_CONTRIBUTOR_TYPES.get(spelling(name)) for name in names)
            kind = next(filter(None, known), "Other")
            yield _agent("contributor", agent, f' contributorType="{kind}"')
    holders = [("RightsHolder", x.value) for x in resource.rights if x.kind is r.RightsKind.HOLDER]
    for kind, name in (*holders, ("HostingInstitution", resource.holding_institution)):
        yield name and _agent("contributor", r.Agent(name), f' contributorType="{kind}"')


def _day(iso: str) -> str:
    """A date without its time; of a span, its start."""
    found = _DAY.match(iso)
    return found[0] if found and embargo_end(found[0]) else ""


def _date(kind: str, day: str) -> str:
    return day and f'<datacite:date dateType="{kind}">{day}</datacite:date>'


def _issued(resource: r.Resource) -> str:
    date, year = publication_date(resource), publication_year(resource)
    day = _day(date.iso) if date else ""
    return day if day and day.startswith(year) else _day(year)


def _other_dates(resource: r.Resource) -> Iterator[str]:
    """``Accepted`` and ``Available`` are an embargo's start and end here, and nothing else."""
    accepted = ""
    for date in resource.dates:
        if date.kind is r.DateKind.ACCEPTED:
            accepted = accepted or _day(date.iso)
        elif date.kind not in (r.DateKind.ISSUED, r.DateKind.AVAILABLE) and (
            kind := datacite.DATE_TYPE_OF.get(date.kind)
        ):
            yield leaf("datacite:date", date.iso, f' dateType="{kind}"')
    if resource.access is r.Access.EMBARGOED:
        yield _date("Accepted", accepted or _issued(resource))


def _main_identifier(resource: r.Resource) -> r.Identifier:
    for scheme in _MAIN_IDENTIFIERS:
        for each in resource.identifiers:
            if each.scheme == scheme and tidy(each.value):
                # OpenAIRE's examples give a handle as an address, and links are made from it.
                return r.Identifier(uri_of(each), scheme) if scheme == "handle" else each
    address = given_page(resource) or next((each.url for each in files_of(resource)), "")
    return r.Identifier(address, "url")


def _alternate_identifiers(resource: r.Resource) -> Iterator[str]:
    main, page = _main_identifier(resource), given_page(resource)
    others = [each for each in resource.identifiers if each.scheme != "citation"]
    said = {main.value, *(each.url for each in files_of(resource))}
    if all(page != each.written for each in others):
        others.append(r.Identifier(page, "url"))
    for each in others:
        if each.value not in said and uri_of(each) not in said:
            kind = identifier_type(each) or tidy(each.scheme) or "local"
            about = attribute("alternateIdentifierType", kind)
            yield leaf("datacite:alternateIdentifier", each.value, about)


def _related_identifiers(resource: r.Resource) -> Iterator[str]:
    """The profile has no plain "is related to", so an identifier of that kind has no place."""
    related = [(_relation_type(each), each.identifiers) for each in resource.relations]
    if resource.container:
        related.append(("IsPartOf", resource.container.identifiers))
    for relation, identifiers in related:
        for each in identifiers:
            if relation and (kind := identifier_type(each)) in _RELATED_TYPES:
                about = f' relatedIdentifierType="{kind}" relationType="{relation}"'
                yield leaf("datacite:relatedIdentifier", each.value, about)


def _relation_type(relation: r.Relation) -> str:
    kind = r.RelationKind.IS_PART_OF if relation.kind is r.RelationKind.SERIES else relation.kind
    name = relation.datacite_type or datacite.RELATION_TYPE_OF.get(kind, "")
    return _RELATION_TYPES.get(name, "")


def _subject(subject: r.Subject) -> str:
    if subject.kind in _COVERAGE:
        return ""
    about = attribute("subjectScheme", subject.scheme) + uri_attribute("valueURI", subject.uri)
    text = subject.value or subject.uri
    return leaf("datacite:subject", text, about + xml_lang(subject.language))


def _texts(resource: r.Resource) -> Iterator[str]:
    """The descriptions, an abstract first, and then the sources, places and periods."""
    for each in sorted(
        resource.descriptions, key=lambda x: x.kind is not r.DescriptionKind.ABSTRACT
    ):
        if each.kind is r.DescriptionKind.AUDIENCE:
            yield leaf("dcterms:audience", each.value, xml_lang(each.language))
        elif each.kind is not r.DescriptionKind.RESPONSIBILITY:  # the creators say that
            yield leaf("dc:description", each.value, xml_lang(each.language))
    for relation in resource.relations:
        if relation.kind in (r.RelationKind.SOURCE, r.RelationKind.SERIES):
            yield leaf("dc:source", relation.value, xml_lang(relation.language))
    for identifier in resource.identifiers:
        yield leaf("dc:source", identifier.value) if identifier.scheme == "citation" else ""
    for subject in resource.subjects:
        if subject.kind in _COVERAGE:
            yield leaf("dc:coverage", subject.value or subject.uri, xml_lang(subject.language))


def _licence(resource: r.Resource) -> str:
    """The profile has one: a licence with its address, or the nearest thing to that."""
    kinds = (r.RightsKind.LICENCE, r.RightsKind.STATEMENT)
    rights = [each for each in resource.rights if each.kind in kinds]
    if not rights:
        return ""
    best = min(
        rights,
        key=lambda x: ("creativecommons" not in uri_in(x), not x.uri, kinds.index(x.kind)),
    )
    # DSpace gives a licence's name and its address as two values.
    names = [each.value for each in rights if each.value and not each.uri]
    name = best.value or (names[0] if len(rights) == 2 and names else "")
    address = web_address(best.uri) or uri_in(best)
    return leaf(
        "oaire:licenseCondition",
        name or label_of(uri_in(best)) or best.uri,
        attribute("uri", address),
    )


def _version(resource: r.Resource) -> str:
    notes = (each.value for each in resource.descriptions if each.label == "version")
    words = (resource.version, *notes, *(each.value for each in resource.types))
    if found := next(filter(None, map(version_of, words)), None):
        return f'<oaire:version uri="{COAR_VERSION}{found[1]}">{found[0]}</oaire:version>'
    is_edition = resource.issuance or any(each.coar == "c_2f33" for each in resource.types)
    return leaf("oaire:citationEdition" if is_edition else "oaire:version", resource.version)


def _files(resource: r.Resource) -> Iterator[str]:
    for each in files_of(resource):
        general = kind[2] if (kind := coar_type(resource.types)) else ""
        about = _access("accessRightsURI", resource.access) + attribute("mimeType", each.media_type)
        about += f' objectType="{_OBJECT_TYPES.get(general, "other")}"'
        yield leaf("oaire:file", each.url, about)


def _citation(container: r.Container | None) -> Iterator[str]:
    if container:
        yield leaf("oaire:citationTitle", container.title)
        yield leaf("oaire:citationVolume", container.volume)
        yield leaf("oaire:citationIssue", container.issue)
        yield leaf("oaire:citationStartPage", container.first_page)
        yield leaf("oaire:citationEndPage", container.last_page)

"""A ``Resource`` as MODS 3.7."""

import re
from collections.abc import Iterator
from functools import lru_cache

from ...core.namespaces import NS_MODS, schema_location
from .. import resource as r
from ..elements import NS_XLINK, attribute, branch, leaf, tidy, uri_attribute, xml_lang
from ..vocabularies.access import ACCESS_TERMS, COAR_ACCESS, access_of
from ..vocabularies.dates import publication_date
from ..vocabularies.languages import language_tag, marc_language
from ..vocabularies.types import dcmi_type
from . import terms
from .names import write_name, write_title
from .related import write_addresses, write_related

_ROOT = f'<mods xmlns="{NS_MODS}" version="3.7" {schema_location(NS_MODS)}>'
_W3CDTF = re.compile(r"\d{4}(?:-\d\d(?:-\d\d(?:T[\d:.]+(?:Z|[+-]\d\d:\d\d))?)?)?")
_DESCRIPTIONS = {
    r.DescriptionKind.UNKNOWN: "abstract",
    r.DescriptionKind.ABSTRACT: "abstract",
    r.DescriptionKind.CONTENTS: "tableOfContents",
    r.DescriptionKind.AUDIENCE: "targetAudience",
}


def write(resource: r.Resource, record_identifier: str) -> bytes:
    """Write a ``mods`` element. A catalogue record's own number replaces ``record_identifier``."""
    holdings = leaf("physicalLocation", resource.holding_institution) + "".join(
        leaf("shelfLocator", mark) for mark in resource.shelf_locators
    )
    parts = (
        *map(write_title, resource.titles),
        *map(write_name, resource.agents),
        *_types(resource),
        branch("originInfo", "".join(_origin(resource))),
        *dict.fromkeys(map(_language, resource.languages)),
        branch("physicalDescription", "".join(dict.fromkeys(_physical_description(resource)))),
        *map(_description, resource.descriptions),
        *_funding(resource),
        *map(_subject, resource.subjects),
        *write_related(resource),
        write_addresses(resource.identifiers, resource.links),
        branch("location", holdings),
        *_conditions(resource),
        _record_info(resource.record_info or r.RecordInfo(), record_identifier),
    )
    return f"{_ROOT}{''.join(parts)}</mods>".encode()


def _types(resource: r.Resource) -> Iterator[str]:
    """``typeOfResource`` has few words, so a DCMI type that it would blur is a genre too."""
    dcmi = dcmi_type(resource.types)
    words = [each.mods for each in resource.types if each.mods]
    word = words[0] if words else terms.RESOURCE_TYPE_OF.get(dcmi, "")
    marks = ' collection="yes"' if resource.is_collection or dcmi == "Collection" else ""
    marks += ' manuscript="yes"' if resource.is_manuscript else ""
    yield leaf("typeOfResource", word, marks)
    genres: dict[tuple[str, str], str] = {}
    for each in resource.types:
        if each.dcmi and "dcmitype" in each.value.lower():
            genres[each.dcmi, "dct"] = ""
        elif not each.mods:
            scheme = each.scheme or ("dct" if each.value == each.dcmi else "")
            genres[each.value, scheme] = each.language
    if dcmi != terms.DCMI_TYPE_OF.get(word):
        genres.setdefault((dcmi, "dct"), "")
    for (value, scheme), language in genres.items():
        yield leaf("genre", value, attribute("authority", scheme) + xml_lang(language))


def _origin(resource: r.Resource) -> Iterator[str]:
    for each in resource.publishers:
        yield branch("place", leaf("placeTerm", each.place, ' type="text"'))
        yield leaf("publisher", each.name, xml_lang(each.language))
    yield from dict.fromkeys(_dates(resource))
    yield leaf("edition", resource.version)
    yield leaf("issuance", resource.issuance if resource.issuance in terms.ISSUANCES else "")
    yield leaf("frequency", resource.frequency)


def _dates(resource: r.Resource) -> Iterator[str]:
    published, year = publication_date(resource), resource.publication_year
    issued = [date for date in resource.dates if date.kind is r.DateKind.ISSUED]
    has_code = bool(resource.record_info) or not published or published.iso[:4] != year
    for date in resource.dates:
        if has_code and date.value == year and date in issued and len(issued) > 1:
            continue  # it is the coded year below
        is_issued = date is published and date.kind is r.DateKind.UNKNOWN
        name = terms.DATE_ELEMENTS.get(r.DateKind.ISSUED if is_issued else date.kind, "dateOther")
        is_typed = name == "dateOther" and date.kind not in (r.DateKind.UNKNOWN, r.DateKind.OTHER)
        kind = f' type="{date.kind}"' if is_typed else ""
        if date.value != date.iso:
            yield leaf(name, date.value, kind)
        yield leaf(name, date.iso, kind + _encoding(date.iso))
    if has_code:
        yield leaf("dateIssued", year, ' encoding="marc"')
    end = resource.embargo_end
    yield leaf("dateOther", end, f' type="{terms.EMBARGO_END}"{_encoding(end)}')


def _encoding(iso: str) -> str:
    return ' encoding="w3cdtf"' if _W3CDTF.fullmatch(iso) else ' encoding="edtf"'


@lru_cache(maxsize=512)
def _language(text: str) -> str:
    """MARC's code, and the tag as well where that says more, as ``pt-BR`` does."""
    tag, code = language_tag(text), marc_language(text)
    if not tag:
        return branch("language", leaf("languageTerm", text, ' type="text"'))
    written = leaf("languageTerm", code, ' type="code" authority="iso639-2b"')
    if language_tag(code) != tag:
        written += leaf("languageTerm", tag, ' type="code" authority="rfc5646"')
    return branch("language", written)


def _physical_description(resource: r.Resource) -> Iterator[str]:
    for form in resource.forms:
        yield leaf("form", form.value, xml_lang(form.language))
    for media_type in (*resource.media_types, *(link.media_type for link in resource.links)):
        yield leaf("internetMediaType", media_type)
    for extent in resource.extents:
        yield leaf("extent", extent.value, xml_lang(extent.language))


def _description(each: r.Description) -> str:
    name = _DESCRIPTIONS.get(each.kind, "note")
    label = terms.RESPONSIBILITY if each.kind is r.DescriptionKind.RESPONSIBILITY else each.label
    about = attribute("displayLabel" if name == "targetAudience" else "type", label)
    return leaf(name, each.value, about + xml_lang(each.language))


def _funding(resource: r.Resource) -> Iterator[str]:
    for grant in resource.funding:
        facts = (grant.funder, grant.award_number, grant.award_title, grant.award_uri)
        if not any(all(fact in each.value for fact in facts) for each in resource.descriptions):
            yield leaf("note", ", ".join(filter(None, facts)), ' type="funding"')


def _subject(subject: r.Subject) -> str:
    about = attribute("authority", subject.scheme) + uri_attribute("valueURI", subject.uri)
    about += xml_lang(subject.language)
    if subject.kind is r.SubjectKind.CLASSIFICATION:
        return leaf("classification", subject.value or subject.uri, about)
    parts = subject.parts or ((subject.kind, subject.value or subject.uri),)
    return branch("subject", "".join([_subject_part(*part) for part in parts]), about)


def _subject_part(kind: r.SubjectKind, text: str) -> str:
    if kind in terms.SUBJECT_NAME_TYPES:
        return branch("name", leaf("namePart", text), f' type="{terms.SUBJECT_NAME_TYPES[kind]}"')
    if kind is r.SubjectKind.TITLE:
        return branch("titleInfo", leaf("title", text))
    return leaf(terms.SUBJECT_ELEMENTS.get(kind, "topic"), text)


def _conditions(resource: r.Resource) -> Iterator[str]:
    rights, level = resource.rights, resource.access
    if level and all(level not in (access_of(each.value), access_of(each.uri)) for each in rights):
        uri = COAR_ACCESS + ACCESS_TERMS[level][0]
        rights = (*rights, r.Rights(level.value, r.RightsKind.ACCESS, uri))
    for each in rights:
        about = f' type="{terms.CONDITION_TYPES[each.kind]}"{xml_lang(each.language)}'
        if each.kind is r.RightsKind.LICENCE:
            about += f' displayLabel="{terms.LICENCE_LABEL}"'
        text = tidy(each.value) or each.uri
        if link := uri_attribute("xlink:href", each.uri):
            about += f' xmlns:xlink="{NS_XLINK}"{link}'
        elif each.uri not in text:
            text = f"{text} {each.uri}"
        yield leaf("accessCondition", text, about)


def _record_info(info: r.RecordInfo, identifier: str) -> str:
    source = attribute("source", info.identifier_source if info.identifier else "")
    content = (
        leaf("recordContentSource", info.content_source, ' authority="marcorg"')
        + leaf("recordChangeDate", info.changed, ' encoding="iso8601"')
        + leaf("recordIdentifier", info.identifier or identifier, source)
    )
    # MODS needs at least one element, so this one is written even if it is empty.
    return f"<recordInfo>{content or '<recordIdentifier/>'}</recordInfo>"

"""A ``Resource`` as unqualified Dublin Core, in an ``oai_dc`` container."""

import re
from collections.abc import Iterable, Iterator, Mapping

from ...core.namespaces import NS_DC, NS_OAIDC, schema_location
from ...core.xmltext import escape
from ..resource import (
    Container,
    DateKind,
    LinkKind,
    RelationKind,
    Resource,
    SubjectKind,
    TitleKind,
)
from ..vocabularies.access import ACCESS_TERMS, access_of
from ..vocabularies.identifiers import written_or_uri
from ..vocabularies.languages import is_well_formed

_Value = tuple[str, str, str]  # element, text, language
_Values = dict[str, list[_Value]]

_ROOT = f'<oai_dc:dc xmlns:oai_dc="{NS_OAIDC}" xmlns:dc="{NS_DC}" {schema_location(NS_OAIDC)}>'
_USUAL_ORDER = (
    *("title", "creator", "subject", "description", "publisher", "contributor", "date", "type"),
    *("format", "media_type", "identifier", "source", "language", "relation", "coverage", "rights"),
)
_COVERAGE = frozenset((SubjectKind.PLACE, SubjectKind.PERIOD))
_LINK_ORDER = {kind: position for position, kind in enumerate(LinkKind)}


def write(resource: Resource) -> bytes:
    """Write a resource as the ``oai_dc:dc`` element."""
    children = [
        f'<dc:{element} xml:lang="{language}">{escape(text)}</dc:{element}>'
        if language and is_well_formed(language)
        else f"<dc:{element}>{escape(text)}</dc:{element}>"
        for element, text, language in values(resource)
    ]
    return f"{_ROOT}{''.join(children)}</oai_dc:dc>".encode()


def write_texts(texts: Iterable[tuple[str, str]], elements: Mapping[str, str]) -> bytes:
    """Write texts in the order given, a repeated one once, as the ``oai_dc:dc`` element.

    Each comes after the name of its element, or after a key for that in ``elements``.
    """
    children = []
    for name, text in texts:
        if text:
            element = elements.get(name, name)
            children.append(f"<dc:{element}>{escape(text)}</dc:{element}>")
    return f"{_ROOT}{''.join(dict.fromkeys(children))}</oai_dc:dc>".encode()


def values(resource: Resource) -> Iterator[tuple[str, str, str]]:
    """Yield the element, text and language of each Dublin Core value, a repeated one once."""
    found = _by_element(resource)
    _add_what_has_no_element(resource, found)
    ordered: list[_Value] = []
    if order := resource.element_order:
        last = {element: position for position, element in enumerate(order)}
        for position, element in enumerate(order):
            if waiting := found.get(element):
                if position == last[element]:
                    ordered += found.pop(element)
                else:
                    ordered.append(waiting.pop(0))
    for element in _USUAL_ORDER:
        ordered += found.get(element, ())
    return iter([value for value in dict.fromkeys(ordered) if value[1]])


def _by_element(resource: Resource) -> _Values:
    found: _Values = {element: [] for element in _USUAL_ORDER}
    titles, dates = resource.titles, resource.dates
    if titles and titles[0].kind is not TitleKind.MAIN:
        titles = tuple(sorted(titles, key=lambda title: title.kind is not TitleKind.MAIN))
    for title in titles:
        found["title"].append(("title", title.whole, title.language))
    for agent in resource.agents:
        element = "creator" if agent.is_creator else "contributor"
        found[element].append((element, agent.name, agent.language))
    for subject in resource.subjects:
        element = "coverage" if subject.kind in _COVERAGE else "subject"
        found[element].append((element, subject.value or subject.uri, subject.language))
    for note in resource.descriptions:
        found["description"].append(("description", note.value, note.language))
    for each in resource.publishers:
        name = each.written or (each.name and " : ".join(filter(None, (each.place, each.name))))
        found["publisher"].append(("publisher", name, each.language))
    if len(dates) > 1:
        dates = tuple(sorted(dates, key=lambda date: date.kind is not DateKind.ISSUED))
    for date in dates:
        found["date"].append(("date", date.value or date.iso, ""))
    for kind in resource.types:
        found["type"].append(("type", kind.value or kind.dcmi, kind.language))
    for extent in resource.extents:
        found["format"].append(("format", extent.value, extent.language))
    for form in resource.forms:
        found["format"].append(("format", form.value, form.language))
    for media_type in resource.media_types:
        found["media_type"].append(("format", media_type, ""))
    for language in resource.languages:
        found["language"].append(("language", language, ""))
    _add_identifiers(resource, found)
    for rights in resource.rights:
        found["rights"].append(("rights", rights.value, rights.language))
        if rights.uri not in rights.value:
            found["rights"].append(("rights", rights.uri, ""))
    return found


def _add_identifiers(resource: Resource, found: _Values) -> None:
    """Add the resource's own addresses and identifiers, and those of related things."""
    links = resource.links
    if len(links) > 1:
        links = tuple(sorted(links, key=lambda link: _LINK_ORDER[link.kind]))
    written = [each.written for each in resource.identifiers]
    for link in links:
        if link.url not in written:
            found["identifier"].append(("identifier", link.url, ""))
        if link.media_type:
            found["media_type"].append(("format", link.media_type, ""))
    for identifier in resource.identifiers:
        found["identifier"].append(("identifier", written_or_uri(identifier), ""))
    for relation in resource.relations:
        element = "source" if relation.kind is RelationKind.SOURCE else "relation"
        if relation.value:
            found[element].append((element, relation.value, relation.language))
        for identifier in relation.identifiers:
            if identifier.value not in relation.value:
                found[element].append((element, written_or_uri(identifier), ""))


def _add_what_has_no_element(resource: Resource, found: _Values) -> None:
    """Add each part that Dublin Core has no element for to the nearest, unless a value says it."""

    def add(element: str, text: str, fact: str, *others: str) -> None:
        said = (value[1] for name in (element, *others) for value in found[name])
        if fact and not any(_has_words(each, fact) for each in said if fact in each):
            found[element].append((element, text, ""))

    if (year := resource.publication_year) and not resource.dates:
        found["date"].append(("date", year, ""))
    if end := resource.embargo_end:  # as OpenAIRE 3 has it
        add("date", f"info:eu-repo/date/embargoEnd/{end}", end)
    if (level := resource.access) and all(access_of(each[1]) != level for each in found["rights"]):
        found["rights"].append(("rights", f"info:eu-repo/semantics/{ACCESS_TERMS[level][1]}", ""))
    if version := resource.version:
        is_number = re.fullmatch(r"[\d.]+", version)
        add("description", f"Version {version}" if is_number else version, version, "type")
    if container := resource.container:
        places = ("source", "identifier", "description")
        if container.title:
            add("relation", citation_of(container), container.title, *places)
        else:
            add("relation", citation_of(container), citation_of(container), *places)
        for identifier in container.identifiers:
            add("relation", written_or_uri(identifier), identifier.value, *places)
    for grant in resource.funding:
        add("contributor", grant.funder, grant.funder, "description", "relation")
        award = grant.award_number or grant.award_title
        words = ", ".join(filter(None, (grant.funder, grant.award_number, grant.award_title)))
        add("relation", words, award, "description")
        add("relation", grant.award_uri, grant.award_uri)
    if holder := resource.holding_institution:
        add("contributor", holder, holder, "publisher", "source")


def _has_words(text: str, words: str) -> bool:
    return text == words or re.search(rf"(?<!\w){re.escape(words)}(?!\w)", text) is not None


def citation_of(container: Container) -> str:
    """A journal or book with the place in it, as in "Tides, vol. 3, no. 2, p. 10-19"."""
    pages = "-".join(filter(None, (container.first_page, container.last_page)))
    parts = ("", container.title), ("vol. ", container.volume), ("no. ", container.issue)
    return ", ".join(label + text for label, text in (*parts, ("p. ", pages)) if text)

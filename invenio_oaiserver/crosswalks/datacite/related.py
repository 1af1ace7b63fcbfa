"""DataCite's related identifiers and related items, read and written."""

from collections.abc import Iterator
from dataclasses import replace

from .. import resource as r
from ..elements import (
    Element,
    attribute,
    branch,
    find,
    first_text,
    language_of,
    leaf,
    text_of,
    unique,
    value_of,
    words,
    xml_lang,
)
from ..vocabularies.identifiers import identifier_of
from .terms import IDENTIFIER_TYPES, RELATION_TYPE_OF, RELATION_TYPES

_IDENTIFIER_TYPES = {name.lower(): name for name in IDENTIFIER_TYPES}
_RELATION_TYPES = {name.lower(): name for name in RELATION_TYPES}
_KINDS = {name: kind for kind, name in RELATION_TYPE_OF.items()}
_NEAREST_KINDS = {"IsPublishedIn": r.RelationKind.IS_PART_OF}
_CONTAINER_TYPES = {"issn": "Journal", "isbn": "Book"}
_PLACE = ("volume", "issue", "firstPage", "lastPage")


def identifier_type(identifier: r.Identifier) -> str:
    """DataCite's name for an identifier's scheme; empty if it has none."""
    return _IDENTIFIER_TYPES.get(identifier.scheme, "")


def write_related_identifiers(resource: r.Resource) -> Iterator[str]:
    """Write each identifier of a related thing whose scheme DataCite knows."""
    relations = resource.relations
    if resource.container:
        host = r.Relation("", r.RelationKind.IS_PART_OF, resource.container.identifiers)
        relations = (*relations, host)
    for relation in relations:
        for each in relation.identifiers:
            if kind := identifier_type(each):
                about = f' relatedIdentifierType="{kind}"{_relation_type(relation)}'
                yield leaf("relatedIdentifier", each.value, about)


def write_related_items(resource: r.Resource) -> Iterator[str]:
    """Write the container, and each related thing that an identifier alone does not describe."""
    if container := resource.container:
        kinds = (_CONTAINER_TYPES.get(each.scheme) for each in container.identifiers)
        about = (
            f' relatedItemType="{next(filter(None, kinds), "Text")}" relationType="IsPublishedIn"'
        )
        place = (container.volume, container.issue, container.first_page, container.last_page)
        content = _item(container.title, "", container.identifiers)
        yield branch("relatedItem", content + "".join(map(leaf, _PLACE, place)), about)
    for relation in resource.relations:
        is_container = (
            container
            and relation.kind is r.RelationKind.IS_PART_OF
            and container.title in (relation.title, relation.value)
        )
        if is_container or (relation.kind is r.RelationKind.SERIES and relation.value):
            continue  # a series is a description
        if relation.value or not any(map(identifier_type, relation.identifiers)):
            content = _item(relation.value, relation.language, relation.identifiers)
            yield branch(
                "relatedItem", content, f' relatedItemType="Other"{_relation_type(relation)}'
            )


def _item(title: str, language: str, identifiers: tuple[r.Identifier, ...]) -> str:
    first = min(identifiers, key=lambda each: not identifier_type(each), default=r.Identifier(""))
    kind = attribute("relatedItemIdentifierType", identifier_type(first))
    titles = branch("titles", leaf("title", title, xml_lang(language)))
    return leaf("relatedItemIdentifier", first.value, kind) + titles


def _relation_type(relation: r.Relation) -> str:
    if relation.datacite_type in RELATION_TYPES:
        return f' relationType="{relation.datacite_type}"'
    kind = r.RelationKind.IS_PART_OF if relation.kind is r.RelationKind.SERIES else relation.kind
    if (name := RELATION_TYPE_OF.get(kind, "Other")) == "Other":
        return f' relationType="Other" relationTypeInformation="dcterms:{kind}"'
    return f' relationType="{name}"'


def read_related(record: Element) -> tuple[tuple[r.Relation, ...], r.Container | None]:
    """Read the related things, and as the container the first that the resource is published in."""
    relations, container = [], None
    for item in find(record, "relatedItems/relatedItem"):
        relation = _read_item(item)
        volume, issue, first, last = (first_text(item, name) for name in _PLACE)
        if not container and relation.datacite_type == "IsPublishedIn":
            container = r.Container(
                relation.title, volume, issue, first, last, relation.identifiers
            )
        elif relation.value or relation.identifiers:
            relations.append(relation)
    described = {(each.kind, x) for each in relations for x in each.identifiers}
    if container:
        described |= {(r.RelationKind.IS_PART_OF, each) for each in container.identifiers}
    for element in find(record, "relatedIdentifiers/relatedIdentifier"):
        if text := text_of(element):
            identifier = identifier_of(text, value_of(element, "relatedIdentifierType"))
            relation = replace(_read_kind(element), identifiers=(identifier,))
            if (relation.kind, identifier) not in described:
                relations.append(relation)
    return unique(relations), container


def _read_item(item: Element) -> r.Relation:
    identifiers = (
        identifier_of(text_of(each), value_of(each, "relatedItemIdentifierType"))
        for each in find(item, "relatedItemIdentifier")
        if text_of(each)
    )
    title = next(iter(words(item, "titles/title")), "")
    name = "; ".join(words(item, "creators/creator/creatorName"))
    return replace(
        _read_kind(item),
        value=" ".join(filter(None, (name and name.removesuffix(".") + ".", title))),
        identifiers=unique(identifiers),
        language=language_of(*find(item, "titles/title")[:1], item),
        title=title,
        name=name,
    )


def _read_kind(element: Element) -> r.Relation:
    if value_of(element, "relationTypeInformation") == f"dcterms:{r.RelationKind.CONFORMS_TO}":
        return r.Relation(kind=r.RelationKind.CONFORMS_TO)
    return relation_of(value_of(element, "relationType"))


def relation_of(relation_type: str) -> r.Relation:
    """A relation of the kind that a ``relationType`` names, as yet to nothing."""
    name = _RELATION_TYPES.get(relation_type.lower(), "Other")
    if name in _KINDS:
        return r.Relation(kind=_KINDS[name])
    return r.Relation(kind=_NEAREST_KINDS.get(name, r.RelationKind.RELATED), datacite_type=name)

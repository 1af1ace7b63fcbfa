"""Identifiers, addresses and linking entries."""

import re
from collections.abc import Iterator
from dataclasses import replace

from ...dublin_core.write import citation_of
from ...resource import Identifier, Relation, RelationKind, Resource
from ...vocabularies.identifiers import uri_of
from ..tables import LINK_LABELS, RELATIONS
from .fields import DataField, Subfield, field

_OWN_FIELDS = {"lccn": "010", "isbn": "020", "issn": "022", "citation": "524"}
_SELF_EVIDENT = ("", "urn", "ark")  # their text needs no $2
_ADDRESS = re.compile(r"https?://\S+", re.IGNORECASE)


def fields(resource: Resource) -> Iterator[DataField]:
    """The fields that identify a resource and link it to others."""
    said = {link.media_type for link in resource.links}
    yield from (
        field("856", "  ", ("q", text)) for text in resource.media_types if text not in said
    )
    for link in resource.links:
        yield field(
            "856",
            "40",
            ("3", LINK_LABELS.get(link.kind, "")),
            ("u", link.url),
            ("q", link.media_type),
            ("y", link.label),
            ("z", link.note),
        )
    addresses = {link.url for link in resource.links}
    for identifier in resource.identifiers:
        found = _identifier(identifier)
        if identifier.value and (found.tag != "856" or found.subfields[0][1] not in addresses):
            yield found
    if host := resource.container:
        place = citation_of(replace(host, title=""))
        yield field("773", "0 ", ("t", host.title), ("g", place), *map(_number, host.identifiers))
    yield from (_relation(each) for each in resource.relations if each.value or each.identifiers)
    for grant in resource.funding:
        if grant.award_title or grant.award_uri:
            parts = ("a", grant.funder), ("t", grant.award_title), ("o", grant.award_uri)
            yield field("787", "08", ("i", "Funded by"), *parts)


def _identifier(identifier: Identifier) -> DataField:
    value, scheme = identifier.value, identifier.scheme
    if scheme in _OWN_FIELDS:
        return field(_OWN_FIELDS[scheme], "  ", ("a", value))
    text = identifier.written or value
    if scheme != "doi" and _ADDRESS.fullmatch(text):
        return field("856", "40", ("u", text))
    if scheme == "url":
        return field("856", "10" if value.startswith("ftp:") else " 0", ("u", value))
    if scheme in _SELF_EVIDENT:
        return field("024", "8 ", ("a", value))
    return field("024", "7 ", ("a", value), ("2", "hdl" if scheme == "handle" else scheme))


def _relation(relation: Relation) -> DataField:
    tag, words = RELATIONS[relation.kind]
    numbers = [_number(each) for each in relation.identifiers]
    is_plain = relation.kind in (RelationKind.RELATED, RelationKind.SOURCE)
    if relation.title:
        parts = [("a", relation.name), ("t", relation.title), ("g", relation.part)]
    elif is_plain and not relation.value and len(numbers) == 1 and relation.identifiers[0].written:
        parts, numbers = [("n", relation.identifiers[0].written)], []
    else:
        parts = [("n" if is_plain else "t", relation.value)]
    if relation.kind is RelationKind.SERIES and {code for code, _ in numbers} <= {"x"}:
        title = relation.title if relation.title and not relation.name else ""
        part = relation.part if title else ""
        title = f"{title} ;" if part else title or relation.value
        return field("490", "0 ", ("a", title), *numbers, ("v", part))
    if relation.datacite_type and not words:
        words = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", relation.datacite_type).capitalize()
    # In 780 and 785 the second indicator is the kind of change, and 2 is supersession.
    second = "2" if tag in ("780", "785") else "8" if words else " "
    return field(tag, "0" + second, ("i", words), *parts, *numbers)


def _number(identifier: Identifier) -> Subfield:
    if identifier.scheme in ("issn", "isbn"):
        return "x" if identifier.scheme == "issn" else "z", identifier.value
    return "o", identifier.written or uri_of(identifier)

"""MODS's ``relatedItem``, ``identifier`` and ``location``, read and written."""

from collections.abc import Iterator
from dataclasses import replace

from .. import resource as r
from ..content_models.values import is_uri
from ..elements import (
    attribute,
    branch,
    leaf,
    tidy,
    unique,
    xml_lang,
)
from ..vocabularies.identifiers import identifier_of
from .names import read_name, read_title
from .nodes import Node
from .terms import RELATED_TYPES, RELATION_KINDS, URL_ACCESS

_IDENTIFIER_TYPES = {"handle": "hdl", "url": "uri"}
_LINK_KINDS = {access: kind for kind, access in URL_ACCESS.items()}
_KINDS = {kind.value.lower(): kind for kind in r.RelationKind}
_TYPES = _KINDS | {name.lower(): kind for name, kind in RELATION_KINDS.items()}


def write_addresses(identifiers: tuple[r.Identifier, ...], links: tuple[r.Link, ...] = ()) -> str:
    """Write identifiers and links. An identifier that was given as an address is also a link."""
    by_url = {tidy(link.url): link for link in links}
    written = []
    for each in identifiers:
        address = tidy(each.value if each.scheme == "url" else each.written)
        if each.scheme == "url" or address.startswith(("http://", "https://")):
            by_url.setdefault(address, r.Link(address))
        if each.scheme != "url":
            kind = attribute("type", _IDENTIFIER_TYPES.get(each.scheme, each.scheme))
            written.append(leaf("identifier", each.value, kind))
    for url, link in by_url.items():
        if is_uri(url):
            about = attribute("displayLabel", link.label) + attribute("note", link.note)
            access = f' access="{URL_ACCESS[link.kind]}"' if link in links else ""
            written.append(branch("location", leaf("url", url, about + access)))
        else:
            written.append(leaf("identifier", url, ' type="uri"'))
    return "".join(dict.fromkeys(written))


def read_identifiers(record: Node) -> tuple[r.Identifier, ...]:
    """Read the identifiers that are not cancelled, and the DOIs and Handles among the links."""
    found = [
        identifier_of(text, each["type"])
        for each in record.find("identifier")
        if (text := each.text) and each["invalid"].lower() in ("", "no")
    ]
    by_value = {each.value: each for each in found}
    for url in record.texts("location", "url"):
        if (each := identifier_of(url)).scheme in ("doi", "handle"):
            by_value[each.value] = replace(each, written=url)
    return tuple(by_value.values())


def read_links(record: Node) -> tuple[r.Link, ...]:
    """Read the addresses in ``location``, the primary one first."""
    urls = sorted(record.find("location", "url"), key=lambda url: not url["usage"])
    return unique(
        r.Link(
            url.text,
            _LINK_KINDS.get(url["access"].lower(), r.LinkKind.PAGE),
            url["displaylabel"],
            url["note"],
        )
        for url in urls
        if url.text
    )


def write_related(resource: r.Resource) -> Iterator[str]:
    """Write the related items. The container joins the host that has its title."""
    container = resource.container
    for relation in resource.relations:
        is_host = relation.kind is r.RelationKind.IS_PART_OF
        if container and is_host and container.title in (relation.title, relation.value):
            yield _write_item(relation, container)
            container = None
        else:
            yield _write_item(relation, None)
    if container:
        yield _write_item(r.Relation(container.title, r.RelationKind.IS_PART_OF), container)


def _write_item(relation: r.Relation, container: r.Container | None) -> str:
    is_apart = relation.title or relation.name
    title = leaf("title", relation.title if is_apart else relation.value)
    part = relation.part if is_apart else ""
    if relation.kind is r.RelationKind.SERIES:
        title, part = title + leaf("partNumber", part), ""
    identifiers = relation.identifiers + (container.identifiers if container else ())
    content = (
        branch("titleInfo", title, xml_lang(relation.language))
        + branch("name", leaf("namePart", relation.name))
        + branch("part", (_write_place_in(container) if container else "") + leaf("text", part))
        + write_addresses(identifiers)
    )
    name = RELATED_TYPES.get(relation.kind, "")
    other, source = relation.datacite_type, "datacite"
    if not other and RELATION_KINDS.get(name, r.RelationKind.RELATED) is not relation.kind:
        other, source = relation.kind.value, "dcterms"
    if other := attribute("otherType", other):
        other += f' otherTypeAuth="{source}"'
    return branch("relatedItem", content, attribute("type", name) + other)


def _write_place_in(container: r.Container) -> str:
    pages = leaf("start", container.first_page) + leaf("end", container.last_page)
    return (
        branch("detail", leaf("number", container.volume), ' type="volume"')
        + branch("detail", leaf("number", container.issue), ' type="issue"')
        + branch("extent", pages, ' unit="pages"')
    )


def read_related(record: Node) -> tuple[tuple[r.Relation, ...], r.Container | None]:
    """Read the related items, and as the container the first host that gives a volume or pages."""
    relations, container = [], None
    for item in record.find("relatedItem"):
        relation = _read_item(item)
        if not container and relation.kind is r.RelationKind.IS_PART_OF:
            container = _read_place_in(item, relation) or _read_place_in(record, relation)
            if container and not relation.part and not relation.name:
                continue
        if relation.value or relation.identifiers:
            relations.append(relation)
    return unique(relations), container or _read_place_in(record, r.Relation())


def _read_item(item: Node) -> r.Relation:
    other, name_of_type = item["othertype"], item["type"].lower()
    kind = _KINDS.get(other.lower()) or _TYPES.get(name_of_type, r.RelationKind.RELATED)
    title = next((read_title(info) for info in item.find("titleInfo")), r.Title(""))
    name = "; ".join(filter(None, (read_name(each).name for each in item.find("name"))))
    part = ", ".join(item.words("part", "text"))
    if kind is r.RelationKind.SERIES and title.part_number:
        title, part = replace(title, part_number=""), title.part_number
    urls = (*item.texts("location", "url"), item["href"])
    identifiers = {each.value: each for each in read_identifiers(item)}
    for each in map(identifier_of, filter(None, urls)):
        identifiers.setdefault(each.value, each)
    value = " ".join(filter(None, (name.removesuffix(".") + "." if name else "", title.whole)))
    if part:
        value += f" ; {part}" if kind is r.RelationKind.SERIES else f", {part}"
    datacite_type = other if item["othertypeauth"] == "datacite" else ""
    return r.Relation(
        value.lstrip(" ;,") or " ".join(item.words("note")) or (item.text if item.is_leaf else ""),
        kind,
        tuple(identifiers.values()),
        title.language,
        "Reviews" if name_of_type == "reviewof" else datacite_type,
        title.whole,
        name,
        part,
    )


def _read_place_in(parent: Node, host: r.Relation) -> r.Container | None:
    details = {
        detail["type"].lower(): detail.first_text("number")
        for detail in parent.find("part", "detail")
    }
    place = (
        details.get("volume", ""),
        details.get("issue") or details.get("number", ""),
        parent.first_text("part", "extent", "start"),
        parent.first_text("part", "extent", "end"),
    )
    return r.Container(host.title, *place, host.identifiers) if any(place) else None


def read_holdings(record: Node) -> tuple[str, tuple[str, ...]]:
    """Read the holding institution and the shelf marks."""
    copies = record.texts("location", "holdingSimple", "copyInformation", "shelfLocator")
    marks = unique([*record.texts("location", "shelfLocator"), *copies])
    return "; ".join(unique(record.words("location", "physicalLocation"))), marks

"""From an Omeka item to a ``Resource``: Omeka Classic's XML and JSON, and Omeka S's JSON-LD.

Dublin Core is read, with a few fields that mean the same on every site. A site's own fields are
not: nothing says what they mean, or that they are meant for others.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

from . import resource as r
from .dublin_core.names import Value, parse_heading
from .dublin_core.read import read as read_dublin_core
from .elements import Element, find, first_text, texts, unique, value_of
from .json_values import Json, entries, is_false, text

# Of the item types that Omeka Classic comes with.
_ITEM_TYPE_FIELDS = {
    "interviewer": "contributor.interviewer",
    "interviewee": "contributor.interviewee",
    "director": "contributor.director",
    "producer": "contributor.producer",
    "original format": "format.medium",
    "physical dimensions": "format.extent",
    "duration": "format.extent",
}
# Of the Bibliographic Ontology, which Omeka S comes with.
_BIBO = {
    "bibo:abstract": "description.abstract",
    "bibo:doi": "identifier.doi",
    "bibo:editor": "contributor.editor",
    "bibo:handle": "identifier.handle",
    "bibo:interviewee": "contributor.interviewee",
    "bibo:interviewer": "contributor.interviewer",
    "bibo:isbn": "identifier.isbn",
    "bibo:isbn10": "identifier.isbn",
    "bibo:isbn13": "identifier.isbn",
    "bibo:translator": "contributor.translator",
    "bibo:uri": "identifier.uri",
}
_API_ITEM = re.compile(r"(https?://.+)/api/items/(\d+)")
_NOT_PUBLIC = "Omeka marks it as not public"


def read_xml(item: Element) -> r.Resource:
    """Describe an ``item`` of Omeka's XML output."""
    fields = [
        (first_text(group, "name"), first_text(element, "name"), value)
        for group in (*find(item, "elementSetContainer/elementSet"), *find(item, "itemType"))
        for element in find(group, "elementContainer/element")
        for value in texts(element, "elementTextContainer/elementText/text")
    ]
    values = _classic_values(fields, texts(item, "tagContainer/tag/name"))
    for collection in find(item, "collection"):
        if not is_false(collection.get("public")):
            values += [Value("relation.ispartof", name) for name in _collection_name(collection)]
    files = (r.Link(url, r.LinkKind.FILE) for url in texts(item, "fileContainer/file/src"))
    page = value_of(item, "uri").partition("?")[0]
    pages = [r.Link(page)] if "/items/show/" in page and "/admin/" not in page else []
    return _resource(values, first_text(item, "itemType/name"), (*pages, *files))


def why_xml_is_not_public(item: Element) -> str:
    """The XML has private items if it was saved by someone who was logged in."""
    return _NOT_PUBLIC if is_false(item.get("public")) else ""


def is_classic(json: Json) -> bool:
    """Whether an object is from Omeka Classic's REST API."""
    return isinstance(json.get("element_texts"), list)


def read_classic(json: Json) -> r.Resource:
    """Describe an item of Omeka Classic's REST API."""
    fields = [
        (text(each, "element_set/name"), text(each, "element/name"), text(each, "text"))
        for each in entries(json, "element_texts")
    ]
    values = _classic_values(fields, (text(tag, "name") for tag in entries(json, "tags")))
    address = _API_ITEM.fullmatch(text(json, "url"))
    pages = [r.Link(f"{address[1]}/items/show/{address[2]}")] if address else []
    return _resource(values, text(json, "item_type/name"), pages)


def is_s(json: Json) -> bool:
    """Whether an object is from Omeka S's REST API."""
    return "o:id" in json and ("@type" in json or "o:is_public" in json)


def read_s(json: Json) -> r.Resource:
    """Describe an item of Omeka S, by its public values."""
    values = [
        value
        for key in json
        if (name := _BIBO.get(key) or (key.startswith("dcterms:") and _field(key)))
        for each in entries(json, key)
        if not is_false(_flag(each))
        for value in _s_values(name, each)
    ]
    if "dcterms:title" not in json:  # or o:title might repeat a private value
        values.append(Value("title", text(json, "o:title") if _is_all_public(json) else ""))
    kinds = (text(each) for each in entries(json, "@type"))
    kind = next((each for each in kinds if each and not each.startswith("o:")), "")
    thumbnail = text(json, "thumbnail_display_urls/large", "thumbnail_display_urls/medium")
    links = [r.Link(thumbnail, r.LinkKind.THUMBNAIL)] if thumbnail else []
    return _resource(values, kind.rpartition(":")[2], links)


def why_json_is_not_public(json: Json) -> str:
    """The API gives private items to a request that has a key."""
    return _NOT_PUBLIC if is_false(json.get("public", json.get("o:is_public"))) else ""


def _flag(value: object) -> object:
    return value.get("is_public") if isinstance(value, dict) else None


def _is_all_public(json: Json) -> bool:
    values = (each for key in json for each in entries(json, key))
    return not any(is_false(_flag(each)) for each in values)


def _s_values(name: str, value: object) -> Iterator[Value]:
    """A value is a text, a URI with or without a label, or another of the site's resources."""
    words = text(value, "@value", "o:label", "display_title")
    uri = "" if text(value, "value_resource_id") else text(value, "@id")
    needs_uri = not words or name.startswith(("rights", "identifier", "relation", "source"))
    if not (uri and name.startswith("identifier")):
        yield Value(name, words, text(value, "@language", "o:lang"))
    if needs_uri:
        yield Value(name, uri)


def _field(heading: str) -> str:
    return found.name if (found := parse_heading(heading)) else ""


def _classic_values(fields: Iterable[tuple[str, str, str]], tags: Iterable[str]) -> list[Value]:
    """``fields`` has each value's element set, element and text."""
    values = []
    for element_set, label, value in fields:
        label = label.lower()
        if element_set == "Dublin Core":
            name = _field(f"dcterms:{label}")
        else:
            name = _ITEM_TYPE_FIELDS.get(label, "")
        if name:
            values.append(Value(name, value))
    return [*values, *(Value("subject", tag) for tag in tags)]


def _collection_name(collection: Element) -> list[str]:
    """Omeka 1 gives a collection a name, and later versions a title."""
    elements = find(collection, "elementSetContainer/elementSet/elementContainer/element")
    titles = (
        first_text(each, "elementTextContainer/elementText/text")
        for each in elements
        if first_text(each, "name") == "Title"
    )
    return [*texts(collection, "name"), *titles][:1]


def _resource(values: list[Value], item_type: str, links: Iterable[r.Link]) -> r.Resource:
    if not any(value.name == "type" and value.text for value in values):
        values = [*values, Value("type", item_type)]
    return replace(read_dublin_core(values), links=unique(links))

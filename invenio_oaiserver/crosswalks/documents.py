"""The shapes in which records are stored, and the ``Resource`` that each describes.

A document holds MARC, another repository's XML (``_harvested``), a record as it came in a file
(``_original``), an app's ``Resource`` (``_resource``) or Dublin Core. Beside any of them stand the
plain fields that patterns search.
"""

from collections.abc import Iterator, Mapping
from datetime import date
from difflib import get_close_matches
from numbers import Number
from typing import Any

from lxml import etree

from ..core.items import Document
from ..core.namespaces import FORMAT_SCHEMAS
from ..core.xmltext import parse
from ..errors import OAIServerError
from . import aggregator_formats, datacite, lido, mods
from .dublin_core import stored
from .dublin_core.names import ELEMENTS, Value, own_field, parse_heading
from .dublin_core.read import read as read_dublin_core
from .dublin_core.write import values
from .dublin_core.xml_values import values_in
from .marc.dojson import is_dojson, marc_from_dojson
from .marc.marcxml import Marc
from .marc.read import read as read_marc
from .originals import Standard, original_of, read_text
from .resource import Resource
from .resource_json import from_json, to_json

RESOURCE_KEY = "_resource"

_READERS = {"mods": mods.read, "resource": datacite.read, "lido": lido.read}


def marc_in_json(document: Document) -> Marc | None:
    """A document's MARC-in-JSON, which is under ``marc`` or is the document itself."""
    marc = document.get("marc")
    if isinstance(marc, dict) and "fields" in marc:
        return marc
    if isinstance(document.get("fields"), list) and isinstance(document.get("leader"), str):
        return document
    return None


def marc_of(document: Document) -> Marc | None:
    """The MARC 21 record that a document holds, as MARC-in-JSON or in DoJSON's form."""
    return marc_in_json(document) or (marc_from_dojson(document) if is_dojson(document) else None)


def resource_of(document: Document) -> Resource:
    """What a document describes. It is empty if the document has no shape that we read."""
    if marc := marc_of(document):
        return read_marc(marc)
    if RESOURCE_KEY in document:
        return from_json(document[RESOURCE_KEY])
    if (original := original_of(document)) and original[1]:
        return read_text(*original)
    if (origin := document.get("_harvested")) and origin["xml"] and "unimarc" not in document:
        resource = resource_in(parse(origin["xml"].encode()))
        if resource != Resource():
            return resource
    return read_dublin_core(stored.values_in(document))


def resource_in(root: etree._Element) -> Resource:
    """What some XML other than MARC describes. Of an unknown format, its Dublin Core is read."""
    if aggregators := aggregator_formats.standard_of(root):
        return aggregators.read(root)
    standard = _standard_in(root)
    if standard is None:
        return read_dublin_core(_dublin_core(root))
    return _READERS[etree.QName(standard).localname](standard)


def has_crosswalk(root: etree._Element) -> bool:
    """Whether some XML is read by a crosswalk other than Dublin Core's."""
    return bool(aggregator_formats.standard_of(root)) or _standard_in(root) is not None


def own_format(document: Document) -> Mapping[str, Any] | None:
    """The ``prefix``, ``namespace`` and ``schema`` of the format that a record came in, if any."""
    if origin := document.get("_harvested"):
        return dict(origin)
    if (original := original_of(document)) and (namespace := original[0].namespace):
        schema = FORMAT_SCHEMAS[namespace]
        return {"prefix": original[0].prefix, "namespace": namespace, "schema": schema}
    return None


def plain_fields_in(root: etree._Element) -> stored.Plain:
    """The fields that patterns search, for the same XML."""
    if not has_crosswalk(root):
        return stored.plain_fields(_dublin_core(root))
    return _plain_fields(resource_in(root))


def plain_fields_of(standard: Standard, parsed: Any, read: Resource | None = None) -> stored.Plain:
    """The same for a record from a file. ``read`` is its Resource, if the caller has that."""
    if standard.is_dublin_core:
        return stored.plain_fields(_dublin_core(parsed))
    return _plain_fields(read or standard.read(parsed))


def title_of(document: Document) -> str:
    """A title to show to people; empty if the record has none that we can read."""
    try:
        return next((title.whole for title in resource_of(document).titles), "")
    except OAIServerError:
        return ""


def document_of(metadata: Mapping[str, Any] | Resource) -> dict[str, Any]:
    """The document for a ``Resource``, or for values by their Dublin Core or DCMI names.

    Raises ValueError for an unknown name, and TypeError for a value that cannot be text.
    """
    if isinstance(metadata, Resource):
        json = to_json(metadata)
        return {**_plain_fields(from_json(json)), RESOURCE_KEY: json}
    if not isinstance(metadata, Mapping):
        raise TypeError(
            f"metadata is {metadata!r:.80}; give a dict such as {{'title': ...}}, or a Resource"
        )
    return stored.fields_for(
        value for key, content in metadata.items() for value in _given(key, content)
    )


def _given(key: object, content: object) -> Iterator[Value]:
    heading = (own_field(key) or parse_heading(key)) if isinstance(key, str) else None
    if heading is None:
        near = get_close_matches(str(key).lower(), ELEMENTS, n=1)
        advice = f"did you mean {near[0]!r}?" if near else f"use one of {', '.join(ELEMENTS)}"
        raise ValueError(f"{key!r:.80} is no Dublin Core or DCMI name; {advice}")
    return stored.values_of(heading.name, _as_json(key, content), heading.language)


def _as_json(key: object, content: Any) -> object:
    if isinstance(content, date):
        return content.isoformat()
    if content is None or isinstance(content, str | Number):
        return content
    if isinstance(content, Mapping):
        return {name: _as_json(key, inner) for name, inner in content.items()}
    if isinstance(content, set | frozenset):  # in one order, or its bytes would keep changing
        return sorted((_as_json(key, inner) for inner in content), key=str)
    if hasattr(content, "__iter__") and not isinstance(content, bytes):
        return [_as_json(key, inner) for inner in content]
    if isinstance(content, bytes) or str(content) == repr(content):  # it has no text of its own
        raise TypeError(
            f"{key!r} is {content!r:.80}; give text, a number, a date or a list of them"
        )
    return str(content)


def _plain_fields(resource: Resource) -> stored.Plain:
    return stored.plain_fields(Value(*each) for each in values(resource))


def _standard_in(root: etree._Element) -> etree._Element | None:
    """The MODS, DataCite or LIDO record at or below an element."""
    for element in root.iter("{*}mods", "{*}resource", "{*}lido"):
        name = etree.QName(element)
        is_datacite = "datacite.org" in (name.namespace or "datacite.org") and len(element)
        if name.localname != "resource" or is_datacite:
            return element
    return None


def _dublin_core(root: etree._Element) -> list[Value]:
    return [value for _, value in values_in(root)]

"""The ``_oai`` field of a record, and telling whether a record has changed."""

import json
from collections.abc import Collection, Mapping
from datetime import UTC, datetime
from hashlib import sha1
from typing import Any

import orjson

from .datestamps import datetime_to_datestamp
from .items import Document
from .unparsed import UnparsedDocument, with_oai

_BOOKKEEPING = ("_oai", "_created", "_updated")
_MAPPINGS = (dict, UnparsedDocument, Mapping)  # the check for the last is slow


def _tag(document: Document | None) -> Mapping[str, Any]:
    tag = document.get("_oai") if document is not None and isinstance(document, _MAPPINGS) else None
    return tag if tag is not None and isinstance(tag, _MAPPINGS) else {}


def tagged_id(document: Document | None) -> str | None:
    """The identifier that exposes a record, if it has one."""
    identifier = _tag(document).get("id")
    return None if identifier in (None, "") else str(identifier)


def tagged_sets(document: Document | None) -> list[str]:
    """The specs in a record's ``_oai.sets``."""
    specs = _tag(document).get("sets")
    return [spec for spec in specs if isinstance(spec, str)] if isinstance(specs, list) else []


def has_tags(document: Document, specs: Collection[str]) -> bool:
    """Whether a record's ``_oai`` is complete, and names just these sets."""
    tag = _tag(document)
    return "updated" in tag and tag.get("sets") == sorted(specs)


def with_tags(document: Document, specs: Collection[str], before: Document | None) -> Document:
    """The record with its sets, and with ``updated`` moved if it differs from ``before``."""
    unchanged = (
        before is not None and has_tags(before, specs) and digest(before) == digest(document)
    )
    updated = _tag(before)["updated"] if unchanged else datetime_to_datestamp(datetime.now(UTC))
    return with_oai(document, {**_tag(document), "sets": sorted(specs), "updated": updated})


def content_of(document: Document, *ignored: str) -> dict[str, Any]:
    """A record without the fields that do not count as a change of it."""
    content = {
        key: value
        for key, value in document.items()
        if key not in _BOOKKEEPING and key not in ignored
    }
    content["_oai"] = {k: v for k, v in _tag(document).items() if k not in ("sets", "updated")}
    return content


def digest(document: Document, *ignored: str) -> bytes:
    """A hash of a record's content, the same for the stored record and its indexed copy."""
    content = content_of(document, *ignored)
    try:
        text = orjson.dumps(content, option=orjson.OPT_SORT_KEYS)
    except TypeError:  # a lone surrogate, a huge integer, a key that is no string
        text = json.dumps(json.loads(json.dumps(content, default=str)), sort_keys=True).encode()
    return sha1(text, usedforsecurity=False).digest()

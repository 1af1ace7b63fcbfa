"""A document that stays JSON text for as long as it can."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any

import orjson

from .items import Document


class UnparsedDocument(Mapping[str, Any]):
    """Some JSON that orjson wrote, with an ``_oai``. It is parsed when another field is read.

    An import has other processes work on the content, so saving a new record seldom needs that.
    """

    def __init__(self, json: bytes, tag: Mapping[str, Any]) -> None:
        self.json, self.tag = json, tag

    @cached_property
    def _parsed(self) -> dict[str, Any]:
        return {**orjson.loads(self.json), "_oai": self.tag}

    def __getitem__(self, key: str) -> Any:
        return self.tag if key == "_oai" else self._parsed[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._parsed)

    def __len__(self) -> int:
        return len(self._parsed)

    def __bool__(self) -> bool:
        return True

    def get(self, key: str, default: Any = None) -> Any:
        """A field. One whose name is nowhere in the text is absent, which takes no parsing."""
        if key == "_oai":
            return self.tag
        is_absent = key.isidentifier() and key.encode() not in self.json
        return default if is_absent else self._parsed.get(key, default)


def with_oai(document: Document, tag: Mapping[str, Any]) -> Document:
    """A document with another ``_oai``."""
    if type(document) is UnparsedDocument:
        return UnparsedDocument(document.json, tag)
    return {**document, "_oai": tag}


def as_json(document: Document) -> bytes:
    """A document as orjson writes it."""
    if type(document) is not UnparsedDocument:
        return orjson.dumps(document)
    if document.json == b"{}" or b"_oai" in document.json:
        return orjson.dumps(document._parsed)
    return b'%b,"_oai":%b}' % (document.json[:-1], orjson.dumps(document.tag))


def with_same_content(stored: bytes, json: bytes) -> UnparsedDocument | None:
    """The stored document, if it is what ``as_json`` wrote for this JSON and some ``_oai``."""
    if not stored.startswith(head := json[:-1] + b',"_oai":'):
        return None
    try:
        tag = orjson.loads(stored[len(head) : -1])
    except orjson.JSONDecodeError:  # more fields follow
        return None
    return UnparsedDocument(json, tag) if isinstance(tag, dict) else None

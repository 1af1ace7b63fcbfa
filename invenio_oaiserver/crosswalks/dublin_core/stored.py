"""Dublin Core as the JSON of a stored record.

The fifteen elements are top-level keys, the *plain fields*, which set patterns search. Where a
value has a qualifier or a language, ``_dc`` lists all values as they were given.
"""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from ...core.items import Document
from ...core.xmltext import sanitize_unicode
from ..vocabularies.languages import language_tag
from .names import ELEMENTS, Value, element_of

KEY = "_dc"
ADDED_KEY = "_added"
"""Beside MARC or XML, the values that an import's ``--add`` gave, listed as in ``_dc``."""

Plain = dict[str, str | list[str]]

# As in MARC's plain fields, these are lists however many values they have.
_LISTS = {"creator", "subject", "description", "publisher", "contributor", "identifier"}
# A repository's housekeeping, which does not describe the resource.
_NOT_SEARCHED = {"description.provenance", "date.accessioned", "date.available"}
_TEXT_KEYS = ("value", "@value", "name", "title", "text")
_LANGUAGE_KEYS = ("lang", "language", "@language", "xml:lang")


def fields_for(values: Iterable[Value]) -> dict[str, Any]:
    """The keys of a document that holds some values, trimmed, without empty ones and repeats."""
    trimmed = (Value(name, text.strip(), language) for name, text, language in values)
    given = list(dict.fromkeys(value for value in trimmed if value.text))
    fields: dict[str, Any] = plain_fields(given)
    if any(value.language or value.name not in ELEMENTS for value in given):
        fields[KEY] = [list(value if value.language else value[:2]) for value in given]
    return fields


def plain_fields(values: Iterable[Value]) -> Plain:
    """Values by element, without their qualifiers and languages."""
    found: dict[str, dict[str, None]] = {}
    for name, text, _ in values:
        if name not in _NOT_SEARCHED and (text := text.strip()):
            found.setdefault(element_of(name), {})[text] = None
    return {
        name: list(texts) if name in _LISTS or len(texts) > 1 else next(iter(texts))
        for name in ELEMENTS
        if (texts := found.get(name))
    }


def values_in(document: Document) -> list[Value]:
    """A document's Dublin Core. A host app's plain fields may be numbers or objects too."""
    if isinstance(listed := document.get(KEY), list):
        return [Value(*map(sanitize_unicode, each)) for each in listed]
    return [
        value for name in ELEMENTS if name in document for value in values_of(name, document[name])
    ]


def values_of(name: str, content: object, language: str = "") -> Iterator[Value]:
    """The values in the JSON of one field."""
    if isinstance(content, str):
        if text := (content if content.isprintable() else sanitize_unicode(content)).strip():
            yield Value(name, text, language)
    elif isinstance(content, list | tuple):
        for inner in content:
            yield from values_of(name, inner, language)
    elif isinstance(content, Mapping):
        # {"name": ..., "affiliation": ...} is one creator, {"en": ..., "sv": ...} two titles.
        keys = (element_of(name), *_TEXT_KEYS)
        if main := next((content[key] for key in keys if content.get(key)), None):
            tags = (content.get(key) for key in _LANGUAGE_KEYS if key != name)
            yield from values_of(
                name, main, next((t for t in tags if isinstance(t, str)), language)
            )
        else:
            is_by_language = list(content) != ["id"] and all(map(_is_language, content))
            for key, inner in content.items():
                yield from values_of(name, inner, key if is_by_language else language)
    elif content is not None and not isinstance(content, bool):
        is_whole = isinstance(content, float) and content.is_integer()
        if text := sanitize_unicode(f"{content:.0f}" if is_whole else str(content)).strip():
            yield Value(name, text, language)


def _is_language(key: object) -> bool:
    """Three letters do not count: most such words are the code of some language."""
    return isinstance(key, str) and key[2:3] in ("", "-", "_") and bool(language_tag(key))

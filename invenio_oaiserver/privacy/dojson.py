"""Private fields in MARC 21 that has DoJSON's names."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

from ..core.items import Document
from ..crosswalks.marc.dojson import occurrences
from .dspace import without_workflow
from .marc import Field, MarcFilter


def public_dojson(document: Document, marc: MarcFilter) -> tuple[Document, int]:
    """A document without its private fields and subfields, and how many fields that concerns."""
    found = occurrences(document, lambda tag: marc.rules_for(tag) is not None)
    cuts = marc.cuts([field for _, _, field in found])
    if not cuts:
        return document, 0
    left: dict[str, list[Any]] = {}
    for position, (key, content, field) in enumerate(found):
        kept = left.setdefault(key, [])
        if position not in cuts:
            kept.append(content)
        elif cuts[position]:
            kept.append(_without(content, _replacements(_texts(field), _texts(cuts[position]))))
    public = {key: each for key, each in document.items() if left.get(key) != []}
    for key, kept in left.items():
        if kept:
            public[key] = kept if isinstance(document[key], list | tuple) else kept[0]
    return public, len(cuts)


def _texts(field: Field) -> Counter[str]:
    return Counter(
        str(text)
        for content in field.values()
        for subfield in content["subfields"]
        for text in subfield.values()
    )


def _replacements(before: Counter[str], after: Counter[str]) -> dict[str, str]:
    """Map each subfield text that the filter changed to its public text, which may be empty."""
    shortened = {text: without_workflow(text) for text in before - after}
    return {
        text: rest if rest != text and rest in after else "" for text, rest in shortened.items()
    }


def _without(content: Any, changes: Mapping[str, str]) -> Any:
    """DoJSON does not say which name a subfield code has, so subfields are known by their text."""
    if isinstance(content, Mapping):
        rest = {name: _without(inner, changes) for name, inner in content.items()}
        return {name: inner for name, inner in rest.items() if inner not in ("", [])}
    if isinstance(content, list | tuple):
        return [rest for inner in content if (rest := _without(inner, changes)) != ""]
    return changes.get(str(content), content)

"""Read the mappings of an index."""

from collections.abc import Iterator, Mapping
from typing import Any

from ....core.items import Document

Json = dict[str, Any]


def field_types(mapping: Json, prefix: str = "") -> Iterator[tuple[str, str]]:
    """Give the path and type of every object, field and multi-field."""
    for name, inner in (mapping.get("properties") or mapping.get("fields") or {}).items():
        yield prefix + name, inner.get("type", "object")
        yield from field_types(inner, f"{prefix}{name}.")


def merge(first: Json, second: Json) -> Json:
    """Join two mappings, or two sets of settings. Where they disagree, the first wins."""
    if first.get("type") != second.get("type"):
        return first
    merged = second | first
    for key in first.keys() & second.keys():
        if isinstance(first[key], dict) and isinstance(second[key], dict):
            # Among these a key "type" is the name of a field.
            join = _merge_fields if key in ("properties", "fields") else merge
            merged[key] = join(first[key], second[key])
    return merged


def _merge_fields(first: Json, second: Json) -> Json:
    return second | {name: merge(field, second.get(name, {})) for name, field in first.items()}


class Indexed:
    """The part of a document that an index with this mapping would make searchable."""

    def __init__(self, document: Document, mapping: Json) -> None:
        self.has_new_fields = False  # ones that dynamic mapping would add
        self.document: Json = self._keep(document, mapping, dynamic=True)

    def _keep(self, value: Any, mapping: Json, dynamic: bool) -> Any:
        if mapping.get("type", "object") not in ("object", "nested"):
            return value
        if isinstance(value, list | tuple):
            return [self._keep(inner, mapping, dynamic) for inner in value]
        if not isinstance(value, Mapping):
            return value
        if "dynamic" in mapping:
            dynamic = str(mapping["dynamic"]).lower() not in ("false", "strict")
        kept = {}
        for key, inner in value.items():
            name, dot, rest = str(key).partition(".")
            field = mapping.get("properties", {}).get(name)
            if field is None:
                if dynamic and _has_value(inner):
                    self.has_new_fields = True
                    kept[key] = inner
            elif field.get("enabled", True) and field.get("type") != "percolator":
                if not dot:
                    kept[key] = self._keep(inner, field, dynamic)
                elif below := self._keep({rest: inner}, field, dynamic):
                    kept[key] = below[rest]
        return kept


def _has_value(value: Any) -> bool:
    return any(map(_has_value, value)) if isinstance(value, list | tuple) else value is not None

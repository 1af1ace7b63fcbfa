"""A ``Resource`` as JSON, for one that an app gives in place of a stored record."""

from dataclasses import MISSING, fields, is_dataclass
from enum import Enum
from functools import cache
from types import UnionType
from typing import Any, get_args, get_origin, get_type_hints

from ..core.xmltext import sanitize_unicode
from .resource import Resource


def to_json(resource: Resource) -> dict[str, Any]:
    """The fields that are not at their defaults. Raises TypeError for a value of a wrong type."""
    return dict(_dumped(resource, Resource, "Resource"))


def from_json(json: Any) -> Resource:
    """The resource that ``to_json`` was given."""
    resource: Resource = _loaded(json, Resource)
    return resource


_hints = cache(get_type_hints)


def _entry_types(kind: Any, count: int) -> tuple[Any, ...]:
    types = get_args(kind)
    return types[:1] * count if types[-1] is ... else types


def _dumped(value: Any, kind: Any, path: str) -> Any:
    if isinstance(kind, UnionType):
        return None if value is None else _dumped(value, get_args(kind)[0], path)
    if get_origin(kind) is tuple:
        if not isinstance(value, tuple | list):
            raise TypeError(f"{path} is {value!r:.80}; give a tuple")
        pairs = zip(value, _entry_types(kind, len(value)), strict=True)
        return [_dumped(entry, of, f"{path}[{n}]") for n, (entry, of) in enumerate(pairs)]
    if issubclass(kind, Enum):
        return kind(value).value
    if not isinstance(value, kind):
        raise TypeError(f"{path} is {value!r:.80}; give a {kind.__name__}")
    if not is_dataclass(value):
        return sanitize_unicode(value) if isinstance(value, str) else value
    given = ((each, getattr(value, each.name)) for each in fields(value))
    return {
        each.name: _dumped(entry, _hints(kind)[each.name], f"{path}.{each.name}")
        for each, entry in given
        if each.default is MISSING or entry not in (each.default, None)
    }


def _loaded(json: Any, kind: Any) -> Any:
    if isinstance(kind, UnionType):
        return None if json is None else _loaded(json, get_args(kind)[0])
    if get_origin(kind) is tuple:
        return tuple(map(_loaded, json, _entry_types(kind, len(json))))
    if isinstance(json, dict):
        return kind(**{name: _loaded(entry, _hints(kind)[name]) for name, entry in json.items()})
    return kind(json)

"""Reading other systems' JSON, in which any member may be missing or of an unexpected type."""

from collections.abc import Mapping
from typing import Any

from .elements import tidy

Json = Mapping[str, Any]


def at(json: object, path: str) -> Any:
    """The value at a path of keys, such as ``access/record``; None if there is none."""
    for key in path.split("/") if path else ():
        json = json.get(key) if isinstance(json, Mapping) else None
    return json


def text(json: object, *paths: str) -> str:
    """The first text or number at one of some paths, or the value itself if none is given."""
    for path in paths or ("",):
        value = at(json, path)
        if isinstance(value, float) and value.is_integer():
            value = int(value)
        if type(value) in (str, int, float) and (found := tidy(str(value))):
            return found
    return ""


def entries(json: object, path: str) -> list[Any]:
    """The entries of the array at a path. A lone value counts as an array of one."""
    value = at(json, path)
    return [each for each in (value if isinstance(value, list) else [value]) if each is not None]


def texts(json: object, path: str) -> list[str]:
    """The texts in the array at a path."""
    return [found for each in entries(json, path) if (found := text(each))]


def is_false(value: object) -> bool:
    """Whether a flag is there and off, however it is spelled."""
    return value is not None and str(value).strip().lower() in ("false", "0")

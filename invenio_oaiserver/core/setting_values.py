"""Settings that may be given in two forms: an object or its import string, a value or a list."""

import sys
from typing import Any

from ..errors import SettingError


def imported(value: Any, setting: str) -> Any:
    """A class or function, given as itself or as an import string. An error names ``setting``."""
    if not isinstance(value, str):
        return value
    # Some are read in every request, and import_string is slow even for a loaded module.
    module, _, name = value.partition(":")
    if (loaded := sys.modules.get(module)) and hasattr(loaded, name):
        return getattr(loaded, name)
    # Not at the top: the process that renders an import needs no Werkzeug, and starts sooner.
    from werkzeug.utils import import_string

    try:
        return import_string(value)
    except (ImportError, ValueError) as error:  # the latter for an empty module name
        cause = getattr(error, "exception", error)
        raise SettingError(
            f"{setting}: cannot import {value!r} ({cause}); correct the name or install its package"
        ) from error


def listed(value: Any) -> list[Any]:
    """A list, where a lone value stands for a list of one, and an empty value for none."""
    if isinstance(value, list | tuple):
        return list(value)
    return [value] if value else []

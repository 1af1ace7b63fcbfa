"""Making a legal set spec from a name that people use, such as a room's."""

import re
import unicodedata
from hashlib import sha1

from .syntax import MAX_NAME_LENGTH, is_spec

_ILLEGAL = re.compile(r"[^A-Za-z0-9\-_.!~*'()]+")
_HASH_LENGTH = 8


def spec_of(name: str) -> str:
    """A legal spec for a set's name. A legal name is its own spec, and a space becomes ``_``.

    If more has to change, the level gets a hash of its name, so that two names stay two sets.
    """
    levels = ["_".join(level.split()) for level in name.split(":")]
    spec = ":".join(map(_legal, levels)) if all(levels) else _legal(name)
    return spec if len(spec) <= MAX_NAME_LENGTH else _hashed(name)


def _legal(level: str) -> str:
    return level if is_spec(level) else _hashed(level)


def _hashed(name: str) -> str:
    letters = (c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    readable = _ILLEGAL.sub("_", "".join(letters)).strip("_")[: MAX_NAME_LENGTH - _HASH_LENGTH - 1]
    mark = sha1(name.encode(), usedforsecurity=False).hexdigest()[:_HASH_LENGTH]
    return f"{readable}-{mark}" if readable else mark

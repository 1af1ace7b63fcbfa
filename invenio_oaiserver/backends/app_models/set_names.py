"""Making sets from the names that an app's ``sets`` function returns."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from enum import Enum
from hashlib import sha1
from typing import Any

from sqlalchemy.dialects import postgresql, sqlite

from ...core.database import db
from ...core.syntax import MAX_NAME_LENGTH, is_spec
from ...core.xmltext import sanitize_unicode
from ...ledger.sql import execute_many, is_sqlite
from ...models import OAISet
from ...repository import CHANGED_SETS

_ILLEGAL = re.compile(r"[^A-Za-z0-9\-_.!~*'()]+")
_HASH_LENGTH = 8


def named_sets(returned: Any) -> dict[str, str]:
    """The name of each set by its spec, given one name or several. Blank names are left out."""
    is_several = isinstance(returned, Iterable) and not isinstance(returned, str | bytes | Enum)
    names = filter(None, map(_name, returned if is_several else [returned]))
    return {spec_of(name): name[:MAX_NAME_LENGTH] for name in names}


def spec_of(name: str) -> str:
    """A legal spec for a set's name. A legal name is its own spec, and a space becomes ``_``.

    If more has to change, the level gets a hash of its name, so that two names stay two sets.
    """
    levels = ["_".join(level.split()) for level in name.split(":")]
    spec = ":".join(map(_legal, levels)) if all(levels) else _legal(name)
    return spec if len(spec) <= MAX_NAME_LENGTH else _hashed(name)


def make_sets(names: Mapping[str, str]) -> None:
    """Store sets unless they exist. No job fills them: only the rows at hand name them yet."""
    if names:
        insert = (sqlite if is_sqlite() else postgresql).insert(OAISet.__table__)
        rows = [{"spec": spec, "name": name} for spec, name in sorted(names.items())]
        execute_many(insert.on_conflict_do_nothing(index_elements=["spec"]), rows)
        db.session.info.setdefault(CHANGED_SETS, {})


def _name(value: object) -> str:
    value = value.value if isinstance(value, Enum) else value
    if value is None:
        return ""
    if isinstance(value, bool | bytes) or (
        type(value).__str__ is object.__str__ and not isinstance(value, int | float)
    ):
        raise TypeError(f"a set's name is text, not a {type(value).__name__}")
    return " ".join(sanitize_unicode(unicodedata.normalize("NFC", str(value))).split())


def _legal(level: str) -> str:
    return level if is_spec(level) else _hashed(level)


def _hashed(name: str) -> str:
    letters = (c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    readable = _ILLEGAL.sub("_", "".join(letters)).strip("_")[: MAX_NAME_LENGTH - _HASH_LENGTH - 1]
    mark = sha1(name.encode(), usedforsecurity=False).hexdigest()[:_HASH_LENGTH]
    return f"{readable}-{mark}" if readable else mark

"""Making sets from the names that an app's ``sets`` function returns."""

import unicodedata
from collections.abc import Iterable, Mapping
from enum import Enum
from typing import Any

from sqlalchemy.dialects import postgresql, sqlite

from ...core.database import db
from ...core.set_specs import spec_of
from ...core.syntax import MAX_NAME_LENGTH
from ...core.xmltext import sanitize_unicode
from ...ledger.sql import execute_many, is_sqlite
from ...models import OAISet
from ...repository import CHANGED_SETS


def named_sets(returned: Any) -> dict[str, str]:
    """The name of each set by its spec, given one name or several. Blank names are left out."""
    is_several = isinstance(returned, Iterable) and not isinstance(returned, str | bytes | Enum)
    names = filter(None, map(_name, returned if is_several else [returned]))
    return {spec_of(name): name[:MAX_NAME_LENGTH] for name in names}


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

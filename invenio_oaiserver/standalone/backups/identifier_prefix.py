"""The identifier prefix after a restore. A backup has no settings, but its records show it."""

import json
import os
import re
from pathlib import Path

import sqlalchemy as sa

from ...ledger.sql import execute
from ...ledger.tables import item
from ..home import SETTINGS_FILE

_NAME = "OAISERVER_ID_PREFIX"


def settle_prefix(home: Path, prefix: str, is_new: bool) -> str | None:
    """If no record has the home's prefix, say so, as the next import would add them all again.

    In a home that the restore has made, nobody has chosen that prefix, so it is replaced.
    """
    identifiers = sa.select(item.c.identifier).order_by(item.c.id).limit(1)
    first = execute(identifiers).scalar()
    has_prefix = item.c.identifier.startswith(prefix, autoescape=True)
    if first is None or execute(identifiers.where(has_prefix)).first():
        return None
    path, line = home / SETTINGS_FILE, f"{_NAME} = {json.dumps(prefix)}"
    text, found = path.read_text("utf-8-sig"), re.match(r"oai:[^:]+:", first)
    if is_new and found and line in text and not os.environ.get(_NAME):
        path.write_text(text.replace(line, f"{_NAME} = {json.dumps(found[0])}"), "utf-8")
        return (
            f"A backup holds no settings. {path} now has {_NAME} = {found[0]!r}, as in {first};"
            " check that, and put your other settings back."
        )
    return (
        f"No record's identifier starts with {prefix!r}; the first is {first}. Set {_NAME} as it"
        " was before the next import, or that will add every record a second time."
    )

"""A stored record as the public may see it."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from ..core.items import Document
from . import rules
from .marc import HiddenError, MarcFilter

PUBLIC_VIEW_SETTINGS = (rules.PRIVATE_FIELDS, rules.HIDDEN_RECORDS)
"""The settings that decide what the public view of a record holds."""


class Privacy:
    """The rules of one site."""

    def __init__(self, private: object, hidden: object) -> None:
        marc, names = rules.private_fields(rules.entries(rules.PRIVATE_FIELDS, private))
        hiding = rules.hidden_records(rules.entries(rules.HIDDEN_RECORDS, hidden))
        self._marc = MarcFilter(marc, hiding, "dc.description.provenance" in names)

    def public(self, document: Document) -> Document | None:
        """The record without its private fields: itself if it has none; None if it is hidden."""
        marc = document.get("marc")
        if not isinstance(marc, dict):
            return document
        try:
            fields, count = self._marc.public_fields(marc.get("fields") or ())
        except HiddenError:
            return None
        return {**document, "marc": {**marc, "fields": fields}} if count else document


def privacy_of(config: Mapping[str, Any]) -> Privacy:
    """The rules that an app's settings give. Raises SettingError for an entry that is no rule."""
    given = [config.get(name) for name in PUBLIC_VIEW_SETTINGS]
    try:
        return _privacy(*(tuple(each) if isinstance(each, list) else each for each in given))
    except TypeError:  # not hashable, so no list of texts; this says what is wrong
        return Privacy(*given)


_privacy = lru_cache(maxsize=16)(Privacy)

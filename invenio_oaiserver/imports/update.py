"""What an import or a deletion wants to do to one record."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import orjson

from ..core.items import Document
from ..core.syntax import is_within
from ..core.tags import content_of, tagged_id, tagged_sets
from ..core.unparsed import UnparsedDocument

ROW_SETS_KEY = "_sets"
"""In a document: the sets that its row names."""


@dataclass(slots=True)  # not frozen: that triples the cost of making one for each record
class Update:
    """A new document for the record with some identifier, its deletion, or its leaving a set."""

    identifier: str
    json: bytes | None  # the document without `_oai`, in a tenth of the memory; None deletes it
    sets: Collection[str] = ()  # to add it to
    leaves_header: bool = False  # a deletion that is passed on even if we never had the record
    only_from: str | None = None  # with no `json`: it is not deleted, but taken out of this set
    set_names: Sequence[tuple[str, str]] = ()  # specs and names, for sets that have to be made
    is_all_public: bool = False  # the document is known to be its own public view

    def applied_to(self, before: Document | None, unparsed: bool = False) -> Document | None:
        """Give the record's document afterwards.

        It keeps its sets, but for those that its row or its origin named and no longer does.
        An ``unparsed`` document is no dict, and so is not for a host's code.
        """
        tag = {**((before or {}).get("_oai") or {}), "id": self.identifier}
        if self.json is not None:
            sets = {*tagged_sets(before)} - stated_sets(before) | {*self.sets}
            tag["sets"] = sorted(sets)
            if unparsed:
                return UnparsedDocument(self.json, tag)
            return {**orjson.loads(self.json), "_oai": tag}
        if before is None or self.only_from is None:
            return None
        kept = [spec for spec in tagged_sets(before) if not is_within(spec, self.only_from)]
        return {**before, "_oai": {**tag, "sets": kept}}

    def alters(self, before: Document | None) -> bool:
        """Say whether the record would be any different."""
        if before is None or not tagged_id(before):
            return self.json is not None
        if self.json is None or not {*self.sets} <= {*tagged_sets(before)}:
            return True
        if tagged_id(before) == self.identifier and _as_imported(before) == self.json:
            return False  # the usual case, which takes a third of the time this way
        return _content(self.applied_to(before) or {}) != _content(before)


def stated_sets(document: Document | None) -> set[str]:
    """Give the sets that a record's row names, or that a mirrored one is in at its origin."""
    document = document or {}
    return {*document.get(ROW_SETS_KEY, ()), *(document.get("_harvested") or {}).get("sets", ())}


def _as_imported(document: Document) -> bytes | None:
    if isinstance(document, UnparsedDocument):
        return document.json
    try:
        return orjson.dumps({key: value for key, value in document.items() if key != "_oai"})
    except orjson.JSONEncodeError:  # then no import wrote it
        return None


def _content(document: Document) -> Document:
    """Leave out the date of the harvest: a record that is harvested again has not changed."""
    if origin := document.get("_harvested"):
        document = {**document, "_harvested": {**origin, "harvest_date": None}}
    return content_of(document)

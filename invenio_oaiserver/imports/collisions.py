"""Telling when a record only shares its identifier with the stored one, and what to advise."""

import re
from urllib.parse import quote

import orjson

from ..core.items import Document
from ..crosswalks.marc.plain_fields import kind_of
from ..readers.events import Incoming
from ..readers.file_context import quoted
from ..readers.marc.record import agency_of
from .ownership import DEFAULT_SOURCE, describe_source
from .seen_identifiers import Seen

_KINDS = {"bib": "a bibliographic", "auth": "an authority", "hold": "a holdings"}
_WORD = re.compile(r"[^\W\d_]+")
_SHORT_WORD = 3  # letters; articles and prepositions are no sign that two titles are related
_FEW_UNRELATED = 3  # so many are reported if they are half of the changed records
_MANY_UNRELATED = 100  # so many are always reported


def other_source(incoming: Incoming, identifier: str, holder: str, source: str, prefix: str) -> str:
    """Give the message for a record whose identifier the source ``holder`` has."""
    advice = f"--id-prefix {prefix}{source or 'NAME'}:"
    if source == DEFAULT_SOURCE:
        advice = f"--source NAME {advice}. To update that source, add --source {holder}"
    elif holder == DEFAULT_SOURCE:
        advice += ". If it is the same record, --adopt moves it to this source"
    return (
        f"{incoming.where}: {describe_source(holder)} holds {identifier}; skipped."
        f" Give these records a prefix of their own, as in {advice}."
    )


def stored_marc(identifier: str, document: Document | None) -> Seen:
    """Describe a stored record by what ``other_marc_record`` compares."""
    marc = document.get("marc") if document else None
    kind = kind_of(str(marc.get("leader", ""))) if isinstance(marc, dict) else None
    return Seen(identifier, "", kind, agency_of(document))


def other_marc_record(incoming: Incoming, earlier: Seen, prefix: str) -> str | None:
    """Give the message for a MARC record of another kind or library than the earlier one."""
    if earlier.kind and incoming.kind and earlier.kind != incoming.kind:
        theirs, ours = (f"{_KINDS[kind]} record" for kind in (earlier.kind, incoming.kind))
        part, advice = incoming.kind, ""
    elif earlier.agency and incoming.agency.casefold() not in ("", earlier.agency.casefold()):
        theirs, ours = (f"a record of {quoted(s.agency)} (003)" for s in (earlier, incoming))
        part = quote(incoming.agency.lower(), safe="")
        advice = " (or, if it is meant to replace the other, --id-field 001)"
    else:
        return None
    return (
        f"{incoming.where}: {theirs} has the control number {incoming.control_number!r}, and"
        f" this is {ours}; skipped. Give its file a prefix of its own:"
        f" --id-prefix {prefix}{part}:{advice}"
    )


class Replacements:
    """Notices when many records get unrelated titles, as when two collections share numbers."""

    def __init__(self) -> None:
        self._changed = self._unrelated = 0
        self._example = ""

    def add(self, incoming: Incoming, before: Document, json: bytes) -> None:
        """Count a stored record that gets another document."""
        self._changed += 1
        old, new = _title(before), _title(orjson.loads(json))
        if old != new and _are_unrelated(old, new):
            self._unrelated += 1
            self._example = self._example or f"{incoming.where}: {quoted(old)} by {quoted(new)}"

    def warning(self) -> str | None:
        """Give the warning, if there are enough such records."""
        if self._unrelated < max(_FEW_UNRELATED, min(self._changed / 2, _MANY_UNRELATED)):
            return None
        return (
            f"Warning: this import replaces {self._unrelated:,} records with unrelated ones"
            f" ({self._example}). If it is another collection with the same numbers, `undo` this"
            " import, and give it a --source and an --id-prefix of its own."
        )


def _title(document: Document) -> str:
    title = document.get("title")
    title = title[0] if isinstance(title, list) and title else title
    return title if isinstance(title, str) else ""


def _are_unrelated(first: str, second: str) -> bool:
    """Say whether at most a third of the shorter title's words are in the other."""
    ours, theirs = _words(first), _words(second)
    return bool(ours and theirs) and 3 * len(ours & theirs) <= min(len(ours), len(theirs))


def _words(title: str) -> set[str]:
    words = {*_WORD.findall(title.casefold())}
    return {word for word in words if len(word) > _SHORT_WORD} or words

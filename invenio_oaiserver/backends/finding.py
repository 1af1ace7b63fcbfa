"""Finding the live records that have some words.

The back end only proposes candidates, since an index may be behind, or hold text that is private.
Each is confirmed against its metadata as it is served, and against its public view.
"""

import re
import time
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from html import unescape
from itertools import chain

from ..core.items import Item, Position, Selection
from ..formats.base import Format
from ..ledger.sql import chunks
from ..sets.record_words import described_words
from ..sets.words import query_words, text_words
from .anonymity import anonymously
from .base import Backend
from .dissemination import servable, view_of

SEARCH_SECONDS = 2.0
"""How long one request confirms candidates. It then says where the next one is to go on."""

_MARKUP = re.compile(r"<[^>]*>")


@dataclass(frozen=True, slots=True)
class Found:
    """A page of a search."""

    items: list[Item]
    position: Position | None  # where the search goes on, if there may be more
    is_given_up: bool = False  # there may be more, but it took too long


def find(
    backend: Backend, text: str, selection: Selection, after: Position | None, size: int
) -> Found:
    """The next records that have all the words of a text, with their metadata.

    Raises PositionError for an unusable ``after``.
    """
    text, each = _without_id_prefix(backend, text), backend.repository.formats()[selection.prefix]
    if not (words := query_words(text)):
        return Found([], None)
    view = replace(view_of(backend, each, bodies=True), deletions=False, departures=False)
    items, deadline = list[Item](), time.monotonic() + SEARCH_SECONDS
    with anonymously():
        batches = backend.candidates(text, selection, view, after, size + 1)
        for batch in chain.from_iterable(chunks(some, size + 1) for some in batches):
            items += _confirmed(backend, batch, each, words)
            if len(items) > size:
                return Found(items[:size], items[size - 1].position)
            if time.monotonic() > deadline:
                return _unfinished(backend, items, batch[-1].position)
    return Found(items, None)


def count_found(backend: Backend, text: str, selection: Selection) -> tuple[int, bool]:
    """At least how many records ``find`` gives in all, and whether that is all of them."""
    return backend.count_candidates(_without_id_prefix(backend, text), selection)


def _unfinished(backend: Backend, items: list[Item], last: Position) -> Found:
    """A link must not name a candidate that was proposed for text that is not served."""
    is_scan = isinstance(last[0], int)  # a position in the ledger
    if is_scan or backend.repository.standalone or backend.app_models is not None:
        return Found(items, last)
    return Found(items, items[-1].position) if items else Found([], None, is_given_up=True)


def _without_id_prefix(backend: Backend, text: str) -> str:
    """Of an identifier, only the part after the last colon is among a record's words."""
    prefix, text = backend.repository.settings.text("ID_PREFIX"), text.strip()
    is_identifier = text.startswith((prefix, "oai:")) and " " not in text and ":" in text
    return text.rpartition(":")[2] if is_identifier else text


def _confirmed(
    backend: Backend, batch: Sequence[Item], each: Format, words: Collection[str]
) -> Iterator[Item]:
    items = [item for item in servable(backend, batch, each) if not item.deleted]
    unseen = {item.identifier: {*words} - _words_in(item.metadata or b"") for item in items}
    doubtful = [item for item in items if unseen[item.identifier]]
    for identifier, record in (backend.sources(doubtful) if doubtful else {}).items():
        unseen[identifier] -= described_words(identifier, record.document)
    return (item for item in items if not unseen[item.identifier])


def _words_in(xml: bytes) -> set[str]:
    return text_words(unescape(_MARKUP.sub(" ", xml.decode(errors="replace"))))

"""How the database back end searches: in the word index, while that can be relied on."""

from collections.abc import Iterator
from uuid import UUID

from ..core.items import Item, Position, Selection
from ..errors import PositionError
from ..ledger import membership, read, word_index, word_search
from ..ledger.read import View
from ..ledger.sql import CHUNK, chunks
from ..ledger.state import read_state
from ..ledger.word_search import WordQuery
from ..repository import Repository
from ..sets.pattern_words import required_words
from ..sets.patterns import OnePattern
from ..sets.words import TOO_LONG, query_words

IN_INDEX = "words"
"""Starts a position in the word index."""

_MOST_WORDS = 16  # the longest narrow the candidates enough


def is_usable(repository: Repository) -> bool:
    """Whether the index has the words of every live item, by the present rules of privacy."""
    state = read_state()
    is_followed = state.progress is None  # else the search back end was the last to write
    is_current = state.notes.privacy == repository.privacy_digest()
    return is_followed and is_current and word_index.is_complete()


def query_for(text: str) -> WordQuery:
    """The query for the entries that may have all the words of a text. It must have a word."""
    words = sorted(query_words(text), key=lambda word: (-len(word), word))
    return WordQuery("OR", [WordQuery("AND", words[:_MOST_WORDS]), TOO_LONG])


def query_for_pattern(repository: Repository, pattern: str) -> WordQuery | None:
    """The query for the entries that may match a pattern; None if any record may."""
    return required_words(OnePattern(pattern).condition) if is_usable(repository) else None


def records_for_pattern(repository: Repository, pattern: str) -> Iterator[list[UUID]]:
    """The live records that may match a pattern, in chunks."""
    if (query := query_for_pattern(repository, pattern)) is None:
        yield from read.live_records()
        return
    after: int | None = 0
    while after is not None:
        matches, after = word_search.next_matches(query, after, CHUNK)
        items = sorted(membership.listed([item_id for _, item_id in matches]))
        yield [UUID(bytes=each.record_key) for each in items]


def candidates(
    text: str, selection: Selection, view: View, after: Position | None, size: int
) -> Iterator[list[Item]]:
    """The items of those entries, after a position."""
    match after or (IN_INDEX, 0):
        case (_, int(entry_id)):
            batches = word_search.selected(query_for(text), selection, entry_id, size)
        case _:
            raise PositionError
    for entries in batches:
        for identifiers in chunks(entries, size):
            items = read.get_many(identifiers, view)
            for item in items:
                item.place = (IN_INDEX, entries[item.identifier])
            yield sorted(items, key=lambda item: entries[item.identifier])

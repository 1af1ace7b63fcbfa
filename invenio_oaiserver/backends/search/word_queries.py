"""The cluster's candidates for a search: documents that the search class shows."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import chain

from ...core.items import Item, Position, Selection
from ...core.syntax import is_within
from ...errors import PositionError
from ...ledger import read
from ...ledger.read import View
from ...ledger.state import read_state
from ...sets.patterns import analysis
from ...sets.words import TOO_LONG, fold, query_words
from . import public_matches
from .clauses import EVERYTHING, Query, all_of, any_of
from .comparison import compare
from .context import SearchContext
from .failures import LimitError
from .hits import WORDS, Hit
from .mapping import tie_breaker

_MOST_WORDS = 8  # the longest narrow the candidates enough
_LONGEST_REGEXP = 1000  # the default of `index.max_regex_length`
_MARKS = "[\u0300-\u036f\ufe20-\ufe2f]*"
_ACCENTED = (range(0xC0, 0x250), range(0x370, 0x500), range(0x1E00, 0x1F00))


def candidates(
    context: SearchContext,
    text: str,
    selection: Selection,
    set_query: Query,
    view: View,
    after: Position | None,
    size: int,
) -> Iterator[list[Item]]:
    """The selected items that may have all the words of a text, by date."""
    index, tie = context.index, tie_breaker(context.index)
    match after:
        case None:
            last: Position = ()
        case (str(field), int(), str()) if field == tie:
            last = after[1:]
        case _:
            raise PositionError
    if not context.has_own_sets:
        set_query = public_matches.candidates(context, set_query)
    query = all_of(_query(context, text), set_query)
    while True:
        try:
            hits = index.by_date(query, tie, last, size)
        except LimitError:  # too many fields or clauses; every candidate is checked in any case
            if query is (wider := set_query if context.has_own_sets else EVERYTHING):
                raise
            query = wider
            continue
        context.require_index()
        yield _items(context, hits, selection, view, tie)
        if len(hits) < size:
            return
        last = hits[-1].sort


def count(context: SearchContext, text: str, selection: Selection, set_query: Query) -> int | None:
    """How many documents match; None if text that is not public may have matched."""
    is_dated = selection.start is not None or selection.end is not None
    if is_dated or context.has_own_sets or not _has_our_words(context):
        return None
    if selection.set_spec and context.backend.repository.addon.owns(selection.set_spec):
        return None
    try:
        return context.index.count(all_of(_query(context, text), set_query))
    except LimitError:
        return None


def _items(
    context: SearchContext, hits: Sequence[Hit], selection: Selection, view: View, tie: str
) -> list[Item]:
    compared, outer, items = compare(context, hits), selection.set_spec, []
    unchanged = [each.item.identifier for each in compared if not each.differs]
    stored = {item.identifier: item.metadata for item in read.get_many(unchanged, view)}
    for each in compared:
        item = each.item
        # A host's own query decides, unless it may have matched private text.
        is_chosen = outer is None or (context.has_own_sets and not each.hit.has_private)
        is_member = is_chosen or any(is_within(spec, outer or "") for spec in item.sets)
        if is_member and selection.covers(item.stamp):
            item.metadata, item.place = stored.get(item.identifier), (tie, *each.hit.sort)
            items.append(item)
    return items


def _has_our_words(context: SearchContext) -> bool:
    """Whether each document has its words, by the present rules of privacy."""
    repository = context.backend.repository
    return repository.standalone and read_state().notes.privacy == repository.privacy_digest()


def _query(context: SearchContext, text: str) -> Query:
    if not context.backend.repository.standalone:
        return all_of(*map(_in_any_spelling, _longest(set(analysis.words(text)))))
    if not _has_our_words(context):
        return EVERYTHING
    terms = [{"term": {WORDS: word}} for word in _longest(query_words(text))]
    return any_of(all_of(*terms), {"term": {WORDS: TOO_LONG}})


def _longest(words: set[str]) -> list[str]:
    return sorted(words, key=lambda word: (-len(word), word))[:_MOST_WORDS]


def _in_any_spelling(word: str) -> Query:
    """The query for a word in a host's index, whose analyzer may or may not drop accents."""
    queries: list[Query] = [
        {"multi_match": {"query": spelling, "lenient": True, "zero_terms_query": "all"}}
        for spelling in dict.fromkeys((word, fold(word)))
    ]
    if regexp := _regexp(fold(word)):
        queries.append({"query_string": {"query": f"/{regexp}/", "lenient": True}})
    return any_of(*queries)


def _regexp(folded: str) -> str | None:
    """A regular expression for the spellings of a folded word with accents, if it has any."""
    variants, parts, rest = _variants(), [], folded

    def letter(plain: str) -> str:
        escaped = plain if plain.isalnum() else f"\\{plain}"
        return f"[{plain}{variants[plain]}]{_MARKS}" if plain in variants else escaped

    while rest:
        if len(pair := rest[:2]) == 2 and pair in variants:  # as "ss" for "ß"
            parts.append(f"({letter(pair[0])}{letter(pair[1])}|[{variants[pair]}])")
            rest = rest[2:]
        else:
            parts.append(letter(rest[0]))
            rest = rest[1:]
    regexp = "".join(parts)
    return regexp if _MARKS in regexp and len(regexp) <= _LONGEST_REGEXP else None


@cache
def _variants() -> dict[str, str]:
    """The lower-case Latin, Greek and Cyrillic letters that fold to each plain spelling."""
    found = defaultdict[str, str](str)
    for character in map(chr, chain(*_ACCENTED)):
        if character.islower() and (plain := fold(character)) != character:
            found[plain] += character
    return dict(found)

"""The words that a record must have to match a pattern, so that the word index can propose it."""

from collections.abc import Iterable

from ..ledger.word_search import WordQuery
from .patterns.conditions import Clauses, Condition, IndexKey, Phrase
from .patterns.fields import takes_bare_terms
from .record_words import number_text
from .words import CUT, LONGEST_WORD, TOO_LONG, query_words

_SHORTEST_PREFIX = 3  # a shorter one is slow to look up, and narrows little
_MOST_WORDS = 200
_DEEPEST = 10


def required_words(condition: Condition) -> WordQuery | None:
    """A query that finds every record that matches, and others. None if any record may match."""
    query = _required(condition, 0)
    if query is None or _size(query) > _MOST_WORDS:
        return None
    return WordQuery("OR", [query, TOO_LONG, CUT])


def _required(condition: Condition, depth: int) -> WordQuery | None:
    if isinstance(condition, Clauses):
        if depth > _DEEPEST:  # FTS5's parser has a small stack
            return None
        if condition.must:
            return _all_of(_required(each, depth + 1) for each in condition.must)
        return _any_of(_required(each, depth + 1) for each in condition.may)
    keys = sorted(condition.all_index_keys(), key=repr)
    if isinstance(condition, Phrase) and condition.words:
        words = [key for key in keys if key.value in condition.words]
        others = [key for key in keys if key not in words]
        return _any_of([_all_of(map(_of_key, words)), *map(_of_key, others)])
    return _any_of(map(_of_key, keys))


def _of_key(key: IndexKey) -> WordQuery | None:
    value = key.value
    if value is None or value in ("true", "false") or not takes_bare_terms(key.path):
        return None  # truth values and fields such as `_oai` are not indexed
    text = value if isinstance(value, str) else number_text(value)
    if key.is_prefix:
        is_plain = text.isascii() and text.isalnum() and len(text) >= _SHORTEST_PREFIX
        return WordQuery("AND", [text.lower()[:LONGEST_WORD]], is_prefix=True) if is_plain else None
    return WordQuery("AND", sorted(words)) if (words := query_words(text)) else None


def _all_of(queries: Iterable[WordQuery | None]) -> WordQuery | None:
    parts = [query for query in queries if query]
    return WordQuery("AND", parts) if parts[1:] else next(iter(parts), None)


def _any_of(queries: Iterable[WordQuery | None]) -> WordQuery | None:
    parts = list[WordQuery]()
    for query in queries:
        if query is None:
            return None
        if query not in parts:
            parts.append(query)
    return WordQuery("OR", parts) if parts[1:] else next(iter(parts), None)


def _size(query: WordQuery) -> int:
    return sum(1 if isinstance(part, str) else _size(part) for part in query.parts)

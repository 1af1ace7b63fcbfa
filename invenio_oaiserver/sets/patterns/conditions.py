"""Compiled patterns: the conditions that are tested on a document."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from .analysis import lower, words
from .fields import Field, Fields, joined_words
from .syntax import Range

_NUMBER = re.compile(r"[+-]?(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][+-]?[0-9]++)?")
_WILDCARD_PIECE = re.compile(r"\\?.", re.DOTALL)


@dataclass(frozen=True, slots=True)
class IndexKey:
    """A value, or a prefix of one, in a field. The matcher looks patterns up by these.

    With no value, it is enough that the document has the field.
    """

    path: str
    value: str | float | None = None
    is_prefix: bool = False


Cost = Callable[[IndexKey], float]


class Condition(ABC):
    """A pattern, or a part of one."""

    @abstractmethod
    def matches(self, fields: Fields) -> bool:
        """Tell whether a document matches."""

    @abstractmethod
    def index_keys(self, cost: Cost) -> set[IndexKey] | None:
        """The cheapest keys of which every matching document has one; None if there are none."""

    def all_index_keys(self) -> set[IndexKey]:
        """Every key that `index_keys` might choose."""
        return self.index_keys(lambda _: 1) or set()


@dataclass(frozen=True, slots=True)
class Clauses(Condition):
    """A group. Its optional clauses count only where none is required."""

    must: Sequence[Condition] = ()
    may: Sequence[Condition] = ()
    must_not: Sequence[Condition] = ()

    def matches(self, fields: Fields) -> bool:
        if any(clause.matches(fields) for clause in self.must_not):
            return False
        if self.must or not self.may:
            return all(clause.matches(fields) for clause in self.must)
        return any(clause.matches(fields) for clause in self.may)

    def index_keys(self, cost: Cost) -> set[IndexKey] | None:
        if self.must or not self.may:
            choices = (clause.index_keys(cost) for clause in self.must)
            return _cheapest((choice for choice in choices if choice is not None), cost)
        found: set[IndexKey] = set()
        for clause in self.may:
            if (keys := clause.index_keys(cost)) is None:
                return None
            found |= keys
        return found

    def all_index_keys(self) -> set[IndexKey]:
        return {key for clause in self.must or self.may for key in clause.all_index_keys()}


@dataclass(frozen=True, slots=True)
class Exists(Condition):
    """A field, or one inside it, has a value."""

    path: str

    def matches(self, fields: Fields) -> bool:
        return self.path in fields.present

    def index_keys(self, cost: Cost) -> set[IndexKey]:
        return {IndexKey(self.path)}


class _OnField(Condition):
    def __init__(self, path: str) -> None:
        self.path = path

    def matches(self, fields: Fields) -> bool:
        field = fields.by_path.get(self.path)
        return field is not None and self._matches_field(field)

    @abstractmethod
    def _matches_field(self, field: Field) -> bool: ...


class Term(_OnField):
    """A text has any of the term's words, or a value of another type equals it whole."""

    def __init__(self, path: str, text: str) -> None:
        super().__init__(path)
        self.words = words(text)
        self._text = text
        self._number = _number(text)

    def _matches_field(self, field: Field) -> bool:
        return (
            self._text in field.keywords
            or self._text in field.booleans
            or self._number in field.numbers
            or self._has_words(field)
        )

    def _has_words(self, field: Field) -> bool:
        return not field.words.isdisjoint(self.words)

    def _keys_with(self, some_words: Iterable[str]) -> set[IndexKey]:
        values = (self._text, self._number, *some_words)
        return {IndexKey(self.path, value) for value in values if value is not None}

    def index_keys(self, cost: Cost) -> set[IndexKey]:
        return self._keys_with(self.words)

    def all_index_keys(self) -> set[IndexKey]:
        return self._keys_with(self.words)


class Phrase(Term):
    """As a term, but one text must have all the words, in a row."""

    def _has_words(self, field: Field) -> bool:
        phrase = joined_words(self.words)
        return bool(self.words) and any(phrase in text for text in field.joined_texts)

    def index_keys(self, cost: Cost) -> set[IndexKey]:
        return self._keys_with(sorted(self.words, key=lambda w: cost(IndexKey(self.path, w)))[:1])


class Wildcard(_OnField):
    """A word or a keyword matches a term with `*` and `?`."""

    def __init__(self, path: str, text: str) -> None:
        super().__init__(path)
        self._word, self._keyword = _glob(lower(text)), _glob(text)
        self._prefix = re.split(r"[*?\\]", text, maxsplit=1)[0]

    def _matches_field(self, field: Field) -> bool:
        return any(map(self._word.fullmatch, field.words)) or any(
            map(self._keyword.fullmatch, field.keywords)
        )

    def index_keys(self, cost: Cost) -> set[IndexKey]:
        if not self._prefix:
            return {IndexKey(self.path)}
        return {IndexKey(self.path, text, True) for text in (self._prefix, lower(self._prefix))}


class Between(_OnField):
    """A value lies in a range: numbers by size, words and keywords by code point."""

    def __init__(self, bounds: Range) -> None:
        super().__init__(bounds.field)
        self._bounds = bounds

    def _matches_field(self, field: Field) -> bool:
        return (
            self._any_within(field.keywords, str)
            or self._any_within(field.numbers, _number)
            or self._any_within(field.booleans, {"false": "false", "true": "true"}.get)
            or self._any_within(field.words, lower)
        )

    def _any_within(self, values: Iterable[Any], convert: Callable[[str], Any]) -> bool:
        bounds = self._bounds
        if bounds.low is not None:
            if (low := convert(bounds.low)) is None:
                return False
            values = (v for v in values if v > low or (bounds.with_low and v == low))
        if bounds.high is not None:
            if (high := convert(bounds.high)) is None:
                return False
            values = (v for v in values if v < high or (bounds.with_high and v == high))
        return any(True for _ in values)

    def index_keys(self, cost: Cost) -> set[IndexKey]:
        return {IndexKey(self.path)}


def _cheapest(choices: Iterable[set[IndexKey]], cost: Cost) -> set[IndexKey] | None:
    return min(choices, key=lambda keys: sum(map(cost, keys)), default=None)


def _number(text: str) -> float | None:
    if not _NUMBER.fullmatch(text):
        return None
    # A float would round the larger 64-bit integers.
    return int(text) if len(text) <= 20 and text.lstrip("+-").isdigit() else float(text)


def _glob(text: str) -> re.Pattern[str]:
    """Compile a wildcard term so that matching never backtracks past a `*`."""
    parts = [""]
    for piece in _WILDCARD_PIECE.findall(text):
        if piece == "*":
            parts.append("")
        else:
            parts[-1] += "." if piece == "?" else re.escape(piece[-1])
    middle = "".join(f"(?>.*?{part})" for part in parts[1:-1])
    return re.compile(parts[0] + middle + (f".*{parts[-1]}" if parts[1:] else ""), re.DOTALL)

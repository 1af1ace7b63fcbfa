"""Find the sets of a document without testing every pattern."""

import logging
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping

from ...core.items import Document
from ...errors import PatternError
from .compiler import compile_pattern
from .conditions import Clauses, Condition, IndexKey
from .fields import Fields
from .syntax import ANY_FIELD

logger = logging.getLogger(__name__)

_LONGEST_KNOWN = 200


def check_pattern(pattern: str) -> None:
    """Raise `PatternError`, with the reason, unless `Matcher` can evaluate a pattern."""
    compile_pattern(pattern)


class OnePattern:
    """One pattern, for a chunk of documents: it reads only the fields that it names.

    A pattern that is refused matches nothing.
    """

    def __init__(self, pattern: str) -> None:
        try:
            self.condition = compile_pattern(pattern)
        except PatternError:
            self.condition = Clauses(must_not=(Clauses(),))
        self._roots = {path.partition(".")[0] for path in _paths(self.condition)}
        self._known: dict[str, bool] = {}  # many records have the same language, type or year

    def matches(self, document: Document) -> bool:
        """Tell whether a document matches."""
        if ANY_FIELD in (roots := self._roots):
            return self.condition.matches(Fields(document))
        named = {k: v for k, v in document.items() if k in roots or "." in str(k)}
        if (result := self._known.get(key := repr(named))) is None:
            result = self.condition.matches(Fields(named))
            if len(key) <= _LONGEST_KNOWN:
                self._known[key] = result
        return result


def _paths(condition: Condition) -> Iterator[str]:
    if isinstance(condition, Clauses):
        for clause in (*condition.must, *condition.may, *condition.must_not):
            yield from _paths(clause)
    else:
        yield from (key.path for key in condition.all_index_keys())


class Matcher:
    """The patterns of all sets, by spec. It never changes once built, so threads may share it.

    Each pattern is indexed by terms that it requires, and is tested only on documents that have
    one. A pattern that is refused matches nothing, and is logged.
    """

    def __init__(self, patterns: Mapping[str, str]) -> None:
        self._conditions: dict[str, Condition] = {}
        for spec, pattern in patterns.items():
            try:
                self._conditions[spec] = compile_pattern(pattern)
            except PatternError as error:
                logger.warning("The pattern of %r matches nothing: %s", spec, error)

        uses = Counter(key for c in self._conditions.values() for key in c.all_index_keys())

        def cost(key: IndexKey) -> float:
            # A shared term selects many patterns, and a field alone selects most documents.
            return uses[key] + (len(patterns) if key.value is None else 0)

        self._always: list[str] = []
        self._by_field = defaultdict[str, list[str]](list)
        self._by_value = defaultdict[str, dict[str | float, list[str]]](dict)
        self._by_prefix = defaultdict[str, dict[str | float, list[str]]](dict)
        for spec, condition in self._conditions.items():
            keys = condition.index_keys(cost)
            if keys is None:
                self._always.append(spec)
            for key in keys or ():
                if key.value is None:
                    self._by_field[key.path].append(spec)
                else:
                    index = self._by_prefix if key.is_prefix else self._by_value
                    index[key.path].setdefault(key.value, []).append(spec)
        self._prefix_lengths = {
            path: {len(str(prefix)) for prefix in prefixes}
            for path, prefixes in self._by_prefix.items()
        }

    def match(self, document: Document) -> set[str]:
        """Give the specs of the sets whose pattern a document matches."""
        if not self._conditions:
            return set()
        fields = Fields(document)
        candidates = set(self._candidates(fields))
        return {spec for spec in candidates if self._conditions[spec].matches(fields)}

    def _candidates(self, fields: Fields) -> Iterator[str]:
        yield from self._always
        if self._by_field:
            for path in fields.present:
                yield from self._by_field.get(path, ())
        for path, field in fields.by_path.items():
            if by_value := self._by_value.get(path):
                for value in field.words | field.keywords | field.numbers | field.booleans:
                    yield from by_value.get(value, ())
            if by_prefix := self._by_prefix.get(path):
                texts = field.words | field.keywords
                for prefix in {text[:n] for n in self._prefix_lengths[path] for text in texts}:
                    yield from by_prefix.get(prefix, ())

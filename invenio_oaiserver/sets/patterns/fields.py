"""A document as the standalone server's index would hold it (`record-index.json`)."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any

from ...core.items import Document
from .analysis import words
from .syntax import ANY_FIELD

KEYWORD_FIELDS = frozenset(("_oai.id", "_oai.sets"))
DATE_FIELDS = frozenset(("_created", "_updated", "_oai.updated"))
UNINDEXED_FIELDS = frozenset(("marc", "_dc", "_harvested", "_resource", "_original", "_added"))
KEYWORD_SUFFIX = ".keyword"
_LONGEST_KEYWORD = 256  # in UTF-16 units, as `ignore_above` counts


def takes_bare_terms(path: str) -> bool:
    """Tell whether a term with no field searches this one."""
    return not path.startswith("_") and path.partition(".")[0] not in UNINDEXED_FIELDS


class Field:
    """The values of one field, by type. Text is analysed only when a pattern asks for it."""

    def __init__(self) -> None:
        self.texts: list[str] = []
        self.keywords: set[str] = set()
        self.numbers: set[float] = set()
        self.booleans: set[str] = set()

    @cached_property
    def joined_texts(self) -> list[str]:
        """Each text's words, with a NUL, which no word holds, on both sides of each."""
        return [joined_words(words(text)) for text in self.texts]

    @cached_property
    def words(self) -> set[str]:
        return set("".join(self.joined_texts).split("\0")) - {""}


def joined_words(run: Iterable[str]) -> str:
    """Join words so that a phrase can be found as a substring."""
    return "\0".join(("", *run, ""))


class Fields:
    """A document's fields by dotted path. `*` has all values that a bare term searches."""

    def __init__(self, document: Document) -> None:
        self.by_path: defaultdict[str, Field] = defaultdict(Field)
        pending = [(str(key), value) for key, value in document.items()]
        pending = [pair for pair in pending if pair[0].partition(".")[0] not in UNINDEXED_FIELDS]
        while pending:  # not by recursion: a record may be nested to any depth
            path, value = pending.pop()
            if isinstance(value, Mapping):
                pending.extend((f"{path}.{key}", inner) for key, inner in value.items())
            elif isinstance(value, list | tuple):
                pending.extend((path, inner) for inner in value)
            elif value is not None:
                self._add(path, path + KEYWORD_SUFFIX, value)
                if takes_bare_terms(path):
                    self._add(ANY_FIELD, ANY_FIELD, value)

    def _add(self, path: str, keyword_path: str, value: Any) -> None:
        field = self.by_path[path]
        if path in KEYWORD_FIELDS:
            field.keywords.add(str(value))
        elif isinstance(value, bool):
            field.booleans.add(str(value).lower())
        elif isinstance(value, int | float):
            field.numbers.add(value)
        else:
            text = str(value)
            field.texts.append(text)
            if len(text.encode("utf-16-le", "surrogatepass")) <= 2 * _LONGEST_KEYWORD:
                self.by_path[keyword_path].keywords.add(text)

    @cached_property
    def present(self) -> set[str]:
        """The paths that have a value, with those of the objects around them."""
        found: set[str] = set()
        for path in self.by_path:
            while path and path not in found:
                found.add(path)
                path = path.rpartition(".")[0]
        return found

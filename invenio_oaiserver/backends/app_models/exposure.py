"""One call of ``expose``: checking its arguments, and calling its functions on a row."""

import inspect
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from enum import Enum
from typing import Any
from urllib.parse import quote

import sqlalchemy as sa
from sqlalchemy.orm import Mapper
from sqlalchemy.orm.interfaces import ORMOption

from ...core.items import Document
from ...core.syntax import MAX_NAME_LENGTH
from ...crosswalks.documents import document_of
from ...errors import SettingError
from .keys import Key, PrimaryKey, as_text, primary_key_of
from .reader import AppCodeError, Reader
from .set_names import named_sets

RowFunction = Callable[[Any], Any]

# What the guidelines for the oai-identifier scheme leave unescaped, beside letters and -_.~
_UNESCAPED = "!*'();?:@&=+$,"
_EXAMPLES = {
    "metadata": 'metadata=lambda row: {"title": row.title}',
    "public": "public=lambda row: row.is_published",
    "sets": "sets=lambda row: [row.category]",
    "identifier": 'identifier=lambda row: f"book/{row.id}"',
    "related": "related={Author: lambda author: author.books}",
    "load": "load=[sqlalchemy.orm.joinedload(Book.author)]",
}


@dataclass(frozen=True, slots=True)
class Description:
    """What the app's functions say of a row."""

    identifier: str | None = None  # None: it is not served
    document: Document | None = None
    sets: Mapping[str, str] = field(default_factory=dict)  # each name by its spec
    failure: str | None = None


@dataclass(frozen=True, slots=True)
class Exposure:
    """A model, and the functions that turn its rows into records: the arguments of ``expose``."""

    model: type
    metadata: RowFunction
    public: RowFunction | None
    sets: RowFunction | None
    identifier: RowFunction | None
    related: Mapping[type, RowFunction]
    load: Sequence[ORMOption]

    def __post_init__(self) -> None:
        if not _is_model(self.model):
            raise SettingError(
                f"expose() takes a model class with a table, not {self.model!r}; write"
                f" expose(Book, {_EXAMPLES['metadata']})"
            )
        for name in ("metadata", "public", "sets", "identifier"):
            function = getattr(self, name)
            if (function is not None or name == "metadata") and not _takes_a_row(function):
                raise self._wrong(name, "must be a plain function that takes one row")
        if not isinstance(self.related, Mapping) or not all(
            _is_model(model) and _takes_a_row(function) for model, function in self.related.items()
        ):
            raise self._wrong("related", "must map each model class to a function of its rows")
        if not isinstance(self.load, list | tuple) or not all(
            isinstance(option, ORMOption) for option in self.load
        ):
            raise self._wrong("load", "must be a list of SQLAlchemy's loader options")
        try:
            if self.load:  # compiling configures the mappers, as making an option has done
                str(sa.select(self.model).options(*self.load))
        except sa.exc.ArgumentError as error:
            raise self._wrong("load", f"does not fit the model ({error})") from error

    @property
    def key(self) -> PrimaryKey:
        """The model's primary key."""
        return primary_key_of(self.model)

    def check_beside(self, other: "Exposure") -> None:
        """Refuse two tables that are both numbered 1, 2, 3, as their identifiers must clash."""
        if self.key.root is not other.key.root and self._is_numbered() and other._is_numbered():
            name, others = self.model.__name__, other.model.__name__
            raise SettingError(
                f"The identifiers of {others} and {name} would clash, as both are the prefix and a"
                f" row's number; write expose({name}, identifier=lambda row: f\"{name.lower()}/"
                f'{{row.{self.key.names[0]}}}", ...)'
            )

    def describe(self, row: Any, prefix: str, reader: Reader, known_as: str | None) -> Description:
        """Call the app's functions on a row. ``known_as`` is the identifier it had, if any."""
        identifier = None
        try:
            if self.public and not reader.call("public", self._is_public, row):
                return Description()
            identifier = known_as
            identifier = reader.call("identifier", self._identifier, row, prefix)
            sets = reader.call("sets", self._sets, row)
            return Description(identifier, reader.call("metadata", self._document, row), sets)
        except AppCodeError as error:
            return Description(identifier, failure=str(error))

    def related_keys(self, function: RowFunction, row: Any) -> list[Key]:
        """The keys of the rows that one of the ``related`` functions returns for a row."""
        returned = function(row)
        is_one = isinstance(returned, self.key.root) or not isinstance(returned, Iterable)
        found = [each for each in ([returned] if is_one else returned) if each is not None]
        for each in found:
            if not isinstance(each, self.key.root):
                wanted = self.model.__name__
                raise TypeError(f"it must return {wanted} objects, not {type(each).__name__}")
        return [key for each in found if (key := sa.inspect(each, raiseerr=True).identity)]

    def _is_public(self, row: Any) -> bool:
        answer = self.public(row) if self.public else True
        if callable(answer):  # each of these would count as true
            raise TypeError("it returned a function; call that function")
        if hasattr(answer, "__clause_element__"):
            raise TypeError("it returned SQL; read the row's attribute, not the model's")
        if answer and isinstance(answer, str | Enum):
            raise TypeError(f"it returned {answer!r:.40}; compare that, to return true or false")
        return bool(answer)

    def _identifier(self, row: Any, prefix: str) -> str:
        if self.identifier is None:
            values = sa.inspect(row).identity
            safe = _UNESCAPED + "/" * (len(values) == 1)
            local = "/".join(quote(as_text(value), safe) for value in values)
        elif (value := self.identifier(row)) is None or callable(value):
            raise TypeError(f"it must return text or a number, not {type(value).__name__}")
        else:
            local = quote(as_text(value), _UNESCAPED + "/")
        if not local:
            raise ValueError("the identifier is empty")
        if len(prefix + local) > MAX_NAME_LENGTH:
            raise ValueError(f"the identifier has over {MAX_NAME_LENGTH} characters")
        return prefix + local

    def _sets(self, row: Any) -> dict[str, str]:
        return named_sets(self.sets(row)) if self.sets else {}

    def _document(self, row: Any) -> Document:
        return document_of(self.metadata(row))

    def _is_numbered(self) -> bool:
        first, *others = self.key.columns
        counts = getattr(first.table, "autoincrement_column", None) is first
        return counts and isinstance(first.type, sa.Integer) and not (others or self.identifier)

    def _wrong(self, name: str, reason: str) -> SettingError:
        return SettingError(
            f"expose({self.model.__name__}): {name} {reason}; write, for example, {_EXAMPLES[name]}"
        )


def refuse_unknown(names: Iterable[str]) -> None:
    """Raise SettingError for keywords that ``expose`` does not have."""
    for name in names:
        near = get_close_matches(name, _EXAMPLES, n=1)
        advice = f"write {_EXAMPLES[near[0]]}" if near else f"it takes {', '.join(_EXAMPLES)}"
        raise SettingError(f"expose() has no argument {name!r}; {advice}")


def _is_model(value: object) -> bool:
    return isinstance(value, type) and isinstance(sa.inspect(value, raiseerr=False), Mapper)


def _takes_a_row(function: Any) -> bool:
    if not callable(function) or inspect.iscoroutinefunction(function):
        return False
    try:
        inspect.signature(function).bind(None)
    except TypeError:
        return False
    except ValueError:  # some built-in functions have no signature
        pass
    return True

"""Making a record of a row's cells."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from urllib.parse import quote

from ...core.set_specs import spec_of
from ...crosswalks.dublin_core.names import LINK_FIELDS, Value, folded
from ...crosswalks.dublin_core.stored import fields_for
from ...crosswalks.vocabularies.identifiers import identifier_of
from ..events import Incoming
from ..file_context import BadFileError, BadRecordError, FileContext, quoted
from .options import ID, SET
from .plan import Column, Plan
from .warnings import Warnings, listed

Cell = Sequence[str]
"""A table's cell has one text. A JSON array has several."""

Tidy = Callable[[str, str], str]
"""Given a field's name and a text, undoes what the file's program did to that text."""

_ADDRESS = re.compile(r"(?:https?|ftp)://\S.*", re.IGNORECASE)
_HANDLE = re.compile(r"https?://[^?#]+/handle/(\d[\d.]*/[^/?#]+)/?")
_LINKED_AGENT = re.compile(r"relators:([a-z]{3}):(?:[a-z_]+:)?(.+)", re.DOTALL)
_VOCABULARY = re.compile(r"\A(?!https?:|urn:|doi:|hdl:|ark:|info:)[a-z_]+:(?=\S)")
_NEW_IN_DSPACE = "+"


@dataclass(frozen=True, slots=True)
class MappedRow(Incoming):
    """A record from a table or a plain JSON object."""

    mapping: tuple[str, ...] = ()  # as lines for people
    set_names: tuple[tuple[str, str], ...] = ()  # each spec in `sets`, with the cell's own text


class Columns:
    """Reads the rows under one row of headings."""

    def __init__(self, plan: Plan, context: FileContext, tidy: Tidy | None = None) -> None:
        self._plan, self._system, self._context = plan, plan.system, context
        self._tidy: Tidy = tidy or (lambda name, text: text)
        self._positions = {key: n for n, key in reversed(list(enumerate(plan.keys)))}
        self._splitters = [
            re.compile("|".join(map(re.escape, column.separators)) or r"\A\Z")
            for column in plan.columns
        ]
        # A flag that the user has mapped to something else no longer counts.
        self._flags = sorted((plan.system.flags & {*plan.keys}) - plan.mapping.fields.keys())
        self._description = plan.describe()
        self._warnings = Warnings(plan, context)
        self._numbers = set[str]()  # only of a table that may have translations
        for typed in (text for some in plan.mapping.skipped.values() for text in some.values()):
            context.note_unless_disproved(_skips_nothing(typed))

    def require_named_headings(self) -> None:
        """Refuse a table that lacks a column which an option names: a slip in one may publish."""
        for key, option in self._plan.mapping.named_headings().items():
            if key not in self._positions:
                near = get_close_matches(key, self._positions, n=1)
                meant = self._plan.headings[self._positions[near[0]]] if near else ""
                known = listed(filter(None, self._plan.headings))
                advice = f"did you mean {quoted(meant)}?" if near else f"there are {known}"
                raise BadFileError(f"has no column {quoted(key)}, which {option} names; {advice}")

    def record(self, cells: Sequence[Cell]) -> MappedRow:
        """The record of a row. One that is not public is a deletion."""
        plan, context = self._plan, self._context
        number = self._number(cells)
        if reason := self._why_not_public(cells):
            context.note_record(f"not served, as {reason}")
            return MappedRow(context.where, number, {}, deleted=True, mapping=self._description)
        values = list(self._values(cells))
        is_empty = not values
        for template in plan.mapping.additions:
            text = template.filled(lambda key: self._cell(cells, key, number))
            if text and template.field != ID:
                values.append(Value(template.field.name, text, template.field.language))
                is_empty &= not template.headings or template.headings == ["id"]
        if is_empty:
            raise BadRecordError(f"it has nothing but the identifier {quoted(number)}")
        self._warnings.look_at(cells, values)
        names = {spec_of(text): text for name, text, _ in values if name == SET.name}
        document = fields_for(value for value in values if value.name != SET.name)
        return MappedRow(
            context.where,
            number,
            document,
            sets=tuple(names),
            mapping=self._description,
            set_names=tuple(names.items()),
        )

    def is_left_out(self, cells: Sequence[Cell]) -> bool:
        """Whether a row is no record of its own: a comment, or a translation of an earlier row."""
        system, number = self._system, self._raw_number(cells)
        if number and system.language in self._positions:
            if number in self._numbers:
                self._context.note_record("a row that translates an earlier one is not used")
                return True
            self._numbers.add(number)
        return not number and self._why_not_public(cells) is not None

    def _text(self, cells: Sequence[Cell], position: int | None) -> str:
        text = (
            " ".join(cells[position]).strip()
            if position is not None and position < len(cells)
            else ""
        )
        return "" if text in self._system.nothing else text

    def _cell(self, cells: Sequence[Cell], key: str, number: str = "") -> str:
        if key == "id" and number:
            return number
        return self._tidy("", self._text(cells, self._positions.get(key)))

    def _raw_number(self, cells: Sequence[Cell]) -> str:
        plan, system = self._plan, self._system
        if plan.id_template:
            return plan.id_template.filled(lambda key: self._cell(cells, key))
        for position in plan.id_positions:
            text = self._text(cells, position)
            if system.comment and not position:
                text = text.removeprefix(system.comment).strip()
            if system.name == "DSpace" and text == _NEW_IN_DSPACE:
                continue
            if text:
                is_handle = system.name == "DSpace" and plan.keys[position] != "id"
                return _handle_in(text) if is_handle and not plan.is_id_chosen else text
        return ""

    def _number(self, cells: Sequence[Cell]) -> str:
        plan = self._plan
        if number := self._tidy(ID.name, self._raw_number(cells)):
            return number
        where = plan.id_template.text if plan.id_template else plan.headings[plan.id_positions[0]]
        raise BadRecordError(f"it has no identifier in {quoted(where)}")

    def _why_not_public(self, cells: Sequence[Cell]) -> str | None:
        plan, system, reason = self._plan, self._system, None
        for key, skipped in plan.mapping.skipped.items():
            # A heading may stand twice, and a cell may hold a list.
            texts = [self._text(cells, n) for n, other in enumerate(plan.keys) if other == key]
            parts = (
                part
                for text in texts or [""]
                for part in (text, *filter(None, re.split("[;|]", text)))
            )
            for value in {folded(self._tidy("", part)) for part in parts} & skipped.keys():
                self._context.disprove(_skips_nothing(skipped[value]))
                reason = f"--skip {quoted(skipped[value])} says"
        for key in self._flags:
            text = self._cell(cells, key)
            if system.hides(key, folded(text)):
                return f"its {quoted(plan.headings[self._positions[key]])} is {quoted(text)}"
        if system.comment and self._text(cells, 0).startswith(system.comment):
            return f"{system.name} leaves out a row that starts with {system.comment}"
        return reason

    def _values(self, cells: Sequence[Cell]) -> Iterator[Value]:
        system = self._system
        language = self._cell(cells, system.language) if system.language else ""
        for column, splitter in zip(self._plan.columns, self._splitters, strict=True):
            cell = cells[column.position] if column.position < len(cells) else ()
            texts = [part.strip() for text in cell if text for part in splitter.split(text)]
            for text, name in zip(texts, self._names(column, cells, len(texts)), strict=True):
                if system.has_term_prefixes and not column.is_chosen:
                    name, text = _drupal_term(name, text)
                if name in LINK_FIELDS.values():
                    text = self._address(column, text)
                if text and text not in system.nothing:
                    is_prose = name.startswith(("title", "description"))
                    tag = column.field.language or (language if is_prose else "")
                    yield Value(name, self._tidy(name, text), tag)

    def _names(self, column: Column, cells: Sequence[Cell], count: int) -> list[str]:
        """The field of each of a cell's values. Another column may give each name its role."""
        key = self._system.roles.get(self._plan.keys[column.position])
        if key is None or column.is_chosen:
            return [column.field.name] * count
        events = [*map(folded, self._cell(cells, key).split("|")), *[""] * count][:count]
        return ["creator" if event in ("", "creation") else "contributor" for event in events]

    def _address(self, column: Column, text: str) -> str:
        if not text or _ADDRESS.fullmatch(text):
            return quote(text, safe="%/:?#[]@!$&'()*+,;=") if " " in text else text
        field = next(word for word, name in LINK_FIELDS.items() if name == column.field.name)
        self._context.note_record(
            f"{quoted(column.heading)} holds no web address, and is not served; to make one of it,"
            f" use --map '{column.heading}=ignore' --add '{field}=https://…/{{{column.heading}}}'"
        )
        return ""


def _skips_nothing(typed: str) -> str:
    return f"--skip {quoted(typed)} matches no row"


def _handle_in(text: str) -> str:
    """The handle in DSpace's ``dc.identifier.uri``, which may hold other addresses too."""
    for part in map(str.strip, text.split("||")):
        if (found := identifier_of(part)).scheme == "handle":
            return found.value
        if own_page := _HANDLE.fullmatch(part):
            return own_page[1]
    return text.partition("||")[0].strip()


def _drupal_term(name: str, text: str) -> tuple[str, str]:
    """A field and a text without Drupal's prefixes. A term's number means nothing outside it."""
    if agent := _LINKED_AGENT.fullmatch(text):
        name, text = f"contributor.{agent[1]}", agent[2]
    elif name.startswith(("subject", "coverage", "type", "language")):
        text = _VOCABULARY.sub("", text)
    is_term = name.startswith(
        ("creator", "contributor", "subject", "coverage.spatial", "type", "lang")
    )
    return name, "" if is_term and text.isdecimal() else text

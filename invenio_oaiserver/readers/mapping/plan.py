"""What each column means, from the options, the system that wrote the table, and its heading."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from ...crosswalks.dublin_core.names import (
    Heading,
    element_of,
    folded,
    parse_field,
    parse_heading,
    parse_label,
)
from ..file_context import ReadOptions
from .options import ID, IGNORE, Mapping, mapping_of
from .systems import System, system_of

ALWAYS_SEPARATES = "||"

# A separator for every column, if it is also punctuation, leaves these elements whole.
_PROSE = {"title", "description", "rights", "source", "format.extent", "relation", "publisher"}
_PUNCTUATION = set(",;.:/ \n")
_REPEAT = re.compile(r"_\d+\Z|\[[\w*-]*\]\Z")


@dataclass(frozen=True, slots=True)
class Column:
    """A column whose values are served."""

    position: int
    heading: str  # as it is written
    field: Heading
    separators: tuple[str, ...]
    is_chosen: bool  # by `--map`


class Plan:
    """The meaning of a row of headings."""

    def __init__(self, headings: Sequence[str], options: ReadOptions) -> None:
        self.headings = [
            "".join(filter(str.isprintable, " ".join(heading.split()))) for heading in headings
        ]
        self.keys = [folded(heading) for heading in self.headings]
        self.mapping: Mapping = mapping_of(options)
        self.system: System = system_of(self.keys)
        self.id_template = next((t for t in self.mapping.additions if t.field == ID), None)
        chosen = [key for key, fields in self.mapping.fields.items() if ID in fields]
        chosen = chosen or ([folded(options.id_field)] if options.id_field else [])
        self.is_id_chosen = bool(chosen)
        self.id_positions = [] if self.id_template else self._id_positions(chosen)
        self.columns = [
            Column(
                position, self.headings[position], field, self._separators(key, field), is_chosen
            )
            for position, key in enumerate(self.keys)
            for field, is_chosen in self._fields(key)
        ]

    @property
    def is_complete(self) -> bool:
        """Whether records can be made: they have an identifier, and something to say."""
        from_cells = [t for t in self.mapping.additions if t.headings and self.has(t.headings)]
        has_id = self.id_template in from_cells or bool(self.id_positions)
        return has_id and bool(self.columns or [t for t in from_cells if t.field != ID])

    def has(self, keys: Sequence[str]) -> bool:
        """Whether some folded headings are all there. ``id`` stands for the identifier."""
        return all(key in self.keys or key == "id" for key in keys)

    def unused(self) -> list[int]:
        """The positions of the columns that nothing reads, unless they are mapped to ``ignore``."""
        system = self.system
        used = {*self.id_positions, *(column.position for column in self.columns)}
        read = {
            *self.mapping.named_headings(),
            *system.flags,
            *system.roles.values(),
            system.language,
        }
        return [n for n, key in enumerate(self.keys) if key and n not in used and key not in read]

    def describe(self) -> tuple[str, ...]:
        """The mapping as lines for people."""
        lines = [f"Read as a table of {self.system.name}."] if self.system.name else []
        lines += [f"{self.headings[position]} -> id" for position in self.id_positions[:1]]
        for column in self.columns:
            extra = [each for each in column.separators if each != ALWAYS_SEPARATES]
            split = f", split at {' and '.join(map(repr, extra))}" if extra else ""
            language = f"[{column.field.language}]" if column.field.language else ""
            lines.append(f"{column.heading} -> {column.field.name}{language}{split}")
        lines += [f"{each.text} -> {each.field.name}" for each in self.mapping.additions]
        flags = [
            key for key in (*sorted(self.system.flags), *self.mapping.skipped) if key in self.keys
        ]
        lines += [
            f"{self.headings[self.keys.index(key)]} -> whether a row is public" for key in flags
        ]
        return (*lines, *(f"{self.headings[position]} -> not served" for position in self.unused()))

    def _id_positions(self, chosen: Sequence[str]) -> list[int]:
        """The columns that may identify a row, by preference."""
        if chosen:
            return [n for n, key in enumerate(self.keys) if key in chosen][:1]
        own = [] if IGNORE in self.mapping.fields.get("id", ()) else ["id"]
        found = [n for n, key in enumerate(self.keys) if key in own][:1]
        for name in self.system.ids:
            found += [n for n, key in enumerate(self.keys) if _REPEAT.sub("", key) == name]
        return found

    def _fields(self, key: str) -> list[tuple[Heading, bool]]:
        """A column's fields, each with whether the user chose it."""
        if chosen := [field for field in self.mapping.fields.get(key, ()) if field != ID]:
            return [(field, True) for field in chosen if IGNORE not in chosen]
        if name := self.system.field_of(key) or self.system.field_of(_REPEAT.sub("", key)):
            field = None if name == IGNORE.name else parse_field(name)
        else:
            field = parse_heading(key) or (parse_label(key) if self.system.has_labels else None)
        return [(field, False)] if field else []

    def _separators(self, key: str, field: Heading) -> tuple[str, ...]:
        if (own := self.mapping.column_separators.get(key)) is not None:
            return (ALWAYS_SEPARATES, *own) if own else ()
        is_prose = is_prose_field(field.name)
        general = self.mapping.separators or self.system.separators
        kept = (each for each in general if not (is_prose and _PUNCTUATION.issuperset(each)))
        return (ALWAYS_SEPARATES, *kept, *self.system.lists.get(key, ""))


def is_prose_field(name: str) -> bool:
    """Whether a comma or a semicolon in this field is more likely punctuation than a separator."""
    return name in _PROSE or element_of(name) in _PROSE or name.endswith("citation")

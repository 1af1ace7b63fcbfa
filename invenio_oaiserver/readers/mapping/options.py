"""Reading the options ``--map``, ``--add``, ``--split`` and ``--skip``."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from difflib import get_close_matches
from functools import lru_cache
from urllib.parse import quote

from ...crosswalks.dublin_core.names import ELEMENTS, LINK_FIELDS, Heading, folded, parse_field
from ...errors import OAIServerError
from ..file_context import ReadOptions, quoted

ID, SET, IGNORE = Heading("id"), Heading("set"), Heading("ignore")

_PLACEHOLDER = re.compile(r"\{\{|\}\}|\{([^{}]+)\}")


class MappingError(OAIServerError):
    """An option of the mapping cannot be understood."""


@dataclass(frozen=True, slots=True)
class Template:
    """The text of an ``--add``, in which ``{Heading}`` stands for a cell."""

    field: Heading
    text: str

    @property
    def headings(self) -> list[str]:
        """The headings that it names, folded."""
        return [folded(name) for name in _PLACEHOLDER.findall(self.text) if name]

    def filled(self, cell: Callable[[str], str]) -> str:
        """The text for one record; empty if a cell that it needs is empty."""
        if not all(map(cell, self.headings)):
            return ""

        def fill(found: re.Match[str]) -> str:
            if not found[1]:
                return found[0][0]
            is_in_address = found.start() and re.match(r"https?://|\{[^{}]+\}/", self.text)
            text = cell(folded(found[1]))
            return quote(text, safe="/:@,;") if is_in_address else text

        return _PLACEHOLDER.sub(fill, self.text)


@dataclass(frozen=True, slots=True)
class Mapping:
    """What the options say. Headings are folded."""

    fields: dict[str, list[Heading]]
    additions: list[Template]
    separators: tuple[str, ...]  # for every column
    column_separators: dict[str, tuple[str, ...]]
    skipped: dict[str, dict[str, str]]  # each value, folded, with its option as it was typed

    def named_headings(self) -> dict[str, str]:
        """Each heading that an option names, with that option."""
        return {
            **dict.fromkeys(self.fields, "--map"),
            **{name: "--add" for each in self.additions for name in each.headings if name != "id"},
            **dict.fromkeys(self.column_separators, "--split"),
            **dict.fromkeys(self.skipped, "--skip"),
        }


@lru_cache(maxsize=16)
def mapping_of(options: ReadOptions) -> Mapping:
    """Read the options. Raises MappingError for one that has no meaning."""
    fields: dict[str, list[Heading]] = {}
    for text in options.maps:
        heading, _, name = text.rpartition("=")
        if not heading.strip():
            raise MappingError(f"--map {quoted(text)}: write HEADING=FIELD, as in 'Artist=creator'")
        fields.setdefault(folded(heading), []).append(_field("--map", name, (ID, SET, IGNORE)))
    if sum(ID in each for each in fields.values()) > 1:
        raise MappingError("--map names two columns as id; to join them, use --add 'id={A}-{B}'")
    everywhere, by_column = list[str](), dict[str, tuple[str, ...]]()
    for text in options.splits:
        heading, _, characters = text.partition("=")
        if heading.strip() and characters:
            name = folded(heading)
            by_column[name] = (*by_column.get(name, ()), *_separators(characters))
        elif heading.strip() and "=" in text and any(map(str.isalnum, heading)):
            by_column[folded(heading)] = ()  # the column is never split
        else:
            everywhere += _separators(text)
    skipped: dict[str, dict[str, str]] = {}
    for text in options.skips:
        heading, equals, value = text.partition("=")
        if not (heading.strip() and equals):
            raise MappingError(f"--skip {quoted(text)}: write HEADING=VALUE, as in 'Status=draft'")
        skipped.setdefault(folded(heading), {})[folded(value)] = text
    return Mapping(fields, [*map(_template, options.adds)], (*everywhere,), by_column, skipped)


def _template(text: str) -> Template:
    name, _, value = text.partition("=")
    if not value.strip():
        raise MappingError(f"--add {quoted(text)}: write FIELD=TEXT, as in 'type=StillImage'")
    template = Template(_field("--add", name, (ID, SET)), value.strip())
    if template.field == ID and not template.headings:
        raise MappingError("--add id=… needs a cell, as in 'id={Box}-{Number}'")
    return template


def _field(option: str, name: str, special: tuple[Heading, ...]) -> Heading:
    field = Heading(folded(name)) if Heading(folded(name)) in special else parse_field(name)
    if field is None:
        others = [*LINK_FIELDS, *(each.name for each in special)]
        near = get_close_matches(folded(name), [*ELEMENTS, *others], n=1)
        raise MappingError(
            f"{option}: {quoted(name)} is no field{f' (did you mean {near[0]}?)' if near else ''};"
            " give a Dublin Core or DCMI name such as title, issued or contributor.advisor, or one"
            f" of {', '.join(others)}"
        )
    return field


def _separators(characters: str) -> list[str]:
    """Different signs, as in ``;|``, each part values. Anything else does so as a whole."""
    text = characters.replace("\\n", "\n").replace("\\t", "\t")
    if not text:
        raise MappingError("--split needs the characters that part values, as in --split ';'")
    if any(map(str.isalnum, text)):
        return [text]
    text = text.strip(" ") or " "
    return [text] if len(set(text)) == 1 else list(dict.fromkeys(text.replace(" ", "")))

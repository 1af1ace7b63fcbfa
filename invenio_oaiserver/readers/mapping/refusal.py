"""The error for a table that needs a mapping, with a command that has a guessed one."""

import re
import shlex
from collections.abc import Sequence

from ...crosswalks.dublin_core.names import parse_field
from ..file_context import BadFileError, FileContext, quoted
from .guessing import field_by_heading, is_personal, looks_like_id, marks_as_private, separator_in
from .plan import Plan, is_prose_field
from .warnings import listed, option

NO_HEADING = "HEADING"  # stands in a guess where no column will do

_ADDRESS = re.compile(r"https?://\S+")
_IMAGE = re.compile(r".+\.(?:jpe?g|png|gif|webp)(?:\?.*)?", re.IGNORECASE)
_FILE = re.compile(r".+\.(?:pdf|tiff?|jp2|mp[34]|wav|zip)(?:\?.*)?", re.IGNORECASE)
_LINKS = ("link", "thumbnail", "file")


def needs_mapping(
    plan: Plan, rows: Sequence[Sequence[str]], context: FileContext, noun: str = "column"
) -> BadFileError:
    """Explain what a row of headings lacks, given some of the rows under it."""
    options, names = context.options, listed(filter(None, plan.headings))
    if plan.id_positions:
        lack = f"has no {noun} with a Dublin Core name such as title (there are {names})"
    else:
        wanted = next(
            (text.rpartition("=")[0] for text in options.maps if text.endswith("=id")), ""
        )
        lack = (
            f"has no {noun} {quoted(wanted or options.id_field or 'id')}; name the one that "
            f"identifies a record with --id-field (there are {names})"
        )
    path = "-" if context.name == "standard input" else shlex.quote(context.name)
    command = " ".join(["oaiserver import", path, *guessed_options(plan, rows, context)])
    return BadFileError(f"{lack}. Check this guessed mapping with --dry-run, and run: {command}")


def guessed_options(plan: Plan, rows: Sequence[Sequence[str]], context: FileContext) -> list[str]:
    """The options that were given and fit, and those that the headings and values suggest."""
    samples = [
        [row[n].strip() if n < len(row) else "" for row in rows] for n in range(len(plan.keys))
    ]
    given = context.options
    typed = [f"--encoding {shlex.quote(given.encoding)}"] if given.encoding else []
    if plan.has(list(plan.mapping.named_headings())):
        kinds = {"map": given.maps, "add": given.adds, "split": given.splits, "skip": given.skips}
        typed += [
            f"--{name} {shlex.quote(text)}" for name, texts in kinds.items() for text in texts
        ]
        unused, known = (
            plan.unused(),
            {column.position: column.field.name for column in plan.columns},
        )
    else:
        unused, known = [n for n, key in enumerate(plan.keys) if key], {}
    fields = {n: field for n in unused if (field := _field(plan.headings[n], samples[n]))}
    position = next(iter(plan.id_positions), None)
    if position is None:
        position = _id_position(plan.headings, samples)
    if not ({"title"} & {*known.values(), *fields.values()}):
        wordy = (n for n in unused if n != position and n not in fields and _is_wordy(samples[n]))
        named = (n for n in wordy if re.search(r"\b(?:name|item|object|work)\b", plan.keys[n]))
        fields |= dict.fromkeys(list(named)[:1], "title")
    if not any(text.endswith(("=id", "=id'")) for text in typed):
        heading = NO_HEADING if position is None else plan.headings[position]
        typed.append(f"--map {option(heading, 'id')}")
    typed += [f"--map {option(plan.headings[n], fields[n])}" for n in sorted(fields)]
    if not (fields or known):
        typed.append(f"--map {option(_longest(plan.headings, samples, position), 'title')}")
    for n, field in sorted((known | fields).items()):
        name = (parse_field(field) or (field,))[0]
        found = next(filter(None, (separator_in(text, name) for text in samples[n])), "")
        if found and not is_prose_field(name) and found not in plan.system.separators:
            typed.append(f"--split {option(plan.headings[n], found)}")
    for n in unused:
        flags = dict.fromkeys(text for text in samples[n] if marks_as_private(plan.keys[n], text))
        typed += [f"--skip {option(plan.headings[n], text)}" for text in flags]
    return list(dict.fromkeys(typed))


def _field(heading: str, values: Sequence[str]) -> str:
    field, filled = field_by_heading(heading), [value for value in values if value]
    if field not in _LINKS:
        return field
    if not filled or not all(map(_ADDRESS.match, filled)):
        return ""
    if field == "link" and all(map(_IMAGE.fullmatch, filled)):
        return "thumbnail"
    return "file" if field == "link" and all(map(_FILE.fullmatch, filled)) else field


def _id_position(headings: Sequence[str], samples: Sequence[Sequence[str]]) -> int | None:
    """The column that has a different value in each row, and looks most like an identifier.

    One that is named as an identifier and repeats a few values still beats a title or other text,
    which changes when it is corrected. The import then reports the repeats.
    """

    def is_unique(n: int) -> bool:
        filled = [value for value in samples[n] if value]
        return len(set(filled)) == len(filled)

    def rank(n: int) -> tuple[bool, ...]:
        values = samples[n]
        return (
            is_unique(n) and (looks_like_id(headings[n]) or not _is_wordy(values)),
            looks_like_id(headings[n]),
            _field(headings[n], values) == "link",
            not field_by_heading(headings[n]),
            not _is_wordy(values),
        )

    def is_key(n: int) -> bool:
        if not headings[n] or is_personal(headings[n]):
            return False
        needed = len(samples[n]) * (0.8 if looks_like_id(headings[n]) else 1)
        return needed <= len(set(samples[n]) - {""})

    return max(filter(is_key, range(len(headings))), key=rank, default=None)


def _is_wordy(values: Sequence[str]) -> bool:
    return any(" " in value for value in values)


def _longest(headings: Sequence[str], samples: Sequence[Sequence[str]], but: int | None) -> str:
    others = [n for n, heading in enumerate(headings) if heading and n != but]
    return headings[max(others, key=lambda n: sum(map(len, samples[n])))] if others else NO_HEADING

"""Aleph's sequential format: a line for each field, starting with its record's system number."""

import re
from collections.abc import Iterator
from dataclasses import replace

from ...crosswalks.marc.plain_fields import Field
from ..events import Incoming
from ..file_context import TOO_LARGE, BadFileError, BadRecordError, FileContext, Records, quoted
from ..limits import MAX_RECORD_SIZE
from ..stored_whole import not_public
from ..stream import Stream
from ..text import check_decoded, without_nul
from .record import check_parts, data_field, incoming

_LINE = re.compile(r"\d{9} (\w{3})(.)(.) [A-Z](?: (.*))?", re.ASCII)
_FIRST_LINE = re.compile(r"^\d{9} (?:FMT|LDR|00\d|DEL)   [A-Z] ", re.MULTILINE | re.ASCII)


def recognise(start: str) -> bool:
    """Whether a text starts like such a file."""
    return bool(_FIRST_LINE.search(start, 0, 2000))


def read(text: Stream[str], context: FileContext) -> Records:
    """Read each run of lines that have one system number."""
    for count, (line, lines) in enumerate(_runs(text, context), 1):
        place = f"record {count:,} (line {line:,})"
        yield context.attempt(place, _record, lines, context)


def _runs(text: Stream[str], context: FileContext) -> Iterator[tuple[int, list[str] | None]]:
    """Each record's first line number and its lines; None if it is past the size limit."""
    lines: list[str] = []
    number, first, size, last = "", 0, 0, "\n"
    for position, (_, line) in enumerate(text.pieces("\n"), 1):
        if line is None:
            size += MAX_RECORD_SIZE + 1
            continue
        if not (content := line.strip("\ufeff\x1a\n")).strip():
            continue
        if content[:9].isdecimal() and content[9:10] == " " and content[:9] != number:
            if number:
                yield first, lines if size <= MAX_RECORD_SIZE else None
            lines, number, first, size = [], content[:9], position, 0
        if not number:
            context.note_file("the text before the first record is not used")
        elif (size := size + len(content)) <= MAX_RECORD_SIZE:
            lines.append(content)
        last = line
    if not last.endswith("\n"):
        if not (found := _LINE.fullmatch(last)) or not found[4]:
            raise BadFileError("cut off; export the file again", f"from line {first:,}")
        context.note_file(
            "the last line has no line end; if the file was cut off, so is that record"
        )
    yield first, lines if size <= MAX_RECORD_SIZE else None


def _record(lines: list[str] | None, context: FileContext) -> Incoming:
    if lines is None:
        raise BadRecordError(TOO_LARGE)
    whole = without_nul("\n".join(lines), context)
    check_decoded(whole, context)
    check_parts(len(lines) + whole.count("$$"))
    leader, fields = "", list[Field]()
    for line in whole.split("\n"):
        if not (found := _LINE.fullmatch(line.rstrip())):
            raise BadRecordError(f"{quoted(line)} is not a field")
        tag, first, second, content = found.groups("")
        if tag == "LDR":
            leader = content
        elif tag.startswith("00") or not (tag.isdigit() or "$$" in content):
            fields.append({tag: content.replace("^", " ")})
        elif not _continues(fields, tag, subfields := _subfields(content)):
            fields.append(data_field(tag, first, second, subfields))
    if not any("001" in field for field in fields):
        fields.insert(0, {"001": lines[0][:9]})
    record = incoming(leader, fields, context)
    states = {(tag, _first_subfield(field[tag]).upper()) for field in fields for tag in field}
    if ("STA", "SUPPRESSED") in states:
        return not_public(record.control_number, "its STA field says SUPPRESSED", context)
    is_deleted = not states.isdisjoint({("DEL", "Y"), ("STA", "DELETED")})
    return replace(record, deleted=True) if is_deleted else record


def _subfields(content: str) -> list[Field]:
    before, *parts = content.split("$$")
    return [{part[0]: part[1:]} for part in (before and f"a{before}", *parts) if part]


def _first_subfield(content: str | Field) -> str:
    subfields = [] if isinstance(content, str) else content["subfields"]
    return str(subfields[0].get("a", "")).strip() if subfields else ""


def _continues(fields: list[Field], tag: str, subfields: list[Field]) -> bool:
    """Join a line to the field before it, if Aleph has split one that was too long.

    ``$$9^`` goes on with another subfield, and ``$$9^^`` within the last, where ``^`` is a space.
    """
    mark = subfields[0].get("9") if len(subfields) > 1 else None
    if mark not in ("^", "^^") or not fields or not isinstance(fields[-1].get(tag), dict):
        return False
    earlier, rest = fields[-1][tag]["subfields"], subfields[1:]
    if mark == "^^" and earlier:
        ((code, start),) = earlier.pop().items()
        (end,) = rest.pop(0).values()
        earlier.append({code: re.sub(r"\^\Z", " ", start) + end})
    earlier += rest
    return True

"""JSON and JSON Lines: objects in MARC-in-JSON, or with plain Dublin Core fields.

Each object is cut out and parsed alone, so that an array of any length needs little memory.
"""

import json
import re
from collections.abc import Iterator
from typing import Any

from ..crosswalks.dublin_core.names import Value, parse_heading
from ..crosswalks.dublin_core.stored import fields_for
from ..crosswalks.marc.plain_fields import Field
from . import named_values
from .events import Incoming
from .file_context import (
    TOO_LARGE,
    BadFileError,
    BadRecordError,
    FileContext,
    Records,
    check_field_sizes,
    quoted,
)
from .limits import MAX_JSON_DEPTH, MAX_RECORD_SIZE
from .marc.record import check_parts, data_field, incoming
from .stream import CHUNK, SAMPLE, Stream
from .text import check_decoded, without_nul

_START = re.compile(r"""\{\s*(?:["'}]|\w+\s*:|\Z)|\[\s*(?:[\[\]{"]|null|\d+\s*,|\Z)""")
_LINES = re.compile(r"\s*\{[^\n]*(?:\}[ \t]*\n\s*[^\s,\]}]|[^\s,:\[{][ \t]*\n\s*\{)")
_NEXT_BRACKET = re.compile(r'(?:[^"{}\[\]]++|"(?:[^"\\]++|\\.)*+")*+([{}\[\]])?', re.DOTALL)
_CUT_OFF = "cut off, or a bracket or quote is not closed; fetch or export the file again"
_TOO_DEEP = f"nested deeper than the limit of {MAX_JSON_DEPTH} levels"
_UNUSED_KEPT = 100


class _Members(list[tuple[str, Any]]):
    """An object's members, with those that repeat a name."""


_DECODER = json.JSONDecoder(
    object_pairs_hook=_Members,
    parse_int=str,
    parse_float=lambda number: number.removesuffix(".0"),
    parse_constant=lambda name: None,
    strict=False,
)


def recognise(start: str) -> bool:
    return bool(_START.match(start))


def read(text: Stream[str], context: FileContext) -> Records:
    unused: dict[str, None] = {}
    found = _lines(text) if _LINES.match(text.peek(SAMPLE)) else _objects(text)
    try:
        for number, (line, json_text) in enumerate(found, 1):
            yield context.attempt(
                f"record {number:,} (line {line:,})", _record, json_text, unused, context
            )
    finally:
        if unused:
            context.note_file(f"fields that are not used: {named_values.listed(unused)}")


def _lines(text: Stream[str]) -> Iterator[tuple[int, str | None]]:
    for number, (_, line) in enumerate(text.pieces("\n"), 1):
        if line is None:
            yield number, None
        elif json_text := line.strip(" \t\n\ufeff\x1a"):
            if not line.endswith("\n") and _depths(json_text)[1] > 0:
                raise BadFileError(_CUT_OFF, f"line {number:,}")
            yield number, json_text


def _objects(text: Stream[str]) -> Iterator[tuple[int, str | None]]:
    """The outermost objects, and whatever else stands among them, each with its line."""
    buffer, start, at, line, depth, in_array = "", 0, 0, 1, 0, False
    # Larger reads keep a long string from being scanned again for every chunk.
    while chunk := text.read(max(CHUNK, len(buffer) - at)):
        buffer, at, start = buffer[start:] + chunk, at - start, 0
        while (token := _NEXT_BRACKET.match(buffer, at)) and (bracket := token[1]):
            at = token.end()
            if depth:
                depth += 1 if bracket in "{[" else -1
                if depth > MAX_JSON_DEPTH:
                    raise BadFileError(_TOO_DEEP, f"line {line:,}")
                if not depth:
                    yield line, buffer[start:at] if at - start <= MAX_RECORD_SIZE else None
                    line, start = line + buffer.count("\n", start, at), at
                continue
            between = buffer[start : at - 1]
            if stray := between.strip(" \t\n,\ufeff"):
                yield line + between.count("\n", 0, between.index(stray)), stray
            line += between.count("\n")
            if bracket == "{" or (bracket == "[" and in_array):
                depth, start = 1, at - 1
            elif bracket == ("]" if in_array else "["):
                in_array, start = not in_array, at
            else:
                raise BadFileError(f"not valid JSON: a {bracket} closes nothing", f"line {line:,}")
        if len(buffer) - start > MAX_RECORD_SIZE:
            raise BadFileError(f"a record is not closed, or is {TOO_LARGE}", f"line {line:,}")
    if depth or in_array or buffer[start:].strip(" \t\n,\x1a\x00"):
        raise BadFileError(_CUT_OFF, f"line {line:,}")


def _depths(json_text: str) -> tuple[int, int]:
    """The greatest depth of brackets, and the depth at the end."""
    at = depth = deepest = 0
    while (token := _NEXT_BRACKET.match(json_text, at)) and token[1]:
        at = token.end()
        depth += 1 if token[1] in "{[" else -1
        deepest = max(depth, deepest)
    return deepest, depth


def _record(json_text: str | None, unused: dict[str, None], context: FileContext) -> Incoming:
    if json_text is None:
        raise BadRecordError(TOO_LARGE)
    check_decoded(json_text, context)
    brackets = json_text.count("{") + json_text.count("[")
    check_parts(brackets)
    if brackets > MAX_JSON_DEPTH and _depths(json_text)[0] > MAX_JSON_DEPTH:
        raise BadRecordError(_TOO_DEEP)
    try:
        members = _DECODER.decode(json_text.removesuffix(","))
    except json.JSONDecodeError as error:
        near = quoted(json_text[max(0, error.pos - 15) :])
        raise BadRecordError(f"not valid JSON at {near} ({error.msg})") from error
    if not isinstance(members, _Members):
        raise BadRecordError(f"{quoted(json_text)} is not a JSON object")
    named = dict(members)
    if type(named.get("fields")) is list:
        fields = [_field(tag, content, context) for tag, content in _pairs(named["fields"])]
        return incoming(_text(named.get("leader"), "the leader", context), fields, context)
    return _plain(members, unused, context)


def _pairs(objects: object) -> Iterator[tuple[str, Any]]:
    if type(objects) is not list or not all(isinstance(item, _Members) for item in objects):
        raise BadRecordError("in MARC-in-JSON, fields and subfields are arrays of objects")
    return (pair for item in objects for pair in item)


def _field(tag: str, content: object, context: FileContext) -> Field:
    name = f"field {quoted(tag)}"
    tag = _text(tag, name, context)
    if not isinstance(content, _Members):
        return {tag: _text(content, name, context)}
    named = dict(content)
    subfields = [
        {_text(code, name, context): _text(value, name, context)}
        for code, value in _pairs(named.get("subfields"))
    ]
    indicators = (_text(named.get(key), name, context) for key in ("ind1", "ind2"))
    return data_field(tag, next(indicators), next(indicators), subfields)


def _plain(members: _Members, unused: dict[str, None], context: FileContext) -> Incoming:
    number, values = "", []
    for key, content in members:
        if is_id := named_values.is_id(key, context.options):
            number = _text(content, quoted(key), context).strip()
        if field := parse_heading(key):
            items = content if type(content) is list else [content]
            texts = (_text(item, quoted(key), context) for item in items)
            values += [Value(field.name, text, field.language) for text in texts]
        elif not is_id and len(unused) < _UNUSED_KEPT:
            unused[key[:50]] = None
    check_field_sizes([number, *(value.text for value in values)])
    keys = named_values.listed(key for key, _ in members) or "none"
    if not number:
        raise BadRecordError(
            f"it has no {quoted(context.options.id_field or 'id')}; name the field that identifies "
            f"a record with --id-field (it has {keys})"
        )
    if not (document := fields_for(values)):
        raise BadRecordError(f"it has no Dublin Core field, such as title (it has {keys})")
    named_values.note_local_dates(document, context)
    return Incoming(context.where, number, document)


def _text(value: object, name: str, context: FileContext) -> str:
    if value is None:
        return ""
    if not isinstance(value, str):
        raise BadRecordError(f"{name} holds something other than text or a number")
    if not value.isascii() and re.search("[\ud800-\udfff]", value):
        raise BadRecordError(f"{name} holds half of a surrogate pair, which is no character")
    return without_nul(value, context)

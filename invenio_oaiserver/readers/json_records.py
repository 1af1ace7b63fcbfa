"""JSON and JSON Lines: objects in MARC-in-JSON, in another standard, or with Dublin Core fields."""

import json
import re
from collections.abc import Iterator
from typing import Any

from ..crosswalks.dublin_core.names import parse_heading
from ..crosswalks.json_values import at
from ..crosswalks.marc.plain_fields import Field
from . import json_objects, json_standards
from .events import Incoming
from .file_context import (
    TOO_LARGE,
    BadRecordError,
    FileContext,
    Records,
    quoted,
)
from .limits import MAX_JSON_DEPTH
from .mapping import record_from_members, report_unused_keys
from .marc.record import check_parts, data_field, incoming
from .sample import STANDARD_NAMES
from .stream import Stream
from .text import check_decoded, without_nul

_START = re.compile(r"""\{\s*(?:["'}]|\w+\s*:|\Z)|\[\s*(?:[\[\]{"]|null|\d+\s*,|\Z)""")
_OUTER_KEYS = "|".join(keys[0] for keys in json_objects.ENVELOPES)
_ENVELOPE_KEY = re.compile(rf'"(?:{_OUTER_KEYS})"\s*:\s*[\[{{]')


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
    """Whether a text starts like JSON."""
    return bool(_START.match(start))


def read(text: Stream[str], context: FileContext) -> Records:
    """Read an array, an API's response, or objects that follow one another."""
    found = (
        (line, each) for line, json_text in json_objects.cut(text) for each in _unwrapped(json_text)
    )
    try:
        for number, (line, json_text) in enumerate(found, 1):
            yield context.attempt(f"record {number:,} (line {line:,})", _record, json_text, context)
    finally:
        report_unused_keys(context)


def _unwrapped(json_text: str | None) -> list[str | None]:
    """The records in an API's response; any other text as it is."""
    if json_text is None or not _ENVELOPE_KEY.search(json_text):
        return [json_text]
    try:
        envelope = _parsed(json_text)
    except (ValueError, RecursionError):
        return [json_text]
    if isinstance(envelope, dict) and not any(
        key.lower() == "id" or parse_heading(key) for key in envelope if key != "type"
    ):
        for keys in json_objects.ENVELOPES:
            found = at(envelope, "/".join(keys))
            if isinstance(found, list) or (keys == ("data",) and isinstance(found, dict)):
                return list(map(_dumped, found if isinstance(found, list) else [found]))
    return [json_text]


def _parsed(json_text: str) -> Any:
    return json.loads(json_text.removesuffix(","), strict=False, parse_constant=lambda name: None)


def _dumped(content: object) -> str:
    """One text for a record, however its file was laid out."""
    return json.dumps(content, ensure_ascii=False, separators=(",", ":"))


def _record(json_text: str | None, context: FileContext) -> Incoming:
    if json_text is None:
        raise BadRecordError(TOO_LARGE)
    check_decoded(json_text, context)
    brackets = json_text.count("{") + json_text.count("[")
    check_parts(brackets)
    if brackets > MAX_JSON_DEPTH and json_objects.depths(json_text)[0] > MAX_JSON_DEPTH:
        raise BadRecordError(json_objects.TOO_DEEP)
    try:
        members = _DECODER.decode(json_text.removesuffix(","))
    except json.JSONDecodeError as error:
        near = quoted(json_text[max(0, error.pos - 15) :])
        raise BadRecordError(f"not valid JSON at {near} ({error.msg})") from error
    if not isinstance(members, _Members):
        raise BadRecordError(f"{quoted(json_text)} is not a JSON object")
    named = dict(members)
    if type(named.get("fields")) is list:
        context.note_type("MARC in JSON")
        fields = [_field(tag, content, context) for tag, content in _pairs(named["fields"])]
        return incoming(_text(named.get("leader"), "the leader", context), fields, context)
    if not json_standards.TELLING_KEYS.isdisjoint(named):
        try:
            content = _parsed(json_text)
        except ValueError as error:  # a number of thousands of digits
            raise BadRecordError(f"not valid JSON ({quoted(str(error))})") from error
        if standard := json_standards.standard_of(content):
            context.note_type(f"JSON of {STANDARD_NAMES.get(standard, standard)}")
            stored = _text(_dumped(content), "a field", context)
            return json_standards.record(standard, content, stored, context)
    context.note_type("JSON objects")
    return record_from_members(members, context)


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


def _text(value: object, name: str, context: FileContext) -> str:
    if value is None:
        return ""
    if not isinstance(value, str):
        raise BadRecordError(f"{name} holds something other than text or a number")
    if not value.isascii() and re.search("[\ud800-\udfff]", value):
        raise BadRecordError(f"{name} holds half of a surrogate pair, which is no character")
    return without_nul(value, context)

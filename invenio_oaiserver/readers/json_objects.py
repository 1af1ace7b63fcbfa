"""Cutting a JSON file into its records, so that an array of any length needs little memory."""

import json
import re
from collections.abc import Iterator

from .file_context import TOO_LARGE, BadFileError
from .limits import MAX_JSON_DEPTH, MAX_RECORD_SIZE
from .stream import CHUNK, SAMPLE, Stream

ENVELOPES = (("hits", "hits"), ("data",), ("hits",), ("items",), ("records",), ("results",))
"""The keys under which an API's response has its records."""

TOO_DEEP = f"nested deeper than the limit of {MAX_JSON_DEPTH} levels"

_LINES = re.compile(r"\s*\{[^\n]*(?:\}[ \t]*\n\s*[^\s,\]}]|[^\s,:\[{][ \t]*\n\s*\{)")
_NEXT_BRACKET = re.compile(r'(?:[^"{}\[\]]++|"(?:[^"\\]++|\\.)*+")*+([{}\[\]])?', re.DOTALL)
_CUT_OFF = "cut off, or a bracket or quote is not closed; fetch or export the file again"
_LAST_KEY = re.compile(r'"(\w+)"\s*:\s*\Z')


def cut(text: Stream[str]) -> Iterator[tuple[int, str | None]]:
    """Yield the line and the text of each record or small envelope; None if it is too large."""
    sample = text.peek(SAMPLE)
    if envelope := _long_envelope(sample):
        size, unclosed = envelope
        return _objects(text, 1 + text.read(size).count("\n"), unclosed)
    return _lines(text) if _LINES.match(sample) else _objects(text, 1, 0)


def _long_envelope(sample: str) -> tuple[int, int] | None:
    """Where the array of records starts, and in how many objects, if an envelope must be streamed.

    One that is whole and valid within the sample is parsed in one piece.
    """
    if not sample.lstrip().startswith("{"):
        return None
    try:
        json.JSONDecoder(strict=False).raw_decode(sample.lstrip())
    except (ValueError, RecursionError):
        at, keys = 0, list[str]()
        while (token := _NEXT_BRACKET.match(sample, at)) and token[1]:
            key = _LAST_KEY.search(token[0][-200:-1])
            at = token.end()
            if token[1] in "{[":
                keys.append(key[1] if key else "")
                if token[1] == "[" and len(keys) < 4 and tuple(keys[1:]) in ENVELOPES:
                    return at - 1, len(keys) - 1
            elif not (keys := keys[:-1]):
                break
    return None


def _lines(text: Stream[str]) -> Iterator[tuple[int, str | None]]:
    for number, (_, line) in enumerate(text.pieces("\n"), 1):
        if line is None:
            yield number, None
        elif json_text := line.strip(" \t\n\ufeff\x1a"):
            if not line.endswith("\n") and depths(json_text)[1] > 0:
                raise BadFileError(_CUT_OFF, f"line {number:,}")
            yield number, json_text


def _objects(text: Stream[str], line: int, unclosed: int) -> Iterator[tuple[int, str | None]]:
    """The outermost objects, and whatever else stands among them, each with its line.

    The text starts on this ``line``, inside so many ``unclosed`` objects of an envelope.
    """
    buffer, start, at, depth, in_array = "", 0, 0, 0, False
    # Larger reads keep a long string from being scanned again for every chunk.
    while chunk := text.read(max(CHUNK, len(buffer) - at)):
        buffer, at, start = buffer[start:] + chunk, at - start, 0
        while (token := _NEXT_BRACKET.match(buffer, at)) and (bracket := token[1]):
            at = token.end()
            if depth:
                depth += 1 if bracket in "{[" else -1
                if depth > MAX_JSON_DEPTH:
                    raise BadFileError(TOO_DEEP, f"line {line:,}")
                if not depth:
                    if in_array or not unclosed:
                        yield line, buffer[start:at] if at - start <= MAX_RECORD_SIZE else None
                    else:  # that was the rest of the envelope
                        unclosed = 0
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
                depth = 0 if in_array else unclosed
            else:
                raise BadFileError(f"not valid JSON: a {bracket} closes nothing", f"line {line:,}")
        if len(buffer) - start > MAX_RECORD_SIZE:
            raise BadFileError(f"a record is not closed, or is {TOO_LARGE}", f"line {line:,}")
    if depth or in_array or buffer[start:].strip(" \t\n,\x1a\x00"):
        raise BadFileError(_CUT_OFF, f"line {line:,}")


def depths(json_text: str) -> tuple[int, int]:
    """The greatest depth of brackets, and the depth at the end."""
    at = depth = deepest = 0
    while (token := _NEXT_BRACKET.match(json_text, at)) and token[1]:
        at = token.end()
        depth += 1 if token[1] in "{[" else -1
        deepest = max(depth, deepest)
    return deepest, depth

"""Cutting an XML file into its records.

A parser stops for good at the first fault. So each record is parsed alone, and one that is not
well-formed costs no other. What stands around the records goes to a parser of its own.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from xml.sax.saxutils import quoteattr

from lxml import etree

from ..core import xmltext
from .file_context import TOO_LARGE, BadFileError, BadRecordError, FileContext, check_field_sizes
from .limits import MAX_FIELD_SIZE, MAX_RECORD_SIZE, MAX_XML_DEPTH
from .stream import CHUNK, Stream
from .text import check_decoded

Element = etree._Element

TOO_DEEP = f"elements are nested deeper than the limit of {MAX_XML_DEPTH}"
NO_ENTITIES = "has a DTD of its own, and entities are never expanded; export it without one"

_QUOTED = r""""[^"]*+"|'[^']*+'"""
DOCTYPE = rf"<!DOCTYPE(?:{_QUOTED}|[^>\[])*+(?:\[(?:<!--.*?-->|{_QUOTED}|[^\]])*+\]\s*)?>"
"""A pattern for a document type declaration, with any declarations inside it."""

_PREFIX = r"(?:[\w.-]{1,40}:)?"
_MARGIN = 4400  # longer than any token, so that none is cut in two
_PROLOG = re.compile(r"<\?xml\s[^<>]*>|<!DOCTYPE[^<>\[]*>|[\ufeff\x1a\x00]")
_CONTROL_REFERENCE = re.compile(r"&#(?:x0*(?:1?[0-9a-fA-F])|0*(?:[12]?[0-9]|3[01]));")
_WHITE_REFERENCE = re.compile(r"&#(?:x0*[9aAdD]|0*(?:9|10|13));")
_POSITION = re.compile(r",? line \d+(?:, column \d+)?")
_IS_TOO_DEEP = etree.XPath(f"boolean({'/'.join('*' * (MAX_XML_DEPTH + 1))})")


@dataclass(frozen=True, slots=True)
class RawRecord:
    """A record that has not been parsed yet."""

    place: str
    text: str | None  # None if it is past the size limit
    namespaces: str  # the declarations in scope

    def parse(self, context: FileContext) -> Element:
        """The record's element. Raises BadRecordError if it is not well-formed or past a limit."""
        if self.text is None:
            raise BadRecordError(TOO_LARGE)
        check_decoded(self.text, context)
        try:
            wrapper = self._parse(self.text)
        except BadRecordError:
            text = _CONTROL_REFERENCE.sub(_only_white, xmltext.sanitize_unicode(self.text))
            wrapper = self._parse(text)
            context.note_record("control characters that XML forbids were dropped")
        if _IS_TOO_DEEP(wrapper):
            raise BadRecordError(TOO_DEEP)
        if len(self.text) > MAX_FIELD_SIZE:
            check_field_sizes(wrapper.itertext())
        return wrapper[0]

    def _parse(self, text: str) -> Element:
        try:
            return xmltext.parse(f"<file{self.namespaces}>{text}</file>".encode())
        except etree.XMLSyntaxError as error:
            raise BadRecordError(explain(error)) from error


def local_name(element: Element) -> str:
    """The name without its namespace; empty for a comment or an instruction."""
    return element.tag.rpartition("}")[2] if isinstance(element.tag, str) else ""


def children(element: Element, name: str = "*") -> Iterator[Element]:
    """The child elements with a local name, in any namespace."""
    return element.iterchildren(f"{{*}}{name}")


def text_of(element: Element) -> str:
    """All the text in an element, as it stands."""
    return "".join(element.itertext()) if len(element) else element.text or ""


def scan(text: Stream[str], nested: bool, name: str = "record") -> Iterator[RawRecord | Element]:
    """Yield each outermost record, and each element outside the records as it ends.

    A record is an element with this local ``name``. Unless records may be ``nested``, the start of
    one ends the one before.
    """
    envelope = _Envelope(name)
    number, line = 0, 1
    for is_record, piece, lines in _pieces(text, nested, _tokens(name)):
        if is_record:
            number += 1
            place = f"record {number:,} (line {line:,})"
            if is_record == "cut":
                raise BadFileError("cut off; fetch or export the file again", place)
            yield RawRecord(place, piece, envelope.namespaces())
        elif piece is None:
            raise BadFileError(f"the text between two records is {TOO_LARGE}", f"line {line:,}")
        elif not piece.isspace():
            yield from envelope.feed(piece, line)
        line += lines
    envelope.close(line)


@lru_cache(maxsize=32)
def _tokens(name: str) -> re.Pattern[str]:
    """A record's start and end tags, and the starts of comments and CDATA, which may hide them."""
    tag = _PREFIX + re.escape(name)
    return re.compile(
        rf"<(?:(?P<hide>!--|!\[CDATA\[)|(?P<end>/{tag}\s*>)"
        rf"|{tag}(?:\s[^<>]{{0,4000}}?)?(?P<empty>/)?>"
        rf"(?=(?P<first>\s{{0,200}}<{_PREFIX}header\b)?))"
    )


def _pieces(
    text: Stream[str], nested: bool, tokens: re.Pattern[str]
) -> Iterator[tuple[str, str | None, int]]:
    """Cut the text into records ("whole" or "cut") and what is between ("").

    Each comes with its number of lines, and is None if it is past the size limit.
    """
    buffer, start, at, depth, hidden_until, dropped_lines = "", 0, 0, 0, "", -1

    def take(kind: str, end: int) -> tuple[str, str | None, int]:
        nonlocal start, dropped_lines
        piece, lines = buffer[start:end], buffer.count("\n", start, end)
        fits = dropped_lines < 0 and len(piece) <= MAX_RECORD_SIZE
        lines += max(dropped_lines, 0)
        start, dropped_lines = end, -1
        return kind, piece if fits else None, lines

    while chunk := text.read():
        if at - start > MAX_RECORD_SIZE:
            dropped_lines = max(dropped_lines, 0) + buffer.count("\n", start, at)
            start = at
        buffer, at, start = buffer[start:] + chunk, at - start, 0
        safe = len(buffer) - _MARGIN if text.peek(1) else len(buffer)
        while at < safe:
            if hidden_until:
                end = buffer.find(hidden_until, at)
                at, hidden_until = (safe, hidden_until) if end < 0 else (end + 3, "")
                continue
            token = tokens.search(buffer, at)
            if token is None or token.start() >= safe:
                at = safe
                break
            at = token.end()
            if token["hide"]:
                hidden_until = "-->" if token["hide"] == "!--" else "]]>"
                continue
            if not token["end"]:
                if not (depth and nested) or token["first"]:
                    if token.start() > start or dropped_lines >= 0:
                        yield take("whole" if depth else "", token.start())
                    depth = 0
                depth += 1
            if depth and (token["end"] or token["empty"]):
                depth -= 1
                if not depth:
                    yield take("whole", at)
    yield take("cut" if depth else "", len(buffer))


class _Envelope:
    """Parses what stands around the records. Several documents may follow one another."""

    def __init__(self, record_name: str) -> None:
        self._inside_records = (record_name, "datafield")
        self._parser = etree.XMLPullParser(
            ("start", "end"),
            resolve_entities=False,
            no_network=True,
            remove_comments=True,
            remove_pis=True,
        )
        self._open: list[Element] = []
        self._namespaces: str | None = None
        list(self.feed("<file>", 1))

    def feed(self, text: str, line: int) -> Iterator[Element]:
        text = _PROLOG.sub("", text)
        if re.search(r"<!DOCTYPE[^<>\[]*\[", text):
            raise BadFileError(NO_ENTITIES)
        for at in range(0, len(text), CHUNK):
            yield from self._parse(text[at : at + CHUNK], line)

    def _parse(self, text: str, line: int) -> Iterator[Element]:
        try:
            self._parser.feed(text.encode(errors="replace"))
        except etree.XMLSyntaxError as error:
            raise BadFileError(explain(error), f"from line {line:,}") from error
        self._namespaces = None
        for event, element in self._parser.read_events():
            if event == "start":
                self._open.append(element)
                if local_name(element) in self._inside_records:
                    raise BadFileError("a record's start tag is damaged", f"from line {line:,}")
                if len(self._open) > MAX_XML_DEPTH + 1:
                    raise BadFileError(TOO_DEEP, f"from line {line:,}")
            else:
                self._open.pop()
                if not self._open:
                    raise BadFileError("an end tag has no start tag", f"from line {line:,}")
                yield element
                del self._open[-1][:-1]

    def namespaces(self) -> str:
        if self._namespaces is None:
            self._namespaces = "".join(
                f" xmlns{':' + prefix if prefix else ''}={quoteattr(uri)}"
                for prefix, uri in self._open[-1].nsmap.items()
            )
        return self._namespaces

    def close(self, line: int) -> None:
        try:
            self._parser.feed(b"</file>")
            self._parser.close()
        except etree.XMLSyntaxError as error:
            raise BadFileError(
                "cut off before the last end tag; fetch or export the file again", f"line {line:,}"
            ) from error


def _only_white(reference: re.Match[str]) -> str:
    return reference[0] if _WHITE_REFERENCE.fullmatch(reference[0]) else ""


def explain(error: etree.XMLSyntaxError) -> str:
    """Say what a parser found wrong, without its position, which is not that in the file."""
    if "depth" in error.msg:
        return TOO_DEEP
    reason = "".join(filter(str.isprintable, _POSITION.sub("", error.msg)[:200]))
    return f"not well-formed XML ({reason})"

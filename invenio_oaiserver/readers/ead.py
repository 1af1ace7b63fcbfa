"""Finding aids in EAD 2002 and EAD3: a record for the collection, and one for each component.

Components are nested, so a finding aid goes through one parser, and each leaves its tree once it
has ended. They wait on disk for the collection, which ends last but is yielded first.
"""

import html.entities
import re
import sqlite3
from collections.abc import Iterator
from contextlib import closing
from copy import deepcopy
from dataclasses import dataclass

from lxml import etree

from ..core.xmltext import parse, sanitize_unicode
from ..crosswalks import ead
from ..crosswalks.elements import find, first_text, name_of, value_of
from . import stored_whole
from .events import Incoming
from .file_context import (
    TOO_LARGE,
    BadFileError,
    BadRecordError,
    FileContext,
    Records,
    check_field_sizes,
)
from .limits import MAX_RECORD_SIZE, MAX_XML_DEPTH
from .stream import CHUNK, Stream
from .text import check_decoded
from .xml_records import DOCTYPE, TOO_DEEP, Element, explain

_UNITS = frozenset(("archdesc", "c", *(f"c{level:02}" for level in range(1, 13))))
_HEADERS = ("eadheader", "control")
_DECLARATION = r"<\?xml\s[^<>]*>|\ufeff"
_PROLOG = re.compile(f"{_DECLARATION}|{DOCTYPE}", re.DOTALL)
_ENTITY = re.compile(r"&(?!(?:amp|lt|gt|quot|apos);)([A-Za-z_][\w.-]{0,60});")
_SURROGATE = re.compile("[\ud800-\udfff]")
_UNDECODED = "\U0010fffd"  # stands for bytes that did not decode, until their unit is refused


@dataclass(slots=True)
class _Unit:
    """A collection or a component whose end tag has not come yet."""

    element: Element
    withheld: str
    row: int = 0
    number: str = ""
    for_those_below: Element | None = None


def read(text: Stream[str], context: FileContext) -> Records:
    """Read each finding aid in a file."""
    tags = [f"{{*}}{name}" for name in (*_UNITS, "ead")]
    parser = etree.XMLPullParser(
        ("start", "end"),
        tag=tags,
        resolve_entities=False,
        no_network=True,
        remove_comments=True,
        remove_pis=True,
    )
    with closing(sqlite3.connect("")) as spool:  # a temporary file
        aid, size = _FindingAid(spool, context), 0
        try:
            for chunk in _chunks(text, context):
                fault = _feed(parser, chunk)
                size += len(chunk)
                for event, element in parser.read_events():
                    size = 0
                    if name_of(element) in _UNITS:
                        aid.start(element) if event == "start" else aid.end()
                    elif event == "end":
                        yield from aid.records()
                        element.clear(keep_tail=True)
                if fault or size > MAX_RECORD_SIZE:
                    raise fault or BadFileError(f"a description is {TOO_LARGE}")
        except BadFileError:
            yield from aid.records()
            raise


def _feed(parser: etree.XMLPullParser, chunk: str) -> BadFileError | None:
    try:
        parser.feed(chunk.encode())
    except etree.XMLSyntaxError as error:
        if chunk == "</file>":
            return BadFileError("cut off before the last end tag; fetch or export the file again")
        return BadFileError(explain(error), f"line {error.lineno:,}")
    return None


def _chunks(text: Stream[str], context: FileContext) -> Iterator[str]:
    """The text inside one root, with no DTD, and with no entity but those that HTML names."""

    def character(entity: re.Match[str]) -> str:
        if known := html.entities.html5.get(f"{entity[1]};"):
            return "".join(f"&#{ord(each)};" for each in known)
        context.note_file("entities are never expanded, so the text that they stand for is missing")
        return ""

    yield "<file>"
    while chunk := text.read(4 * CHUNK):
        if (end := text.peek(CHUNK).find(">")) >= 0:  # so that no entity is cut in two
            chunk += text.read(end + 1)
        chunk = _PROLOG.sub(lambda found: "\n" * found[0].count("\n"), chunk)
        yield sanitize_unicode(_SURROGATE.sub(_UNDECODED, _ENTITY.sub(character, chunk)))
    yield "</file>"


class _FindingAid:
    """The units of one finding aid: those that are open, and on disk those that have ended."""

    def __init__(self, spool: sqlite3.Connection, context: FileContext) -> None:
        self._spool, self._context = spool, context
        self._open: list[_Unit] = []
        self._count = 0
        spool.execute("CREATE TABLE unit (number TEXT UNIQUE, line INT, withheld TEXT, xml TEXT)")

    def start(self, element: Element) -> None:
        if len(self._open) >= MAX_XML_DEPTH:
            raise BadFileError(TOO_DEEP, f"line {element.sourceline:,}")
        if self._open and not self._open[-1].row:
            self._name(self._open[-1])
        is_internal = any(map(ead.is_internal, (element, *element.iterancestors())))
        inherited = self._open[-1].withheld if self._open else _status(element)
        self._open.append(_Unit(element, 'it is audience="internal"' if is_internal else inherited))

    def end(self) -> None:
        unit = self._open[-1]
        if not unit.row:
            self._name(unit)
        self._open.pop()
        stored = etree.Element("unit", identifier=unit.number)
        stored.append(_without_components(unit.element))
        stored.extend(deepcopy(self._for_those_below(each)) for each in reversed(self._open))
        if not self._open:
            stored.extend(map(deepcopy, _headers(unit.element)))
        self._spool.execute(
            "UPDATE unit SET line = ?, withheld = ?, xml = ? WHERE rowid = ?",
            (unit.element.sourceline, unit.withheld, etree.tostring(stored), unit.row),
        )
        # The parser may still add the text after this element, so the one before it is removed.
        unit.element.clear(keep_tail=True)
        before, parent = unit.element.getprevious(), unit.element.getparent()
        if before is not None and parent is not None and name_of(before) in _UNITS:
            parent.remove(before)

    def records(self) -> Records:
        """The units that have ended, in the order in which they started."""
        rows = "SELECT number, line, withheld, xml FROM unit WHERE xml NOT NULL ORDER BY rowid"
        for number, line, withheld, xml in self._spool.execute(rows):
            self._count += 1
            place = f"record {self._count:,} (line {line:,})"
            yield self._context.attempt(place, _record, number, withheld, xml, self._context)
        self._spool.execute("DELETE FROM unit")

    def _name(self, unit: _Unit) -> None:
        """Give the innermost open unit an identifier that no other in the finding aid has."""
        for number in self._numbers(unit.element):
            added = self._spool.execute("INSERT OR IGNORE INTO unit (number) VALUES (?)", (number,))
            if added.rowcount:
                unit.row, unit.number = added.lastrowid or 0, number
                return

    def _numbers(self, element: Element) -> Iterator[str]:
        """The control numbers that a unit could have, best first.

        Failing an ``id`` or ``unitid``, a hash of its title, date and box serves. Unlike a
        position, that stays the same when another component is inserted.
        """
        own = _without_components(element)
        public = ead.without_internal(own)
        unit_id = first_text(public, "did/unitid")
        prefers_unit_id = (self._context.options.id_field or "").lower() == "unitid"
        described = [ead.title_of(own), ead.containers_of(own), first_text(own, "did/unitdate")]
        if len(self._open) == 1:
            paths = ("eadid", "recordid")
            ids = [first_text(header, path) for header in _headers(element) for path in paths]
            start, given = "", [*filter(None, ids), unit_id]
        else:
            start, given = f"{self._open[0].number}/", [value_of(element, "id"), unit_id]
            described.append(self._open[-2].number)
        yield from (start + each for each in (given[::-1] if prefers_unit_id else given) if each)
        yield (made := start + stored_whole.digest(described))
        last = self._spool.execute(
            "SELECT max(number) FROM unit WHERE number BETWEEN ? AND ?", (made, f"{made}-999999")
        ).fetchone()[0]
        yield f"{made}-{int(last[len(made) + 1 :] or 1) + 1:06}"

    def _for_those_below(self, unit: _Unit) -> Element:
        if unit.for_those_below is None:
            unit.for_those_below = etree.Element("above", identifier=unit.number)
            for path in (*ead.INHERITED, *(f"descgrp/{name}" for name in ead.INHERITED[1:])):
                for each in find(unit.element, path):
                    if not ead.is_internal(next(each.iterancestors())):
                        unit.for_those_below.append(deepcopy(each))
        return unit.for_those_below


def _headers(archdesc: Element) -> list[Element]:
    return [each for each in archdesc.itersiblings(preceding=True) if name_of(each) in _HEADERS]


def _status(archdesc: Element) -> str:
    """Why EAD3's header says that the finding aid is not public, if it does."""
    states = {value_of(x, "value") for header in _headers(archdesc) for x in header.findall("*")}
    if any(state.startswith("deleted") for state in states):
        return "the finding aid's maintenancestatus is deleted"
    return "the finding aid's publicationstatus is inprocess" if "inprocess" in states else ""


def _without_components(unit: Element) -> Element:
    copy = etree.Element(unit.tag, dict(unit.attrib), nsmap=unit.nsmap)
    copy.extend(deepcopy(x) for x in unit if name_of(x) != "dsc" and name_of(x) not in _UNITS)
    return copy


def _record(number: str, withheld: str, xml: bytes, context: FileContext) -> Incoming:
    if withheld:
        return stored_whole.not_public(number, withheld, context)
    if len(xml) > MAX_RECORD_SIZE:
        raise BadRecordError(TOO_LARGE)
    stored = parse(xml)
    text = etree.tostring(stored, encoding="unicode")
    check_decoded(text.replace(_UNDECODED, "\udcff"), context)
    check_field_sizes(stored.itertext())
    public = ead.without_internal(stored[0])
    if not ead.title_of(public):
        return stored_whole.not_public(number, "it has no public title, date or number", context)
    if public.find(".//withheld") is not None:
        context.note_record('elements that are audience="internal" are stored, but not served')
    return stored_whole.incoming("ead", stored, text, context, number)

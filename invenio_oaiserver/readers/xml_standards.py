"""XML in which each record is one element: MODS, Dublin Core, DataCite, EPrints, LIDO and Omeka."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from lxml import etree

from ..core.namespaces import NS_OAIDC, NS_RDF
from ..crosswalks import aggregator_formats, eprints, omeka
from ..crosswalks.dublin_core.names import parse_heading
from ..crosswalks.dublin_core.xml_values import values_in
from ..crosswalks.elements import first_text, name_of, text_of, value_of
from ..crosswalks.originals import STANDARDS
from ..crosswalks.validity import make_valid
from . import stored_whole
from .events import Incoming
from .file_context import BadRecordError, FileContext, Records
from .stream import Stream
from .xml_records import Element, RawRecord, scan

_DUBLIN_CORE_ROOTS = ("dc", "qualifieddc", "simpledc", "qdc", "oai_dc", "dim")
_EMBEDDED_FILE = re.compile(r"<data\s+encoding=.base64.\s*>")


@dataclass(frozen=True, slots=True)
class _Fields:
    """Where a standard's records say what identifies them, and whether they are public."""

    numbers: tuple[str, ...] = ()  # paths of local names; "@name" is an attribute
    why_not_public: Callable[[Element], str] = lambda record: ""


_DUBLIN_CORE = _Fields(("recordID", "recordId", "id", f"@{{{NS_RDF}}}about"))
_FIELDS = {
    "mods": _Fields(("recordInfo/recordIdentifier",)),
    "oai_dc": _DUBLIN_CORE,
    "dc": _DUBLIN_CORE,
    "eprints": _Fields(("eprintid",), eprints.why_not_public),
    "lido": _Fields(("lidoRecID", "administrativeMetadata/recordWrap/recordID")),
    "omeka-xml": _Fields(("@itemId",), omeka.why_xml_is_not_public),
}


def standard_of(element: Element) -> str:
    """The standard of which an element is a record; empty if it is none."""
    name, namespace = name_of(element), element.nsmap.get(element.prefix) or ""
    if aggregators := aggregator_formats.standard_of(element):
        return aggregators.prefix
    if name in ("mods", "lido", "ead"):
        return name
    if name == "eprint":
        return "eprints"
    if name == "dublin_core":
        return "dspace"
    if name == "item" and (element.get("itemId") or "omeka.org" in namespace):
        return "omeka-xml"
    if name == "resource" and ("datacite.org" in namespace or first_text(element, "titles/title")):
        return "datacite"
    if name == "dc" and namespace == NS_OAIDC:
        return "oai_dc"
    return "dc" if name in _DUBLIN_CORE_ROOTS else ""


def read(text: Stream[str], context: FileContext, name: str, standard: str) -> Records:
    """Read each element with this local name, whatever stands around it."""
    if standard == "eprints":
        text = Stream(_without_embedded_files(text), "")
    for found in scan(text, nested=False, name=name):
        if isinstance(found, RawRecord):
            yield context.attempt(found.place, _record, found, standard, context)


def named_value(record: Element, field: str) -> str:
    """The value that ``--id-field`` names: by an element, an attribute or an identifier's type."""
    names = [step.rpartition(":")[2] for step in field.lower().split("/")]
    if names[0].startswith("@"):
        return value_of(record, names[0][1:])
    # The record's own elements come before those of a related item.
    elements = [*record.iterchildren("*"), *record.iterdescendants("*")]
    heading = parse_heading(field)
    found = (
        *(text_of(each) for each in elements if _has_path(each, names)),
        *(value.text for _, value in values_in(record) if heading and value.name == heading.name),
        *(text_of(each) for each in elements if _has_type(each, field.lower())),
        value_of(record, field),
    )
    return next(filter(None, found), "")


def _has_path(element: Element, names: list[str]) -> bool:
    path = [name_of(each).lower() for each in (element, *element.iterancestors())]
    return path[: len(names)] == names[::-1]


def _has_type(element: Element, kind: str) -> bool:
    return any(key.lower().endswith("type") and x.lower() == kind for key, x in element.items())


def _record(raw: RawRecord, standard: str, context: FileContext) -> Incoming:
    record = raw.parse(context)
    standard = standard_of(record) or standard
    if standard == "edm" and (count := len(record.findall("{*}ProvidedCHO"))) > 1:
        raise BadRecordError(f"it describes {count} objects; export one rdf:RDF for each")
    fields = _FIELDS.get(standard, _Fields())
    if id_field := context.options.id_field:
        number = named_value(record, id_field)
    else:
        found = (
            value_of(record, path[1:]) if path.startswith("@") else first_text(record, path)
            for path in fields.numbers
        )
        number = next(filter(None, found), "")
    text = etree.tostring(record, encoding="unicode", with_tail=False)
    withheld = fields.why_not_public(record)
    incoming = stored_whole.incoming(standard, record, text, context, number, withheld)
    is_served = STANDARDS[standard].namespace
    if is_served and (remark := stored_whole.VALIDITY_REMARKS.get(make_valid(record))):
        context.note_record(remark)
    return incoming


def _without_embedded_files(text: Stream[str]) -> Iterator[str]:
    """EPrints can export each file's bytes in a ``data`` element. They are not metadata."""
    held, is_inside = "", False
    while chunk := text.read():
        held += chunk
        while True:
            if is_inside:
                _, bracket, rest = held.partition("<")
                held, is_inside = bracket + rest, not bracket
            if not (found := _EMBEDDED_FILE.search(held)):
                break
            yield held[: found.end()]
            held, is_inside = held[found.end() :], True
        yield held[:-100]  # the rest may hold the start of a tag
        held = held[-100:]
    yield held

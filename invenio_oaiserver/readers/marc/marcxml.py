"""MARCXML, in any namespace or none, alone or inside another document."""

from ...crosswalks.marc.plain_fields import Field
from ..events import Incoming
from ..file_context import BadRecordError, FileContext, Records
from ..stream import Stream
from ..xml_records import Element, RawRecord, children, local_name, scan, text_of
from .record import data_field, incoming


def read(text: Stream[str], context: FileContext, wrapped: bool) -> Records:
    """Read a collection; or records ``wrapped`` in records, as in an SRU response."""
    for found in scan(text, nested=wrapped):
        if isinstance(found, RawRecord):
            yield context.attempt(found.place, _record, found, context)


def find(root: Element) -> Element | None:
    """The MARC record at or below this element."""
    field = next(root.iter("{*}leader", "{*}controlfield", "{*}datafield"), None)
    return None if field is None or field is root else field.getparent()


def parts(record: Element) -> tuple[str, list[Field]]:
    """The leader and the fields."""
    leader, fields = "", []
    for element in record:
        name = local_name(element)
        if name == "leader":
            leader = text_of(element)
        elif name in ("controlfield", "datafield"):
            if not (tag := element.get("tag")):
                raise BadRecordError(f"a {name} has no tag")
            if name == "controlfield":
                fields.append({tag: text_of(element)})
                continue
            subfields = [
                {subfield.get("code", ""): text_of(subfield)}
                for subfield in children(element, "subfield")
            ]
            if not subfields and text_of(element).strip():
                subfields = [{"a": text_of(element)}]
            fields.append(data_field(tag, element.get("ind1"), element.get("ind2"), subfields))
    return leader, fields


def _record(raw: RawRecord, context: FileContext) -> Incoming:
    record = find(raw.parse(context))
    if record is None:
        raise BadRecordError("it has no MARC fields")
    return incoming(*parts(record), context)

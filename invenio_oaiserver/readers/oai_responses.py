"""Saved OAI-PMH responses to ListRecords and GetRecord, or their ``record`` elements alone."""

import re
from dataclasses import dataclass
from typing import Any

from lxml import etree

from ..core.namespaces import NS_MARC, NS_OAIDC
from ..core.xmltext import schema_for
from ..crosswalks.documents import plain_fields_in
from ..crosswalks.validity import make_valid
from .events import Incoming
from .file_context import BadFileError, BadRecordError, FileContext, Records, quoted
from .marc import marcxml
from .marc.record import describe
from .stored_whole import VALIDITY_REMARKS
from .stream import Stream
from .xml_records import Element, RawRecord, children, local_name, scan, text_of

_PREFIXES = {
    NS_OAIDC: "oai_dc",
    NS_MARC: "marc21",
    "http://www.loc.gov/mods/v3": "mods",
    "http://datacite.org/schema/kernel-3": "datacite",
    "http://datacite.org/schema/kernel-4": "datacite",
    "http://schema.datacite.org/oai/oai-1.0/": "oai_datacite",
    "http://schema.datacite.org/oai/oai-1.1/": "oai_datacite",
}
_OTHER_VERBS = ("Identify", "ListIdentifiers", "ListMetadataFormats", "ListSets")


@dataclass(slots=True)
class _Response:
    """What a response says before its records."""

    harvest_date: str = ""
    base_url: str = ""
    prefix: str | None = None


def read(text: Stream[str], context: FileContext) -> Records:
    response, continues = _Response(), False
    for found in scan(text, nested=True):
        if isinstance(found, RawRecord):
            yield context.attempt(found.place, _record, found, response, context)
            continue
        name = local_name(found)
        if name == "responseDate":
            response, continues = _Response(text_of(found).strip()), False
        elif name == "request":
            response.base_url = text_of(found).strip()
            response.prefix = found.get("metadataPrefix")
        elif name == "resumptionToken":
            continues = bool(text_of(found).strip())
        elif name == "error":
            _error(found, context)
        elif name in _OTHER_VERBS:
            raise BadFileError(
                f"is an OAI-PMH response to {name}, which holds no records; "
                "save a response to ListRecords or GetRecord"
            )
    if continues:
        context.note_file("ends with a resumption token, so its list goes on in another response")


def _error(error: Element, context: FileContext) -> None:
    if error.get("code") != "noRecordsMatch":
        raise BadFileError(
            f"is an OAI-PMH error response ({quoted(error.get('code', ''))}: "
            f"{quoted(text_of(error).strip())}); harvest it again"
        )
    context.may_be_empty = True
    context.note_file("is an OAI-PMH response that says that no records match")


def _record(raw: RawRecord, response: _Response, context: FileContext) -> Incoming:
    record = raw.parse(context)
    header = record.find("{*}header")
    identifier = record.findtext("{*}header/{*}identifier", "").strip()
    if header is None or not identifier:
        raise BadRecordError("its header has no identifier")
    deleted = header.get("status") == "deleted"
    specs = (text_of(spec).strip() for spec in children(header, "setSpec"))
    sets = tuple(dict.fromkeys(filter(None, specs)))
    root = record.find("{*}metadata/*")
    if root is None:
        if not deleted:
            raise BadRecordError(f"{quoted(identifier)} has no metadata, and is not deleted")
        return Incoming(context.where, identifier, {}, True, identifier, sets)
    namespace = root.nsmap.get(root.prefix) or ""
    harvested = {
        "prefix": response.prefix or _PREFIXES.get(namespace) or _prefix_from(root),
        "namespace": namespace,
        "schema": schema_for(root, namespace) or "",
        "xml": _xml(root),
        "base_url": response.base_url,
        "identifier": identifier,
        "datestamp": header.findtext("{*}datestamp", "").strip(),
        "harvest_date": response.harvest_date,
    }
    origin = record.find("{*}about/{*}provenance/{*}originDescription")
    if origin is not None:
        harvested["origin"] = _xml(origin)
    fields, withdrawn, kind = _plain_fields(root, context)
    if remark := VALIDITY_REMARKS.get(make_valid(root)):
        context.note_record(remark)
    document = {"_harvested": harvested, **fields}
    return Incoming(
        context.where, identifier, document, deleted or withdrawn, identifier, sets, kind
    )


def _plain_fields(root: Element, context: FileContext) -> tuple[dict[str, Any], bool, str | None]:
    """The fields that stand beside the XML, whether they mark a deletion, and the MARC kind."""
    if local_name(root) in ("record", "collection") and (record := marcxml.find(root)) is not None:
        return describe(*marcxml.parts(record), context)
    if not (fields := plain_fields_in(root)):
        context.note_record(
            "no crosswalk finds anything in it, so it is served as it came, and its oai_dc has"
            " only its identifier"
        )
    return fields, False, None


def _prefix_from(root: Element) -> str:
    return re.sub(r"[^\w.-]", "_", root.prefix or local_name(root), flags=re.ASCII)


def _xml(element: Element) -> str:
    """With every namespace in scope declared, since a value such as xsi:type may use any."""
    return etree.tostring(element, encoding="unicode", with_tail=False)

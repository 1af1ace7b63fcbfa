"""The rules that can be checked on a single response."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta

from lxml import etree

from ..core.datestamps import SECONDS
from ..core.namespaces import NS_OAIDC, NS_OAIPMH
from ..core.xmltext import schema_for
from .parsed_response import Header, Response, find_all, parse_date, text, texts
from .rules import Rule

Faults = Iterator[tuple[Rule, str]]

CLOCK_TOLERANCE = timedelta(minutes=5)

_SCHEMA = f"{NS_OAIPMH}OAI-PMH.xsd"
_SET_SPEC = re.compile(r"[\w\-.!~*'()]+(:[\w\-.!~*'()]+)*", re.ASCII)
_URI = re.compile(r"[A-Za-z][A-Za-z0-9+.\-]*:\S+")

# The content models of the official schema, which is not ours to ship. "other" stands for an
# element of another namespace, and "VERB" for the element named after the request's verb.
_CONTENT = {
    "OAI-PMH": "responseDate request (error+|VERB)",
    "Identify": "repositoryName baseURL protocolVersion adminEmail+ earliestDatestamp "
    "deletedRecord granularity compression* description*",
    "ListMetadataFormats": "metadataFormat+",
    "metadataFormat": "metadataPrefix schema metadataNamespace",
    "ListSets": "set+ resumptionToken?",
    "set": "setSpec setName setDescription*",
    "GetRecord": "record",
    "ListRecords": "record+ resumptionToken?",
    "ListIdentifiers": "header+ resumptionToken?",
    "record": "header metadata? about*",
    "header": "identifier datestamp setSpec*",
    **dict.fromkeys(("metadata", "about", "description", "setDescription"), "other"),
}


@dataclass(slots=True)
class Claims:
    """What Identify and ListMetadataFormats have declared so far."""

    granularity: str | None = None
    deleted_record: str | None = None
    namespaces: dict[str, str] = field(default_factory=lambda: {"oai_dc": NS_OAIDC})


def envelope_faults(response: Response, url: str, arguments: Mapping[str, str]) -> Faults:
    """Check everything around the records."""
    root = response.root
    if _schema_of(root) != _SCHEMA:
        yield Rule.ROOT, f"xsi:schemaLocation does not pair {NS_OAIPMH} with {_SCHEMA}"
    yield from _structure_faults(root, arguments.get("verb", ""))
    if not parse_date(response.date, SECONDS):
        yield Rule.RESPONSE_DATE, f"responseDate does not have the form {SECONDS}"
    for request in find_all(root, "request"):
        if (base_url := text(request, ".")) != url:
            yield Rule.BASE_URL, f"<request> holds {base_url!r}, not {url!r}"
        echo = dict(request.attrib)
        if {"badVerb", "badArgument"} & set(response.errors):
            if echo:
                yield Rule.REQUEST_ECHO, f"<request> has attributes after {response.outcome}"
        elif echo != arguments and not response.errors:
            yield Rule.REQUEST_ECHO, f"<request> has the attributes {echo}"


def content_faults(response: Response, claims: Claims, prefix: str) -> Faults:
    """Check the sets, headers and records. ``prefix`` is the format of the records."""
    for spec in texts(response.root, "ListSets/set/setSpec"):
        yield from _set_spec_faults(spec)
    now = max(filter(None, [datetime.now(UTC), response.http_date, parse_date(response.date)]))
    for element in response.header_elements:
        yield from _header_faults(element, claims, now)
    for record in find_all(response.root, "*/record[header]"):
        yield from _record_faults(record, prefix, claims.namespaces.get(prefix))


def _structure_faults(element: etree._Element, verb: str) -> Faults:
    name = _name(element)
    children = element.findall("*")
    found = [_name(child) for child in children]
    model = _CONTENT.get(name, "").replace("VERB", verb if verb in _CONTENT else "error")
    pattern = re.sub(r"\w+", r"(?:\g<0>,)", model).replace(" ", "")
    if not re.fullmatch(pattern, "".join(f"{each}," for each in found)):
        held = " ".join(dict.fromkeys(found)) or "nothing"
        yield Rule.STRUCTURE, f"<{name}> holds {held}; the schema asks for {model or 'text'}"
    for child, child_name in zip(children, found, strict=True):
        if child_name in _CONTENT or (child_name != "other" and len(child)):
            yield from _structure_faults(child, verb)


def _name(element: etree._Element) -> str:
    name = etree.QName(element)
    if name.namespace is None:
        return f"{name.localname}(no namespace)"
    return name.localname if name.namespace == NS_OAIPMH else "other"


def _header_faults(element: etree._Element, claims: Claims, now: datetime) -> Faults:
    header = Header.read(element)
    if not _URI.fullmatch(header.identifier):
        yield Rule.IDENTIFIER, f"{header.identifier!r} is not a URI"
    moment = parse_date(header.datestamp, claims.granularity)
    if moment is None:
        yield Rule.DATESTAMP, f"the datestamp of {header} is not {claims.granularity or 'a date'}"
    elif moment - now > CLOCK_TOLERANCE:
        yield Rule.DATESTAMP, f"the datestamp of {header} is in the future; is it local time?"
    if element.get("status", "deleted") != "deleted":
        yield Rule.DELETED, f"a header has the status {element.get('status')!r}"
    if header.deleted and claims.deleted_record == "no":
        yield Rule.DELETED, f"Identify says deletedRecord is no, but there is {header}"
    for spec in header.sets:
        yield from _set_spec_faults(spec)


def _set_spec_faults(spec: str) -> Faults:
    if not _SET_SPEC.fullmatch(spec):
        yield Rule.SET_SPEC, f"{spec!r} is not a legal set spec"


def _record_faults(record: etree._Element, prefix: str, namespace: str | None) -> Faults:
    header = Header.read(find_all(record, "header")[0])
    if header.deleted == bool(find_all(record, "metadata")):
        yield Rule.DELETED, f"{header} has {'' if header.deleted else 'no '}metadata"
    for payload in find_all(record, "metadata/*"):
        if namespace and etree.QName(payload).namespace != namespace:
            yield Rule.METADATA, f"{prefix} metadata is {payload.tag!r}, outside {namespace}"
        elif _schema_of(payload) is None:
            yield Rule.METADATA, f"{prefix} metadata has no xsi:schemaLocation for its namespace"


def _schema_of(element: etree._Element) -> str | None:
    return schema_for(element, etree.QName(element).namespace or "")

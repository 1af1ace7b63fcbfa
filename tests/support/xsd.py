"""Validation against the official schemas, offline."""

from copy import deepcopy
from functools import cache
from pathlib import Path

from lxml import etree

from invenio_oaiserver.core.namespaces import NS_OAIPMH, NS_OAIRE, NS_QDC, NS_RDF
from invenio_oaiserver.core.xmltext import parse
from tests.support.data import SHARED_DATA, shared_file

_SCHEMAS = SHARED_DATA / "schemas"
_IMPORT = "{http://www.w3.org/2001/XMLSchema}import"
_CONTAINERS = [
    f"{{{NS_OAIPMH}}}{name}" for name in ("metadata", "about", "description", "setDescription")
]

_own_schemas: set[Path] = set()


def register_schema(path) -> None:
    """Validate against one more schema from now on. It may import others by official URL."""
    _own_schemas.add(Path(path).resolve())


def assert_valid(xml) -> None:
    """Validate a response or a payload, as bytes or an element. Skip without the schemas."""
    shared_file("schemas")
    _validate(parse(xml) if isinstance(xml, bytes) else xml)


def check_response(xml_bytes: bytes, strict: bool = True) -> etree._Element:
    """Parse a response, and validate it if the schemas are there.

    With ``strict=False``, a payload in a namespace that has no schema passes.
    """
    root = parse(xml_bytes)
    assert root.tag == f"{{{NS_OAIPMH}}}OAI-PMH", f"not an OAI-PMH response: {root.tag}"
    if _SCHEMAS.is_dir():
        _validate(root if strict else _without_unknown_payloads(root))
    return root


def _validate(element) -> None:
    payload = next(element.iterfind(f"*//{_CONTAINERS[0]}/*"), element)
    if folder := _aggregator_format(payload):
        schema = _compile_alone(folder)
    else:
        schema, _ = _compile(frozenset(_own_schemas))
    if not schema.validate(element):
        errors = [f"line {error.line}: {error.message}" for error in schema.error_log]
        raise AssertionError("invalid XML:\n" + "\n".join(errors[:10]))


def _aggregator_format(payload) -> str | None:
    """These formats declare Dublin Core in ways of their own, so each has its own validator."""
    if payload.tag == f"{{{NS_RDF}}}RDF":
        return "edm" if payload.find("{*}ProvidedCHO") is not None else None
    return {NS_OAIRE: "openaire-4.0", NS_QDC: "qdc"}.get(etree.QName(payload).namespace)


@cache
def _compile_alone(folder: str) -> etree.XMLSchema:
    parser = etree.XMLParser(no_network=True)
    parser.resolvers.add(_Catalog())
    return etree.XMLSchema(etree.parse(_SCHEMAS / folder / "response.xsd", parser))


def _without_unknown_payloads(root):
    _, known = _compile(frozenset(_own_schemas))
    root = deepcopy(root)
    for container in list(root.iter(*_CONTAINERS)):
        payloads = container.findall("*")
        if len(payloads) == 1 and _aggregator_format(payloads[0]):
            continue
        if len(payloads) == 1 and etree.QName(payloads[0]).namespace not in {None, *known}:
            container.getparent().remove(container)
    return root


class _Catalog(etree.Resolver):
    """Finds the local copy of a schema by its official URL."""

    def __init__(self):
        entries = etree.parse(_SCHEMAS / "catalog.xml").iter("{*}system")
        self.files = {entry.get("systemId"): _SCHEMAS / entry.get("uri") for entry in entries}

    def resolve(self, url, public_id, context):
        return self.resolve_filename(str(self.files[url]), context) if url in self.files else None


@cache
def _compile(own_schemas: frozenset[Path]) -> tuple[etree.XMLSchema, set[str]]:
    parser = etree.XMLParser(no_network=True)
    parser.resolvers.add(_Catalog())
    root = etree.parse(_SCHEMAS / "all.xsd", parser).getroot()
    for path in sorted(own_schemas):
        namespace = etree.parse(path).getroot().get("targetNamespace")
        etree.SubElement(root, _IMPORT, namespace=namespace, schemaLocation=path.as_uri())
    return etree.XMLSchema(root), {entry.get("namespace") for entry in root.iter(_IMPORT)}

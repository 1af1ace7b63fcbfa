"""From an EDM record to a ``Resource``."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from ...core.namespaces import NS_DC, NS_DCTERMS, NS_EDM, NS_RDF, XML_LANG
from .. import resource as r
from ..dublin_core.names import Value, parse_heading
from ..dublin_core.read import read as read_dublin_core
from ..elements import Element, find, first_text, name_of, paragraphs_of, text_of, unique
from ..vocabularies.types import type_of
from .writer import EDM_TYPE_OF, edm_type

_ABOUT, _RESOURCE = f"{{{NS_RDF}}}about", f"{{{NS_RDF}}}resource"
_PREFIXES = {f"{{{NS_DC}": "dc", f"{{{NS_DCTERMS}": "dcterms"}
_OWN_PROPERTIES = {
    "hasType": "type",
    "isDerivativeOf": "source",
    "isRelatedTo": "relation",
    "isSimilarTo": "relation",
    "isSuccessorOf": "relation",
    "incorporates": "relation.haspart",
    "pid": "identifier",
}
_LINKS = {
    "isShownAt": r.LinkKind.PAGE,
    "isShownBy": r.LinkKind.FILE,
    "hasView": r.LinkKind.FILE,
    "object": r.LinkKind.THUMBNAIL,
}
_DCMI_TYPE_OF = {edm: dcmi for dcmi, edm in reversed(EDM_TYPE_OF.items())}

_Entities = Mapping[str, Element]


def read(root: Element) -> r.Resource:
    """Describe the object of an ``rdf:RDF`` element. Europeana's own records use proxies for it."""
    entities = {each.get(_ABOUT, ""): each for each in root.iterchildren("*")}
    objects = [*find(root, "ProvidedCHO")[:1], *find(root, "Proxy")]
    values = [value for each in objects for value in _values(each, entities)]
    stated = find(root, "Aggregation/rights")
    values += [Value("rights", text) for each in stated if (text := _label(each, entities))]
    resource = read_dublin_core(values)
    kinds = (text_of(x) for each in objects for x in each.iterchildren(f"{{{NS_EDM}}}type"))
    if (kind := next(kinds, "")) and kind != edm_type(resource):
        resource = replace(
            resource, types=(type_of(_DCMI_TYPE_OF.get(kind, kind)), *resource.types)
        )
    uris = {
        _label(x, entities): x.get(_RESOURCE, "") for each in objects for x in each.findall("*")
    }
    holder, provider = (
        next((_label(each, entities) for each in find(root, f"Aggregation/{name}")), "")
        for name in ("dataProvider", "provider")
    )
    return replace(
        resource,
        subjects=tuple(_with_uri(each, uris.get(each.value, "")) for each in resource.subjects),
        links=unique(_links(root, entities)),
        holding_institution=holder,
        provider=provider,
    )


def _values(subject: Element, entities: _Entities) -> Iterator[Value]:
    for element in subject.iterchildren("*"):
        namespace, _, local = str(element.tag).rpartition("}")
        heading = (
            parse_heading(f"{_PREFIXES[namespace]}.{local}") if namespace in _PREFIXES else None
        )
        name = heading.name if heading else _OWN_PROPERTIES.get(local)
        if name and (text := _label(element, entities)):
            yield Value(name, text, element.get(XML_LANG, ""))


def _label(element: Element, entities: _Entities) -> str:
    """A property's text; or the label of the agent, place or concept that it links to."""
    if text := paragraphs_of(element):
        return text
    uri = element.get(_RESOURCE, "").strip()
    if not uri or (entity := entities.get(uri)) is None:
        return uri
    if name_of(entity) == "License":  # a provider's own wording of a standard licence
        return next((each.get(_RESOURCE, "") for each in find(entity, "inheritFrom")), uri)
    return first_text(entity, "prefLabel") or first_text(entity, "name") or uri


def _with_uri(subject: r.Subject, uri: str) -> r.Subject:
    if not uri.startswith(("http://", "https://")):
        return subject
    return replace(subject, value="" if subject.value == uri else subject.value, uri=uri)


def _links(root: Element, entities: _Entities) -> Iterator[r.Link]:
    for name, kind in _LINKS.items():
        for element in find(root, f"Aggregation/{name}"):
            if url := element.get(_RESOURCE, "").strip() or text_of(element):
                file = entities.get(url, element)
                given = first_text(file, "hasMimeType") or first_text(file, "format")
                yield r.Link(url, kind, media_type=given if "/" in given else "")

"""A ``Resource`` as an ``edm:ProvidedCHO`` with its ``ore:Aggregation``."""

from collections.abc import Iterator
from functools import lru_cache
from urllib.parse import quote

from ...core import namespaces as ns
from .. import resource as r
from ..addresses import files_of, page_of, thumbnail_of, web_address
from ..content_models.values import is_uri
from ..elements import attribute, leaf, tidy, xml_lang
from ..qualified_dc.writer import description_terms
from ..vocabularies.access import access_of
from ..vocabularies.languages import language_tag
from ..vocabularies.rights import standard_uri, uri_in
from ..vocabularies.types import type_of
from .schema import ACCEPTED_RIGHTS

_ROOT = (
    f'<rdf:RDF xmlns:rdf="{ns.NS_RDF}" xmlns:edm="{ns.NS_EDM}" xmlns:ore="{ns.NS_ORE}"'
    f' xmlns:dc="{ns.NS_DC}" xmlns:dcterms="{ns.NS_DCTERMS}"'
    f" {ns.schema_location(ns.NS_RDF)}>"
)

EDM_TYPE_OF = {
    "Text": "TEXT",
    "Image": "IMAGE",
    "StillImage": "IMAGE",
    "Sound": "SOUND",
    "MovingImage": "VIDEO",
}
_BY_MEDIA_TYPE = {
    "image": "IMAGE",
    "audio": "SOUND",
    "video": "VIDEO",
    "model": "3D",
    "application/pdf": "TEXT",
    "application/epub+zip": "TEXT",
}
# The DCMI terms that EDM lacks, each with the element that it refines, or the nearest.
_BROADER = {
    "dcterms:abstract": "dc:description",
    "dcterms:audience": "dc:description",
    "dcterms:bibliographicCitation": "dc:description",
    "dcterms:dateCopyrighted": "dc:date",
}
# Europeana would take these for dates of the object, and file it under their years.
_HOUSEKEEPING = frozenset(
    f"dcterms:{name}"
    for name in ("available", "modified", "valid", "dateAccepted", "dateSubmitted")
)
_RIGHTS = "a rights URI that Europeana accepts"
_PLACES = {r.SubjectKind.PLACE: "dcterms:spatial", r.SubjectKind.PERIOD: "dcterms:temporal"}


def missing(resource: r.Resource) -> list[str]:
    """What Europeana requires and a resource lacks."""
    kind = edm_type(resource)
    topics = (*(x.value or x.uri for x in resource.subjects), *(x.value for x in resource.types))
    notes = (
        each.value
        for each in resource.descriptions
        if each.kind in (r.DescriptionKind.UNKNOWN, r.DescriptionKind.ABSTRACT)
        or (each.kind is r.DescriptionKind.NOTE and each.label != "history")
    )
    title = min(resource.titles, key=lambda x: x.kind is not r.TitleKind.MAIN, default=r.Title(""))
    required = {
        "a title or a description": tidy(title.whole) or any(map(tidy, notes)),
        "a subject, a type, a place or a period": any(map(tidy, topics)),
        "a type that means text, image, sound, video or 3D": kind,
        "the language of its text": kind != "TEXT" or any(map(tidy, resource.languages)),
        "a link to its page or file": page_of(resource) or files_of(resource),
        _RIGHTS: _accepted_rights(resource),
        "a data provider": tidy(resource.holding_institution),
        "a provider": tidy(resource.provider),
    }
    terms = (r.RightsKind.STATEMENT, r.RightsKind.LICENCE)
    own = next((each.uri or each.value for each in resource.rights if each.kind in terms), "")
    but = f" (it has {tidy(own)[:100]!r})" if own else ""
    return [name + (but if name == _RIGHTS else "") for name, has in required.items() if not has]


def write(resource: r.Resource, identifier: str) -> bytes | None:
    """Write an ``rdf:RDF`` element, unless something is ``missing``. ``identifier`` names it."""
    if not resource.provider or missing(resource):
        return None
    return write_unchecked(resource, identifier)


def write_unchecked(resource: r.Resource, identifier: str = "") -> bytes:
    """Write what a resource has, though it may be too little for a valid record."""
    about = quote(identifier, safe="%/:?@&=+$,;!*'()", errors="ignore").replace("&", "&amp;")
    if not is_uri(about):
        about = quote(identifier, safe="", errors="ignore")
    page, files = page_of(resource), files_of(resource)
    views = [each.url for each in files]
    content = (
        f'{_ROOT}<edm:ProvidedCHO rdf:about="{about}">',
        *dict.fromkeys(_description(resource)),
        leaf("edm:type", edm_type(resource)),
        "</edm:ProvidedCHO>",
        *(
            f"<edm:WebResource{attribute('rdf:about', each.url)}>"
            f"{leaf('dc:format', each.media_type)}</edm:WebResource>"
            for each in files
        ),
        f'<ore:Aggregation rdf:about="{about}#aggregation">',
        f'<edm:aggregatedCHO rdf:resource="{about}"/>',
        leaf("edm:dataProvider", resource.holding_institution),
        *(_link("edm:hasView", each) for each in views[1:]),
        _link("edm:isShownAt", page),
        _link("edm:isShownBy", views[0] if views else ""),
        _link("edm:object", thumbnail_of(resource)),
        leaf("edm:provider", resource.provider),
        _link("edm:rights", _accepted_rights(resource)),
        "</ore:Aggregation></rdf:RDF>",
    )
    return "".join(content).encode()


def edm_type(resource: r.Resource) -> str:
    """The first type that Europeana has. For one such as a vase, its file tells what is shown."""
    for each in resource.types:
        if each.value.strip().upper() == "3D":
            return "3D"
        if kind := EDM_TYPE_OF.get(each.dcmi or type_of(each.value).dcmi):
            return kind
    for media_type in (*(each.media_type for each in files_of(resource)), *resource.media_types):
        name = media_type.lower()
        if kind := _BY_MEDIA_TYPE.get(name) or _BY_MEDIA_TYPE.get(name.partition("/")[0]):
            return kind
    return ""


def _accepted_rights(resource: r.Resource) -> str:
    """A licence says more than "in copyright", so it comes before a statement."""
    accepted = filter(_is_accepted, map(uri_in, resource.rights))
    return min(accepted, key=lambda uri: "creativecommons" not in uri, default="")


_is_accepted = lru_cache(maxsize=256)(ACCEPTED_RIGHTS)


def _description(resource: r.Resource) -> Iterator[str]:
    for name, text, language in description_terms(resource):
        if not text or name in _HOUSEKEEPING:
            continue
        if name == "dc:language":
            text = language_tag(text) or text
        yield leaf(_BROADER.get(name, name), text, xml_lang(language))
    for subject in resource.subjects:
        if subject.value and subject.uri:
            yield _link(_PLACES.get(subject.kind, "dc:subject"), web_address(subject.uri))
    chosen = _accepted_rights(resource)
    for each in resource.rights:
        if each.kind is r.RightsKind.HOLDER:
            yield leaf("dc:rights", each.value and f"Rights holder: {each.value}")
            continue
        if " " in each.value.strip() or not chosen or standard_uri(each.value) != chosen:
            yield leaf("dc:rights", each.value, xml_lang(each.language))
        if not chosen or standard_uri(each.uri) != chosen:
            yield leaf("dc:rights", each.uri)
    level = resource.access
    if level and all(access_of(each.value) is not level for each in resource.rights):
        yield leaf("dc:rights", level.value, xml_lang("en"))


def _link(name: str, address: str) -> str:
    return address and f"<{name}{attribute('rdf:resource', address)}/>"

"""From ``oai_openaire`` to a ``Resource``. Most of its elements are DataCite's."""

from dataclasses import replace

from .. import datacite
from .. import resource as r
from ..elements import Element, find, first_text, language_of, text_of, unique, value_of, words_of
from ..vocabularies.dates import iso_date
from ..vocabularies.types import type_of
from .terms import COAR_TYPE

_CITATION = ("Title", "Volume", "Issue", "StartPage", "EndPage")


def read(root: Element) -> r.Resource:
    """Describe what a ``resource`` element describes, however sloppy it is."""
    resource = datacite.read(root)

    def texts(name: str) -> list[tuple[str, str]]:
        return [(text, language_of(x)) for x in find(root, name) if (text := words_of(x))]

    coverage = (
        r.Subject(
            text, r.SubjectKind.PERIOD if iso_date(text) else r.SubjectKind.PLACE, language=tag
        )
        for text, tag in texts("coverage")
    )
    sources = (r.Relation(text, r.RelationKind.SOURCE, (), tag) for text, tag in texts("source"))
    notes = [
        r.Description(text, r.DescriptionKind.AUDIENCE, tag) for text, tag in texts("audience")
    ]
    meeting = [text for part in ("Place", "Date") for text, _ in texts(f"citationConference{part}")]
    if meeting:
        notes.append(r.Description(f"Conference: {', '.join(meeting)}", r.DescriptionKind.NOTE))
    title, volume, issue, first, last = (first_text(root, f"citation{x}") for x in _CITATION)
    container = r.Container(title, volume, issue, first, last)
    return replace(
        resource,
        types=unique(map(_type, find(root, "resourceType"))),
        links=unique(map(_file, find(root, "file"))),
        rights=unique((*resource.rights, *map(_licence, find(root, "licenseCondition")))),
        subjects=(*resource.subjects, *coverage),
        relations=(*resource.relations, *sources),
        descriptions=(*resource.descriptions, *notes),
        version=resource.version or first_text(root, "citationEdition"),
        container=None if container == r.Container() else container,
    )


def _type(element: Element) -> r.ResourceType | None:
    uri, label = value_of(element, "uri"), words_of(element)
    known = type_of(uri) if type_of(uri).coar else type_of(label)
    code = uri.removeprefix(COAR_TYPE) if uri.startswith(COAR_TYPE) else known.coar
    is_text = value_of(element, "resourceTypeGeneral") == "literature"
    dcmi = known.dcmi or ("Text" if is_text else "")
    return replace(known, value=label or uri, coar=code, dcmi=dcmi) if label or uri else None


def _file(element: Element) -> r.Link | None:
    url = text_of(element)
    return r.Link(url, r.LinkKind.FILE, media_type=value_of(element, "mimeType")) if url else None


def _licence(element: Element) -> r.Rights | None:
    text, uri = words_of(element), value_of(element, "uri")
    return r.Rights("" if text == uri else text, r.RightsKind.LICENCE, uri) if text or uri else None

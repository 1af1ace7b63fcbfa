"""DataCite's JSON, from its REST API or its JSON Schema, as the XML that it stands for."""

from collections.abc import Iterable
from dataclasses import replace

from ..core.namespaces import NS_DATACITE
from ..core.xmltext import parse
from . import datacite
from . import resource as r
from .elements import attribute, branch, leaf, unique, xml_lang
from .json_values import Json, at, entries, text
from .vocabularies.identifiers import identifier_of

# Each array whose entries are a text with attributes: its element, and those attributes.
_ARRAYS = {
    "titles": ("title", "titleType"),
    "subjects": ("subject", "subjectScheme schemeUri valueUri classificationCode"),
    "dates": ("date", "dateType dateInformation"),
    "relatedIdentifiers": (
        "relatedIdentifier",
        "relatedIdentifierType relationType resourceTypeGeneral relatedMetadataScheme schemeUri"
        " schemeType",
    ),
    "sizes": ("size", ""),
    "formats": ("format", ""),
    "rightsList": ("rights", "rightsUri rightsIdentifier rightsIdentifierScheme schemeUri"),
    "descriptions": ("description", "descriptionType"),
}
_WITH_LANGUAGE = ("title", "subject", "rights", "description")
_POINT = "pointLongitude pointLatitude"
_BOX = "westBoundLongitude eastBoundLongitude southBoundLatitude northBoundLatitude"
_ITEM_PARTS = "publicationYear volume issue number firstPage lastPage publisher edition"


def recognise(json: Json) -> bool:
    """Whether an object is a DataCite record, bare or as the REST API wraps it."""
    record = _attributes(json)
    return json.get("type") == "dois" or (
        isinstance(record.get("titles"), list)
        and any(key in record for key in ("creators", "publicationYear", "types", "doi"))
        and "title" not in record
    )


def read(json: Json) -> r.Resource:
    """Describe what a record describes."""
    record, resource = _attributes(json), datacite.read(parse(to_xml(json).encode()))
    links = (
        r.Link(text(record, "url")),
        *(r.Link(text(each), r.LinkKind.FILE) for each in entries(record, "contentUrl")),
    )
    return replace(
        resource,
        links=unique(link for link in links if link.url),
        container=resource.container or _container(at(record, "container")),
    )


def doi_of(json: Json) -> str:
    """The record's own DOI, bare; empty if it has none."""
    record = _attributes(json)
    listed = (
        text(each, "identifier")
        for each in (*entries(record, "identifier"), *entries(record, "identifiers"))
        if text(each, "identifierType").lower() == "doi"
    )
    given = map(identifier_of, (text(record, "doi"), text(json, "id"), *listed))
    return next((each.value for each in given if each.scheme == "doi"), "")


def why_not_public(json: Json) -> str:
    """DataCite shows only the metadata of a findable DOI."""
    state = text(_attributes(json), "state").lower()
    return "" if state in ("", "findable") else "its DOI is not findable"


def to_xml(json: Json) -> str:
    """The record as a ``resource`` element of kernel 4. It is as valid as the JSON is."""
    record, doi = _attributes(json), doi_of(json)
    kind = at(record, "types") or at(record, "resourceType")
    parts = (
        leaf("identifier", doi, ' identifierType="DOI"'),
        _agents(record, "creator"),
        _entry(
            "publisher",
            record.get("publisher"),
            "publisherIdentifier publisherIdentifierScheme schemeUri",
            "name",
        ),
        _leaves(record, "publicationYear language version"),
        _entry("resourceType", kind, "resourceTypeGeneral"),
        _agents(record, "contributor"),
        *(_array(record, name) for name in _ARRAYS),
        _joined("alternateIdentifiers", unique(_alternate_identifiers(record, doi))),
        _joined("geoLocations", map(_location, entries(record, "geoLocations"))),
        _joined("fundingReferences", map(_funding, entries(record, "fundingReferences"))),
        _joined("relatedItems", map(_related_item, entries(record, "relatedItems"))),
    )
    return f'<resource xmlns="{NS_DATACITE}">{"".join(parts)}</resource>'


def _attributes(json: Json) -> Json:
    return inner if isinstance(inner := json.get("attributes"), dict) else json


def _joined(name: str, children: Iterable[str]) -> str:
    return branch(name, "".join(children))


def _leaves(json: object, names: str) -> str:
    return "".join(leaf(name, text(json, name)) for name in names.split())


def _xml_attributes(json: object, names: str) -> str:
    """JSON's ``schemeUri`` is XML's ``schemeURI``. Older JSON has XML's spelling."""
    spellings = ((name, name.replace("Uri", "URI")) for name in names.split())
    return "".join(attribute(in_xml, text(json, name, in_xml)) for name, in_xml in spellings)


def _entry(name: str, json: object, attributes: str, key: str = "") -> str:
    """An element from a text, or from an object that has the text and some attributes."""
    about = _xml_attributes(json, attributes)
    language = xml_lang(text(json, "lang")) if name in _WITH_LANGUAGE else ""
    if written := leaf(name, text(json, "", key or name), about + language):
        return written
    return f"<{name}{about}{language}/>" if about and name in ("rights", "resourceType") else ""


def _array(record: object, name: str) -> str:
    element, attributes = _ARRAYS[name]
    return _joined(name, (_entry(element, each, attributes) for each in entries(record, name)))


def _agents(record: object, element: str) -> str:
    return _joined(f"{element}s", (_agent(element, x) for x in entries(record, f"{element}s")))


def _agent(element: str, agent: object) -> str:
    parts = filter(None, (text(agent, "familyName"), text(agent, "givenName")))
    if not (name := text(agent, "", "name", f"{element}Name") or ", ".join(parts)):
        return ""
    affiliation = "affiliationIdentifier affiliationIdentifierScheme schemeUri"
    children = (
        leaf(f"{element}Name", name, _xml_attributes(agent, "nameType")),
        _leaves(agent, "givenName familyName"),
        *(
            _entry("nameIdentifier", each, "nameIdentifierScheme schemeUri")
            for each in entries(agent, "nameIdentifiers")
        ),
        *(
            _entry("affiliation", each, affiliation, "name")
            for each in (*entries(agent, "affiliation"), *entries(agent, "affiliations"))
        ),
    )
    role = _xml_attributes(agent, "contributorType") if element == "contributor" else ""
    return branch(element, "".join(children), role)


def _alternate_identifiers(record: Json, doi: str) -> Iterable[str]:
    for name in ("alternateIdentifier", "identifier"):
        for each in entries(record, f"{name}s"):
            value, kind = text(each, name), text(each, f"{name}Type") or "Local"
            if identifier_of(value).value.lower() != doi.lower():
                yield leaf("alternateIdentifier", value, attribute("alternateIdentifierType", kind))


def _location(place: object) -> str:
    corners = (
        branch(name, _leaves(at(each, name), _POINT))
        for name in ("polygonPoint", "inPolygonPoint")
        for each in entries(place, "geoLocationPolygon")
    )
    children = (
        _leaves(place, "geoLocationPlace"),
        branch("geoLocationPoint", _leaves(at(place, "geoLocationPoint"), _POINT)),
        branch("geoLocationBox", _leaves(at(place, "geoLocationBox"), _BOX)),
        _joined("geoLocationPolygon", corners),
    )
    return _joined("geoLocation", children)


def _funding(grant: object) -> str:
    children = (
        _leaves(grant, "funderName"),
        _entry("funderIdentifier", grant, "funderIdentifierType"),
        _entry("awardNumber", grant, "awardUri"),
        _leaves(grant, "awardTitle"),
    )
    return _joined("fundingReference", children)


def _related_item(item: object) -> str:
    children = (
        _entry(
            "relatedItemIdentifier", at(item, "relatedItemIdentifier"), "relatedItemIdentifierType"
        ),
        _agents(item, "creator"),
        _array(item, "titles"),
        _leaves(item, _ITEM_PARTS),
        _agents(item, "contributor"),
    )
    about = _xml_attributes(item, "relatedItemType relationType")
    return branch("relatedItem", "".join(children), about)


def _container(json: object) -> r.Container | None:
    """The REST API also names the repository here, which is no journal or book."""
    if not (title := text(json, "title")) or text(json, "type") == "DataRepository":
        return None
    place = (text(json, name) for name in ("volume", "issue", "firstPage", "lastPage"))
    volume, issue, first_page, last_page = place
    return r.Container(title, volume, issue, first_page, last_page)

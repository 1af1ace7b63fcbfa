"""What DataCite's kernels 3.1 and 4.7 allow, and its ``oai_datacite`` wrappers."""

from ...core.namespaces import NS_DATACITE, NS_OAI_DATACITE
from ..content_models.checker import Checker
from ..content_models.rules import Anything, any_of, by_name, children, each_once, rule
from ..content_models.values import (
    LANGUAGE,
    NUMBER,
    SOME_TEXT,
    TEXT,
    URI,
    ValueType,
    degrees,
    matching,
    one_of,
)
from ..elements import Element, find, name_of
from ..vocabularies.identifiers import identifier_of
from . import terms

_NS_KERNEL_3 = "http://datacite.org/schema/kernel-3"
_NS_WRAPPER_1_0 = "http://schema.datacite.org/oai/oai-1.0/"

_OPEN = rule(Anything(has_any_attributes=True))
_TITLE_TYPES = ("AlternativeTitle", "Subtitle", "TranslatedTitle")
_NAME_TYPE = one_of("Organizational", "Personal")
_GENERAL_TYPE = one_of(*terms.GENERAL_TYPES)
_IDENTIFIER_TYPE = one_of(*terms.IDENTIFIER_TYPES)
_RELATION_TYPE = one_of(*terms.RELATION_TYPES)
_CONTRIBUTOR_TYPE = one_of(*terms.CONTRIBUTOR_TYPES)
_RELATED_SCHEME = "relatedMetadataScheme schemeURI schemeType"
_DESCRIPTION = children("br*", is_mixed=True)
_AGENT = "givenName? familyName? nameIdentifier* affiliation*"
_OPTIONAL = """
    subjects? contributors? dates? language? alternateIdentifiers? relatedIdentifiers? sizes?
    formats? version? rightsList? descriptions? geoLocations?
"""

_BOTH_KERNELS = {
    **{
        f"{name}s": rule(children(f"{name}*"))
        for name in (
            *("subject", "contributor", "date", "alternateIdentifier", "relatedIdentifier"),
            *("size", "format", "description", "geoLocation"),
        )
    },
    "creators": rule(children("creator+")),
    "titles": rule(children("title+")),
    "rightsList": rule(children("rights*")),
    "publicationYear": rule(matching(r"\d{4}")),
    "language": rule(LANGUAGE),
    "alternateIdentifier": rule(TEXT, "alternateIdentifierType!"),
    "size format version": rule(TEXT),
    "br": rule(ValueType(lambda text: not text)),
    "affiliation geoLocationPlace": _OPEN,
}

_KERNEL_3 = {
    "resource": rule(
        each_once(f"identifier creators titles publisher publicationYear resourceType? {_OPTIONAL}")
    ),
    "identifier": rule(
        matching(r"10\.[^/]+/.+", lambda text: identifier_of(text).value),
        "identifierType!",
        identifierType=one_of("DOI"),
    ),
    "creator": rule(children("creatorName nameIdentifier? affiliation*")),
    "contributor": rule(
        children("contributorName nameIdentifier? affiliation*"),
        "contributorType!",
        contributorType=one_of(*terms.CONTRIBUTOR_TYPES_3),
    ),
    "creatorName contributorName publisher": rule(SOME_TEXT),
    "nameIdentifier": rule(SOME_TEXT, "nameIdentifierScheme! schemeURI"),
    "contributor/nameIdentifier": rule(TEXT, "nameIdentifierScheme! schemeURI"),
    "title": rule(
        SOME_TEXT, "xml:lang", titleType=one_of(*_TITLE_TYPES, otherwise="AlternativeTitle")
    ),
    "subject": rule(TEXT, "subjectScheme schemeURI xml:lang"),
    "date": rule(TEXT, "dateType!", dateType=one_of(*terms.DATE_TYPES_3)),
    "resourceType": rule(
        TEXT, "resourceTypeGeneral!", resourceTypeGeneral=one_of(*terms.GENERAL_TYPES_3)
    ),
    "relatedIdentifier": rule(
        TEXT,
        f"relatedIdentifierType! relationType! {_RELATED_SCHEME}",
        relatedIdentifierType=one_of(*terms.IDENTIFIER_TYPES_3),
        relationType=one_of(*terms.RELATION_TYPES_3),
    ),
    "rights": rule(TEXT, "rightsURI"),
    "description": rule(
        _DESCRIPTION,
        "descriptionType! xml:lang",
        descriptionType=one_of(*terms.DESCRIPTION_TYPES_3),
    ),
    "geoLocation": rule(children("geoLocationPoint? geoLocationBox? geoLocationPlace?")),
    "geoLocationPoint": rule(matching(rf"{NUMBER}\s+{NUMBER}")),
    "geoLocationBox": rule(matching(rf"{NUMBER}(?:\s+{NUMBER}){{3}}")),
}

_KERNEL_4 = {
    "resource": rule(
        each_once(
            f"identifier creators titles publisher publicationYear resourceType {_OPTIONAL}"
            " fundingReferences? relatedItems?"
        )
    ),
    "identifier": rule(SOME_TEXT, "identifierType!"),
    "creator": rule(children(f"creatorName {_AGENT}")),
    "contributor": rule(
        children(f"contributorName {_AGENT}"), "contributorType!", contributorType=_CONTRIBUTOR_TYPE
    ),
    "creatorName": rule(TEXT, "xml:lang", nameType=_NAME_TYPE),
    "contributorName": rule(SOME_TEXT, "xml:lang", nameType=_NAME_TYPE),
    "givenName familyName nameIdentifier awardTitle": _OPEN,
    "title": rule(TEXT, "xml:lang", titleType=one_of(*_TITLE_TYPES, "Other", otherwise="Other")),
    "publisher": rule(
        SOME_TEXT, "publisherIdentifier publisherIdentifierScheme schemeURI xml:lang"
    ),
    "resourceType": rule(TEXT, "resourceTypeGeneral!", resourceTypeGeneral=_GENERAL_TYPE),
    "subject": rule(TEXT, "subjectScheme schemeURI valueURI xml:lang", classificationCode=URI),
    "date": rule(TEXT, "dateType! dateInformation", dateType=one_of(*terms.DATE_TYPES)),
    "relatedIdentifier": rule(
        TEXT,
        f"relatedIdentifierType! relationType! relationTypeInformation {_RELATED_SCHEME}",
        relatedIdentifierType=_IDENTIFIER_TYPE,
        relationType=_RELATION_TYPE,
        resourceTypeGeneral=_GENERAL_TYPE,
    ),
    "rights": rule(TEXT, "rightsURI rightsIdentifier rightsIdentifierScheme schemeURI xml:lang"),
    "description": rule(
        _DESCRIPTION, "descriptionType! xml:lang", descriptionType=one_of(*terms.DESCRIPTION_TYPES)
    ),
    # Places
    "geoLocation": rule(
        any_of("geoLocationPlace geoLocationPoint geoLocationBox geoLocationPolygon")
    ),
    "geoLocationPoint polygonPoint inPolygonPoint": rule(each_once("pointLongitude pointLatitude")),
    "geoLocationBox": rule(
        each_once("westBoundLongitude eastBoundLongitude southBoundLatitude northBoundLatitude")
    ),
    "geoLocationPolygon": rule(children(f"{'polygonPoint ' * 3} polygonPoint+ inPolygonPoint?")),
    "pointLongitude westBoundLongitude eastBoundLongitude": rule(degrees(180)),
    "pointLatitude southBoundLatitude northBoundLatitude": rule(degrees(90)),
    # Funding
    "fundingReferences": rule(children("fundingReference*")),
    "fundingReference": rule(each_once("funderName funderIdentifier? awardNumber? awardTitle?")),
    "funderName": rule(SOME_TEXT),
    "funderIdentifier": rule(
        TEXT,
        "funderIdentifierType! schemeURI",
        funderIdentifierType=one_of("ISNI", "GRID", "ROR", "Crossref Funder ID", "Other"),
    ),
    "awardNumber": rule(TEXT, "awardURI"),
    # Related items
    "relatedItems": rule(children("relatedItem*")),
    "relatedItem": rule(
        children(
            "relatedItemIdentifier? creators? titles? publicationYear? volume? issue? number?"
            " firstPage? lastPage? publisher? edition? contributors?"
        ),
        "relatedItemType! relationType! relationTypeInformation",
        relatedItemType=_GENERAL_TYPE,
        relationType=_RELATION_TYPE,
    ),
    "relatedItemIdentifier": rule(
        TEXT, _RELATED_SCHEME, relatedItemIdentifierType=_IDENTIFIER_TYPE
    ),
    "relatedItem/creators": rule(children("creator*")),
    "relatedItem/titles": rule(children("title*")),
    "relatedItem/creators/creator": rule(children("creatorName givenName? familyName?")),
    "relatedItem/contributors/contributor": rule(
        children("contributorName givenName? familyName?"),
        "contributorType!",
        contributorType=_CONTRIBUTOR_TYPE,
    ),
    "number": rule(TEXT, numberType=one_of("Article", "Chapter", "Report", "Other")),
    "volume issue firstPage lastPage edition relatedItem/publisher": _OPEN,
}

_WRAPPER = {
    "oai_datacite": rule(each_once("schemaVersion datacentreSymbol payload")),
    "datacentreSymbol": rule(TEXT),
    "schemaVersion payload": _OPEN,
}
_WRAPPER_1_0 = {
    "oai_datacite": rule(each_once("isReferenceQuality schemaVersion datacentreSymbol payload")),
    "isReferenceQuality": rule(matching("true|false|0|1", lambda text: text.strip().lower())),
}

_CHECKER = Checker(
    ("resource", "oai_datacite"),
    {
        _NS_KERNEL_3: by_name(_BOTH_KERNELS | _KERNEL_3),
        NS_DATACITE: by_name(_BOTH_KERNELS | _KERNEL_4),
        _NS_WRAPPER_1_0: by_name(_WRAPPER | _WRAPPER_1_0),
        NS_OAI_DATACITE: by_name(_WRAPPER),
    },
)


def is_valid(element: Element) -> bool:
    """Whether a ``resource`` element is valid, or an ``oai_datacite`` one and what it wraps."""
    return _holds_a_resource(element) and _CHECKER.is_valid(element)


def repair(element: Element) -> bool:
    """Mend small faults in place, and say whether the element is then valid."""
    return _holds_a_resource(element) and _CHECKER.repair(element) and _holds_a_resource(element)


def _holds_a_resource(element: Element) -> bool:
    """A wrapper's schema takes any payload, but only these two kinds can be checked."""
    if name_of(element) != "oai_datacite":
        return True
    tags = [each.tag for payload in find(element, "payload") for each in payload.findall("*")]
    return tags in ([f"{{{NS_DATACITE}}}resource"], [f"{{{_NS_KERNEL_3}}}resource"])

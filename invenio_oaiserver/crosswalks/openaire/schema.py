"""The structure of ``oai_openaire``, as openaire.xsd 4.0 has it. Tests compare the two."""

from lxml import etree

from ..content_models.structure import (
    ANY_TEXT,
    FLOAT,
    LANGUAGE,
    NOT_EMPTY,
    URI,
    Accepts,
    Element,
    Schema,
    conforms_to,
    one_of,
)

_TYPES = """
    1162 annotation; 0640 journal; 6501 journal article; b239 editorial; 7a1f bachelor thesis;
    86bc bibliography; 2f33 book; 3248 book part; ba08 book review; 7ad9 website;
    e9a0 interactive resource; f744 conference proceedings; c94f conference object;
    5794 conference paper; 6670 conference poster; 3e5a contribution to journal; beb9 data paper;
    ddb1 dataset; db06 doctoral thesis; c513 image; 8544 lecture; 0857 letter; bdcc master thesis;
    8a7e moving image; 2659 periodical; 545b letter to the editor; 1843 other; 15cd patent;
    816b preprint; 93fc report; ba1f report part; baaf research proposal; efa0 review;
    5ce6 software; ecc8 still image; 71bd technical documentation; 393c workflow;
    8042 working paper; 46ec thesis; 12cc cartographic material; 12cd map; 12ce video; 18cc sound;
    18cd musical composition; 18cf text; 18cp conference paper not in proceedings;
    18co conference poster not in proceedings; 18cw musical notation; 18ww internal report;
    18wz memorandum; 18wq other type of report; 186u policy report; 18op project deliverable;
    18hj report to funding agency; 18ws research report; 18gh technical report;
    dcae04bc review article; 2df8fbb1 research article
"""
_ACCESS = (
    "abf2 open access; f1cf embargoed access; 16ec restricted access; 14cb metadata only access"
)


def _labels(vocabulary: str, table: str) -> dict[str, str]:
    rows = (row.split(maxsplit=1) for row in table.split(";"))
    return {f"http://purl.org/coar/{vocabulary}/c_{code}": label.strip() for code, label in rows}


TYPE_LABELS = _labels("resource_type", _TYPES)
ACCESS_LABELS = _labels("access_right", _ACCESS)
GENERAL_TYPES = one_of(("literature", "dataset", "software", "other research product"))
IDENTIFIER_TYPES = one_of("ARK DOI HANDLE PURL URL URN")

_VERSIONS = """b1a7d7d4d402bcce 71e4c1898caa6e32 ab4af688f83e57aa fa2ee174bc00049f
    970fb48d4fbd8a85 e19f295774971610 dc82b40f9837b551 be7fb7dd8ff6fe43"""
CONTRIBUTOR_TYPES = """ContactPerson DataCollector DataCurator DataManager Distributor Editor
    HostingInstitution Other Producer ProjectLeader ProjectManager ProjectMember RegistrationAgency
    RegistrationAuthority RelatedPerson ResearchGroup RightsHolder Researcher Sponsor Supervisor
    WorkPackageLeader"""
_DATE_TYPES = "Accepted Available Collected Copyrighted Created Issued Submitted Updated Valid"
RELATED_TYPES = """ARK arXiv bibcode DOI EAN13 EISSN Handle IGSN ISBN ISSN ISTC LISSN LSID PISSN
    PMID PURL UPC URL URN WOS"""
RELATION_TYPES = """IsCitedBy Cites IsSupplementTo IsSupplementedBy IsContinuedBy Continues
    IsDescribedBy Describes HasVersion IsVersionOf IsNewVersionOf IsPreviousVersionOf IsPartOf
    HasPart IsReferencedBy References IsDocumentedBy Documents IsCompiledBy Compiles IsVariantFormOf
    IsOriginalFormOf IsIdenticalTo HasMetadata IsMetadataFor Reviews IsReviewedBy IsDerivedFrom
    IsSourceOf IsRequiredBy Requires"""
_DATACITE_TYPES = """Audiovisual Collection DataPaper Dataset Event Image InteractiveResource Model
    PhysicalObject Service Software Sound Text Workflow Other"""
_FUNDER_TYPES = ("ISNI", "GRID", "Crossref Funder ID", "ROR", "Other")

_LANG = {"xml:lang": LANGUAGE}
_NAME = Element("", {"nameType": one_of("Organizational Personal")}, NOT_EMPTY)
_NAME_SCHEME = {"nameIdentifierScheme!": ANY_TEXT, "schemeURI": URI}
_PERSON = "datacite:givenName? datacite:familyName? datacite:nameIdentifier* datacite:affiliation*"
_POINT = Element("datacite:pointLongitude datacite:pointLatitude", ordered=False)
_CITATION = "Title Volume Issue StartPage EndPage Edition ConferencePlace ConferenceDate"
_DUBLIN_CORE = "dc:coverage dc:description dc:format dc:language dc:publisher dc:source"


def _degrees(limit: int) -> Element:
    return Element(text=lambda text: FLOAT(text) and abs(float(text)) <= limit)


def _text(attributes: dict[str, Accepts]) -> Element:
    return Element("", attributes, ANY_TEXT)


_FIELDS: Schema = {
    **dict.fromkeys([*_DUBLIN_CORE.split(), "dcterms:audience"], _text(_LANG)),
    **{f"oaire:citation{part}": _text({}) for part in _CITATION.split()},
    "datacite:alternateIdentifiers": Element("datacite:alternateIdentifier*"),
    "datacite:contributors": Element("datacite:contributor*"),
    "datacite:creators": Element("datacite:creator+"),
    "datacite:dates": Element("datacite:date*"),
    "datacite:geoLocations": Element("datacite:geoLocation*"),
    "datacite:identifier": _text({"identifierType!": IDENTIFIER_TYPES}),
    "datacite:relatedIdentifiers": Element("datacite:relatedIdentifier*"),
    "datacite:rights": Element("", {"rightsURI!": one_of(ACCESS_LABELS), **_LANG}, NOT_EMPTY),
    "datacite:sizes": Element("datacite:size*"),
    "datacite:subjects": Element("datacite:subject*"),
    "datacite:titles": Element("datacite:title+"),
    "oaire:file": _text(
        {
            "mimeType": ANY_TEXT,
            "accessRightsURI": one_of(ACCESS_LABELS),
            "objectType": one_of("fulltext dataset software other"),
        }
    ),
    "oaire:fundingReferences": Element("oaire:fundingReference*"),
    "oaire:licenseCondition": _text({"startDate": ANY_TEXT, "uri": ANY_TEXT}),
    "oaire:resourceType": Element(
        "", {"resourceTypeGeneral!": GENERAL_TYPES, "uri!": one_of(TYPE_LABELS)}, NOT_EMPTY
    ),
    "oaire:version": Element(
        "", {"uri": one_of(_VERSIONS, "http://purl.org/coar/version/c_")}, NOT_EMPTY
    ),
}

OPENAIRE_SCHEMA: Schema = {
    "oaire:resource": Element(f"{'|'.join(_FIELDS)}*"),
    **_FIELDS,
    "datacite:title": Element(
        "",
        {"titleType": one_of("AlternativeTitle Subtitle TranslatedTitle Other"), **_LANG},
        NOT_EMPTY,
    ),
    "datacite:creator": Element(f"datacite:creatorName {_PERSON}"),
    "datacite:contributor": Element(
        f"datacite:contributorName {_PERSON}", {"contributorType!": one_of(CONTRIBUTOR_TYPES)}
    ),
    "datacite:creatorName": _NAME,
    "datacite:contributorName": _NAME,
    **dict.fromkeys(("datacite:givenName", "datacite:familyName", "datacite:affiliation")),
    "datacite:nameIdentifier": _text(_NAME_SCHEME),
    "datacite:creator/datacite:nameIdentifier": Element("", _NAME_SCHEME, NOT_EMPTY),
    "datacite:alternateIdentifier": Element("", {"alternateIdentifierType!": ANY_TEXT}, NOT_EMPTY),
    "datacite:relatedIdentifier": _text(
        {
            "relatedIdentifierType!": one_of(RELATED_TYPES),
            "relationType!": one_of(RELATION_TYPES),
            "resourceTypeGeneral": one_of(_DATACITE_TYPES),
            "relatedMetadataScheme": ANY_TEXT,
            "schemeURI": URI,
            "schemeType": ANY_TEXT,
        }
    ),
    "datacite:date": _text({"dateType!": one_of(_DATE_TYPES), "dateInformation": ANY_TEXT}),
    "datacite:size": _text({}),
    "datacite:subject": _text(
        {"subjectScheme": ANY_TEXT, "schemeURI": URI, "valueURI": URI, **_LANG}
    ),
    "datacite:geoLocation": Element(
        "datacite:geoLocationPlace|datacite:geoLocationPoint|datacite:geoLocationBox"
        "|datacite:geoLocationPolygon*"
    ),
    "datacite:geoLocationPlace": None,
    "datacite:geoLocationPoint": _POINT,
    "datacite:geoLocationBox": Element(
        "datacite:westBoundLongitude datacite:eastBoundLongitude "
        "datacite:southBoundLatitude datacite:northBoundLatitude",
        ordered=False,
    ),
    "datacite:geoLocationPolygon": Element("datacite:polygonPoint{4,} datacite:inPolygonPoint?"),
    "datacite:polygonPoint": _POINT,
    "datacite:inPolygonPoint": _POINT,
    **{f"datacite:{of}Longitude": _degrees(180) for of in ("point", "westBound", "eastBound")},
    **{f"datacite:{of}Latitude": _degrees(90) for of in ("point", "southBound", "northBound")},
    "oaire:fundingReference": Element(
        "oaire:funderName oaire:funderIdentifier? oaire:fundingStream? oaire:awardNumber? "
        "oaire:awardTitle?",
        ordered=False,
    ),
    "oaire:funderName": Element(text=NOT_EMPTY),
    "oaire:funderIdentifier": _text({"funderIdentifierType!": one_of(_FUNDER_TYPES)}),
    "oaire:fundingStream": Element(text=NOT_EMPTY),
    "oaire:awardNumber": _text({"awardURI": URI}),
    "oaire:awardTitle": Element(text=NOT_EMPTY),
}


def is_valid(root: etree._Element) -> bool:
    """Whether openaire.xsd takes a ``resource`` element."""
    return not conforms_to(OPENAIRE_SCHEMA)(root)

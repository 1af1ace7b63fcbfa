"""The structure of ``edm``, as EDM.xsd of metis-schema 13 has it. Tests compare the two."""

import re

from lxml import etree

from ..content_models.structure import (
    ANY_TEXT,
    FLOAT,
    LANGUAGE,
    URI,
    Accepts,
    Element,
    Schema,
    conforms_to,
    matches,
    one_of,
)
from ..vocabularies.dates import iso_date

EDM_TYPES = one_of("TEXT IMAGE SOUND VIDEO 3D")

_CC = r"http://creativecommons\.org/"
_TERMS = "(by|by-sa|by-nd|by-nc|by-nc-sa|by-nc-nd)"
_PORTS = {
    "1.0": "fi il nl",
    "2.0": "at au be br ca cl de es fr hr it jp kr nl pl tw uk",
    "2.1": "au es jp",
    "2.5": "ar au bg br ca ch cn co dk es hr hu il in it mk mt mx my nl pe pl pt scotland se si "
    "tw za",
    "3.0": "at au br ch cl cn cr cz de ec ee eg es fr gr gt hk hr ie igo it lu nl no nz ph pl pr "
    "pt ro rs sg th tw ug us ve vn za",
}
ACCEPTED_RIGHTS = matches(
    "|".join(
        (
            rf"{_CC}publicdomain/(zero|mark)/1\.0/",
            rf"{_CC}licenses/{_TERMS}/(1\.0|2\.0|2\.5|3\.0|4\.0)/",
            rf"{_CC}licenses/by-nd-nc/1\.0/((fi|il|nl)/)?",
            *(
                rf"{_CC}licenses/{_TERMS}/{re.escape(version)}/({ports.replace(' ', '|')})/"
                for version, ports in _PORTS.items()
            ),
            r"http://rightsstatements\.org/vocab/(InC|InC-EDU|InC-OW-EU|NoC-NC|NoC-OKLR|CNE)/1\.0/",
        )
    )
)

_DESCRIPTIVE = """
    dc:contributor dc:coverage dc:creator dc:date dc:description dc:format dc:identifier dc:language
    dc:publisher dc:relation dc:rights dc:source dc:subject dc:title dc:type dcterms:alternative
    dcterms:conformsTo dcterms:created dcterms:extent dcterms:hasFormat dcterms:hasPart
    dcterms:hasVersion dcterms:isFormatOf dcterms:isPartOf dcterms:isReferencedBy
    dcterms:isReplacedBy dcterms:isRequiredBy dcterms:issued dcterms:isVersionOf dcterms:medium
    dcterms:provenance dcterms:references dcterms:replaces dcterms:requires dcterms:spatial
    dcterms:tableOfContents dcterms:temporal
"""
_LABELS = "skos:prefLabel* skos:altLabel* skos:note*"
_PARTS = "dcterms:hasPart* dcterms:isPartOf*"
_CONCEPT_LINKS = """skos:broader skos:narrower skos:related skos:broadMatch skos:narrowMatch
    skos:relatedMatch skos:exactMatch skos:closeMatch skos:inScheme"""

_CLASSES = {
    "edm:ProvidedCHO": f"""{"|".join(_DESCRIPTIVE.split())}*
        edm:currentLocation? edm:hasMet* edm:hasType* edm:incorporates* edm:isDerivativeOf*
        edm:isNextInSequence* edm:isRelatedTo* edm:isRepresentationOf? edm:isSimilarTo*
        edm:isSuccessorOf* edm:realizes* edm:pid* edm:type owl:sameAs*""",
    "ore:Aggregation": """edm:aggregatedCHO edm:dataProvider? edm:hasView* edm:isShownAt?
        edm:isShownBy? edm:object? edm:provider dc:rights* edm:rights edm:ugc?
        edm:intermediateProvider* dqv:hasQualityAnnotation* dcterms:created? dcterms:modified?""",
    "edm:WebResource": """edm:pid* dc:creator* dc:description* dc:format* dc:rights* dc:source*
        dc:type* dc:title* dc:language* dcterms:conformsTo* dcterms:created* dcterms:extent*
        dcterms:hasPart* dcterms:isFormatOf* dcterms:isPartOf* dcterms:issued* dcterms:temporal*
        edm:isNextInSequence? edm:rights? owl:sameAs* rdf:type? edm:codecName? ebucore:hasMimeType?
        ebucore:fileByteSize? ebucore:duration? ebucore:width? ebucore:height?
        edm:spatialResolution? ebucore:sampleSize? ebucore:sampleRate? ebucore:bitRate?
        ebucore:frameRate? edm:hasColorSpace? edm:componentColor{0,6} edm:pointCount?
        edm:polygonCount? edm:vertexCount? rdfs:seeAlso* ebucore:orientation?
        ebucore:audioChannelNumber? dcterms:isReferencedBy* edm:preview? svcs:has_service* edm:type?
        schema:digitalSourceType? edm:intendedUsage*""",
    "edm:Agent": f"""{_LABELS} dc:date* dc:identifier* {_PARTS} edm:begin? edm:end? edm:hasMet*
        edm:isRelatedTo* foaf:name* rdaGr2:biographicalInformation* rdaGr2:dateOfBirth?
        rdaGr2:dateOfDeath? rdaGr2:dateOfEstablishment? rdaGr2:dateOfTermination? rdaGr2:gender?
        rdaGr2:placeOfBirth* rdaGr2:placeOfDeath* rdaGr2:professionOrOccupation* owl:sameAs*""",
    "edm:Place": f"""wgs84_pos:lat? wgs84_pos:long? wgs84_pos:alt? {_LABELS} {_PARTS}
        edm:isNextInSequence? owl:sameAs*""",
    "edm:TimeSpan": f"""{_LABELS} {_PARTS} edm:begin? edm:end? edm:isNextInSequence? owl:sameAs*
        skos:hiddenLabel* skos:notation?""",
    "skos:Concept": "skos:prefLabel|skos:altLabel|skos:note|skos:notation|"
    f"{'|'.join(_CONCEPT_LINKS.split())}*",
    "cc:License": "odrl:inheritFrom cc:deprecatedOn?",
    "svcs:Service": "dcterms:conformsTo+ doap:implements*",
}

_TEXT_OR_LINK = f"""{_DESCRIPTIVE} dcterms:modified edm:currentLocation edm:dataProvider edm:hasType
    edm:intermediateProvider edm:isRelatedTo edm:provider rdaGr2:biographicalInformation
    rdaGr2:placeOfBirth rdaGr2:placeOfDeath rdaGr2:professionOrOccupation"""
_TEXT_ONLY = """dc:identifier dc:language dc:title dcterms:alternative edm:begin edm:end edm:pid
    foaf:name rdaGr2:dateOfBirth rdaGr2:dateOfDeath rdaGr2:dateOfEstablishment
    rdaGr2:dateOfTermination rdaGr2:gender skos:altLabel skos:hiddenLabel skos:notation skos:note
    skos:prefLabel"""
_LINK_ONLY = f"""{_CONCEPT_LINKS} doap:implements edm:aggregatedCHO edm:hasMet edm:hasView
    edm:incorporates edm:intendedUsage edm:isDerivativeOf edm:isNextInSequence
    edm:isRepresentationOf edm:isShownAt edm:isShownBy edm:isSimilarTo edm:isSuccessorOf edm:object
    edm:preview edm:realizes edm:rights oa:hasBody oa:hasTarget odrl:inheritFrom owl:sameAs rdf:type
    rdfs:seeAlso schema:digitalSourceType svcs:has_service"""
_COLOUR_SPACES = """CMY CMYK grayscale HCL HCLp HSB HSI HSL HSV HWB Lab LCHab LCHuv LMS Log Luv OHTA
    Rec601Luma Rec601YCbCr Rec709Luma Rec709YCbCr RGB scRGB sRGB XYZ xyY YCbCr YDbDr YCC YIQ YPbPr
    YUV other"""

_OF_TEXT = {
    "xml:lang": LANGUAGE,
    "edm:wasGeneratedBy": one_of("SoftwareAgent Person"),
    "edm:confidenceLevel": matches(r"\s*\+?(0+\.?|0*\.\d+|0*1(\.0*)?)\s*"),
}
_INTEGER = matches(r"\s*[+-]?\d+\s*")
_COUNT = matches(r"\s*\+?\d+\s*")


def _typed(datatype: str, text: Accepts) -> Element:
    return Element(
        "", {"rdf:datatype!": one_of([f"http://www.w3.org/2001/XMLSchema#{datatype}"])}, text
    )


def _all(names: str, element: Element) -> dict[str, Element]:
    return dict.fromkeys(names.split(), element)


EDM_SCHEMA: Schema = {
    "rdf:RDF": Element(f"{'|'.join(_CLASSES)}*"),
    **{name: Element(children, {"rdf:about!": URI}) for name, children in _CLASSES.items()},
    **_all(_TEXT_OR_LINK, Element("", {"rdf:resource": URI, **_OF_TEXT}, ANY_TEXT)),
    **_all(_TEXT_ONLY, Element("", {"rdf:datatype": URI, **_OF_TEXT}, ANY_TEXT)),
    **_all(_LINK_ONLY, Element("", {"rdf:resource!": URI}, matches(""))),
    **_all("edm:codecName ebucore:duration ebucore:hasMimeType", Element(text=ANY_TEXT)),
    **_all("edm:pointCount edm:polygonCount edm:vertexCount", Element(text=_COUNT)),
    **_all("wgs84_pos:lat wgs84_pos:long wgs84_pos:alt", Element(text=FLOAT)),
    **_all(
        "ebucore:width ebucore:height ebucore:sampleSize ebucore:sampleRate",
        _typed("integer", _INTEGER),
    ),
    **_all(
        "edm:spatialResolution ebucore:bitRate ebucore:audioChannelNumber",
        _typed("nonNegativeInteger", _COUNT),
    ),
    "edm:type": Element(text=EDM_TYPES),
    "edm:ugc": Element(text=one_of("true")),
    "edm:hasColorSpace": Element(text=one_of(_COLOUR_SPACES)),
    "edm:componentColor": _typed("hexBinary", matches("[0-9A-Fa-f]{6}")),
    "ebucore:fileByteSize": _typed("long", _INTEGER),
    "ebucore:frameRate": _typed("double", FLOAT),
    "ebucore:orientation": _typed("string", one_of("landscape portrait")),
    "cc:deprecatedOn": _typed(
        "date",
        lambda text: (
            re.fullmatch(r"\d{4}-\d\d-\d\d(Z|[+-]\d\d:\d\d)?", text) and iso_date(text[:10])
        ),
    ),
    "dqv:hasQualityAnnotation": Element("dqv:QualityAnnotation"),
    "dqv:QualityAnnotation": Element("dcterms:created oa:hasTarget+ oa:hasBody"),
}


def is_valid(root: etree._Element) -> bool:
    """Whether EDM.xsd takes an ``rdf:RDF`` element."""
    return not conforms_to(EDM_SCHEMA)(root)

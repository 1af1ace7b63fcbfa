"""What MODS 3.7 allows. It takes the records of every earlier version 3 too."""

from ...core.namespaces import NS_MODS, SCHEMA_LOCATION, SCHEMAS
from ..content_models.checker import Checker
from ..content_models.rules import Anything, any_of, by_name, children, rule
from ..content_models.values import TEXT, URI, matching, one_of
from ..elements import Element
from .terms import ISSUANCES

# Groups of attributes.
_LANG = "lang xml:lang script transliteration"
_SOURCE = "authority authorityURI valueURI"
_LINK = "xlink:type xlink:href xlink:role xlink:arcrole xlink:title xlink:show xlink:actuate"
_LABEL = "displayLabel altRepGroup"
_TERM = f"{_LANG} {_SOURCE}"
_TOP = f"{_LANG} {_LABEL}"

_YES = one_of("yes")
_PRIMARY = one_of("primary")
_CODE_OR_TEXT = one_of("code", "text")
_POSITIVE = matching(r"\+?0*[1-9]\d{0,17}")
_PLACE_CODES = one_of("marcgac", "marccountry", "iso3166")
_NAME_TYPE = one_of("personal", "corporate", "conference", "family")
_TITLE_TYPE = one_of("abbreviated", "translated", "alternative", "uniform", otherwise="alternative")
_DATE = {
    "encoding": one_of("w3cdtf", "iso8601", "marc", "temper", "edtf"),
    "qualifier": one_of("approximate", "inferred", "questionable"),
    "point": one_of("start", "end"),
    "keyDate": _YES,
}

_ELEMENTS = """
    abstract accessCondition classification extension genre identifier language location name note
    originInfo part physicalDescription recordInfo relatedItem subject tableOfContents
    targetAudience titleInfo typeOfResource
"""
_TITLE_PARTS = any_of("nonSort title subTitle partNumber partName")
_NAME_PARTS = "namePart|displayForm|affiliation|role|description|nameIdentifier"
_DATES = "dateIssued dateCreated dateCaptured dateValid dateModified copyrightDate"
_AREAS = "extraTerrestrialArea continent country state territory county city island"

_RULES = {
    "mods": rule(any_of(_ELEMENTS, "+"), version=one_of(*(f"3.{n}" for n in range(8)))),
    "modsCollection": rule(children("mods+")),
    "relatedItem": rule(
        any_of(_ELEMENTS),
        f"{_LINK} displayLabel otherType otherTypeAuth",
        otherTypeAuthURI=TEXT,
        otherTypeURI=TEXT,
        type=one_of(
            *("preceding", "succeeding", "original", "host", "constituent", "series"),
            *("otherVersion", "otherFormat", "isReferencedBy", "references", "reviewOf"),
        ),
    ),
    """
    title subTitle partNumber partName displayForm affiliation description etal shelfLocator
    subLocation electronicLocator number caption start end list internetMediaType recordOrigin
    province scale projection coordinates
    """: rule(TEXT, _LANG),
    "topic geographic occupation frequency recordContentSource descriptionStandard": rule(
        TEXT, _TERM
    ),
    # Titles and names
    "titleInfo": rule(
        _TITLE_PARTS,
        f"{_TOP} {_SOURCE} {_LINK} otherType nameTitleGroup contentType",
        type=_TITLE_TYPE,
        supplied=_YES,
        usage=_PRIMARY,
        altFormat=URI,
    ),
    "nonSort": rule(TEXT, f"{_LANG} xml:space"),
    "name": rule(
        children(f"etal (affiliation|role|description)* | ({_NAME_PARTS}|alternativeName)*"),
        f"{_TOP} {_SOURCE} {_LINK} nameTitleGroup",
        type=_NAME_TYPE,
        usage=_PRIMARY,
    ),
    "alternativeName": rule(children(f"({_NAME_PARTS})*"), f"{_LANG} {_LINK} displayLabel altType"),
    "namePart": rule(TEXT, _LANG, type=one_of("date", "family", "given", "termsOfAddress")),
    "role": rule(children("roleTerm+")),
    "roleTerm scriptTerm": rule(TEXT, _TERM, type=_CODE_OR_TEXT),
    # Type, origin and language
    "typeOfResource": rule(
        TEXT, f"{_TOP} {_SOURCE}", collection=_YES, manuscript=_YES, usage=_PRIMARY
    ),
    "genre": rule(TEXT, f"{_TOP} {_SOURCE} type", usage=_PRIMARY),
    "originInfo": rule(
        any_of(f"place publisher {_DATES} dateOther edition issuance frequency", "+"),
        f"{_TOP} eventType",
    ),
    "place": rule(children("placeTerm+"), supplied=_YES),
    "placeTerm": rule(TEXT, _TERM, authority=_PLACE_CODES, type=_CODE_OR_TEXT),
    "publisher": rule(TEXT, _TERM, supplied=_YES),
    f"{_DATES} date recordCreationDate recordChangeDate": rule(TEXT, f"{_LANG} calendar", **_DATE),
    "dateOther": rule(TEXT, f"{_LANG} calendar type", **_DATE),
    "edition": rule(TEXT, _LANG, supplied=_YES),
    "issuance": rule(one_of(*ISSUANCES)),
    "language languageOfCataloging": rule(
        children("languageTerm+ scriptTerm*"), f"{_TOP} objectPart", usage=_PRIMARY
    ),
    "languageTerm": rule(
        TEXT,
        _TERM,
        authority=one_of("rfc3066", "iso639-2b", "iso639-3", "rfc4646", "rfc5646"),
        type=_CODE_OR_TEXT,
    ),
    # Descriptions
    "physicalDescription": rule(
        any_of("form reformattingQuality internetMediaType extent digitalOrigin note", "+"), _TOP
    ),
    "form": rule(TEXT, f"{_TERM} type"),
    "reformattingQuality": rule(one_of("access", "preservation", "replacement")),
    "extent": rule(TEXT, f"{_LANG} unit", supplied=_YES),
    "digitalOrigin": rule(
        one_of(
            "born digital", "reformatted digital", "digitized microfilm", "digitized other analog"
        )
    ),
    "physicalDescription/note": rule(TEXT, f"{_LANG} {_LINK} displayLabel type typeURI"),
    "abstract tableOfContents": rule(
        TEXT, f"{_TOP} {_LINK} type contentType", shareable=one_of("no"), altFormat=URI
    ),
    "targetAudience": rule(TEXT, f"{_TOP} {_SOURCE}"),
    "note recordInfoNote": rule(TEXT, f"{_TOP} {_LINK} type typeURI"),
    # Subjects
    "subject": rule(
        any_of(
            "topic geographic temporal titleInfo name geographicCode hierarchicalGeographic"
            " cartographics occupation genre"
        ),
        f"{_TOP} {_SOURCE} {_LINK}",
        usage=_PRIMARY,
    ),
    "temporal": rule(TEXT, f"{_TERM} calendar", **_DATE),
    "subject/titleInfo": rule(_TITLE_PARTS, f"{_TERM} {_LINK} displayLabel", type=_TITLE_TYPE),
    "subject/name": rule(
        children(f"({_NAME_PARTS})*"), f"{_TERM} {_LINK} displayLabel", type=_NAME_TYPE
    ),
    "geographicCode": rule(TEXT, _TERM, authority=_PLACE_CODES),
    "hierarchicalGeographic": rule(
        any_of(f"{_AREAS} province region citySection area", "+"), _SOURCE
    ),
    _AREAS: rule(TEXT, f"{_TERM} level period"),
    **{
        name: rule(TEXT, f"{_TERM} level period {name}Type")
        for name in ("area", "region", "citySection")
    },
    "cartographics": rule(
        children("scale? projection? coordinates* cartographicExtension*"), _SOURCE
    ),
    "classification": rule(TEXT, f"{_TOP} {_SOURCE} edition generator", usage=_PRIMARY),
    # Identifiers, locations and parts
    "identifier nameIdentifier": rule(TEXT, f"{_TOP} type typeURI", invalid=_YES),
    "location": rule(
        children("physicalLocation* shelfLocator* url* holdingSimple? holdingExternal?"), _TOP
    ),
    "physicalLocation": rule(TEXT, f"{_TERM} {_LINK} displayLabel type"),
    "url": rule(
        URI,
        "dateLastAccessed displayLabel note",
        access=one_of("preview", "raw object", "object in context"),
        usage=one_of("primary display", "primary"),
    ),
    "holdingSimple": rule(children("copyInformation+")),
    "copyInformation": rule(
        children(
            "form? subLocation* shelfLocator* electronicLocator* note* enumerationAndChronology*"
            " itemIdentifier*"
        )
    ),
    "copyInformation/note text": rule(TEXT, f"{_LANG} {_LINK} displayLabel type"),
    "enumerationAndChronology": rule(TEXT, _LANG, unitType=one_of("1", "2", "3")),
    "itemIdentifier": rule(TEXT, f"{_LANG} type"),
    "part": rule(
        any_of("detail extent date text"), f"{_TOP} type", order=matching(r"[+-]?\d{1,18}")
    ),
    "detail": rule(any_of("number caption title", "+"), "type", level=_POSITIVE),
    "part/extent": rule(children("start? end? total? list?"), "unit"),
    "total": rule(_POSITIVE),
    # Rights, extensions and the record itself
    "accessCondition": rule(Anything(), f"{_TOP} {_LINK} type contentType", altFormat=URI),
    "extension holdingExternal cartographicExtension": rule(Anything(), "displayLabel"),
    "recordInfo": rule(
        any_of(
            "recordContentSource recordCreationDate recordChangeDate recordIdentifier"
            " languageOfCataloging recordOrigin descriptionStandard recordInfoNote",
            "+",
        ),
        _TOP,
    ),
    "recordIdentifier": rule(TEXT, f"{_LANG} source"),
}

_CHECKER = Checker(("mods",), {NS_MODS: by_name(_RULES)})


def is_valid(element: Element) -> bool:
    """Whether a ``mods`` element is valid, and has no ``ID`` that another on a page could share."""
    return _CHECKER.is_valid(element)


def repair(element: Element) -> bool:
    """Mend small faults in place, and say whether the element is then valid."""
    version = element.get("version")
    types = {item: item.get("type", "") for item in element.iter(f"{{{NS_MODS}}}relatedItem")}
    if not _CHECKER.repair(element):
        return False
    for item, name in types.items():
        if name.strip() and not item.get("type") and not item.get("otherType"):
            item.set("otherType", name)
    if version and not element.get("version"):  # a later version, which has just been held to 3.7
        element.set("version", "3.7")
        element.set(SCHEMA_LOCATION, f"{NS_MODS} {SCHEMAS[NS_MODS]}")
    return True

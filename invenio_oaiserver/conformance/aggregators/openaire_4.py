"""OpenAIRE's guidelines for literature repositories, version 4."""

from collections.abc import Mapping
from functools import partial

from lxml import etree

from ...crosswalks.content_models.prefixes import NAMESPACES
from ...crosswalks.content_models.structure import conforms_to
from ...crosswalks.openaire.schema import (
    ACCESS_LABELS,
    GENERAL_TYPES,
    IDENTIFIER_TYPES,
    OPENAIRE_SCHEMA,
    TYPE_LABELS,
)
from . import common
from .common import column, columns, own_column
from .conditions import (
    Condition,
    all_of,
    each,
    exactly_one,
    fields,
    is_date,
    is_language_tag,
    is_url,
    present,
    some,
    when,
    within,
)
from .paths import text_of
from .profile import EndpointRule, Profile, RecordRule

_SOURCE = "OpenAIRE Guidelines for Literature Repository Managers 4.0.0"
_blocking = partial(RecordRule, "blocking", source=_SOURCE)
_advice = partial(RecordRule, "advice", source=_SOURCE)

_DATE = "datacite:dates/datacite:date[@dateType='{}']".format
_ACCESS = "datacite:rights[@rightsURI='http://purl.org/coar/access_right/{}']".format
_FUNDING = "oaire:fundingReferences/oaire:fundingReference"


def _of_type(*codes: str) -> str:
    uris = (f"@uri='http://purl.org/coar/resource_type/{code}'" for code in codes)
    return f"oaire:resourceType[{' or '.join(uris)}]"


_ARTICLES = ("c_6501", "c_2df8fbb1", "c_dcae04bc", "c_beb9")


def _labelled(attribute: str, labels: Mapping[str, str]) -> Condition:
    """An element has a COAR URI, and that term's label. COAR has labels in other languages too."""
    english = {label: uri for uri, label in labels.items()}

    def condition(element: etree._Element) -> str:
        uri, label = element.get(attribute, ""), text_of(element).strip()
        if uri not in labels:
            return f"its {attribute} is {uri!r}"
        if not label or english.get(label.lower(), uri) != uri or ":" in label:
            return f"it has {label!r} where its {attribute} means {labels[uri]!r}"
        return ""

    return condition


_RULES = (
    *common.harvest_rules(_SOURCE, "the format oai_openaire", common.extra_format("oai_openaire")),
    common.protocol("blocking", _SOURCE),
    common.PROVENANCE,
    _blocking(
        "schema",
        "A record is valid by OpenAIRE's schema.",
        conforms_to(OPENAIRE_SCHEMA),
        advice="The server's mapping to this format is at fault; tell whoever runs it.",
        source="OpenAIRE's openaire.xsd 4.0",
    ),
    _blocking(
        "title",
        "A record has a title.",
        present("datacite:titles/datacite:title"),
        advice="Add the title.",
        option=own_column("title"),
    ),
    _blocking(
        "creator",
        "A record has an author or other creator.",
        present("datacite:creators/datacite:creator/datacite:creatorName"),
        advice="Name the person or the organisation that is responsible for the work.",
        option=column("creator"),
    ),
    _blocking(
        "date",
        "A record has one date of publication, as YYYY, YYYY-MM or YYYY-MM-DD.",
        all_of(exactly_one(_DATE("Issued")), some(_DATE("Issued"), is_date)),
        advice="Give the date of publication, with no time of day. A year is enough.",
        option=own_column("issued"),
    ),
    _blocking(
        "type",
        "A record has one type of resource: a COAR term with its URI, and a general type.",
        all_of(
            exactly_one("oaire:resourceType"),
            within("oaire:resourceType", _labelled("uri", TYPE_LABELS)),
            some("oaire:resourceType/@resourceTypeGeneral", GENERAL_TYPES),
        ),
        advice="Use a term such as journal article, doctoral thesis, report or dataset.",
        option=column("type"),
    ),
    _blocking(
        "identifier",
        "A record has one identifier of the type ARK, DOI, HANDLE, PURL, URL or URN.",
        all_of(
            exactly_one("datacite:identifier"),
            present("datacite:identifier"),
            some("datacite:identifier/@identifierType", IDENTIFIER_TYPES),
        ),
        advice="Give the DOI, the handle or the address of the record's page.",
        option=common.LINK_OPTION,
    ),
    _blocking(
        "access",
        "A record has one access level: open, embargoed, restricted or metadata only access.",
        all_of(
            exactly_one("datacite:rights"),
            within("datacite:rights", _labelled("rightsURI", ACCESS_LABELS)),
        ),
        advice="Say who can read the work. A licence is something else, and has its own field.",
        option=common.ACCESS_OPTION,
    ),
    _blocking(
        "embargo",
        "An embargoed record has the embargo's start (Accepted) and end (Available).",
        when(
            _ACCESS("c_f1cf"),
            all_of(
                fields({"the start": _DATE("Accepted"), "the end": _DATE("Available")}),
                each(f"{_DATE('Accepted')} | {_DATE('Available')}", is_date),
            ),
        ),
        advice="Give both dates as YYYY-MM-DD.",
        option=columns("dateAccepted", "available"),
    ),
    _blocking(
        "funder",
        "Each grant names its funder.",
        within(_FUNDING, present("oaire:funderName")),
        advice="Add the funder's name.",
    ),
    EndpointRule(
        "advice",
        "prefix",
        "The format has the prefix oai_openaire.",
        lambda endpoint: (
            f"it is {endpoint.format.prefix!r}"
            if endpoint.format and endpoint.format.prefix != "oai_openaire"
            else ""
        ),
        advice="Rename the prefix, or tell OpenAIRE of it when you register.",
        source=_SOURCE,
    ),
    _advice(
        "description",
        "A record has an abstract, if the work has one.",
        present("dc:description"),
        advice="Add the abstract.",
        option=own_column("abstract"),
    ),
    _advice(
        "subject",
        "A record has its subjects or keywords.",
        present("datacite:subjects/datacite:subject"),
        advice="Add keywords.",
        option=f"{own_column('subject')}, and --split if a cell has several",
    ),
    _advice(
        "publisher",
        "A record names its publisher, if it has one.",
        present("dc:publisher"),
        advice="Add the publisher. That of a thesis or a report is its institution.",
        option=column("publisher"),
    ),
    _advice(
        "language",
        "A record gives the language of the work, as a code of ISO 639 or BCP 47.",
        all_of(present("dc:language"), each("dc:language", is_language_tag)),
        advice="Use a code such as eng, or zxx for a work without words.",
        option=column("language"),
    ),
    _advice(
        "licence",
        "An open access record has a licence, with its address.",
        when(_ACCESS("c_abf2"), some("oaire:licenseCondition/@uri", is_url)),
        advice="Add the address of the licence, if the work has one.",
        option=common.LICENCE_OPTION,
    ),
    _advice(
        "file",
        "An open access record links to its file.",
        when(_ACCESS("c_abf2"), present("oaire:file")),
        advice="Add the address of the full text or the data.",
        option=own_column("file"),
    ),
    _advice(
        "file-details",
        "A file has an HTTP address, an access level, a media type and an object type.",
        within(
            "oaire:file",
            all_of(
                some(".", is_url),
                fields(
                    {name: f"@{name}" for name in ("accessRightsURI", "mimeType", "objectType")}
                ),
            ),
        ),
        advice="Give the file's full address, and say what kind of file it is.",
    ),
    _advice(
        "award",
        "Each grant has its number.",
        within(_FUNDING, present("oaire:awardNumber")),
        advice="Add the number, by which OpenAIRE links the work to its project.",
    ),
    _advice(
        "version",
        "An article or a preprint says which version it is, with a COAR URI.",
        when(_of_type(*_ARTICLES, "c_816b"), present("oaire:version/@uri")),
        advice="Say whether it is the submitted, the accepted or the published version.",
    ),
    _advice(
        "journal",
        "An article names its journal.",
        when(_of_type(*_ARTICLES), present("oaire:citationTitle")),
        advice="Add the journal's title, and the volume, issue and pages.",
        option=own_column("relation.journal"),
    ),
)

OPENAIRE_4 = Profile(
    name="openaire-4",
    title="OpenAIRE (literature guidelines 4)",
    prefixes=("oai_openaire",),
    namespaces=(NAMESPACES["oaire"],),
    root="self::oaire:resource",
    root_rule=common.root_rule("oaire:resource", _SOURCE),
    lacking_rule=common.lacking_rule(
        _SOURCE,
        "oai_openaire",
        "a title, a creator, a date of publication, a type, an identifier or link, an access "
        "level, and the end of any embargo",
        "OAISERVER_RECORD_DEFAULTS gives accessRights and link to records that have none",
    ),
    rules=_RULES,
    unseen=common.OPENAIRE_UNSEEN,
    optional={
        "contributors": "datacite:contributors/*",
        "funding": _FUNDING,
        "other identifiers": "datacite:alternateIdentifiers/*",
        "related works": "datacite:relatedIdentifiers/*",
        "a format": "dc:format",
        "a source": "dc:source",
        "places or periods": "dc:coverage",
    },
)

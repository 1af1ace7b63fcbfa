"""OpenAIRE's guidelines for literature repositories, version 3, which use ``oai_dc``."""

from functools import partial

from lxml import etree

from ...crosswalks.content_models.prefixes import NAMESPACES
from ...crosswalks.content_models.structure import matches, one_of
from . import common
from .common import column, columns, own_column
from .conditions import all_of, each, fields, is_date, is_language_tag, is_url, present, some, when
from .paths import values
from .profile import EndpointRule, Profile, RecordRule

_SOURCE = "OpenAIRE Guidelines for Literature Repository Managers 3"
_blocking = partial(RecordRule, "blocking", source=_SOURCE)
_advice = partial(RecordRule, "advice", source=_SOURCE)

SEMANTICS = "info:eu-repo/semantics/"
ACCESS_TERMS = one_of("openAccess embargoedAccess restrictedAccess closedAccess", SEMANTICS)
# Funder, programme and project; or those, with jurisdiction, name and acronym.
IS_GRANT = matches(r"info:eu-repo/grantAgreement/[^/]+/[^/]*/[^/]+((/[^/]*){3})?/?")

_TYPES = """article bachelorThesis masterThesis doctoralThesis book bookPart review conferenceObject
    lecture workingPaper preprint report annotation contributionToPeriodical patent other"""
_VERSIONS = "draft submittedVersion acceptedVersion publishedVersion updatedVersion"
_SCHEMES = "ark|arxiv|doi|hdl|isbn|pissn|eissn|pmid|purl|urn|wos"
_EMBARGO_END = "info:eu-repo/date/embargoEnd/"
_STARTING = "dc:{}[starts-with(normalize-space(), '{}')]".format
_GRANTS = _STARTING("relation", "info:eu-repo/grantAgreement")
_SWITCH = f"{common.extra_format('oai_openaire')}, which version 4 of the guidelines uses"


def _open_or_funded(record: etree._Element) -> str:
    is_open = f"{SEMANTICS}openAccess" in values(record, "dc:rights")
    return "" if is_open or values(record, _GRANTS) else "it is neither"


def _is_embargo_end(text: str) -> bool:
    day = text.removeprefix(_EMBARGO_END)
    return day != text and len(day) == 10 and is_date(day)


_RULES = (
    *common.harvest_rules(_SOURCE, "the format oai_dc"),
    common.protocol("blocking", _SOURCE),
    common.PROVENANCE,
    EndpointRule(
        "blocking",
        "set",
        "The records are in a set whose spec is exactly openaire.",
        lambda endpoint: "" if "openaire" in endpoint.sets else "ListSets has no such set",
        advice="Name the set openaire, in small letters.",
        option=f"oaiserver sets add openaire; or {_SWITCH}, with no set",
        source=_SOURCE,
    ),
    _blocking(
        "open-or-funded",
        "A record in the set is open access, or names a funded project.",
        _open_or_funded,
        advice="State the access level or the grant, or take the record out of the set.",
        option=common.ACCESS_OPTION,
    ),
    _blocking(
        "title",
        "A record has a title.",
        present("dc:title"),
        advice="Add the title.",
        option=own_column("title"),
    ),
    _blocking(
        "creator",
        "A record has an author or other creator.",
        present("dc:creator"),
        advice="Name the person or the organisation that is responsible for the work.",
        option=column("creator"),
    ),
    _blocking(
        "identifier",
        "A record has an identifier.",
        present("dc:identifier"),
        advice="Give the address of the record's page, its DOI or its handle.",
        option=common.LINK_OPTION,
    ),
    _blocking(
        "date",
        "A record has its date of publication, as YYYY, YYYY-MM or YYYY-MM-DD.",
        some("dc:date", is_date),
        advice="Give the date of publication, with no time of day. A year is enough.",
        option=own_column("issued"),
    ),
    _blocking(
        "type",
        f"The first type is one of OpenAIRE's, such as {SEMANTICS}article.",
        some("dc:type[1]", one_of(_TYPES, SEMANTICS)),
        advice=f"Put first {SEMANTICS} and one of: {', '.join(_TYPES.split())}.",
        option=_SWITCH,
    ),
    _blocking(
        "access",
        f"A record has an access level, such as {SEMANTICS}openAccess.",
        some("dc:rights", ACCESS_TERMS),
        advice="Add openAccess, embargoedAccess, restrictedAccess or closedAccess in that form.",
        option=common.ACCESS_OPTION,
    ),
    _blocking(
        "embargo",
        f"An embargoed record has the date {_EMBARGO_END}YYYY-MM-DD.",
        when(_STARTING("rights", f"{SEMANTICS}embargoedAccess"), some("dc:date", _is_embargo_end)),
        advice="Add the day on which the embargo ends, in that form.",
    ),
    _blocking(
        "grant",
        "A grant is written as info:eu-repo/grantAgreement/Funder/Programme/ID.",
        each(_GRANTS, IS_GRANT),
        advice="Give three parts, or six. Keep the slash of an empty part, and write a slash "
        "within a part as %2F.",
        option=_SWITCH,
    ),
    _advice(
        "grant-details",
        "A grant goes on with /Jurisdiction/Name/Acronym.",
        each(_GRANTS, lambda grant: grant.count("/") >= 7 or not IS_GRANT(grant)),
        advice="Add the three parts. Any of them may be empty.",
    ),
    _advice(
        "descriptive",
        "A record has its subjects, abstract and publisher, where they exist.",
        fields({name: f"dc:{name}" for name in ("subject", "description", "publisher")}),
        advice="Add what is known.",
        option=columns("subject", "abstract", "publisher"),
    ),
    _advice(
        "language",
        "A record gives the language of the work, as a code of ISO 639.",
        all_of(present("dc:language"), each("dc:language", is_language_tag)),
        advice="Use a code such as eng, or zxx for a work without words.",
        option=column("language"),
    ),
    _advice(
        "licence",
        "A record has a licence beside its access level.",
        some("dc:rights", lambda text: not text.startswith("info:eu-repo/")),
        advice="Add the address of the licence, if the work has one.",
        option=common.LICENCE_OPTION,
    ),
    _advice(
        "link",
        "The first identifier is a web address.",
        each("dc:identifier[1]", is_url),
        advice="Put the address of the record's page first.",
        option=common.LINK_OPTION,
    ),
    _advice(
        "version",
        f"A further type gives the version, such as {SEMANTICS}publishedVersion.",
        some("dc:type", one_of(_VERSIONS, SEMANTICS)),
        advice=f"Add {SEMANTICS} and one of: {', '.join(_VERSIONS.split())}.",
    ),
    _advice(
        "other-identifiers",
        f"Another identifier is a relation, as {SEMANTICS}altIdentifier/SCHEME/ID.",
        each(
            _STARTING("relation", f"{SEMANTICS}altIdentifier"),
            matches(f"{SEMANTICS}altIdentifier/({_SCHEMES})/.+"),
        ),
        advice=f"Use one of the schemes {_SCHEMES.replace('|', ', ')}.",
    ),
)

OPENAIRE_3 = Profile(
    name="openaire-3",
    title="OpenAIRE (literature guidelines 3)",
    prefixes=("oai_dc",),
    namespaces=(NAMESPACES["oai_dc"],),
    root="self::oai_dc:dc",
    root_rule=common.root_rule("oai_dc:dc", _SOURCE),
    set_spec="openaire",
    rules=_RULES,
    unseen=common.OPENAIRE_UNSEEN,
    optional={
        "contributors": "dc:contributor",
        "funding": _GRANTS,
        "a format": "dc:format",
        "a source": "dc:source",
        "places or periods": "dc:coverage",
    },
)

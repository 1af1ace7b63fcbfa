"""OpenAIRE's guidelines for data archives. Any version of DataCite is read, wrapped or not."""

from functools import partial

from ...core.namespaces import NS_DATACITE, NS_OAI_DATACITE
from ...crosswalks.content_models.structure import matches, one_of
from . import common
from .common import column, columns, own_column
from .conditions import all_of, fields, is_w3cdtf, present, some, when, within
from .openaire_3 import ACCESS_TERMS, IS_GRANT, SEMANTICS
from .profile import EndpointRule, Profile, RecordRule

_SOURCE = "OpenAIRE Guidelines for Data Archive Managers"
_blocking = partial(RecordRule, "blocking", source=_SOURCE)
_advice = partial(RecordRule, "advice", source=_SOURCE)

_DATE = "*:dates/*:date[@dateType='{}']".format
_RIGHTS = "(*:rightsList/*:rights | *:rights)"
_LICENCE = f"{_RIGHTS}[not(starts-with(@rightsURI, 'info:eu-repo/'))]"
_FUNDER = "*:contributors/*:contributor[@contributorType='Funder']"
_FUNDING = "*:fundingReferences/*:fundingReference"


def _is_date_or_range(text: str) -> bool:
    ends = text.split("/")
    return len(ends) <= 2 and any(ends) and all(map(is_w3cdtf, filter(None, ends)))


_RULES = (
    *common.harvest_rules(_SOURCE, "DataCite", common.extra_format("oai_datacite")),
    common.protocol("blocking", _SOURCE),
    EndpointRule(
        "blocking",
        "prefix",
        "DataCite has the prefix oai_datacite.",
        lambda endpoint: (
            f"it is {endpoint.format.prefix!r}"
            if endpoint.format and endpoint.format.prefix != "oai_datacite"
            else ""
        ),
        advice="Offer the format under that prefix too.",
        option=common.extra_format("oai_datacite"),
        source=_SOURCE,
    ),
    _blocking(
        "identifier",
        "A record has an identifier of the type ARK, DOI, Handle, PURL, URN or URL.",
        all_of(
            present("*:identifier"),
            some("*:identifier/@identifierType", one_of("ARK DOI Handle PURL URN URL")),
        ),
        advice="Give the DOI, the handle or the address of the record's page.",
        option=common.LINK_OPTION,
    ),
    _blocking(
        "title",
        "A record has a title.",
        present("*:titles/*:title"),
        advice="Add the title.",
        option=own_column("title"),
    ),
    _blocking(
        "creator",
        "A record has a creator.",
        present("*:creators/*:creator/*:creatorName"),
        advice="Name the person or the organisation that made the data.",
        option=column("creator"),
    ),
    _blocking(
        "publisher",
        "A record names its publisher.",
        present("*:publisher"),
        advice="Name the archive or the institution that makes the data available.",
        option=column("publisher"),
    ),
    _blocking(
        "year",
        "A record has its year of publication.",
        some("*:publicationYear", matches(r"\d{4}")),
        advice="Give the year in which the data became available.",
        option=own_column("issued"),
    ),
    _blocking(
        "date",
        "A record has a date with its type (Issued, for publication), such as 2021-03-15.",
        some("*:dates/*:date[normalize-space(@dateType)]", _is_date_or_range),
        advice="Give the date of publication as YYYY, YYYY-MM or YYYY-MM-DD.",
        option=own_column("issued"),
    ),
    EndpointRule(
        "advice",
        "set",
        "The records are in a set whose spec is openaire_data.",
        lambda endpoint: "" if "openaire_data" in endpoint.sets else "ListSets has no such set",
        advice="Make that set, with the records that OpenAIRE is to take.",
        option="oaiserver sets add openaire_data",
        source=_SOURCE,
    ),
    _advice(
        "descriptive",
        "A record has subjects, a language and a type of resource.",
        fields(
            {
                "subject": "*:subjects/*:subject",
                "language": "*:language",
                "type": "*:resourceType | *:resourceType/@resourceTypeGeneral",
            }
        ),
        advice="Add what is known.",
        option=columns("subject", "language", "type"),
    ),
    _advice(
        "abstract",
        "A record has an abstract.",
        present("*:descriptions/*:description[@descriptionType='Abstract']"),
        advice="Describe the data. One page of the guidelines calls this mandatory.",
        option=own_column("abstract"),
    ),
    _advice(
        "access",
        f"A record has an access level, as a rightsURI such as {SEMANTICS}openAccess.",
        some(f"{_RIGHTS}/@rightsURI", ACCESS_TERMS),
        advice="Add openAccess, embargoedAccess, restrictedAccess or closedAccess in that form.",
        option=f"{common.ACCESS_OPTION}; in InvenioRDM, set "
        "RDM_DATACITE_DUMP_OPENAIRE_ACCESS_RIGHTS = True",
    ),
    _advice(
        "licence",
        "A record has a licence beside its access level.",
        present(f"{_LICENCE} | {_LICENCE}/@rightsURI"),
        advice="Add the address of the licence, if the data has one.",
        option=common.LICENCE_OPTION,
    ),
    _advice(
        "embargo",
        "An embargoed record has the embargo's start (Accepted) and end (Available).",
        when(
            f"{_RIGHTS}[@rightsURI='{SEMANTICS}embargoedAccess']",
            fields({"the start": _DATE("Accepted"), "the end": _DATE("Available")}),
        ),
        advice="Give both dates as YYYY-MM-DD.",
        option=columns("dateAccepted", "available"),
    ),
    _advice(
        "related",
        "A related identifier has its type, and the kind of relation.",
        within(
            "*:relatedIdentifiers/*:relatedIdentifier",
            fields({name: f"@{name}" for name in ("relatedIdentifierType", "relationType")}),
        ),
        advice="Say what kind of identifier it is, and how the two works are related.",
    ),
    _advice(
        "grant",
        "A funder comes with its grant: info:eu-repo/grantAgreement/Funder/Programme/ID, or in "
        "DataCite 4 an award number.",
        all_of(
            within(_FUNDER, some("*:nameIdentifier[@nameIdentifierScheme='info']", IS_GRANT)),
            within(_FUNDING, present("*:awardNumber")),
        ),
        advice="Add the grant's number, by which OpenAIRE links the data to its project.",
    ),
)

OPENAIRE_DATA = Profile(
    name="openaire-data",
    title="OpenAIRE (guidelines for data archives)",
    prefixes=("oai_datacite", "datacite"),
    namespaces=(
        *(NS_OAI_DATACITE, "http://schema.datacite.org/oai/oai-1.0/"),
        *(NS_DATACITE, "http://datacite.org/schema/kernel-3"),
    ),
    root="(. | *:payload/*)[self::*:resource][contains(namespace-uri(), 'datacite.org')]",
    root_rule=common.root_rule("a DataCite resource", _SOURCE),
    lacking_rule=common.lacking_rule(
        _SOURCE,
        "oai_datacite",
        "an identifier, a title, a creator, a publisher and a year of publication",
        "import with --map HEADING=FIELD, or --add FIELD=TEXT for all records",
    ),
    set_spec="openaire_data",
    rules=_RULES,
    unseen=(common.OPENAIRE_UNSEEN[0], common.OPENAIRE_UNSEEN[2]),
    optional={"funding": f"{_FUNDER} | {_FUNDING}", "related works": "*:relatedIdentifiers/*"},
)

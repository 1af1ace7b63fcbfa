"""Rules and advice that several aggregators share."""

from collections.abc import Callable, Collection

from ..rules import Rule as ProtocolRule
from .conditions import fields, within
from .profile import Endpoint, EndpointRule, Level, RecordRule, Rule

OAI_PMH = "OAI-PMH 2.0"

# Where one of these is broken, a harvest stops or loses records.
HARVEST_RULES = frozenset(
    (
        *(ProtocolRule.ANSWER, ProtocolRule.XML, ProtocolRule.HTTP_STATUS),
        *(ProtocolRule.TOKEN_ACCEPTED, ProtocolRule.LOST),
    )
)

PROVENANCE = RecordRule(
    "blocking",
    "provenance",
    "A record that was harvested from elsewhere says where from, and when.",
    within(
        "../../oai:about/provenance:provenance",
        fields(
            {
                name: f"provenance:originDescription/{kind}{name}"
                for kind, names in (
                    ("provenance:", "baseURL identifier datestamp metadataNamespace"),
                    ("@", "harvestDate altered"),
                )
                for name in names.split()
            }
        ),
    ),
    advice="Complete the provenance container in the record's <about>.",
    option="import URL --source NAME writes it",
    source="OpenAIRE's literature guidelines 3 and 4, on the use of OAI-PMH",
)
OPENAIRE_UNSEEN = (
    "that the repository is listed in OpenDOAR (literature) or re3data (data)",
    "whether a record without provenance was harvested from elsewhere",
    "whether a record without funding describes funded work",
)


def column(field: str) -> str:
    """Say how a field gets its value in an import."""
    return f"import with --map HEADING={field}, or --add {field}=TEXT for all records"


def own_column(field: str) -> str:
    """Say the same for a field whose value no two records share."""
    return f"import with --map HEADING={field}"


def columns(*names: str) -> str:
    return f"import with {' '.join(f'--map HEADING={name}' for name in names)}"


def default(key: str, example: str) -> str:
    return f'set {key} = "{example}" in OAISERVER_RECORD_DEFAULTS for records that have none'


LINK_OPTION = f"{own_column('link')}, or {default('link', 'https://example.org/r/{id}')}"
ACCESS_OPTION = f"{own_column('accessRights')}, or {default('accessRights', 'open access')}"
LICENCE_OPTION = (
    f"{own_column('license')}, or "
    f"{default('rights', 'http://creativecommons.org/licenses/by/4.0/')}"
)


def broken(rules: Collection[ProtocolRule]) -> Callable[[Endpoint], str]:
    """Make a test that the check of the protocol found none of some rules broken."""

    def test(endpoint: Endpoint) -> str:
        slugs = sorted(rule.slug for rule in endpoint.failures if rule in rules)
        return f"the protocol check failed on {', '.join(slugs)}" if slugs else ""

    return test


def protocol(level: Level, source: str, apart_from: Collection[ProtocolRule] = ()) -> EndpointRule:
    return EndpointRule(
        level,
        "protocol",
        "The endpoint keeps to OAI-PMH 2.0.",
        broken(set(ProtocolRule).difference(apart_from, HARVEST_RULES)),
        advice="Pass the failures of the protocol check to whoever runs the server.",
        source=source,
    )


def harvest_rules(source: str, wanted: str, option: str = "") -> tuple[EndpointRule, ...]:
    """Make the rules without which there is nothing to harvest."""
    return (
        EndpointRule(
            "blocking",
            "harvest",
            "A harvester can read a list to its end.",
            lambda endpoint: endpoint.broke_off or broken(HARVEST_RULES)(endpoint),
            advice="Check the address, and that it needs no login. Then pass this report to "
            "whoever runs the server.",
            source=source,
        ),
        EndpointRule(
            "blocking",
            "format",
            f"The endpoint offers {wanted}.",
            lambda endpoint: (
                "" if endpoint.format or endpoint.broke_off else "ListMetadataFormats lacks it"
            ),
            advice="Switch the format on in the server's settings.",
            option=option,
            source=source,
        ),
        EndpointRule(
            "blocking",
            "records",
            "There are records to harvest.",
            lambda endpoint: (
                f"the list of {endpoint.format.prefix} is empty, or has only deleted records"
                if endpoint.format and not (endpoint.records or endpoint.broke_off)
                else ""
            ),
            advice="Load records, and check the name of the set. If there are items that lack the "
            "format, see the advice on those.",
            source=source,
        ),
    )


def extra_format(prefix: str) -> str:
    return f'add "{prefix}" to OAISERVER_EXTRA_FORMATS'


def root_rule(wanted: str, source: str) -> Rule:
    return Rule(
        "blocking",
        "root",
        f"The metadata of a record is {wanted}.",
        advice="The server gives something else under this prefix; tell whoever runs it.",
        source=source,
    )


def lacking_rule(source: str, prefix: str, needs: str, option: str) -> Rule:
    return Rule(
        "advice",
        "lacks-format",
        "Every item is offered in the format. The aggregator never sees the others.",
        advice=f"Give these items {needs}, unless they are meant to stay out.",
        option=f"oaiserver status --lacking {prefix} says what each lacks; {option}",
        source=source,
    )

"""What an endpoint says of itself: its granularity, its formats and its sets."""

from dataclasses import dataclass

from ...core.datestamps import SECONDS
from ...core.items import SetInfo
from ...core.namespaces import NS_DATACITE, NS_DC, NS_MARC, NS_MODS, NS_OAI_DATACITE
from ...core.syntax import MAX_NAME_LENGTH, is_prefix, is_spec
from ..xml_records import Element, text_of
from .responses import Endpoint, EndpointError, OaiError

DUBLIN_CORE = "oai_dc"
"""The format in which every repository must offer every item (section 3.4)."""

MAX_SETS = 100_000

_FIRST_RETRIES = 3  # fewer, so that a mistyped address is reported soon

# The namespaces that we read, the richest first.
_RICHEST = (
    NS_MARC,
    NS_MODS,
    NS_DATACITE,
    NS_OAI_DATACITE,
    "http://schema.datacite.org/oai/oai-1.0/",
    "http://datacite.org/schema/kernel-3",
    "http://dspace.org/qualifieddc/",
    "http://worldcat.org/xmlschemas/qdc-1.0/",
    "http://purl.org/dc/terms/",
)


@dataclass(frozen=True, slots=True)
class Origin:
    """How to harvest an endpoint."""

    day_granularity: bool
    keeps_deletions: bool
    prefix: str
    may_lack_items: bool  # we chose the format, and some items may only be offered as oai_dc


def describe_endpoint(endpoint: Endpoint, asked: str | None, used: str | None) -> Origin:
    """Identify an endpoint, and choose the format asked for, used before, or richest."""
    identify = endpoint.ask("Identify", {}, retries=_FIRST_RETRIES).root
    days = identify.findtext("{*}Identify/{*}granularity", "").strip() != SECONDS
    keeps = identify.findtext("{*}Identify/{*}deletedRecord", "").strip() == "persistent"
    if asked:  # it may work without being listed
        return Origin(days, keeps, asked, may_lack_items=False)
    offered = list_formats(endpoint)
    by_namespace = {namespace.rstrip("/"): p for p, namespace in reversed(offered.items())}
    ranked = (by_namespace.get(namespace.rstrip("/")) for namespace in _RICHEST)
    prefix = used if used and used in offered else next(filter(None, ranked), DUBLIN_CORE)
    return Origin(days, keeps, prefix, prefix != DUBLIN_CORE and DUBLIN_CORE in offered)


def list_formats(endpoint: Endpoint) -> dict[str, str]:
    """Give the namespace of each metadata prefix."""
    root = endpoint.ask("ListMetadataFormats", {}, empty="noMetadataFormats").root
    return {
        prefix: each.findtext("{*}metadataNamespace", "").strip()
        for each in root.iterfind("{*}ListMetadataFormats/{*}metadataFormat")
        if is_prefix(prefix := each.findtext("{*}metadataPrefix", "").strip())
    }


def list_sets(endpoint: Endpoint) -> list[SetInfo]:
    """Give the sets that have a legal spec. The list ends with a page that has nothing new."""
    sets, arguments = dict[str, SetInfo](), dict[str, str]()
    while True:
        try:
            response = endpoint.ask("ListSets", arguments, empty="noSetHierarchy")
        except OaiError as error:
            if error.code != "noRecordsMatch":  # some say this when they have no sets
                raise
            break
        known = len(sets)
        for element in response.root.iterfind("{*}ListSets/{*}set"):
            found = _set(element)
            sets[found.spec] = found
        if len(sets) > MAX_SETS:
            raise EndpointError(f"it has more than the limit of {MAX_SETS:,} sets")
        if response.token is None or len(sets) == known:
            break
        arguments = {"resumptionToken": response.token}
    return [s for s in sets.values() if is_spec(s.spec) and len(s.spec) <= MAX_NAME_LENGTH]


def _set(element: Element) -> SetInfo:
    spec = element.findtext("{*}setSpec", "").strip()
    name = " ".join(element.findtext("{*}setName", "").split())[:MAX_NAME_LENGTH]
    texts = element.iterfind(f"{{*}}setDescription//{{{NS_DC}}}description")
    description = "\n\n".join(filter(None, (text_of(each).strip() for each in texts)))
    return SetInfo(spec, name or spec, description or None)

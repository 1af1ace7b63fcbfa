"""Requests that a repository must refuse (section 3.6)."""

from urllib.parse import quote

from ..core.datestamps import DAYS
from .checker import Checker
from .rules import Rule

_LIST = "verb=ListRecords&metadataPrefix=oai_dc"
_ABSENT = "oai%3Aexample.org%3Ano-such-item"

# A query string, and the error codes that are right for it.
_BAD_REQUESTS = (
    ("junk", "badVerb"),
    ("verb=junk", "badVerb"),
    ("verb=Identify&verb=Identify", "badVerb badArgument"),
    ("verb=Identify&junk=1", "badArgument"),
    ("verb=GetRecord&metadataPrefix=oai_dc", "badArgument"),
    ("verb=GetRecord&identifier={item}", "badArgument"),
    ("verb=GetRecord&identifier=a%22b%3C&metadataPrefix=oai_dc", "badArgument idDoesNotExist"),
    (f"verb=GetRecord&identifier={_ABSENT}&metadataPrefix=oai_dc", "idDoesNotExist"),
    (f"verb=ListMetadataFormats&identifier={_ABSENT}", "idDoesNotExist"),
    ("verb=ListIdentifiers&from=junk", "badArgument"),
    ("verb=ListIdentifiers&until=junk", "badArgument"),
    ("verb=ListIdentifiers&resumptionToken=x&until=2001-01-01", "badArgument badResumptionToken"),
    ("verb=ListRecords", "badArgument"),
    ("verb=ListRecords&resumptionToken=junk", "badResumptionToken"),
    ("verb=ListRecords&metadataPrefix=no_such_format", "cannotDisseminateFormat"),
    (f"{_LIST}&metadataPrefix=oai_dc", "badArgument"),
    (f"{_LIST}&resumptionToken=junk&until=2001-01-01", "badArgument badResumptionToken"),
    (f"{_LIST}&from=junk", "badArgument"),
    (f"{_LIST}&until=junk", "badArgument"),
    (f"{_LIST}&from=2001-02-30", "badArgument"),
    (f"{_LIST}&from=2001-01-01T00%3A00%3A00", "badArgument"),
    (f"{_LIST}&from=2001-01-02&until=2001-01-01", "badArgument"),
    (f"{_LIST}&from=2001-01-01&until=2001-01-02T00%3A00%3A00Z", "badArgument"),
    (f"{_LIST}&set=no-such-set", "noRecordsMatch noSetHierarchy"),
)
_SECONDS_AT_DAY_GRANULARITY = (f"{_LIST}&from=2001-01-01T00%3A00%3A00Z", "badArgument")


def check_bad_requests(checker: Checker, identifier: str | None) -> None:
    """Send each bad request. ``identifier`` is that of an item, if the repository has one."""
    item = quote(identifier, safe="") if identifier else _ABSENT
    bad_requests = (
        [*_BAD_REQUESTS, _SECONDS_AT_DAY_GRANULARITY]
        if checker.claims.granularity == DAYS
        else _BAD_REQUESTS
    )
    for template, codes in bad_requests:
        query, expected = template.format(item=item), codes.split()
        response = checker.ask(query)
        if response and not set(expected) & set(response.errors):
            detail = f"{query} should get {' or '.join(expected)}, but got {response.outcome}"
            checker.fail(Rule.ERROR_CODE, response.request, detail)

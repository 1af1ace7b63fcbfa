"""Checks of Identify, and of requests by POST or with compression."""

import re
from datetime import UTC, datetime

from ..core.datestamps import DAYS, SECONDS
from ..core.http_client import ENCODINGS
from .checker import Checker, StoppedError
from .parsed_response import Response, find_all, parse_date, text, texts
from .response_rules import CLOCK_TOLERANCE
from .rules import Rule

_CHOICES = {
    "protocolVersion": ("2.0",),
    "deletedRecord": ("no", "transient", "persistent"),
    "granularity": (DAYS, SECONDS),
}
# The legal repository identifiers, by the namespace of the description.
_REPOSITORY_IDENTIFIERS = {
    "http://www.openarchives.org/OAI/2.0/oai-identifier": r"[a-z][a-z\d-]*(\.[a-z][a-z\d-]*)+",
    "http://www.openarchives.org/OAI/1.1/oai-identifier": r"[a-z\d]+",
}
_ZONE_STEP = 900  # seconds; every time zone's offset is a multiple


def check_identify(checker: Checker) -> list[str]:
    """Check Identify and note its claims. Return the offered compressions that we can unpack."""
    response = checker.ask({"verb": "Identify"})
    if response is None or not find_all(response.root, "Identify"):
        request = response.request if response else f"GET {checker.report.url}?verb=Identify"
        if not checker.report.count("failure"):
            checker.fail(Rule.IDENTIFY, request, "the response does not describe a repository")
        raise StoppedError("nothing else can be checked without an answer to Identify")
    identify = find_all(response.root, "Identify")[0]
    request, claims = response.request, checker.claims

    for name, choices in _CHOICES.items():
        if (value := text(identify, name)) not in choices:
            checker.fail(Rule.IDENTIFY, request, f"{name} is {value!r}, not {' or '.join(choices)}")
    claims.deleted_record = text(identify, "deletedRecord")
    if (granularity := text(identify, "granularity")) in _CHOICES["granularity"]:
        claims.granularity = granularity
    if not parse_date(earliest := text(identify, "earliestDatestamp"), claims.granularity):
        checker.fail(Rule.IDENTIFY, request, f"earliestDatestamp {earliest!r} is not {granularity}")
    for address in texts(identify, "adminEmail"):
        if not re.fullmatch(r"[^\s@]+@[^\s@.]+\.\S+", address):
            checker.fail(Rule.IDENTIFY, request, f"adminEmail {address!r} is no e-mail address")
    if (base_url := text(identify, "baseURL")) != checker.report.url:
        advice = "behind a proxy, pass on the public scheme, host and path"
        checker.fail(Rule.BASE_URL, request, f"baseURL is {base_url!r}; {advice}")
    _check_oai_identifier(checker, response)
    _check_clock(checker, response)

    started = parse_date(response.date, SECONDS) or datetime.now(UTC)
    checker.started = f"{started:%Y-%m-%dT%H:%M:%SZ}"[: len(claims.granularity or DAYS)]
    return [name for name in ENCODINGS if name in texts(identify, "compression")]


def check_post_and_compression(
    checker: Checker, identifier: str | None, encodings: list[str]
) -> None:
    """Send requests by POST, and one for each offered compression."""
    requests = [{"verb": "Identify"}]
    if identifier:
        requests.append({"verb": "GetRecord", "identifier": identifier, "metadataPrefix": "oai_dc"})
    for arguments in requests:
        response = checker.ask(arguments, post=True)
        # The item may have gone since it was listed.
        if response and set(response.errors) - {"idDoesNotExist", "cannotDisseminateFormat"}:
            checker.fail(Rule.POST, response.request, f"got {response.outcome}")
    for encoding in encodings:
        # A list, because servers leave short responses uncompressed.
        checker.ask({"verb": "ListRecords", "metadataPrefix": "oai_dc"}, encoding=encoding)


def _check_oai_identifier(checker: Checker, response: Response) -> None:
    descriptions = find_all(response.root, "Identify/description/{*}oai-identifier")
    if len(descriptions) > 1:
        checker.fail(Rule.OAI_IDENTIFIER, response.request, "there is more than one")
    for description in descriptions:
        pattern = _REPOSITORY_IDENTIFIERS.get(description.xpath("namespace-uri()"))
        name = text(description, "{*}repositoryIdentifier")
        if pattern is None:
            checker.fail(Rule.OAI_IDENTIFIER, response.request, f"{description.tag!r} is unknown")
        elif not re.fullmatch(pattern, name, re.ASCII | re.IGNORECASE):
            detail = f"repositoryIdentifier {name!r} is not a domain name"
            checker.fail(Rule.OAI_IDENTIFIER, response.request, detail)


def _check_clock(checker: Checker, response: Response) -> None:
    stated, now = parse_date(response.date, SECONDS), datetime.now(UTC)
    if stated is None or abs(stated - now) <= CLOCK_TOLERANCE:
        return
    detail = f"responseDate is {response.date}, but it is {now:%Y-%m-%dT%H:%M:%SZ} here"
    # Either clock may be wrong. It is a failure only if responseDate differs from the server's own
    # Date header by the offset of a time zone.
    offset = abs(stated - (response.http_date or stated))
    if offset > CLOCK_TOLERANCE and (offset.total_seconds() + 2) % _ZONE_STEP <= 4:
        checker.fail(Rule.RESPONSE_DATE, response.request, f"{detail}: that is local time")
    else:
        checker.warn(Rule.RESPONSE_DATE, response.request, f"{detail}; check both clocks")

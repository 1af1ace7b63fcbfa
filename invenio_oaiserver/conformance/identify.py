"""What the repository says of itself, and the ways of asking it."""

import re
from datetime import UTC, datetime

from ..core.datestamps import DAYS, SECONDS
from .document import CLOCK_TOLERANCE
from .response import Response, find_all, parse_date, text, texts
from .rules import Rule
from .session import Session, StoppedError
from .transport import ENCODINGS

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


def check_identify(session: Session) -> list[str]:
    """Check Identify and note its claims. Give the encodings that it offers and we can read."""
    response = session.ask({"verb": "Identify"})
    if response is None or not find_all(response.root, "Identify"):
        request = response.request if response else f"GET {session.report.url}?verb=Identify"
        if not session.report.count("failure"):
            session.fail(Rule.IDENTIFY, request, "the response does not describe a repository")
        raise StoppedError("nothing else can be checked without an answer to Identify")
    identify = find_all(response.root, "Identify")[0]
    request, claims = response.request, session.claims

    for name, choices in _CHOICES.items():
        if (value := text(identify, name)) not in choices:
            session.fail(Rule.IDENTIFY, request, f"{name} is {value!r}, not {' or '.join(choices)}")
    claims.deleted_record = text(identify, "deletedRecord")
    if (granularity := text(identify, "granularity")) in _CHOICES["granularity"]:
        claims.granularity = granularity
    if not parse_date(earliest := text(identify, "earliestDatestamp"), claims.granularity):
        session.fail(Rule.IDENTIFY, request, f"earliestDatestamp {earliest!r} is not {granularity}")
    for address in texts(identify, "adminEmail"):
        if not re.fullmatch(r"[^\s@]+@[^\s@.]+\.\S+", address):
            session.fail(Rule.IDENTIFY, request, f"adminEmail {address!r} is no e-mail address")
    if (base_url := text(identify, "baseURL")) != session.report.url:
        advice = "behind a proxy, pass on the public scheme, host and path"
        session.fail(Rule.BASE_URL, request, f"baseURL is {base_url!r}; {advice}")
    _check_oai_identifier(session, response)
    _check_clock(session, response)

    started = parse_date(response.date, SECONDS) or datetime.now(UTC)
    session.started = f"{started:%Y-%m-%dT%H:%M:%SZ}"[: len(claims.granularity or DAYS)]
    return [name for name in ENCODINGS if name in texts(identify, "compression")]


def check_transports(session: Session, identifier: str | None, encodings: list[str]) -> None:
    """Ask by POST, and for each offered compression."""
    requests = [{"verb": "Identify"}]
    if identifier:
        requests.append({"verb": "GetRecord", "identifier": identifier, "metadataPrefix": "oai_dc"})
    for arguments in requests:
        response = session.ask(arguments, post=True)
        # The item may have gone since it was listed.
        if response and set(response.errors) - {"idDoesNotExist", "cannotDisseminateFormat"}:
            session.fail(Rule.POST, response.request, f"got {response.outcome}")
    for encoding in encodings:
        # A list, because servers leave short responses uncompressed.
        session.ask({"verb": "ListRecords", "metadataPrefix": "oai_dc"}, encoding=encoding)


def _check_oai_identifier(session: Session, response: Response) -> None:
    descriptions = find_all(response.root, "Identify/description/{*}oai-identifier")
    if len(descriptions) > 1:
        session.fail(Rule.OAI_IDENTIFIER, response.request, "there is more than one")
    for description in descriptions:
        pattern = _REPOSITORY_IDENTIFIERS.get(description.xpath("namespace-uri()"))
        name = text(description, "{*}repositoryIdentifier")
        if pattern is None:
            session.fail(Rule.OAI_IDENTIFIER, response.request, f"{description.tag!r} is unknown")
        elif not re.fullmatch(pattern, name, re.ASCII | re.IGNORECASE):
            detail = f"repositoryIdentifier {name!r} is not a domain name"
            session.fail(Rule.OAI_IDENTIFIER, response.request, detail)


def _check_clock(session: Session, response: Response) -> None:
    stated, now = parse_date(response.date, SECONDS), datetime.now(UTC)
    if stated is None or abs(stated - now) <= CLOCK_TOLERANCE:
        return
    detail = f"responseDate is {response.date}, but it is {now:%Y-%m-%dT%H:%M:%SZ} here"
    # Either clock may be wrong. Only a whole zone's offset from its own Date header is proof.
    offset = abs(stated - (response.http_date or stated))
    if offset > CLOCK_TOLERANCE and (offset.total_seconds() + 2) % _ZONE_STEP <= 4:
        session.fail(Rule.RESPONSE_DATE, response.request, f"{detail}: that is local time")
    else:
        session.warn(Rule.RESPONSE_DATE, response.request, f"{detail}; check both clocks")

"""Sends requests to an endpoint, checks each response by itself, and collects the findings."""

import re
import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from urllib.parse import parse_qsl, quote, urlencode

from lxml import etree

from ..core.http_client import (
    BusyError,
    HttpClient,
    HttpResponse,
    NoAnswerError,
    TooLargeError,
    http_date,
)
from ..core.namespaces import NS_OAIPMH
from ..core.xmltext import parse
from .parsed_response import Header, Response
from .report import Report
from .response_rules import Claims, content_faults, envelope_faults
from .rules import Rule

UNANSWERED_LIMIT = 3

_WEB_PAGE = re.compile(rb"(?:\xef\xbb\xbf)?\s*<(?:!doctype\s+html|html)\b", re.IGNORECASE)


class StoppedError(Exception):
    """The check cannot go on."""


@dataclass(frozen=True, slots=True)
class Mismatch:
    """A fault, unless a change in the repository between two requests explains it."""

    rule: Rule
    request: str
    detail: str
    header: Header | None = None  # the record that it is about, if it is about one


class Checker:
    """The state of one check."""

    def __init__(self, client: HttpClient, report: Report) -> None:
        self.report = report
        self.claims = Claims()
        self.started = ""  # the first responseDate
        self.mismatches: list[Mismatch] = []
        self._client = client
        self._unanswered = 0

    def fail(self, rule: Rule, request: str, detail: str) -> None:
        self.report.add("failure", rule, request, detail)

    def warn(self, rule: Rule, request: str, detail: str) -> None:
        self.report.add("warning", rule, request, detail)

    def note_mismatch(
        self, rule: Rule, request: str, detail: str, header: Header | None = None
    ) -> None:
        self.mismatches.append(Mismatch(rule, request, detail, header))

    def ask(
        self, arguments: Mapping[str, str] | str, *, post: bool = False, encoding: str = "identity"
    ) -> Response | None:
        """Send arguments or a query string. Report an unusable response, and return None for it."""
        query = arguments if isinstance(arguments, str) else urlencode(arguments, quote_via=quote)
        url = self.report.url
        request = f"POST {url} {query}" if post else f"GET {url}?{query}"
        try:
            received = self._client.send(
                query, post=post, encoding=encoding, waited=self._client.waited
            )
            response = self._read(request, received, encoding, post)
        except TooLargeError as error:
            self.warn(Rule.ANSWER, request, str(error))
            return None
        except NoAnswerError as error:
            self.fail(Rule.ANSWER, request, str(error))
            self._unanswered += 1
            if isinstance(error, BusyError) or self._unanswered == UNANSWERED_LIMIT:
                raise StoppedError("the server does not answer") from None
            return None
        if response is not None:
            sent = dict(parse_qsl(query))
            # Only lists of oai_dc are resumed.
            prefix = sent.get("metadataPrefix", "oai_dc")
            for rule, detail in envelope_faults(response, url, sent):
                self.fail(rule, request, detail)
            for rule, detail in content_faults(response, self.claims, prefix):
                self.fail(rule, request, detail)
        return response

    def _read(
        self, request: str, received: HttpResponse, encoding: str, post: bool
    ) -> Response | None:
        if received.moved_to:
            detail = f"permanent redirect to {received.moved_to}, which not all harvesters follow"
            self.warn(Rule.HTTP_STATUS, request, detail)
        if received.encoding not in {"identity", encoding}:
            detail = f"asked for the encoding {encoding}, got {received.encoding}"
            self.fail(Rule.COMPRESSION, request, detail)
        try:
            root = parse_body(received)
        except UnreadableError as error:
            rule, detail = error.args
            if received.status != 200:
                rule, detail = Rule.POST if post else Rule.HTTP_STATUS, f"status {received.status}"
            self.fail(rule, request, detail)
            return None
        if received.status != 200:
            detail = f"status {received.status}; many harvesters will not read the response in it"
            self.warn(Rule.HTTP_STATUS, request, detail)
        if received.headers.get_content_type() != "text/xml":
            self.fail(Rule.CONTENT_TYPE, request, f"it is {received.headers.get('Content-Type')!r}")
        docinfo = root.getroottree().docinfo
        for charset in (docinfo.encoding, received.headers.get_content_charset()):
            if charset and charset.lower() != "utf-8":
                self.fail(Rule.XML, request, f"the encoding is given as {charset!r}")
        if next(root.iter(etree.Entity), None) is not None:
            self.fail(Rule.XML, request, "it uses an entity that XML does not predefine")
        return Response(request, root, http_date(received.headers.get("Date", "")), received.url)


class UnreadableError(Exception):
    """A body is no OAI-PMH document. The arguments are the rule and the detail."""


def parse_body(received: HttpResponse) -> etree._Element:
    """Return the OAI-PMH element of a response."""
    try:
        body = received.unpacked()
    except zlib.error as error:
        raise UnreadableError(Rule.COMPRESSION, f"bad {received.encoding}: {error}") from None
    if _WEB_PAGE.match(body):
        raise UnreadableError(
            Rule.ROOT, "this is a web page; a base URL often ends in /oai2d, /oai or /oai/request"
        )
    try:
        root = parse(body)
    except etree.XMLSyntaxError as error:
        raise UnreadableError(Rule.XML, error.msg) from None
    if root.tag != f"{{{NS_OAIPMH}}}OAI-PMH":
        raise UnreadableError(Rule.ROOT, f"the root element is {root.tag!r}")
    return root

"""Asking an endpoint, and reading what a response says around its records."""

import re
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from lxml import etree

from ...core import http_client
from ...core.datestamps import to_stamp
from ...core.http_client import HttpClient, HttpError, HttpResponse, http_date
from ...core.items import Stamp
from ...core.xmltext import sanitize_unicode
from ...errors import OAIServerError
from ..events import Notice
from ..file_context import BadFileError, FileContext, ReadOptions, quoted
from ..stream import CHUNK, Stream
from ..text import decoded
from ..xml_records import Element, RawRecord, local_name, scan, text_of

RETRIES = 5
"""How often a request is repeated after a failure that may pass."""

_DAMAGED_RETRIES = 2  # for a page that came whole, by HTTP's account, but is no OAI-PMH response
_ROOT = re.compile(r"<(?:[\w.-]+:)?OAI-PMH[\s>]")
_UNDECODED = re.compile("[\ud800-\udfff]")
_REFERENCE = re.compile(
    r"<!\[CDATA\[.*?(?:\]\]>|\Z)|&#(?:x([0-9a-fA-F]{1,8})|([0-9]{1,10}));", re.S
)
_HTML_TITLE = re.compile(r"<title>([^<]*)", re.IGNORECASE)


class EndpointError(OAIServerError):
    """The endpoint gave no usable answer. The message says why, and leaves out the URL."""


class NotOaiError(EndpointError):
    """An HTTP response arrived, but holds no whole OAI-PMH response."""

    def __init__(self, reason: str, status: int) -> None:
        super().__init__(reason)
        self.status = status


class OaiError(EndpointError):
    """The endpoint answered with an OAI-PMH error."""

    def __init__(self, verb: str, code: str, message: str) -> None:
        super().__init__(f"{verb} is answered with {quoted(code)} ({message!r:.200})")
        self.code = code


@dataclass(frozen=True, slots=True)
class Header:
    """A header in a list, with its datestamp if that is a date."""

    identifier: str
    stamp: Stamp | None
    deleted: bool


@dataclass
class Response:
    """A whole OAI-PMH response. Its records may still be malformed, each by itself."""

    text: str
    notices: list[Notice]
    date: Stamp | None = None
    errors: dict[str, str] = field(default_factory=dict)  # the message for each code
    token: str | None = None
    size: int | None = None  # completeListSize
    records: int = 0

    @cached_property
    def root(self) -> Element:
        parser = etree.XMLParser(resolve_entities=False, no_network=True, recover=True)
        return etree.fromstring(self.text.encode(), parser)

    @cached_property
    def headers(self) -> list[Header]:
        paths = ("{*}ListIdentifiers/{*}header", "{*}ListRecords/{*}record/{*}header")
        return [
            Header(
                header.findtext("{*}identifier", "").strip(),
                _stamp(header.findtext("{*}datestamp", "")),
                header.get("status") == "deleted",
            )
            for path in paths
            for header in self.root.iterfind(path)
        ]

    def stream(self) -> Stream[str]:
        return Stream((self.text[at : at + CHUNK] for at in range(0, len(self.text), CHUNK)), "")


class Endpoint:
    """One base URL. ``say`` is told of each wait."""

    def __init__(self, url: str, say: Callable[[str], None]) -> None:
        self.url, self._say = url, say
        self._client = HttpClient(url, self._wait)
        self._moved_to: str | None = None

    def close(self) -> None:
        self._client.close()

    def ask(
        self, verb: str, arguments: Mapping[str, str], empty: str = "", retries: int = RETRIES
    ) -> Response:
        """Send a request. Raise any OAI-PMH error but ``empty``, whatever the HTTP status."""
        pauses = list(http_client.BACK_OFF_SECONDS[:_DAMAGED_RETRIES])
        while True:
            try:
                response = _read(self._fetch({"verb": verb, **arguments}, retries), verb, self.url)
                break
            except NotOaiError as error:
                if error.status != 200 or verb == "Identify" or not pauses:
                    raise
                self._wait(pauses.pop(0))
        for code, message in response.errors.items():
            if code != empty:
                raise OaiError(verb, code, message)
        return response

    def _fetch(self, query: Mapping[str, str], retries: int) -> HttpResponse:
        try:
            received = self._client.fetch(query, retries)
        except HttpError as error:
            raise EndpointError(f"{query['verb']} failed: {error}") from None
        if received.moved_to and not self._moved_to:
            self._moved_to = received.moved_to
            self._say(f"{self.url} has moved to {received.moved_to}")
        return received

    def _wait(self, seconds: float) -> None:
        self._say(f"{self.url} is busy or failing; trying again in {seconds:g} s")
        time.sleep(seconds)


def _read(received: HttpResponse, verb: str, url: str) -> Response:
    context = FileContext(url, ReadOptions())
    status = "" if received.status == 200 else f"HTTP {received.status} and "
    try:
        text = _text(received.body, context)
        if (root := _ROOT.search(text)) is None:
            title = _HTML_TITLE.search(text)
            page = f"an HTML page ({quoted(title[1].strip())})" if title else quoted(text.strip())
            raise NotOaiError(
                f"{verb} is answered with {status}{page}, not with OAI-PMH", received.status
            )
        # What stands before the root, such as PHP's warnings or a DTD, is left out.
        response = Response(text[root.start() :], list(context.notices()))
        names = _read_envelope(response)
    except BadFileError as error:
        reason = str(error).partition("; ")[0]  # without the advice that is meant for a file
        raise NotOaiError(f"the response to {verb} is damaged: {reason}", received.status) from None
    if verb not in names and not response.errors:
        raise NotOaiError(f"{verb} is answered with {status}no {verb} element", received.status)
    if response.date is None and (sent := http_date(received.headers.get("Date", ""))):
        response.date = to_stamp(sent)
    return response


def _text(body: bytes, context: FileContext) -> str:
    """Decode a body, and take out all that would stop an XML parser at a single character."""
    stream = decoded(Stream(iter([body]), b""), context)
    text, undecoded = _UNDECODED.subn("\ufffd", "".join(iter(stream.read, "")))
    if undecoded:
        context.note_file("bytes that are no characters in its encoding became U+FFFD")
    clean = sanitize_unicode(_REFERENCE.sub(_if_allowed, text) if "&#" in text else text)
    if len(clean) != len(text):
        context.note_file("characters that XML forbids were dropped")
    return clean


def _if_allowed(reference: re.Match[str]) -> str:
    if not (reference[1] or reference[2]):
        return reference[0]  # CDATA, where it is no reference
    code = int(reference[1], 16) if reference[1] else int(reference[2])
    return reference[0] if code <= 0x10FFFF and sanitize_unicode(chr(code)) else ""


def _read_envelope(response: Response) -> set[str]:
    """Fill in a response, and give the names of the root's children."""
    names = set()
    for found in scan(response.stream(), nested=True):
        if isinstance(found, RawRecord):
            response.records += 1
            continue
        name, parent = local_name(found), found.getparent()
        if name == "resumptionToken":
            size = found.get("completeListSize", "").strip()
            response.token = text_of(found).strip() or None
            response.size = int(size) if re.fullmatch("[0-9]{1,15}", size) else None
        elif parent is not None and local_name(parent) == "OAI-PMH":
            names.add(name)
            if name == "responseDate":
                response.date = _stamp(text_of(found))
            elif name == "error":
                response.errors[found.get("code", "")] = text_of(found).strip()
    return names


def _stamp(text: str) -> Stamp | None:
    try:
        return to_stamp(text.strip())
    except (ValueError, OverflowError):
        return None

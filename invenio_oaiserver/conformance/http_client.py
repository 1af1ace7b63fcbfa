"""An HTTP client with limits on time and size."""

import re
import time
import zlib
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass
from datetime import UTC, datetime
from email.message import Message
from email.utils import parsedate_to_datetime
from http.client import HTTPException, IncompleteRead
from threading import Thread
from urllib import request as urllib_request
from urllib.parse import urljoin, urlsplit

from .. import __version__
from ..errors import OAIServerError

ANSWER_SECONDS = 60.0
WAIT_SECONDS = 900  # for all Retry-After headers together
RESPONSE_BYTES = 50_000_000
ATTEMPTS = 6  # for one request, with its redirects and retries

_WINDOW_BITS = {"gzip": 16 + zlib.MAX_WBITS, "deflate": zlib.MAX_WBITS}
ENCODINGS = tuple(_WINDOW_BITS)


class NoAnswerError(Exception):
    """A request got no whole response."""


class BusyError(NoAnswerError):
    """The server keeps sending Retry-After, or asks for too long a wait."""


class TooLargeError(Exception):
    """A response is larger than we read."""


@dataclass(frozen=True, slots=True)
class HttpResponse:
    """An HTTP response, with its body as it was sent."""

    status: int
    headers: Message
    body: bytes
    moved_to: str | None = None  # the target of a permanent redirect on the way

    @property
    def encoding(self) -> str:
        return self.headers.get("Content-Encoding", "identity").strip().lower()

    def unpacked(self) -> bytes:
        """Undo the content encoding. Raises ``zlib.error`` for damaged data."""
        if self.encoding not in _WINDOW_BITS:
            return self.body
        unpacker = zlib.decompressobj(_WINDOW_BITS[self.encoding])
        body = _within_limit(unpacker.decompress(self.body, RESPONSE_BYTES + 1))
        if not unpacker.eof:
            raise zlib.error("the data is cut off")
        return body


class HttpClient:
    """Sends requests to one base URL. ``wait`` is called with the seconds of each Retry-After."""

    def __init__(self, url: str, wait: Callable[[float], None] = time.sleep) -> None:
        if not _is_web_address(url):
            raise OAIServerError(
                f"{url!r} is not an http or https address in ASCII, without spaces or a password; "
                "give one like https://example.org/oai2d"
            )
        if "?" in url or "#" in url:
            raise OAIServerError(f"{url!r} is not a base URL; leave out everything from ? or # on")
        self.url = url
        self.requests = 0
        self._wait = wait
        self._waited = 0.0
        # Without urllib's other handlers, every status comes back as it is.
        self._opener = urllib_request.OpenerDirector()
        self._opener.add_handler(urllib_request.ProxyHandler())
        self._opener.add_handler(urllib_request.HTTPHandler())
        self._opener.add_handler(urllib_request.HTTPSHandler())

    def send(self, query: str, post: bool, encoding: str) -> HttpResponse:
        """Make one request, following redirects and Retry-After."""
        url, form = (self.url, query.encode()) if post else (f"{self.url}?{query}", None)
        headers = {"User-Agent": f"oaiserver-check/{__version__}", "Accept-Encoding": encoding}
        moved_to, delay = None, None
        for _ in range(ATTEMPTS):
            if delay is not None:
                self._pause(delay)
            received = self._exchange(urllib_request.Request(url, form, headers))
            delay = _retry_after(received)
            if received.status in {301, 302, 303, 307, 308} and "Location" in received.headers:
                url = _redirect_target(url, received.headers["Location"])
                form = None if received.status == 303 else form
                moved_to = url.partition("?")[0] if received.status in {301, 308} else moved_to
            elif delay is None:
                return HttpResponse(received.status, received.headers, received.body, moved_to)
        if delay is not None:
            raise BusyError(f"still busy after {ATTEMPTS} attempts")
        raise NoAnswerError(f"redirected {ATTEMPTS} times")

    def _pause(self, seconds: float) -> None:
        self._waited += seconds
        if self._waited > WAIT_SECONDS:
            raise BusyError(f"Retry-After asks for more than {WAIT_SECONDS} seconds in all")
        self._wait(seconds)

    def _exchange(self, request: urllib_request.Request) -> HttpResponse:
        # A socket's time-out restarts with each byte, so a thread is needed to limit the total.
        outcome: Future[HttpResponse] = Future()

        def read() -> None:
            try:
                with self._opener.open(request, timeout=ANSWER_SECONDS) as response:
                    body = _within_limit(response.read(RESPONSE_BYTES + 1))
                    if response.length:
                        raise IncompleteRead(body, response.length)
                    outcome.set_result(HttpResponse(response.status, response.headers, body))
            except Exception as error:
                outcome.set_exception(error)

        self.requests += 1
        Thread(target=read, daemon=True).start()
        try:
            return outcome.result(ANSWER_SECONDS)
        except TimeoutError:
            raise NoAnswerError(f"no whole response in {ANSWER_SECONDS:g} seconds") from None
        except IncompleteRead:
            raise NoAnswerError("the response is cut off") from None
        except (OSError, HTTPException, ValueError) as error:
            raise NoAnswerError(f"no response: {getattr(error, 'reason', error)}") from None


def http_date(text: str) -> datetime | None:
    """Read the date in an HTTP header."""
    try:
        moment = parsedate_to_datetime(text)
    except (ValueError, OverflowError):
        return None
    return moment if moment.tzinfo else moment.replace(tzinfo=UTC)


def _retry_after(received: HttpResponse) -> float | None:
    if received.status not in {429, 503}:
        return None
    value = received.headers.get("Retry-After", "").strip()
    if value.isascii() and value.isdigit():
        return float(value)
    moment = http_date(value)
    now = http_date(received.headers.get("Date", "")) or datetime.now(UTC)
    return max((moment - now).total_seconds(), 0) if moment else None


def _within_limit(body: bytes) -> bytes:
    if len(body) > RESPONSE_BYTES:
        raise TooLargeError(f"the response is over {RESPONSE_BYTES:,} bytes, and was not read")
    return body


def _redirect_target(url: str, location: str) -> str:
    try:
        target = urljoin(url, location)
    except ValueError:
        target = location
    if not _is_web_address(target):
        raise NoAnswerError(f"redirected to {location!r}, which is no http or https address")
    return target


def _is_web_address(url: str) -> bool:
    try:
        parts = urlsplit(url)
        reachable = bool(parts.hostname) and parts.port != 0 and "@" not in parts.netloc
    except ValueError:
        return False
    return reachable and parts.scheme in {"http", "https"} and bool(re.fullmatch("[!-~]+", url))

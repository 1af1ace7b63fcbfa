"""The HTTP client for other OAI-PMH endpoints, with limits on time and size."""

import re
import time
import zlib
from collections.abc import Callable, Mapping
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from email.message import Message
from email.utils import parsedate_to_datetime
from http.client import HTTPException
from threading import Thread
from typing import Self
from urllib.parse import quote, unquote, urlencode, urljoin, urlsplit
from urllib.request import getproxies, proxy_bypass

import urllib3
from urllib3.exceptions import HTTPError, ProtocolError, ReadTimeoutError

from .. import __version__
from ..errors import OAIServerError

ANSWER_SECONDS = 60.0  # for one whole response
WAIT_SECONDS = 900  # for all Retry-After headers of a request together
RESPONSE_BYTES = 50_000_000  # as sent, and again when unpacked
ATTEMPTS = 6  # for one request, with its redirects and Retry-After headers
BACK_OFF_SECONDS = (2, 4, 8, 16, 32, 60)  # before each retry; the last one repeats
USER_AGENT = f"invenio-oaiserver/{__version__}"

_WINDOW_BITS = {"gzip": 16 + zlib.MAX_WBITS, "deflate": zlib.MAX_WBITS}
ENCODINGS = tuple(_WINDOW_BITS)
_TRANSIENT_STATUSES = {408, 429, 500, 502, 503, 504}


class HttpError(OAIServerError):
    """A request got no usable response. The message says why, and leaves the URL to the caller."""


class NoAnswerError(HttpError):
    """A request got no whole response."""


class BusyError(NoAnswerError):
    """The server keeps sending Retry-After, or asks for too long a wait."""


class RedirectError(NoAnswerError):
    """Redirects go round in a circle, or lead away from the web."""


class TooLargeError(HttpError):
    """A response is larger than we read."""


@dataclass(frozen=True, slots=True)
class HttpResponse:
    """An HTTP response of any status."""

    status: int
    headers: Message
    body: bytes
    url: str = ""  # that answered, after any redirects
    moved_to: str | None = None  # the target of a permanent redirect on the way

    @property
    def encoding(self) -> str:
        return self.headers.get("Content-Encoding", "identity").strip().lower()

    def unpacked(self) -> bytes:
        """Undo the content encoding. Raises ``zlib.error`` for damaged data."""
        if self.encoding not in _WINDOW_BITS:
            return self.body
        unpacker = zlib.decompressobj(_WINDOW_BITS[self.encoding])
        body = unpacker.decompress(self.body, RESPONSE_BYTES + 1)
        _check_size(body)
        if not unpacker.eof:
            raise zlib.error("the data is cut off")
        return body


class HttpClient:
    """Sends requests to one base URL, over connections that stay open until it is closed.

    ``wait`` is called with the seconds of each Retry-After and each back-off.
    """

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
        self.waited = 0.0  # seconds, for Retry-After headers
        self._wait = wait
        self._pools: dict[str | None, urllib3.PoolManager] = {}  # by proxy

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        while self._pools:
            self._pools.popitem()[1].clear()

    def fetch(self, arguments: Mapping[str, str], retries: int = 0) -> HttpResponse:
        """GET as a harvester does: ask for gzip, and return the body unpacked, whatever the status.

        A failure that may pass (no whole response, or a status such as 502) is tried again
        ``retries`` times, with a back-off. The last one is then raised, or returned if a status.
        """
        query = urlencode(arguments, quote_via=quote)
        for retry in range(retries):
            try:
                received = self._fetch_once(query)
                if received.status not in _TRANSIENT_STATUSES:
                    return received
            except (BusyError, RedirectError):
                raise
            except NoAnswerError:
                pass
            self._wait(BACK_OFF_SECONDS[min(retry, len(BACK_OFF_SECONDS) - 1)])
        return self._fetch_once(query)

    def _fetch_once(self, query: str) -> HttpResponse:
        received = self.send(query, encoding="gzip")
        try:
            body = received.unpacked()
        except zlib.error as error:
            raise NoAnswerError(f"the response is bad {received.encoding}: {error}") from None
        del received.headers["Content-Encoding"]
        return replace(received, body=body)

    def send(
        self, query: str, *, post: bool = False, encoding: str = "identity", waited: float = 0
    ) -> HttpResponse:
        """Make one request, following redirects and Retry-After. The body is as it was sent.

        ``waited`` is the part of ``WAIT_SECONDS`` that the caller counts as used up already.
        """
        url, form = (self.url, query.encode()) if post else (f"{self.url}?{query}", None)
        moved_to, delay = None, None
        for _ in range(ATTEMPTS):
            if delay is not None:
                waited += delay
                if waited > WAIT_SECONDS:
                    raise BusyError(f"Retry-After asks for more than {WAIT_SECONDS} seconds in all")
                self.waited += delay
                self._wait(delay)
            received = self._exchange(url, form, encoding)
            delay = _retry_after(received)
            if received.status in {301, 302, 303, 307, 308} and "Location" in received.headers:
                url = _redirect_target(url, received.headers["Location"])
                form = None if received.status == 303 else form
                moved_to = url.partition("?")[0] if received.status in {301, 308} else moved_to
            elif delay is None:
                return replace(received, url=url, moved_to=moved_to)
        if delay is not None:
            raise BusyError(f"still busy after {ATTEMPTS} attempts")
        raise RedirectError(f"redirected {ATTEMPTS} times")

    def _exchange(self, url: str, form: bytes | None, encoding: str) -> HttpResponse:
        # A socket's time-out restarts with each byte, so a thread is needed to limit the total.
        outcome: Future[HttpResponse] = Future()
        opened: list[urllib3.BaseHTTPResponse] = []

        def read() -> None:
            try:
                opened.append(self._open(url, form, encoding))
                outcome.set_result(_read(opened[0]))
            except Exception as error:
                outcome.set_exception(error)

        self.requests += 1
        Thread(target=read, daemon=True).start()
        try:
            return outcome.result(ANSWER_SECONDS)
        except (TimeoutError, ReadTimeoutError):
            # This ends the thread. Before urllib3 2.3 it reads on, up to the limit of size.
            with suppress(IndexError, AttributeError, ValueError, RuntimeError, OSError):
                opened[0].shutdown()
            raise NoAnswerError(f"no whole response in {ANSWER_SECONDS:g} seconds") from None
        except (HTTPError, OSError, HTTPException, ValueError) as error:
            message = "the response is cut off" if opened else f"no response: {_reason(error)}"
            raise NoAnswerError(message) from None

    def _open(self, url: str, form: bytes | None, encoding: str) -> "urllib3.BaseHTTPResponse":
        headers = {"User-Agent": USER_AGENT, "Accept-Encoding": encoding}
        if form is not None:
            headers["Content-Type"] = "application/x-www-form-urlencoded"

        def request() -> "urllib3.BaseHTTPResponse":
            return self._pool(url).urlopen(
                "GET" if form is None else "POST",
                url,
                body=form,
                headers=headers,
                timeout=ANSWER_SECONDS,
                redirect=False,
                retries=False,
                preload_content=False,
                decode_content=False,
            )

        try:
            return request()
        except ProtocolError:
            if self.requests == 1:
                raise
            return request()  # a server may close a kept connection just as we use it

    def _pool(self, url: str) -> urllib3.PoolManager:
        parts = urlsplit(url)
        proxy = getproxies().get(parts.scheme)
        if proxy and proxy_bypass(parts.netloc):
            proxy = None
        if proxy not in self._pools:
            self._pools[proxy] = _proxy_pool(proxy) if proxy else urllib3.PoolManager()
        return self._pools[proxy]


def _proxy_pool(proxy: str) -> urllib3.ProxyManager:
    parts = urlsplit(proxy if "://" in proxy else f"http://{proxy}")
    login, _, host = parts.netloc.rpartition("@")
    headers = urllib3.make_headers(proxy_basic_auth=unquote(login)) if login else None
    return urllib3.ProxyManager(f"{parts.scheme}://{host}", proxy_headers=headers)


def _read(response: "urllib3.BaseHTTPResponse") -> HttpResponse:
    body = bytearray()
    try:
        while chunk := response.read(65536, decode_content=False):
            body += chunk
            _check_size(body)
        if response.length_remaining:  # urllib3 1 does not check Content-Length
            raise ProtocolError
    except Exception:
        response.close()
        raise
    finally:
        response.release_conn()
    headers = Message()
    for name, value in response.headers.items():
        headers[name] = value
    return HttpResponse(response.status, headers, bytes(body))


def _reason(error: BaseException) -> str:
    """Return the message of the first error in a chain: urllib3's own describe its objects."""
    while isinstance(error, HTTPError) and (earlier := error.__cause__ or error.__context__):
        error = earlier
    return str(error)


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


def _check_size(body: bytes | bytearray) -> None:
    if len(body) > RESPONSE_BYTES:
        raise TooLargeError(f"the response is over {RESPONSE_BYTES:,} bytes, and was not read")


def _redirect_target(url: str, location: str) -> str:
    try:
        target = urljoin(url, location)
    except ValueError:
        target = location
    if not _is_web_address(target):
        raise RedirectError(f"redirected to {location!r}, which is no http or https address")
    return target


def _is_web_address(url: str) -> bool:
    try:
        parts = urlsplit(url)
        reachable = bool(parts.hostname) and parts.port != 0 and "@" not in parts.netloc
    except ValueError:
        return False
    return reachable and parts.scheme in {"http", "https"} and bool(re.fullmatch("[!-~]+", url))

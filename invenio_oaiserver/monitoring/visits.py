"""Adding up requests to visits: a harvest with all its pages, or a run of other requests.

A token does not name its harvest. So a page counts for the last unfinished harvest that has the
same user agent, network and arguments.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from ipaddress import IPv6Address, ip_address, ip_network
from typing import NamedTuple

from ..core.datestamps import DAY, HOUR, SECOND, Day, datetime_to_datestamp
from ..core.items import Stamp
from .exchanges import Exchange
from .tables import MAX_TEXT_LENGTH

HARVEST_VERBS = ("ListRecords", "ListIdentifiers")

_MINUTE = 60 * SECOND
_PAUSE = HOUR  # a longer one between two requests ends a visit, unless a token carries it on
_MOST_STARTS = 10  # of one harvest in a minute; further ones count as repeated requests


class Harvester(NamedTuple):
    """Who a request came from, as far as the log knows."""

    agent: str
    network: str


@dataclass(slots=True)
class Visit:
    """A row of the log."""

    id: int | None
    agent: str
    network: str
    verb: str
    prefix: str
    set_spec: str
    start: str
    until: str
    began: Stamp
    ended: Stamp  # the time of its last request so far
    requests: int = 0
    page: int = 0  # the furthest one that was served
    records: int = 0
    total: int = 0
    finished: bool = False  # a harvest has reached the end of its list
    errors: dict[str, int] | None = None

    @property
    def is_harvest(self) -> bool:
        return self.verb in HARVEST_VERBS

    @property
    def request(self) -> tuple[str, ...]:
        return self.verb, self.prefix, self.set_spec, self.start, self.until

    def add(self, exchange: Exchange) -> None:
        """Count a request. The pages of a harvest may come in any order."""
        self.requests += 1
        self.began, self.ended = min(self.began, exchange.time), max(self.ended, exchange.time)
        if self.is_harvest and exchange.errors == ["noRecordsMatch"]:
            self.finished = True  # the usual end of an incremental harvest, so no error
            return
        for code in exchange.errors:
            self.errors = {**(self.errors or {}), code: (self.errors or {}).get(code, 0) + 1}
        if self.verb == "GetRecord":
            self.records += exchange.records
        elif self.is_harvest:
            self.finished |= exchange.is_last
            if exchange.page > self.page:
                self.page, self.records = exchange.page, exchange.records
                self.total = exchange.total


class RecentVisits:
    """One harvester's latest visits, to which its new requests are added."""

    def __init__(self, harvester: Harvester, stored: Iterable[Visit]) -> None:
        self.changed: dict[int, Visit] = {}  # by `id()`, in order
        self._harvester = harvester
        self._by_request: dict[tuple[str, ...], list[Visit]] = defaultdict(list)
        for visit in sorted(stored, key=lambda visit: visit.began):
            self._by_request[visit.request].append(visit)

    def add(self, exchange: Exchange, can_wait: bool) -> bool:
        """Count a request, and say whether that was done.

        A later page that ``can_wait`` is left unless it clearly follows on from a known one, as
        another process may not have stored the start of its harvest yet.
        """
        request = _request_of(exchange)
        if exchange.verb in HARVEST_VERBS and exchange.is_resumed:
            visit = self._resumed(request, exchange)
            if can_wait and not (visit and _follows(visit, exchange)):
                return False
        else:
            visit = self._repeated(request, exchange)
        if visit is None:
            verb, prefix, spec, start, until = request
            now = exchange.time
            visit = Visit(None, *self._harvester, verb, prefix, spec, start, until, now, now)
            self._by_request[request].append(visit)
        visit.add(exchange)
        self.changed[id(visit)] = visit
        return True

    def _resumed(self, request: tuple[str, ...], exchange: Exchange) -> Visit | None:
        now, same = exchange.time, self._by_request[request]
        if "metadataPrefix" not in exchange.arguments:  # the token was not read
            every = (visit for some in self._by_request.values() for visit in some)
            unfinished = (v for v in every if v.verb == exchange.verb and not v.finished)
            same = sorted(unfinished, key=lambda visit: visit.ended)
        latest = None
        for visit in reversed(same):
            if visit.began <= now < visit.ended + 2 * DAY:
                is_over = visit.finished and visit.ended < now
                if not is_over and now < visit.ended + _PAUSE:
                    return visit
                latest = latest or visit
        return latest

    def _repeated(self, request: tuple[str, ...], exchange: Exchange) -> Visit | None:
        now, same = exchange.time, self._by_request[request]
        if not same or now > same[-1].ended + _PAUSE:
            return None
        last = same[-1]
        if now < last.began < now + _MINUTE and last.requests < last.page:
            return last  # another process has stored later pages, and did not wait for this one
        if not (last.is_harvest and (last.page or last.finished)):  # other verbs, or a retry
            return last if last.began // DAY == now // DAY else None
        is_frantic = len(same) >= _MOST_STARTS and same[-_MOST_STARTS].began > now - _MINUTE
        return last if is_frantic else None


def _follows(visit: Visit, exchange: Exchange) -> bool:
    is_recent = exchange.time < visit.ended + _MINUTE
    return is_recent and not visit.finished and exchange.page in (0, visit.page + 1)


def harvester_of(exchange: Exchange) -> Harvester:
    """The user agent as printable text, and the address without the part that names a machine."""
    return _harvester(exchange.agent, exchange.address)


@lru_cache(maxsize=64)
def _harvester(agent: str, address: str) -> Harvester:
    sent = agent.encode("latin-1", "replace")  # WSGI's way to give bytes
    return Harvester(_printable(sent.decode(errors="replace")), _network(address))


def _network(address: str) -> str:
    try:
        host = ip_address(address.partition("%")[0])
    except ValueError:  # a Unix socket, or what a proxy passed on unchecked
        return ""
    if isinstance(host, IPv6Address) and host.ipv4_mapped:
        host = host.ipv4_mapped
    return str(ip_network((host, 24 if host.version == 4 else 48), strict=False))


def _request_of(exchange: Exchange) -> tuple[str, ...]:
    given = exchange.arguments.get
    return _request(exchange.verb, *map(given, ("metadataPrefix", "set", "from_", "until")))


@lru_cache(maxsize=64, typed=True)  # by type, as a `Day` equals its first second
def _request(verb: str, *arguments: object) -> tuple[str, ...]:
    return verb, *map(_text, arguments)


def _text(value: object) -> str:
    if isinstance(value, datetime):
        return datetime_to_datestamp(value, day_granularity=isinstance(value, Day))
    return _printable(str(value)) if value else ""


def _printable(text: str) -> str:
    """Replace control characters, among them those that turn the direction of text."""
    text = text[:MAX_TEXT_LENGTH]
    return text if text.isprintable() else "".join(c if c.isprintable() else "\ufffd" for c in text)

"""Following a list's resumption tokens to its end, also where the tokens fail.

A list whose token is refused, or that repeats a page, is started again. If that fails too, it is
asked for in shorter date ranges, which works whatever order the origin lists its items in.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from statistics import median_low

from ...core.datestamps import DAY, SECOND, write_stamp
from ...core.items import Stamp
from .responses import Endpoint, EndpointError, NotOaiError, OaiError, Response

MAX_EMPTY_PAGES = 1000
"""So many pages in a row with a token and no item count as a loop."""

Range = tuple[Stamp | None, Stamp | None]
"""``from`` and ``until``, both inclusive."""


@dataclass(frozen=True, slots=True)
class Position:
    """What is left of a list."""

    ranges: tuple[Range, ...]  # the first is under way; with none, the list has ended
    token: str | None = None
    received: int = 0  # items of that range
    size: int | None = None  # its completeListSize


class _TokenError(Exception):
    """The range cannot be followed to its end, but may be if it is started again."""


class RemoteList:
    """A ``ListRecords`` or ``ListIdentifiers`` list. ``position`` is that after the last page."""

    def __init__(
        self,
        endpoint: Endpoint,
        verb: str,
        arguments: Mapping[str, str],
        position: Position,
        day_granularity: bool,
    ) -> None:
        self._endpoint, self._verb, self._arguments = endpoint, verb, arguments
        self.position, self.day_granularity = position, day_granularity
        self.shortfall: str | None = None  # says so if a range had fewer items than it announced
        self._saved_token = position.token
        self._ended_at: int | None = None  # the count at which this range ended too early
        self._stamps: list[Stamp] = []  # of this range's last page

    def pages(self) -> Iterator[Response]:
        """Yield each page. An item may come more than once."""
        failures = 0
        while self.position.ranges:
            try:
                yield from self._follow_range()
            except _TokenError as error:
                # A token from an earlier run is expected to have expired.
                failures += self._saved_token is None
                self._saved_token = None
                if failures < 2:
                    self.position = Position(self.position.ranges)
                    continue
                self.position = Position((*self._split(str(error)), *self.position.ranges[1:]))
            failures, self._ended_at, self._stamps = 0, None, []

    def _follow_range(self) -> Iterator[Response]:
        seen, empty_pages = set[int](), 0
        while True:
            before, response = self.position, self._ask()
            count = response.records or len(response.headers)
            empty_pages = 0 if count else empty_pages + 1
            # Some origins have one token for a whole list, and some a new one for the same page.
            content = hash(tuple(response.headers) or response.token)
            if response.token and (content in seen or empty_pages > MAX_EMPTY_PAGES):
                if before.size is None or before.received < before.size:
                    raise _TokenError("its resumption tokens go round in a circle")
                response.token, count = None, 0
            seen.add(content)
            self._stamps = [h.stamp for h in response.headers if h.stamp] or self._stamps
            received, size = before.received + count, response.size or before.size
            if response.token:
                self.position = Position(before.ranges, response.token, received, size)
                yield response
                continue
            self._check_length(received, size)
            self.position = Position(before.ranges[1:])
            yield response
            return

    def _ask(self) -> Response:
        if (token := self.position.token) is None:
            return self._ask_for_range()
        try:
            response = self._endpoint.ask(self._verb, {"resumptionToken": token}, "noRecordsMatch")
        except OaiError as error:
            raise _TokenError(str(error)) from None
        except NotOaiError as error:
            is_refusal = 400 <= error.status < 500 and error.status not in (408, 429)
            if is_refusal or self._saved_token:
                raise _TokenError(str(error)) from None
            raise
        self._saved_token = None
        return response

    def _ask_for_range(self) -> Response:
        bounds = zip(("from", "until"), self.position.ranges[0], strict=True)
        dates = {name: write_stamp(at, self.day_granularity) for name, at in bounds if at}
        try:
            return self._endpoint.ask(self._verb, {**self._arguments, **dates}, "noRecordsMatch")
        except OaiError as error:
            if error.code != "badArgument" or self.day_granularity or not dates:
                raise
        self.day_granularity = True  # every repository must take days, whatever Identify says
        return self._ask_for_range()

    def _check_length(self, received: int, size: int | None) -> None:
        """Believe a list that ends early only if it does so twice at the same count.

        The size may be an estimate. But a token that stands for a cursor on the server, as a search
        engine's scroll does, skips a page whenever a request is repeated.
        """
        if size is None or received >= size:
            return
        reason = f"its list ended after {received:,} of the {size:,} items that it announced"
        if received != self._ended_at:
            self._ended_at = received
            raise _TokenError(reason)
        self.shortfall = reason

    def _split(self, reason: str) -> list[Range]:
        """Divide the range into the time before, at and after one of its datestamps."""
        unit = DAY if self.day_granularity else SECOND
        start, end = (at and at // unit * unit for at in self.position.ranges[0])
        middle = median_low(self._stamps) // unit * unit if self._stamps else None
        is_inside = middle and (start or middle) <= middle <= (end or middle)
        if not middle or not is_inside or start == end == middle:
            raise EndpointError(f"the list cannot be followed to its end: {reason}")
        ranges: list[Range] = [(start, middle - unit), (middle, middle), (middle + unit, end)]
        return [(a, b) for a, b in ranges if a is None or b is None or a <= b]

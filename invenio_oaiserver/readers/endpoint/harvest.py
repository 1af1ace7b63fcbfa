"""One harvest of an endpoint: its records since some date, page by page.

An item need not have every format. So after a list in a format that we chose, the headers of the
``oai_dc`` list are compared with it, and items that only that list has are taken as ``oai_dc``.
"""

import sqlite3
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

from ...core.datestamps import write_stamp
from ...core.items import Stamp
from .. import oai_responses
from ..events import Event, Incoming, Notice
from ..file_context import BadFileError, FileContext, ReadOptions
from ..mapping import with_additions
from .description import DUBLIN_CORE, Origin, list_formats
from .lists import Position, RemoteList
from .responses import Endpoint, EndpointError, Header, OaiError, Response


@dataclass(frozen=True, slots=True)
class Checkpoint:
    """Where a harvest goes on."""

    since: Stamp | None
    began: Stamp | None  # the `responseDate` of its first page
    prefix: str  # of the list that is under way
    position: Position

    @classmethod
    def from_json(cls, saved: Mapping[str, Any]) -> Self:
        """Read what ``dataclasses.asdict`` gave."""
        ranges = tuple((start, end) for start, end in saved["position"]["ranges"])
        return cls(**{**saved, "position": Position(**{**saved["position"], "ranges": ranges})})


@dataclass(frozen=True, slots=True)
class Received:
    """An item that the harvest has brought."""

    identifier: str
    deleted: bool
    has_metadata: bool  # also true of a MARC record that marks itself as deleted
    sets: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Page:
    """What one response brought, and where the harvest goes on after it."""

    events: list[Event]
    received: list[Received]
    checkpoint: Checkpoint


class Harvest:
    """Call ``resume`` and ``note`` to go on with an earlier one, and then read ``pages``."""

    def __init__(
        self,
        endpoint: Endpoint,
        origin: Origin,
        set_spec: str | None,
        since: Stamp | None,
        reading: ReadOptions,
    ) -> None:
        self._endpoint, self._origin, self._reading = endpoint, origin, reading
        self._selection = {"set": set_spec} if set_spec else {}
        self._at = Checkpoint(since, None, origin.prefix, Position(((since, None),)))
        self._pages = 0
        self._said: set[Notice] = set()
        self._received = sqlite3.connect("")  # on disk, so that memory does not grow with the list
        self._received.execute("CREATE TABLE item (identifier TEXT PRIMARY KEY, has_metadata)")
        self.prefix = origin.prefix
        self.doubt: str | None = None  # a reason to think that items are missing

    @property
    def began(self) -> Stamp | None:
        """The date from which the next harvest gets all that this one may have missed."""
        return self._at.began

    def close(self) -> None:
        self._received.close()

    def resume(self, checkpoint: Checkpoint) -> None:
        self._at = checkpoint

    def note(self, received: Iterable[Received]) -> None:
        """Remember items, so that they are not taken again as ``oai_dc``."""
        if self._origin.may_lack_items:
            rows = ((each.identifier, each.has_metadata) for each in received)
            self._received.executemany("INSERT OR REPLACE INTO item VALUES (?, ?)", rows)

    def pages(self) -> Iterator[Page]:
        """Yield the pages, or raise EndpointError after the last one that could be read."""
        yield from self._records()
        if self._origin.may_lack_items and self._at.prefix == self.prefix and self._lacks_items():
            self._at = replace(self._at, prefix=DUBLIN_CORE, position=self._whole_list())
            remark = f"items that it does not offer as {self.prefix} are taken as {DUBLIN_CORE}"
            yield Page([Notice(f"{self._endpoint.url}: {remark}")], [], self._at)
            yield from self._records()

    def _records(self) -> Iterator[Page]:
        remote = self._list("ListRecords", self._at.prefix, self._at.position)
        try:
            for response in remote.pages():
                began = self._at.began or response.date
                self._at = replace(self._at, began=began, position=remote.position)
                yield self._page(response)
        except OaiError as error:
            if error.code != "cannotDisseminateFormat":
                raise
            offered = ", ".join(list_formats(self._endpoint))
            raise EndpointError(f"{error}; --metadata-prefix may be one of {offered}") from None
        if remote.shortfall:
            self.doubt = remote.shortfall
            yield Page([Notice(f"{self._endpoint.url}: {remote.shortfall}")], [], self._at)

    def _page(self, response: Response) -> Page:
        self._pages += 1
        context = FileContext(f"{self._endpoint.url}, page {self._pages:,}", self._reading)
        events: list[Event] = [notice for notice in response.notices if notice not in self._said]
        self._said.update(response.notices)
        received = []
        try:
            for event in oai_responses.read(response.stream(), context) if response.records else ():
                if not isinstance(event, Incoming):
                    events.append(event)
                elif self._is_wanted(identifier := event.identifier or event.control_number):
                    events.append(self._with_origin(with_additions(event, context), response))
                    has_metadata = bool(event.document)
                    received.append(Received(identifier, event.deleted, has_metadata, event.sets))
        except BadFileError as error:
            raise EndpointError(f"page {self._pages:,} {error}") from None
        # Remarks about the response as a file, such as that it ends with a token, do not apply.
        events += [n for n in context.notices() if not n.message.startswith(f"{context.name}: ")]
        if self._at.prefix == self.prefix:
            self.note(received)
        return Page(events, received, self._at)

    def _with_origin(self, incoming: Incoming, response: Response) -> Incoming:
        """Complete a record's provenance, which must not depend on the page that it came in."""
        if origin := incoming.document.get("_harvested"):
            origin.update(prefix=self._at.prefix, base_url=self._endpoint.url)
            origin["sets"] = sorted(incoming.sets)
            if response.date:
                origin["harvest_date"] = write_stamp(response.date)
        return incoming

    def _is_wanted(self, identifier: str) -> bool:
        return self._at.prefix == self.prefix or not self._has_metadata(identifier)

    def _lacks_items(self) -> bool:
        remote = self._list("ListIdentifiers", DUBLIN_CORE, self._whole_list())
        try:
            return any(self._lacks(each) for page in remote.pages() for each in page.headers)
        except OaiError:  # an origin that refuses this list may still give the other
            return True

    def _lacks(self, header: Header) -> bool:
        if header.stamp and self._at.began and header.stamp > self._at.began:
            return False  # it changed after the harvest began, so the next one brings it
        has_metadata = self._has_metadata(header.identifier)
        return has_metadata is None or not (has_metadata or header.deleted)

    def _has_metadata(self, identifier: str) -> bool | None:
        """None if the item has not come at all."""
        query = "SELECT has_metadata FROM item WHERE identifier = ?"
        row = self._received.execute(query, [identifier]).fetchone()
        return row and bool(row[0])

    def _whole_list(self) -> Position:
        return Position(((self._at.since, None),))

    def _list(self, verb: str, prefix: str, position: Position) -> RemoteList:
        arguments = {"metadataPrefix": prefix, **self._selection}
        return RemoteList(self._endpoint, verb, arguments, position, self._origin.day_granularity)

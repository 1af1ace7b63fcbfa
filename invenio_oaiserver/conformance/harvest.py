"""Reads an endpoint's lists as an aggregator would, a page at a time."""

import sqlite3
from collections.abc import Iterator, Mapping
from urllib.parse import quote, urlencode

from lxml import etree

from ..core.http_client import HttpClient, HttpError
from .checker import UnreadableError, parse_body
from .parsed_response import Response, find_all, text

RETRIES = 2
SAMPLE_ENTRIES = 1000
SAMPLE_PAGES = 25
IDLE_PAGES = 100  # in a row, with nothing new on them

_ENTRIES = {"ListRecords": "*/record", "ListIdentifiers": "*/header", "ListSets": "*/set"}
_NAMES = {
    "ListRecords": "header/identifier",
    "ListIdentifiers": "identifier",
    "ListSets": "setSpec",
}


class HarvestError(Exception):
    """A request got no usable response. The message names the request and the cause."""


class DiskSet:
    """A set of texts in a temporary file, so that memory does not grow with the endpoint."""

    def __init__(self) -> None:
        self._database = sqlite3.connect("")
        self._database.execute("PRAGMA cache_size = -500")  # kilobytes
        self._database.execute("CREATE TABLE texts (text PRIMARY KEY) WITHOUT ROWID")

    def add(self, value: str) -> bool:
        """Add a text, and return whether it is new."""
        added = self._database.execute("INSERT OR IGNORE INTO texts VALUES (?)", [value])
        return added.rowcount == 1

    def discard(self, value: str) -> None:
        self._database.execute("DELETE FROM texts WHERE text = ?", [value])

    def __len__(self) -> int:
        return int(self._database.execute("SELECT count(*) FROM texts").fetchone()[0])

    def first(self, count: int) -> list[str]:
        return [row[0] for row in self._database.execute("SELECT * FROM texts LIMIT ?", [count])]

    def close(self) -> None:
        self._database.close()


def ask(client: HttpClient, arguments: Mapping[str, str]) -> Response:
    """Send a request. An OAI-PMH error is a response like any other, whatever its status."""
    request = f"GET {client.url}?{urlencode(arguments, quote_via=quote)}"
    try:
        received = client.fetch(arguments, RETRIES)
        return Response(request, parse_body(received), None, received.url)
    except HttpError as error:
        raise HarvestError(f"{error} ({request})") from None
    except UnreadableError as error:
        detail = error.args[1] if received.status == 200 else f"status {received.status}"
        raise HarvestError(f"{detail} ({request})") from None


class Entries:
    """The records, headers or sets of a list, each once: all of them, or the first pages."""

    def __init__(self, client: HttpClient, arguments: Mapping[str, str], whole: bool) -> None:
        self.first_page: Response | None = None
        self.count = 0
        self.complete = False
        self._client = client
        self._arguments = arguments
        self._whole = whole

    @property
    def size(self) -> int | None:
        """The length of the whole list, if it was read or the endpoint states it."""
        if self.complete or self.first_page is None:
            return self.count
        for token in find_all(self.first_page.root, "*/resumptionToken"):
            stated = token.get("completeListSize", "").strip()
            if stated.isdecimal() and len(stated) < 19:
                return int(stated)
        return None

    def __iter__(self) -> Iterator[etree._Element]:
        seen = DiskSet()
        try:
            yield from self._read(seen)
        finally:
            seen.close()

    def _read(self, seen: DiskSet) -> Iterator[etree._Element]:
        arguments, verb, pages, idle = self._arguments, self._arguments["verb"], 0, 0
        while self._whole or (self.count < SAMPLE_ENTRIES and pages < SAMPLE_PAGES):
            page = ask(self._client, arguments)
            self.first_page = self.first_page or page
            pages, idle = pages + 1, idle + 1
            if set(page.errors) - {"noRecordsMatch", "noSetHierarchy"}:
                raise HarvestError(f"page {pages} of {verb} is {page.outcome} ({page.request})")
            for entry in find_all(page.root, _ENTRIES[verb]):
                name = text(entry, _NAMES[verb])
                if not name or seen.add(f"entry {name}"):
                    self.count += 1
                    idle = 0 if name else idle
                    yield entry
            if not (token := text(page.root, "*/resumptionToken")):
                self.complete = True
                return
            # Some servers send the same token for every page, so that alone is no loop.
            if (not seen.add(f"token {token}") and idle) or idle == IDLE_PAGES:
                raise HarvestError(f"{verb} goes round in a circle after {self.count:,} entries")
            arguments = {"verb": verb, "resumptionToken": token}

"""A harvester that does nothing but fetch pages, so that the server's work is what is timed."""

import gzip
import re
import time
from collections.abc import Callable, Iterator
from http.client import HTTPConnection
from statistics import median

import requests

Fetch = Callable[[str], bytes]
"""Gives the body of the response to a query."""

PREFIXES = ("oai_dc", "marc21")

_TOKEN = re.compile(rb"<resumptionToken[^>]*>([^<\s]+)<")


def bare(port: int, encoding: str = "identity") -> Fetch:
    """Through ``http.client``, on one connection for as long as the server keeps it."""
    connection = HTTPConnection("127.0.0.1", port, timeout=300)
    used = 0.0

    def fetch(query: str) -> bytes:
        nonlocal used
        if time.monotonic() - used > 1:  # gunicorn closes an idle connection after two seconds
            connection.close()
        connection.request("GET", f"/oai2d?{query}", headers={"Accept-Encoding": encoding})
        response = connection.getresponse()
        body, used = response.read(), time.monotonic()
        if response.status != 200:
            raise RuntimeError(f"{query} gave HTTP {response.status}: {body[:300]!r}")
        return body

    return fetch


def unzipped(fetch: Fetch) -> Fetch:
    return lambda query: gzip.decompress(fetch(query))


def with_requests(port: int, encoding: str = "identity") -> Fetch:
    """Through Requests, as Sickle and many other harvesters fetch."""
    session = requests.Session()
    session.trust_env = False

    def fetch(query: str) -> bytes:
        url = f"http://127.0.0.1:{port}/oai2d?{query}"
        response = session.get(url, headers={"Accept-Encoding": encoding}, timeout=300)
        response.raise_for_status()
        return response.content

    return fetch


def pages(fetch: Fetch, arguments: str) -> Iterator[tuple[str, bytes]]:
    """The query and the response of each page of a ``ListRecords``."""
    query = f"verb=ListRecords&{arguments}"
    while True:
        body = fetch(query)
        if b"<ListRecords>" not in body[:4000]:
            raise RuntimeError(f"{query} gave no list: {body[-300:]!r}")
        yield query, body
        if not (token := _TOKEN.search(body[-4000:])):
            return
        query = f"verb=ListRecords&resumptionToken={token[1].decode()}"


def harvest(fetch: Fetch, arguments: str) -> None:
    for _ in pages(fetch, arguments):
        pass


def check(fetch: Fetch, arguments: str, expected: int) -> None:
    """Harvest, and fail unless so many records come with their metadata."""
    found = sum(body.count(b"<metadata>") for _, body in pages(fetch, arguments))
    if found != expected:
        raise RuntimeError(f"{arguments} gave {found:,} records, not {expected:,}")


def timed(action: Callable[[], object]) -> float:
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


def side_by_side(rounds: int, *actions: Callable[[], object]) -> list[float]:
    """The median time of each action. They take turns, so that all meet the same machine."""
    times = [[timed(action) for action in actions] for _ in range(rounds)]
    return [median(column) for column in zip(*times, strict=True)]

"""What a large repository costs the people who look at it: searches and the admin's pages."""

import re
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from http.client import HTTPConnection

import requests

from .client import side_by_side
from .figures import Figure, Ratio
from .growth import _DATABASES, _kept
from .harness import ID_PREFIX, Bench

_PASSWORD = "benchmark"
_RECORD = f"{ID_PREFIX}00000000"
_GET_RECORD = f"/oai2d/browse?verb=GetRecord&metadataPrefix=oai_dc&identifier={_RECORD}"

# What is timed, its address, and a text that the page must have.
_PAGES = (
    ("A search for a word of one record", "/oai2d/browse?q=00000000", "1–1 of 1"),
    ("A search for a word of every record", "/oai2d/browse?q=report", "Records 1–"),
    ("A search for two common words", "/oai2d/browse?q=swe+edition", "Records 1–"),
    ("A search for a common word in a small set", "/oai2d/browse?q=report&set=rare", "Records 1–"),
    ("A search for a word of no record", "/oai2d/browse?q=zebra", "No records"),
    ("The list of records", "/oai2d/browse?verb=ListRecords&metadataPrefix=oai_dc", "Records 1–"),
    ("The admin's overview", "/admin/", "Live records"),
    ("The admin's list of sets", "/admin/oaiset/", "language:eng"),
    ("The admin's page of a large set", "/admin/oaiset/details/?id=1", "language:eng"),
    ("The admin's search", "/admin/record/?q=report", "Records 1–"),
    ("The admin's page of a record", f"/admin/record/?identifier={_RECORD}", "Formats"),
    ("The admin's history", "/admin/history/", "1. Import"),
    ("The admin's page of a large run", "/admin/history/run/?run=1", "Records that it changed"),
    ("The admin's import page", "/admin/import/", "Import"),
    ("The admin's sources", "/admin/sources/", "Sources"),
    ("The admin's harvesters", "/admin/harvesters/", "Harvesters"),
    ("The admin's readiness page", "/admin/readiness/", "Readiness"),
)


def beside_get_record(bench: Bench) -> Iterator[Figure]:
    count = bench.size(500_000)
    for database in _DATABASES:
        with _kept(bench, database, count) as kept:
            home = replace(kept, settings={**kept.settings, "OAISERVER_ADMIN_PASSWORD": _PASSWORD})
            with home.serve() as server:
                fetch = _logged_in(server.port)
                base = partial(fetch, _GET_RECORD, "Report 0")
                for name, address, text in _PAGES:
                    ours, theirs = side_by_side(15, partial(fetch, address, text), base)
                    what = f"{name} at {count:,} records, {database}"
                    yield Ratio(what, ours, "The page of a GetRecord", theirs, 10)


def _logged_in(port: int) -> Callable[[str, str], None]:
    """Give a function that fetches a page as the admin, and fails unless it has some text."""
    session, login = requests.Session(), f"http://127.0.0.1:{port}/admin/login"
    session.trust_env = False
    [token] = re.findall(r'name="csrf_token"[^>]* value="([^"]+)', session.get(login).text)
    session.post(login, {"csrf_token": token, "password": _PASSWORD}).raise_for_status()
    headers = {"Cookie": "; ".join(f"{each.name}={each.value}" for each in session.cookies)}
    connection, used = HTTPConnection("127.0.0.1", port, timeout=300), 0.0

    def fetch(address: str, text: str) -> None:
        nonlocal used
        if time.monotonic() - used > 1:  # the server closes an idle connection
            connection.close()
        connection.request("GET", address, headers=headers)
        response = connection.getresponse()
        body, used = response.read().decode(), time.monotonic()
        if response.status != 200 or text not in body:
            raise RuntimeError(f"{address} gave HTTP {response.status}, without {text!r}")

    return fetch

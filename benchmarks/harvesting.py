"""Full harvests: beside static files, compressed, and by many at once. Also the size of a home."""

import sys
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from subprocess import Popen

from .client import (
    PREFIXES,
    Fetch,
    bare,
    check,
    harvest,
    pages,
    side_by_side,
    unzipped,
    with_requests,
)
from .figures import Figure, Rate, Ratio, Remark, duration
from .harness import Bench, Home, finish, gunicorn
from .static_app import file_name

_HARVESTERS = 8


def beside_files(bench: Bench) -> Iterator[Figure]:
    count, folder = bench.size(50_000), bench.home().folder
    home = bench.filled(count)
    size = _size(home, bench.real_file(count), count)
    with (
        home.serve() as ours,
        gunicorn(sys.executable, "static_app:app", {"PAGES": str(folder)}) as static,
    ):
        for prefix in PREFIXES:
            arguments = f"metadataPrefix={prefix}"
            for query, body in pages(bare(ours.port), arguments):
                (folder / file_name(query.encode())).write_bytes(body)
            check(bare(static.port), arguments, count)
            for name, client in (("Requests", with_requests), ("http.client", bare)):
                harvests = [partial(harvest, client(s.port), arguments) for s in (ours, static)]
                served, ready = side_by_side(9, *harvests)
                what = f"ListRecords, {count:,} records, {prefix}, by {name}"
                yield Ratio(what, served, "Ready files", ready, 3)
            yield Rate(prefix, "This server, database back end", count / served, is_ours=True)
            yield Rate(prefix, "The same pages as ready files", count / ready, is_ours=False)
            yield from _gzip(ours.port, prefix)
    yield size


def _size(home: Home, file: Path, count: int) -> Ratio:
    stored = sum(path.stat().st_size for path in home.folder.rglob("*") if path.is_file())
    what = f"The home folder of {count:,} records, with two formats"
    return Ratio(what, stored / 1e6, "The MARC file", file.stat().st_size / 1e6, 3, is_memory=True)


def _gzip(port: int, prefix: str) -> Iterator[Figure]:
    """The times include the client's unpacking, which is zlib's."""
    plain, packed, arguments = bare(port), bare(port, "gzip"), f"metadataPrefix={prefix}"
    clients = {
        "Requests": (with_requests(port, "gzip"), with_requests(port)),
        "http.client": (unzipped(packed), plain),
    }
    for name, fetches in clients.items():
        slow, fast = side_by_side(5, *(partial(harvest, fetch, arguments) for fetch in fetches))
        yield Ratio(f"That harvest with gzip, {prefix}, by {name}", slow, "Without", fast, 1.5)
    queries = [query for query, _ in pages(plain, arguments)]
    small, large = (sum(len(fetch(query)) for query in queries) for fetch in (packed, plain))
    slow, fast = side_by_side(5, *(partial(_fetch_all, f, queries) for f in (packed, plain)))
    yield Remark(
        f"The same pages of {prefix} with gzip, if the client does not unpack them",
        f"{slow / fast:.2f}× as long as without, for {small / large:.0%} of {large / 1e6:.0f} MB",
    )


def _fetch_all(fetch: Fetch, queries: Sequence[str]) -> None:
    for query in queries:
        fetch(query)


def crowd(bench: Bench) -> Iterator[Figure]:
    """Each harvester starts over until the import ends. A failed request ends the benchmark."""
    count, added = bench.size(50_000), bench.size(20_000)
    home, file = bench.filled(count), bench.real_file(added)
    with home.serve(workers=2) as server, ThreadPoolExecutor(_HARVESTERS) as pool:
        check(bare(server.port), "metadataPrefix=oai_dc", count)
        start = time.perf_counter()
        with home.start("import", file, "--id-prefix", "oai:example.org:new:") as importer:
            work = [
                pool.submit(_keep_harvesting, server.port, PREFIXES[number % 2], importer)
                for number in range(_HARVESTERS)
            ]
            finish(importer, f"{added:,} added")
        seen = [page for each in work for page in each.result()]
        elapsed = time.perf_counter() - start
    rate = round(sum(records for records, _ in seen) / elapsed, -2)
    yield Remark(
        f"{_HARVESTERS} harvesters at once on 2 workers, during an import of {added:,} records",
        f"None of {len(seen):,} requests failed; {rate:,.0f} records a second; the slowest page"
        f" took {duration(max(seconds for _, seconds in seen))}",
    )


def _keep_harvesting(port: int, prefix: str, importer: Popen[str]) -> list[tuple[int, float]]:
    """The records and the seconds of each page."""
    seen, fetch = [], bare(port)
    while True:
        asked = time.perf_counter()
        for _, body in pages(fetch, f"metadataPrefix={prefix}"):
            seconds = time.perf_counter() - asked
            seen.append((body.count(b"<metadata>"), seconds))
            if importer.returncode is not None:
                return seen
            asked = time.perf_counter()

"""What the harvesters' log adds to a harvest."""

import shutil
import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing
from functools import partial

from .client import Fetch, bare, check, harvest, side_by_side
from .figures import Figure, Ratio
from .harness import Bench, Home

_ROUNDS = 11
_HARVESTS = 5  # in a round, which must outlast the second after which the log is stored
_ARGUMENTS = "metadataPrefix=oai_dc"


def beside_no_log(bench: Bench) -> Iterator[Figure]:
    for count, page_size in ((bench.size(50_000), 500), (bench.size(2_000), 10)):
        folder = bench.filled(count).folder
        copy = shutil.copytree(folder, bench.home().folder, dirs_exist_ok=True)
        settings = {"OAISERVER_PAGE_SIZE": str(page_size)}
        with (
            Home(folder, settings).serve() as logging,
            Home(copy, {**settings, "OAISERVER_HARVEST_LOG_DAYS": "0"}).serve() as silent,
        ):
            clients = [bare(server.port) for server in (logging, silent)]
            for client in clients:
                check(client, _ARGUMENTS, count)
            on, off = side_by_side(_ROUNDS, *(partial(_harvest_repeatedly, c) for c in clients))
            time.sleep(2)  # for the log to be stored, however short the harvests were
            with closing(sqlite3.connect(folder / "oaiserver.sqlite-oaimonitor")) as log:
                if not log.execute("SELECT 1 FROM oaiserver_visit WHERE finished").fetchone():
                    raise RuntimeError("The log has no finished harvest")
        what = f"ListRecords with the harvesters' log, {count:,} records in pages of {page_size}"
        yield Ratio(what, on / _HARVESTS, "With no log", off / _HARVESTS, 1.03)


def _harvest_repeatedly(fetch: Fetch) -> None:
    for _ in range(_HARVESTS):
        harvest(fetch, _ARGUMENTS)

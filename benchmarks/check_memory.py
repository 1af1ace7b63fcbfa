"""The memory of ``oaiserver check --all``."""

import json
import re
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from .figures import Figure, Ratio
from .harness import Bench, Home

# For BASE the check remembers each link, and for DPLA each item that may lack oai_qdc.
_AGGREGATORS = ("base", "dpla")
_SETTINGS = {
    "OAISERVER_EXTRA_FORMATS": '["oai_qdc"]',
    "OAISERVER_RECORD_DEFAULTS": '{"link": "https://example.org/r/{id}"}',
}


def check_memory(bench: Bench) -> Iterator[Figure]:
    many, few = bench.size(100_000), bench.size(10_000)
    peaks = zip(_peaks(bench, many), _peaks(bench, few), strict=True)
    for aggregator, (large, small) in zip(_AGGREGATORS, peaks, strict=True):
        what = f"Peak memory of check --for {aggregator} --all at {many:,} records"
        yield Ratio(what, large, f"At {few:,}", small, 1.2, is_memory=True)


def _peaks(bench: Bench, count: int) -> list[float]:
    home = bench.home(**_SETTINGS)
    home.run("import", bench.small_file(count), expect=f"{count:,} added")
    with home.serve() as server:
        url = f"http://127.0.0.1:{server.port}/oai2d"
        return [_peak(home, url, aggregator, count) for aggregator in _AGGREGATORS]


def _peak(home: Home, url: str, aggregator: str, count: int) -> float:
    """In megabytes. ``ru_maxrss`` would not do, as a process inherits its parent's."""
    kilobytes = 0
    with home.start("check", url, "--for", aggregator, "--all", "--json") as process:
        while process.poll() is None:
            with suppress(OSError):
                status = Path(f"/proc/{process.pid}/status").read_text()
                kilobytes = max([kilobytes, *map(int, re.findall(r"VmHWM:\s*(\d+)", status))])
            time.sleep(0.05)
        output = process.communicate()[0]
    if json.loads(output)["aggregator"]["records"] != count:
        raise RuntimeError(f"The check did not read {count:,} records:\n{output[-2000:]}")
    return kilobytes * 1024 / 1e6

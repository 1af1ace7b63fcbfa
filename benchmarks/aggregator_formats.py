"""What ``oai_openaire``, ``oai_qdc`` and ``edm`` cost in a harvest and in an import."""

import json
import shutil
from collections.abc import Iterator
from functools import partial

from .client import bare, harvest, pages, side_by_side
from .figures import Figure, Ratio, Remark
from .harness import Bench, Home

_PREFIXES = ("oai_openaire", "oai_qdc", "edm")
# Without these few records would have the formats, and lacking one costs little.
_DEFAULTS = {
    "accessRights": "open access",
    "rights": "http://rightsstatements.org/vocab/InC/1.0/",
    "dataProvider": "Town Library",
    "provider": "County Hub",
    "link": "https://example.org/r/{id}",
}
_ROUNDS = 5


def aggregator_formats(bench: Bench) -> Iterator[Figure]:
    yield from _importing(bench, bench.size(20_000))
    yield from _harvesting(bench, bench.size(20_000))


def _home(bench: Bench, *prefixes: str) -> Home:
    return bench.home(
        OAISERVER_EXTRA_FORMATS=json.dumps(prefixes),
        OAISERVER_RECORD_DEFAULTS=json.dumps(_DEFAULTS),
    )


def _importing(bench: Bench, count: int) -> Iterator[Figure]:
    file = bench.real_file(count)

    def fill(home: Home) -> None:
        shutil.rmtree(home.folder)
        home.run("import", file, expect=f"{count:,} added")

    homes = [bench.home(), bench.home(OAISERVER_EXTRA_FORMATS='["oai_qdc"]')]
    homes += [_home(bench), *(_home(bench, prefix) for prefix in _PREFIXES)]
    plain, only_qdc, with_defaults, *others = side_by_side(
        bench.slow_rounds, *(partial(fill, home) for home in homes)
    )
    what = f"Import of {count:,} records with"
    yield Ratio(f"{what} oai_qdc", only_qdc, "Without it", plain, 1.33)
    yield Remark(f"{what} defaults", f"{with_defaults / plain:.2f}× as long as with none")
    for prefix, seconds in zip(_PREFIXES, others, strict=True):
        yield Ratio(f"{what} defaults and {prefix}", seconds, "Defaults alone", with_defaults, 1.33)


def _harvesting(bench: Bench, count: int) -> Iterator[Figure]:
    home = _home(bench, *_PREFIXES)
    home.run("import", bench.real_file(count), expect=f"{count:,} added")
    queries = [f"metadataPrefix={prefix}" for prefix in ("marc21", *_PREFIXES)]
    with home.serve() as server:
        fetch = bare(server.port)
        sizes = [sum(len(body) for _, body in pages(fetch, query)) for query in queries]
        times = side_by_side(_ROUNDS, *(partial(harvest, fetch, query) for query in queries))
    marc, *others = (seconds / size * 1e8 for seconds, size in zip(times, sizes, strict=True))
    for prefix, seconds in zip(_PREFIXES, others, strict=True):
        yield Ratio(f"Harvest of 100 MB of {prefix}", seconds, "Of marc21", marc, 1)

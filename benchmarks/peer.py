"""Full harvests beside invenio-oaiserver 6.0.2, of records that it can serve."""

import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from pymarc import MARCReader, record_to_xml

from .client import PREFIXES, bare, check, harvest, side_by_side
from .figures import Figure, Rate, Ratio, Remark, duration
from .harness import Bench, environment, gunicorn

_PEER = "invenio-oaiserver 6.0.2"
_REQUIREMENTS = ("invenio-oaiserver[opensearch2]==6.0.2", "gunicorn", "six")
_WARM_UP_HARVESTS = 300  # Java compiles the code of a query only once that has run many times


def beside_peer(bench: Bench) -> Iterator[Figure]:
    python, count = _environment(bench.cache / "peer"), bench.size(3000)
    settings = {"DATABASE": f"sqlite:///{bench.scratch}/peer.sqlite", "CLUSTER": bench.search_url}
    file = _fill_peer(bench, python, settings, count)
    database, search = bench.home(), bench.search_home()
    for home in (database, search):
        home.run("import", file, expect=f"{count:,} added")
    with (
        gunicorn(python, "peer_app:app", settings) as peer,
        database.serve() as on_database,
        search.serve() as on_search,
    ):
        fetches = [bare(server.port) for server in (peer, on_database, on_search)]
        for prefix in PREFIXES:
            for fetch in fetches:
                check(fetch, f"metadataPrefix={prefix}", count)
        warm_up = partial(harvest, fetches[2], "metadataPrefix=oai_dc")
        [cold] = side_by_side(9, warm_up)
        for _ in range(bench.size(_WARM_UP_HARVESTS)):
            warm_up()
        for prefix in PREFIXES:
            harvests = [partial(harvest, fetch, f"metadataPrefix={prefix}") for fetch in fetches]
            [theirs] = side_by_side(bench.slow_rounds, harvests[0])
            ours = side_by_side(9, *harvests[1:])  # so short that one hiccup would decide a round
            for name, seconds in zip(("database", "search"), ours, strict=True):
                what = f"ListRecords, {count:,} records, {prefix}, {name} back end"
                yield Ratio(what, seconds, _PEER, theirs, 100, is_speedup=True)
            if prefix == "oai_dc":
                yield Remark(
                    f"ListRecords, {count:,} records, oai_dc, on a cluster that has just started",
                    f"{duration(cold)}, {theirs / cold:.0f}× as fast as {_PEER} on a warm one",
                )
            yield Rate(prefix, "This server, search back end", count / ours[1], is_ours=True)
            yield Rate(prefix, _PEER, count / theirs, is_ours=False)


def _environment(folder: Path) -> Path:
    """The Python of an environment that has the release."""
    python = folder / "bin" / "python"
    if not (folder / "made").exists():
        subprocess.run([sys.executable, "-m", "venv", folder], check=True)
        subprocess.run([python, "-m", "pip", "install", "--quiet", *_REQUIREMENTS], check=True)
        (folder / "made").touch()
    return python


def _fill_peer(bench: Bench, python: Path, settings: dict[str, str], count: int) -> Path:
    """Have the release index what it can serve, and give a file of the same records."""
    offered, taken = bench.scratch / "offered.xml", bench.scratch / "taken.mrc"
    with bench.real_file(3 * count).open("rb") as file:
        records = list(MARCReader(file))
    lines = (record_to_xml(record, namespace=True).replace(b"\n", b" ") for record in records)
    offered.write_bytes(b"\n".join(lines))
    command = [python, "-P", Path(__file__).with_name("peer_app.py"), offered, str(count)]
    numbers = subprocess.check_output(command, env=environment(settings)).split()
    if len(numbers) < count:
        raise RuntimeError(f"{_PEER} can serve only {len(numbers)} of {len(records)} records")
    taken.write_bytes(b"".join(records[int(number)].as_marc() for number in numbers))
    return taken

"""Filling a new set, beside importing the records."""

from collections.abc import Iterator
from functools import partial
from statistics import median

from .client import timed
from .figures import Figure, Ratio, Remark, duration
from .harness import Bench

_SETS = (
    ("most", "language:eng", "It holds", 0.25),
    ("none", "title:xylophonics", "It holds 0 records", 0.05),
)


def beside_import(bench: Bench) -> Iterator[Figure]:
    count = bench.size(50_000)
    file, rounds = bench.real_file(count), []
    for _ in range(bench.slow_rounds):
        home = bench.home()
        steps = [partial(home.run, "import", file, expect=f"{count:,} added")]
        for spec, pattern, text, _ in _SETS:
            steps.append(partial(home.run, "sets", "add", spec, "--pattern", pattern, expect=text))
        steps.append(partial(home.run, "sets", "list", expect="xylophonics"))
        rounds.append([timed(step) for step in steps])
    importing, *fillings, idle = map(median, zip(*rounds, strict=True))
    for (spec, pattern, _, target), seconds in zip(_SETS, fillings, strict=True):
        what = f"Filling a set that matches {spec} of {count:,} records, {pattern}"
        yield Ratio(what, seconds, "Importing them", importing, target)
    yield Remark("Of each filling, starting the command takes about", duration(idle))

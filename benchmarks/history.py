"""What keeping the history costs an import, and the memory of an undo."""

import os
import shutil
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from statistics import median

from . import records
from .backups import measured
from .client import timed
from .figures import Figure, Ratio, Remark, duration
from .harness import Bench, Home


def keeping(bench: Bench) -> Iterator[Figure]:
    """Each round changes every record of two copies of one home, of which one keeps no history."""
    count = bench.size(20_000)
    filled, edited = bench.filled(count), _edited(bench.real_file(count), bench.scratch)
    copy, rounds = Home(bench.scratch / "copy"), []
    for _ in range(max(3, bench.slow_rounds)):
        times = []
        for days in ("0", "30"):
            shutil.rmtree(copy.folder, ignore_errors=True)
            shutil.copytree(filled.folder, copy.folder)
            os.sync()
            home = replace(copy, settings={"OAISERVER_HISTORY_DAYS": days})
            times.append(timed(partial(home.run, "import", edited, expect=f" {count:,} changed")))
        rounds.append(times)
    without, kept = map(median, zip(*rounds, strict=True))
    yield Ratio(f"An import that changes all {count:,} records", kept, "No history", without, 1.15)
    undoing = timed(partial(copy.run, "undo", expect=f" {count:,} changed"))
    yield Remark("Undoing that import", duration(undoing))


def undo_memory(bench: Bench) -> Iterator[Figure]:
    many, few = bench.size(500_000), bench.size(50_000)
    what = f"Peak memory of an undo of {many:,} changes"
    yield Ratio(what, _peak(bench, many), f"Of {few:,}", _peak(bench, few), 1.2, is_memory=True)


def _edited(file: Path, folder: Path) -> Path:
    """The same records, each marked in its leader as corrected or as raised in level."""
    edited = folder / "edited.mrc"
    with file.open("rb") as original, edited.open("wb") as written:
        while length := original.read(5):
            status, rest = original.read(1), original.read(int(length) - 6)
            written.write(length + (b"a" if status == b"c" else b"c") + rest)
    return edited


def _peak(bench: Bench, count: int) -> float:
    home, wrong = bench.home(), bench.scratch / "wrong.jsonl"
    with wrong.open("wb") as file:
        file.writelines(records.small(range(count), "wrong"))
    home.run("import", bench.small_file(count), expect=f"{count:,} added")
    home.run("import", wrong, expect=f" {count:,} changed")
    return measured(home, "undo", expect=f" {count:,} changed")[0]

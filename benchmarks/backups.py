"""The memory of ``backup``, ``restore`` and ``move``, at two sizes."""

import re
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from tests.support.services import Postgres

from .figures import Figure, Ratio, Remark, duration
from .harness import ID_PREFIX, Bench, Home, finish


def backups(bench: Bench) -> Iterator[Figure]:
    many, few = bench.size(500_000), bench.size(50_000)
    large, small = _measure(bench, many), _measure(bench, few)
    for name, (megabytes, _) in large.items():
        what = f"Peak memory of {name} at {many:,} records"
        yield Ratio(what, megabytes, f"At {few:,}", small[name][0], 1.2, is_memory=True)
    times = "; ".join(f"{name} {duration(seconds)}" for name, (_, seconds) in large.items())
    yield Remark(f"Backup, restore and move of {many:,} small records", times)


def _measure(bench: Bench, count: int) -> dict[str, tuple[float, float]]:
    """Each command's peak memory in megabytes, and its time."""
    home, found = bench.home(), {}
    backup = home.folder / "backup"
    home.run("import", bench.small_file(count), expect=f"{count:,} added")
    found["backup on SQLite"] = measured(home, "backup", backup, expect=f"{count:,} record")
    with Postgres() as server:
        found["move"] = measured(home, "move", server.url, expect=f"now holds {count:,} record")
        moved = replace(bench.home(), settings={"SQLALCHEMY_DATABASE_URI": server.url})
        moved.run("sets", "add", "later")
        for name, each in {"SQLite": home, "PostgreSQL": moved}.items():
            each.run("delete", f"{ID_PREFIX}{0:08}", expect="1 deleted")
            found[f"restore on {name}"] = measured(each, "restore", backup, expect="1 brought back")
    return found


def measured(home: Home, *arguments: object, expect: str) -> tuple[float, float]:
    """``ru_maxrss`` would not do for the memory, as a process inherits its parent's."""
    kilobytes, start = 0, time.monotonic()
    with home.start(*arguments) as process:
        while process.poll() is None:
            with suppress(OSError):
                status = Path(f"/proc/{process.pid}/status").read_text()
                kilobytes = max([kilobytes, *map(int, re.findall(r"VmHWM:\s*(\d+)", status))])
            time.sleep(0.05)
        finish(process, expect)
    return kilobytes * 1024 / 1e6, time.monotonic() - start

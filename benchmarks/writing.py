"""Importing and saving records, and starting up."""

import os
import shutil
import subprocess
import sys
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import cycle, islice, zip_longest
from random import Random
from statistics import median
from typing import Any
from unittest.mock import patch
from uuid import uuid4

import regex
from invenio_db import db
from invenio_records import Record

from invenio_oaiserver.models import OAISet
from invenio_oaiserver.readers.events import Incoming
from invenio_oaiserver.readers.file_context import ReadOptions
from invenio_oaiserver.readers.files import read_file
from invenio_oaiserver.standalone.app import create_app

from .client import side_by_side, timed
from .figures import Figure, Ratio, Remark, duration
from .harness import ID_PREFIX, Bench, Home

_PARSE = """
import sys, pymarc
assert sum(1 for _ in pymarc.MARCReader(open(sys.argv[1], "rb"))) == int(sys.argv[2])
"""


def importing(bench: Bench) -> Iterator[Figure]:
    count = bench.size(50_000)
    file, home, rounds = bench.real_file(count), bench.home(), []
    for _ in range(bench.slow_rounds):
        shutil.rmtree(home.folder)
        steps = (
            partial(subprocess.run, [sys.executable, "-c", _PARSE, file, str(count)], check=True),
            partial(home.run, "import", file, expect=f"{count:,} added"),
            partial(home.run, "import", file, expect=f"{count:,} unchanged"),
        )
        rounds.append([timed(step) for step in steps])
    parse, first, again = map(median, zip(*rounds, strict=True))
    yield Ratio(f"Import of {count:,} records", first, "A bare pymarc parse", parse, 2)
    yield Ratio("The same file again", again, "The first import", first, 0.5)
    disk = sum(path.stat().st_size for path in home.folder.iterdir())
    yield Remark(
        "Disk space for a record and its two renditions",
        f"{disk / count / 1000:.1f} kB, from {file.stat().st_size / count / 1000:.1f} kB of MARC",
    )


def start_up(bench: Bench) -> Iterator[Figure]:
    [seconds] = side_by_side(9, partial(bench.home().run, "--help", expect="Usage"))
    yield Remark("oaiserver --help", duration(seconds))


def saving(bench: Bench, on_search: bool = False) -> Iterator[Figure]:
    events = read_file(str(bench.real_file(5000)), ReadOptions())
    documents = [event.document for event in events if isinstance(event, Incoming)]
    make_home, many = bench.search_home if on_search else bench.home, bench.size(2000)
    savers = [_saver(make_home(), documents, _patterns(documents, n)) for n in (many, 10)]
    slow, fast = side_by_side(bench.size(200), *savers)
    what = f"Saving a record with {many:,} sets, {'search' if on_search else 'database'} back end"
    yield Ratio(what, slow, "With 10 sets", fast, 3)


def _patterns(documents: Sequence[dict[str, Any]], count: int) -> list[str]:
    """Subjects, creators, and title words within some years, all drawn from the records."""

    def drawn(name: str) -> list[list[str]]:
        values = [document.get(name, []) for document in documents]
        texts = {text for value in values for text in ([value] if name == "title" else value)}
        found = [regex.findall(r"\p{L}+", text.lower()) for text in sorted(filter(None, texts))]
        return Random(0).sample(found, len(found))

    kinds = (
        [f'subject:"{" ".join(words)}"' for words in drawn("subject") if words],
        [f'creator:"{" ".join(words)}"' for words in drawn("creator") if words],
        [
            f"title:{max(words, key=len)} AND date:[1900 TO 1999]"
            for words in drawn("title")
            if words
        ],
    )
    mixed = [pattern for some in zip_longest(*kinds) for pattern in some if pattern]
    return list(islice(cycle(mixed), count))


def _saver(
    home: Home, documents: Sequence[dict[str, Any]], patterns: Sequence[str]
) -> Callable[[], None]:
    """A function that creates and commits the next record, as an app's own code would."""
    home.run("sync")
    with patch.dict(os.environ, home.env, clear=True):
        app = create_app()
    with app.app_context():
        db.session.add_all(OAISet(spec=f"s{n}", search_pattern=p) for n, p in enumerate(patterns))
        db.session.commit()
    remaining = cycle(documents)

    def save() -> None:
        with app.app_context():
            Record.create({**next(remaining), "_oai": {"id": f"{ID_PREFIX}{uuid4()}"}})
            db.session.commit()

    save()  # the first one compiles the patterns
    return save

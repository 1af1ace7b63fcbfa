"""An app that serves its own models: its harvests, its commits, and ``sync``."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import count as counter
from pathlib import Path
from typing import Any

import sqlalchemy as sa
from flask import Flask

from invenio_oaiserver.jobs import periodic
from tests.support.services import Postgres

from .client import PREFIXES, bare, check, harvest, side_by_side
from .figures import Figure, Ratio, Remark, duration
from .harness import Bench, environment, gunicorn
from .models_app import Painter, Picture, create_app, db

_PAINTERS = 1000


def _picture(number: int) -> dict[str, Any]:
    return {
        "title": f"View from the harbour, no. {number}",
        "description": "Oil on canvas. Boats at anchor under a low sun, seen from the quay.",
        "year": 1800 + number % 200,
        "room": f"room-{number % 20}",
        "painter_id": number % _PAINTERS + 1,
    }


def _filled(database: str, count: int, is_exposed: bool = True) -> Flask:
    """An app whose rows were put in by bulk statements, so that only ``sync`` finds them."""
    app = create_app(database, is_exposed)
    with app.app_context():
        db.create_all()
        db.session.execute(sa.insert(Painter), [{"name": f"Painter {n}"} for n in range(_PAINTERS)])
        for start in range(0, count, 10_000):
            rows = map(_picture, range(start, min(start + 10_000, count)))
            db.session.execute(sa.insert(Picture), list(rows))
        db.session.commit()
    return app


def _sync(database: str) -> tuple[float, int, float]:
    """The seconds, statements and peak megabytes of a ``sync`` in a process of its own."""
    root = Path(__file__).resolve().parent.parent
    command = [sys.executable, "-m", "benchmarks.models"]
    output = subprocess.check_output(command, cwd=root, env=environment({"DATABASE": database}))
    seconds, statements, megabytes = json.loads(output)
    return seconds, statements, megabytes


def syncing(bench: Bench) -> Iterator[Figure]:
    many, few, results = bench.size(100_000), bench.size(10_000), []
    for count in (many, few):
        _filled(database := f"sqlite:///{bench.home().folder}/app.sqlite", count)
        results.append(_sync(database))
    (seconds, statements, large), (_, _, small) = results
    what = f"Peak memory of sync at {many:,} rows of a model"
    yield Ratio(what, large, f"At {few:,}", small, 1.2, is_memory=True)
    yield Remark(
        f"The first sync of {many:,} rows of a model, SQLite",
        f"{duration(seconds)}, in {statements:,} statements",
    )


def harvesting(bench: Bench) -> Iterator[Figure]:
    """The standalone server gets the same records as JSON, and a set for each room."""
    count, home = bench.size(20_000), bench.home()
    _filled(database := f"sqlite:///{bench.home().folder}/app.sqlite", count)
    _sync(database)
    file = bench.scratch / "pictures.jsonl"
    with file.open("w") as lines:
        for number in range(count):
            row = _picture(number)
            values = {name: row[name] for name in ("title", "description")}
            values |= {"creator": f"Painter {number % _PAINTERS}", "date": row["year"]}
            print(json.dumps({"id": number + 1, **values}), file=lines)
    home.run("import", file, "--set", "room-10", expect=f"{count:,} added")
    with (
        home.serve() as standalone,
        gunicorn(sys.executable, "models_app:create_app()", {"DATABASE": database}) as own,
    ):
        for prefix in PREFIXES:
            arguments, fetches = f"metadataPrefix={prefix}", [bare(own.port), bare(standalone.port)]
            for fetch in fetches:
                check(fetch, arguments, count)
            ours, theirs = side_by_side(15, *(partial(harvest, f, arguments) for f in fetches))
            what = f"ListRecords, {count:,} rows of a model, {prefix}"
            yield Ratio(what, ours, "From the standalone server", theirs, 1.1)


def committing(bench: Bench) -> Iterator[Figure]:
    for name in ("SQLite", "PostgreSQL"):
        with _two_databases(bench, name) as (first, second):
            exposed, plain = _filled(first, 1000), _filled(second, 1000, is_exposed=False)
            _sync(first)
            for change, make in (("a new row", _adder), ("an edit", _editor)):
                ours, theirs = side_by_side(bench.size(300), make(exposed), make(plain))
                what = f"What expose adds to the commit of {change}, {name}"
                yield Ratio(what, ours - theirs, "The bare commit", theirs, 3)


@contextmanager
def _two_databases(bench: Bench, name: str) -> Iterator[list[str]]:
    if name == "SQLite":
        yield [f"sqlite:///{bench.home().folder}/app.sqlite" for _ in range(2)]
        return
    with Postgres() as server:
        engine = sa.create_engine(server.url, isolation_level="AUTOCOMMIT", poolclass=sa.NullPool)
        with engine.connect() as connection:
            for database in ("exposed", "plain"):
                connection.exec_driver_sql(f"CREATE DATABASE {database}")
        yield [str(engine.url.set(database=database)) for database in ("exposed", "plain")]


def _adder(app: Flask) -> Callable[[], None]:
    numbers = counter()

    def add() -> None:
        with app.app_context():
            db.session.add(Picture(**_picture(next(numbers))))
            db.session.commit()

    return add


def _editor(app: Flask) -> Callable[[], None]:
    numbers = counter()

    def edit() -> None:
        with app.app_context():
            db.session.get_one(Picture, next(numbers) % 1000 + 1).title += "."
            db.session.commit()

    return edit


def _measure_sync() -> None:
    app, statements = create_app(), counter()
    with app.app_context():
        sa.event.listen(db.engine, "before_cursor_execute", lambda *_: next(statements))
        start = time.perf_counter()
        periodic.sync(app.extensions["invenio-oaiserver"].backend)
        seconds = time.perf_counter() - start
    # Not getrusage, whose peak starts from that of the parent process.
    status = Path(f"/proc/{os.getpid()}/status").read_text()
    kilobytes = int(status.partition("VmHWM:")[2].split()[0])
    print(json.dumps([seconds, next(statements), kilobytes * 1024 / 1e6]))


if __name__ == "__main__":
    _measure_sync()

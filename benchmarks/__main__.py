"""``python -m benchmarks``"""

import sys
import time
import traceback
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import click

from . import (
    aggregator_formats,
    backups,
    chart,
    check_memory,
    filling,
    growth,
    harvest_log,
    harvesting,
    history,
    models,
    pages,
    peer,
    readers,
    records,
    servers,
    writing,
)
from .figures import Figure, Rate, as_text, read_json, tables, write_csv, write_json
from .harness import Bench

ROWS = {
    "files": harvesting.beside_files,
    "peer": peer.beside_peer,
    "depth": growth.depth,
    "incremental": growth.small_requests,
    "import": writing.importing,
    "import-types": readers.beside_marc,
    "readers": readers.growth,
    "aggregators": aggregator_formats.aggregator_formats,
    "filling": filling.beside_import,
    "sets": writing.saving,
    "sets-search": partial(writing.saving, on_search=True),
    "models-harvest": models.harvesting,
    "models-commit": models.committing,
    "models-sync": models.syncing,
    "pages": pages.beside_get_record,
    "memory": growth.memory,
    "check-memory": check_memory.check_memory,
    "log": harvest_log.beside_no_log,
    "backups": backups.backups,
    "history": history.keeping,
    "undo-memory": history.undo_memory,
    "servers": servers.beside_servers,
    "crowd": harvesting.crowd,
    "help": writing.start_up,
}
_LARGE = (
    "depth",
    "incremental",
    "memory",
    "check-memory",
    "backups",
    "undo-memory",
    "readers",
    "pages",
)
_FOLDER = click.Path(file_okay=False, resolve_path=True, path_type=Path)


@click.command(context_settings={"show_default": True})
@click.argument("rows", nargs=-1, type=click.Choice(list(ROWS)))
@click.option("--large", is_flag=True, help=f"With no rows named, also run {', '.join(_LARGE)}.")
@click.option("--scale", default=1.0, type=click.FloatRange(0.001), help="Multiply every count.")
@click.option(
    "--rounds", default=1, type=click.IntRange(1), help="Of the slow rows, such as import."
)
@click.option(
    "--records",
    "marc_path",
    type=click.Path(path_type=Path),
    help="An ISO 2709 file, or a folder of them.  [default: ../shared/data/marc/bib]",
)
@click.option(
    "--cache", default="build/benchmarks", type=_FOLDER, help="Keeps what is slow to make."
)
@click.option("--save", type=_FOLDER, help="Update the tables and the chart in this folder.")
def main(
    rows: tuple[str, ...],
    large: bool,
    scale: float,
    rounds: int,
    marc_path: Path | None,
    cache: Path,
    save: Path | None,
) -> None:
    """Measure the server, and print each figure beside its target."""
    marc_path = marc_path or records.SHARED
    if not marc_path.exists():
        raise click.UsageError(f"{marc_path} does not exist; name MARC records with --records.")
    cache.mkdir(parents=True, exist_ok=True)
    figures, failed = list[Figure](), []
    for name in rows or [name for name in ROWS if large or name not in _LARGE]:
        start = time.monotonic()
        try:
            # Beside the cache, as the system's temporary folder may be in memory.
            with TemporaryDirectory(dir=cache) as scratch, ExitStack() as stack:
                found = list(
                    ROWS[name](Bench(marc_path, scale, rounds, cache, Path(scratch), stack))
                )
            figures += found
            if save:
                _save(name, found, save)
        except Exception:
            traceback.print_exc()
            failed.append(name)
        click.echo(f"{name}: {time.monotonic() - start:.0f} s", err=True)
    for table in tables(figures).values():
        if table[1:]:
            click.echo(f"\n{as_text(table)}")
    if failed:
        sys.exit(f"Failed: {', '.join(failed)}")


def _save(name: str, found: list[Figure], folder: Path) -> None:
    """Put one row's figures in place of its earlier ones, and write the tables and chart anew."""
    folder.mkdir(parents=True, exist_ok=True)
    by_row = read_json(folder / "figures.json") | {name: found}
    by_row = {row: by_row[row] for row in ROWS if row in by_row}
    write_json(folder / "figures.json", by_row)
    figures = [figure for some in by_row.values() for figure in some]
    for kind, table in tables(figures).items():
        write_csv(folder / f"{kind}.csv", table)
    if rates := [figure for figure in figures if isinstance(figure, Rate)]:
        (folder / "rates.svg").write_text(chart.draw(rates), encoding="utf-8")


if __name__ == "__main__":
    main(prog_name="python -m benchmarks")

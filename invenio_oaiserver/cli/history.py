"""``oaiserver history``, ``undo`` and ``restamp``."""

import sys
from collections.abc import Iterator
from typing import TYPE_CHECKING

import click

from .context import home_option, opened, plain, warn, writing

if TYPE_CHECKING:
    from ..imports.history.runs import Run

_LONGEST_SUBJECT = 60


@click.command()
@click.argument("number", metavar="[N]", type=int, required=False)
@click.option("--all", "shows_all", is_flag=True, help="List every run, not only the last 50.")
@home_option
def history(number: int | None, shows_all: bool) -> None:
    """List imports, deletions and undos, newest first; or show run N's records and messages."""
    with opened() as state:
        state.backend.require_record_table()
        for line in _list(shows_all) if number is None else _details(number):
            click.echo(plain(line))


@click.command()
@click.argument("number", metavar="[N]", type=int, required=False)
@home_option
def undo(number: int | None) -> None:
    """Take back the last run, or run N, as a new change that harvesters follow.

    Records that have changed since are named, and left as they are.
    """
    from ..imports.history import undo as undoing
    from ..imports.history.runs import get_run
    from .import_report import TerminalReporter

    with writing() as backend, TerminalReporter() as reporter:
        backend.require_record_table()
        run = undoing.run_to_undo(number)
        summary = undoing.undo(backend, run.number, reporter)
        has_changes = get_run(summary.run or 0).has_changes
        done = "Undid" if has_changes else "Took back nothing of"
        reporter.conclude(summary, plain(f"{done} run {run.number} ({_what(run)}): "))
        if has_changes:
            click.echo(f"This is run {summary.run}; `oaiserver undo {summary.run}` takes it back.")
    if summary.problem:
        sys.exit(1)


@click.command()
@click.option("--all", "everything", is_flag=True, help="Every item, deleted ones included.")
@click.option("--set", "set_spec", metavar="SPEC", help="The items of this set and its subsets.")
@click.option("--source", metavar="NAME", help="The items of this named source.")
@home_option
def restamp(everything: bool, set_spec: str | None, source: str | None) -> None:
    """Give items a new datestamp, so that the next incremental harvest has them."""
    from ..imports import restamp as restamping
    from .import_report import TerminalReporter

    if not everything and set_spec is None and source is None:
        raise click.UsageError("Give --all, --set SPEC or --source NAME.")
    with writing() as backend, TerminalReporter() as reporter:
        backend.catch_up()  # a search index may have records that are not yet items
        count = restamping.restamp(backend, reporter, set_spec, source)
    click.echo(f"Restamped {count:,} item{'s' * (count != 1)} for the next incremental harvest.")


def _list(shows_all: bool) -> Iterator[str]:
    from ..core.datestamps import write_stamp
    from ..imports.history.runs import list_runs
    from ..imports.history.tables import require_tables

    require_tables()
    if not (runs := list_runs()):
        yield "There are no runs yet."
        return
    table = [("Run", "When", "Source", "Records", "Outcome", "What")]
    widths = [0] * len(table[0])
    while runs:
        table += [
            (
                *(str(run.number), write_stamp(run.began), run.source or "-", str(run.counts)),
                *(run.outcome() + ", expired" * run.expired, _what(run)),
            )
            for run in runs
        ]
        columns = zip(widths, zip(*table, strict=True), strict=True)
        widths = [max(width, *map(len, cells)) for width, cells in columns]
        for row in table:
            cells = zip(row, "><<<<<", widths, strict=True)
            yield "  ".join(f"{cell:{side}{width}}" for cell, side, width in cells).rstrip()
        table, runs = [], list_runs(before=runs[-1].number)
        if runs and not shows_all:
            warn("There are earlier runs; --all lists them.")
            return


def _details(number: int) -> Iterator[str]:
    from ..core.datestamps import write_stamp
    from ..imports.history.runs import all_run_records, get_run, run_messages, run_sets

    run = get_run(number)
    facts = {
        "Run": f"{run.number}, {_what(run, in_full=True)}",
        "Source": run.source,
        "Began": write_stamp(run.began),
        "Ended": run.ended and write_stamp(run.ended),
        "Records": str(run.counts),
        "Outcome": run.outcome(),
        "Error": run.failure,
    }
    yield from (f"{label + ':':9}{value}" for label, value in facts.items() if value)
    if run.expired:
        yield "Its records and messages are no longer kept (OAISERVER_HISTORY_DAYS)."
        return
    sections = {
        "Changed records:": (
            f"{each.action:8}{each.identifier}{' (erased)' * each.is_erased}"
            for each in all_run_records(number)
        ),
        "Changed sets:": (f"{action:8}{spec}" for spec, action in run_sets(number).items()),
        "Messages:": (message.text for message in run_messages(number)),
    }
    for heading, lines in sections.items():
        for position, line in enumerate(lines):
            yield from () if position else ("", heading)
            yield f"  {line}"


def _what(run: "Run", in_full: bool = False) -> str:
    subject = f"of run {run.undoes}" if run.undoes else run.subject
    if len(subject) > _LONGEST_SUBJECT and not in_full:
        half = _LONGEST_SUBJECT // 2
        subject = f"{subject[: half - 3]}...{subject[-half:]}"
    return f"{run.kind} {subject}".rstrip()

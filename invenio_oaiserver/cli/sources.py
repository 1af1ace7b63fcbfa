"""``oaiserver sources``."""

import shlex
import sys
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import click

from .context import home_option, opened, plain, warn, writing
from .import_options import for_one_run, remembered_options

if TYPE_CHECKING:
    from ..imports.source import Source


@click.group()
@home_option
def sources() -> None:
    """Manage named sources. `oaiserver import --source NAME` makes one."""


@sources.command("list")
@home_option
def list_() -> None:
    """Show each source's records, schedule and last run."""
    from ..imports.sources import count_records, list_sources

    with opened():
        rows = [
            (
                *(each.source.name, f"{count_records(each.source.name):,}", _every(each.source)),
                *(_time(each.last_run), each.outcome(), plain(_reads(each.source))),
            )
            for each in list_sources()
        ]
    if not rows:
        click.echo("There are no named sources.")
        return
    table = [("Name", "Records", "Every", "Last run", "Outcome", "Reads"), *rows]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    for row in table:
        cells = zip(row, "<><<<<", widths, strict=True)
        click.echo("  ".join(f"{cell:{side}{width}}" for cell, side, width in cells).rstrip())


@sources.command()
@click.argument("name")
@home_option
def show(name: str) -> None:
    """Show what a source remembers, and how its last run went."""
    from ..imports.mirror import read_mirror_state
    from ..imports.sources import count_records, get_source

    with opened():
        state = get_source(name)
        source = state.source
        mirrored = read_mirror_state(source)
        lines = {
            "Reads": _reads(source),
            "Options": _options(source),
            "Records": f"{count_records(name):,}",
            "Format": mirrored.prefix,
            "Asks from": mirrored.since and _time(mirrored.since),
            "Every": source.every and _every(source),
            "Last run": f"{_time(state.last_run)} ({state.outcome()})",
            "Result": state.result,
            "Error": state.error,
            "Last success": _time(state.last_success),
            "Next run": source.every and ("now" if state.is_due() else _time(state.next_run)),
        }
    for label, value in lines.items():
        if value:
            click.echo(plain(f"{label + ':':14}{value}"))


@sources.command()
@click.argument("names", metavar="[NAME]...", nargs=-1)
@click.option("--due", is_flag=True, help="Run only the sources that are due, of these or of all.")
@click.option("--full/--no-full", default=None, help="Delete what is absent, or not, this time.")
@for_one_run
@home_option
def run(names: tuple[str, ...], due: bool, **once: Any) -> None:
    """Import sources again, with the paths and options that they remember."""
    from ..errors import OAIServerError
    from ..imports.actions import run_if_due, run_source
    from ..imports.sources import due_sources, get_source
    from ..jobs.import_jobs import run_waiting
    from .import_report import TerminalReporter

    if not (names or due):
        raise click.UsageError("Name a source, or give --due.")
    if due and (once["full"] is not None or any(once.values())):
        raise click.UsageError("--due runs sources as they are remembered; give no other option.")
    has_failed = False
    with writing() as backend, TerminalReporter() as reporter:
        backend.require_record_table()
        for name in names:
            get_source(name)
        if not names:
            run_waiting(backend)  # what the admin has asked for is due too
        for name in names or due_sources():
            try:
                if due:
                    summary = run_if_due(backend, name, reporter)
                else:
                    summary = run_source(backend, name, once, reporter)
            except OAIServerError as error:  # the other sources still run
                warn(str(error))
                has_failed = True
                continue
            if summary:
                reporter.conclude(summary, f"{name}: " if due or len(names) > 1 else "")
                has_failed |= bool(summary.problem)
    if has_failed:
        sys.exit(1)


@sources.command()
@click.argument("name")
@click.argument("locations", metavar="[FILE...|URL]", nargs=-1)
@click.option("--full/--no-full", default=None, help="Whether its runs delete what is absent.")
@click.option("--strict/--no-strict", default=None, help="Whether a bad record stops its runs.")
@remembered_options
@home_option
def edit(name: str, **given: Any) -> None:
    """Change a source's paths or options, for its next run. An empty value removes an option."""
    from ..imports.actions import edit_source
    from .import_report import TerminalReporter

    if all(value in (None, ()) for value in given.values()):
        raise click.UsageError("Give new paths, a URL or an option.")
    with opened() as state:
        edit_source(state.backend, name, given, TerminalReporter())
    click.echo(f"Changed the source {name}. Its records change at its next run.")


@sources.command()
@click.argument("name")
@click.option("--delete-records", is_flag=True, help="Delete its records, leaving deleted headers.")
@home_option
def remove(name: str, delete_records: bool) -> None:
    """Remove a source. Its records are still served, and join the default source."""
    from ..imports.actions import remove_source

    with writing() as backend:
        count = remove_source(backend, name, delete_records)
        records = f"{count:,} record{'s' * (count != 1)}"
        fate = f"deleted {records}" if delete_records else f"kept {records} in the default source"
        click.echo(f"Removed the source {name}, and {fate}.")


def _time(stamp: int | None) -> str:
    from ..core.datestamps import write_stamp

    return write_stamp(stamp) if stamp else "never"


def _every(source: "Source") -> str:
    from ..imports.source import write_interval

    return write_interval(source.every) if source.every else "-"


def _reads(source: "Source") -> str:
    return shlex.join(source.locations) or "uploaded files"


def _options(source: "Source") -> str:
    """Write the remembered options as they would be typed."""
    values, words = asdict(source.options) | asdict(source.reading), []
    for option in edit.params:
        value = values.get(option.name or "")
        if value is True:
            words.append(option.opts[0])
        elif value:
            for each in value if isinstance(value, tuple) else [value]:
                words += [option.opts[0], each]
    return shlex.join(words)

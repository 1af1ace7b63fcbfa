"""``oaiserver sync`` and ``status``."""

import json
import sys
from collections import Counter
from collections.abc import Iterable
from dataclasses import asdict
from typing import TYPE_CHECKING

import click

from .context import home_option, opened, plain, warn

if TYPE_CHECKING:
    from ..reports.lacking import Lacking
    from ..reports.status import Status, Storing


@click.command()
@click.option(
    "--allow-deletions",
    is_flag=True,
    help="Give deleted headers to all records that the search index lacks, however many.",
)
@click.option(
    "--render-all",
    is_flag=True,
    help="Render all records again in the formats that are stored in the background, and wait.",
)
@home_option
def sync(allow_deletions: bool, render_all: bool) -> None:
    """Finish pending work, and bring ledger, sets and index in line with the records.

    It is safe at any time. It stores the output of InvenioRDM's serializers for about five minutes
    at most, and leaves the rest to the periodic task.
    """
    from ..jobs import periodic
    from ..ledger import outbox
    from ..reports.status import read_status

    with opened(makes_home=True) as state, state.outside_requests():
        periodic.sync(state.backend, allow_deletions, render_all)
        _show(read_status(state.backend))
        is_finished = not outbox.failing() and not state.backend.problems()
    if not is_finished:
        sys.exit(1)


@click.command()
@click.option("--json", "as_json", is_flag=True, help="Print it as JSON.")
@click.option(
    "--lacking",
    metavar="PREFIX",
    help="List instead the records that lack this format, and what each would need to have it.",
)
@home_option
def status(as_json: bool, lacking: str | None) -> None:
    """Show counts, pending work, and records that fail to serialize."""
    from ..reports.damage import find_damage
    from ..reports.lacking import items_lacking
    from ..reports.status import read_status

    with opened() as state, state.outside_requests():
        if lacking is not None:
            _show_lacking(items_lacking(state.backend, lacking), lacking, as_json)
            return
        damage = find_damage()
        try:
            found = read_status(state.backend)
        except Exception as error:
            if not damage:
                raise
            if as_json:
                click.echo(json.dumps({"problems": damage}, indent=2))
            raise click.ClickException(damage[0]) from error
        found.problems[:0] = damage
    if as_json:
        click.echo(json.dumps(asdict(found), indent=2))
    else:
        _show(found)


def _show(found: "Status") -> None:
    updating = f" (updating {', '.join(found.updating)})" if found.updating else ""
    click.echo(f"Records:           {found.records:,}")
    click.echo(f"Deleted records:   {found.deleted:,}")
    click.echo(f"Sets:              {found.sets:,}")
    click.echo(plain(f"Pending jobs:      {found.pending:,}{updating}"))
    click.echo(f"Fail to serialize: {found.failed:,}")
    for failure in found.failures:
        click.echo(plain(f"  {failure.identifier} as {failure.prefix}: {failure.reason}"))
    if found.storing:
        click.echo("Stored in the background:")
    for each in found.storing:
        click.echo(f"  {', '.join(each.prefixes)}: {_progress(each, found.records)}")
    for problem in found.problems:
        warn(problem)


def _show_lacking(items: Iterable["Lacking"], prefix: str, as_json: bool) -> None:
    """A line for each record as it is found, so that there may be millions; then the totals."""
    count, causes = 0, Counter[str]()
    for each in items:
        count += 1
        causes.update(cause.partition(" (")[0] for cause in each.missing)  # less its own value
        words = f"lacks {'; '.join(each.missing)}" if each.missing else "has no such form"
        click.echo(json.dumps(asdict(each)) if as_json else plain(f"{each.identifier} {words}"))
    if not as_json:
        click.echo(plain(f"Records without {prefix}: {count:,}"))
        for cause, number in causes.most_common():
            click.echo(f"  without {cause}: {number:,}")


def _progress(storing: "Storing", records: int) -> str:
    if not (storing.begun or storing.asked):
        return "not begun, as no harvester has asked for it"
    recheck = f", {storing.to_recheck:,} to recheck" if storing.to_recheck else ""
    return f"{storing.done:,} of {records:,} records{recheck}"

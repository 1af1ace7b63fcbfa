"""``oaiserver import`` and ``oaiserver delete``."""

import sys
from pathlib import Path
from typing import Any

import click

from .context import home_option, warn, writing
from .import_options import for_one_run, remembered_options


@click.command("import")
@click.argument("locations", metavar="FILE...|URL", nargs=-1, required=True)
@click.option("--source", metavar="NAME", help="Keep these records apart, and remember the import.")
@click.option("--full", is_flag=True, help="Delete what is absent (within --source and --set).")
@click.option("--strict", is_flag=True, default=None, help="Change nothing if any record is bad.")
@for_one_run
@remembered_options
@home_option
def import_(source: str | None, **given: Any) -> None:
    """Add or update records from files, folders, - (standard input) or an OAI-PMH endpoint.

    A file's type is told from its content; the manual lists the types. An endpoint needs --source.
    """
    from ..imports.actions import import_records
    from .import_report import TerminalReporter

    with writing(makes_home=True) as backend, TerminalReporter() as reporter:
        summary = import_records(backend, source, given, reporter)
        reporter.conclude(summary)
    if summary.problem:
        sys.exit(1)


@click.command()
@click.argument("identifiers", metavar="IDENTIFIER...", nargs=-1, required=True)
@click.option(
    "--erase", is_flag=True, help="Remove their content for good; undo cannot restore it."
)
@home_option
def delete(identifiers: tuple[str, ...], erase: bool) -> None:
    """Delete records, leaving deleted headers."""
    from flask import current_app

    from ..imports.deletion import delete_records
    from ..jobs.erasure import erase_records
    from .import_report import TerminalReporter

    with writing() as backend:
        with TerminalReporter() as reporter:
            remove = erase_records if erase else delete_records
            deletion = remove(backend, [*dict.fromkeys(identifiers)], reporter)
        prefix = backend.repository.settings.text("ID_PREFIX")
        click.echo(f"{deletion.deleted:,} {'erased' if erase else 'deleted'}")
        if erase and deletion.deleted:
            click.echo(
                "Backups still hold the content, and so do the files or endpoints that it came"
                " from, and harvesters until they ask again."
            )
            for kept in sorted(Path(current_app.instance_path).glob("replaced-*.sqlite")):
                warn(f"{kept} is such a backup, which a restore has kept; remove it.")
    for identifier in deletion.unknown:
        hint = "" if ":" in identifier else f"; give it in full, as in {prefix}{identifier}"
        warn(f"{identifier}: no record has this identifier{hint}")
    for identifier, reason in deletion.refused.items():
        warn(f"{identifier}: {reason}")
    if deletion.unknown or deletion.refused:
        sys.exit(1)

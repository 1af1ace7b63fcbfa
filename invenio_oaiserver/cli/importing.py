"""``oaiserver import`` and ``oaiserver delete``."""

import os
import sys
from typing import Any

import click

from .context import home_option, warn, writing


@click.command("import")
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@click.option("--set", "set_spec", metavar="SPEC", help="Add the records to this set.")
@click.option("--full", is_flag=True, help="Delete what the files no longer hold (within --set).")
@click.option("--allow-deletions", is_flag=True, help="Let --full delete over half the records.")
@click.option("--strict", is_flag=True, help="Change nothing if any record is bad.")
@click.option("--dry-run", is_flag=True, help="Only report what would change.")
@click.option("--id-prefix", metavar="PREFIX", help="Start these files' identifiers with this.")
@click.option("--id-field", metavar="NAME", help="The column, key or MARC field of the identifier.")
@click.option("--encoding", metavar="NAME", help="The text encoding, such as marc8 or cp1251.")
@click.option("--marc-flavour", type=click.Choice(["marc21", "unimarc"]), help="The kind of MARC.")
@home_option
def import_(
    files: tuple[str, ...], encoding: str, id_field: str, marc_flavour: Any, **options: Any
) -> None:
    """Add or update records from files, folders or - (standard input).

    Reads MARC (ISO 2709, MARCXML, MARC-in-JSON, .mrk), CSV, TSV, XLSX, JSON and saved OAI-PMH
    responses, gzipped or not.
    """
    from ..imports.importer import ImportOptions, import_records
    from ..readers.file_context import ReadOptions
    from ..readers.files import expand, read_file

    paths, reading = expand(files), ReadOptions(encoding, id_field, marc_flavour)
    size = sum(os.path.getsize(path) for path in paths if os.path.isfile(path))
    is_shown = sys.stderr.isatty() and size > 0

    def say(message: str) -> None:
        click.echo("\r\x1b[K" if is_shown else "", nl=False, err=True)  # over the progress bar
        warn(message)

    with writing() as backend:
        if options["id_prefix"] is None:
            _check_prefix(backend.repository.settings.text("ID_PREFIX"))
        bar: Any = click.progressbar(length=size, file=sys.stderr, hidden=not is_shown)
        with bar:
            events = (event for path in paths for event in read_file(path, reading, bar.update))
            summary = import_records(backend, events, ImportOptions(**options), say)
        withheld = {"private field": summary.private_fields, "hidden record": summary.hidden}
        if any(withheld.values()):
            counts = [f"{n:,} {noun}{'s' * (n != 1)}" for noun, n in withheld.items()]
            warn(f"Withheld from harvesters: {' and '.join(counts)}.")
        names = ("added", "changed", "unchanged", "deleted", "skipped")
        counts = [f"{getattr(summary, name):,} {name}" for name in names]
        counts += [f"{summary.repeated:,} repeated"] if summary.repeated else []
        click.echo(("" if summary.is_applied else "Not applied: ") + ", ".join(counts))
    if summary.skipped or not summary.is_complete:
        sys.exit(1)


def _check_prefix(prefix: str) -> None:
    """Warn of two slips that give harvesters identifiers which cannot be taken back."""
    from ..ledger.statistics import foreign_identifier

    if prefix[-1:].isalnum():
        warn(f"OAISERVER_ID_PREFIX lacks a last colon, so an identifier will read {prefix}123.")
    if other := foreign_identifier(prefix):
        warn(
            f"No identifier starts with {prefix} yet; one is {other}. If the prefix has changed,"
            " these records will be there twice; --full --allow-deletions deletes the old ones."
        )


@click.command()
@click.argument("identifiers", metavar="IDENTIFIER...", nargs=-1, required=True)
@home_option
def delete(identifiers: tuple[str, ...]) -> None:
    """Delete records, leaving deleted headers."""
    from ..imports.store import Update, find_records, store
    from ..ledger.sql import chunks

    deleted, problems = 0, list[str]()
    with writing() as backend:
        for names in chunks(dict.fromkeys(identifiers)):
            found = find_records(backend, names)
            live = [name for name in names if name in found and found[name].document is not None]
            refused = store(backend, [Update(name, None) for name in live])
            deleted += len(live) - len(refused)
            prefix = backend.repository.settings.text("ID_PREFIX")
            for name in (name for name in names if name not in found):
                hint = "" if ":" in name else f"; give it in full, as in {prefix}{name}"
                problems.append(f"{name}: no record has this identifier{hint}")
            problems += [f"{name}: the app refuses ({reason})" for name, reason in refused.items()]
        click.echo(f"{deleted:,} deleted")
    for problem in problems:
        warn(problem)
    if problems:
        sys.exit(1)

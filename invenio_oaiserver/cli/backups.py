"""``oaiserver backup``, ``restore`` and ``move``."""

import os
from pathlib import Path
from typing import TYPE_CHECKING

import click

from .context import given_home, home_option, opened, plain, warn

if TYPE_CHECKING:
    from ..ext import OAIServerState
    from ..standalone.backups.restore import Restored

_MANY_RECORDS = 10_000


@click.command()
@click.argument("file", type=click.Path(path_type=Path))
@home_option
def backup(file: Path) -> None:
    """Copy the database to one file, consistently, while the server runs."""
    from ..core.database import db
    from ..standalone import database
    from ..standalone.backups.backup import back_up
    from .import_report import TerminalReporter

    with opened(prepares=False) as state, TerminalReporter() as reporter:
        if state.repository.standalone or db.engine.dialect.name != "sqlite":
            database.prepare(_home(state, "Use pg_dump."), may_create=False)
        records = back_up(file, reporter)
    click.echo(f"Copied the database, with {_records(records)}, to {plain(str(file))}.")


@click.command()
@click.argument(
    "file", metavar="BACKUP", type=click.Path(exists=True, dir_okay=False, path_type=Path)
)
@home_option
def restore(file: Path) -> None:
    """Go back to a backup, as a change that harvesters follow.

    The database that it replaces is kept in the home folder. The server may go on running.
    """
    from ..jobs import periodic, runner
    from ..standalone import database
    from ..standalone.backups.identifier_prefix import settle_prefix
    from ..standalone.backups.restore import restore as restore_backup
    from ..standalone.home import SETTINGS_FILE, find_home
    from .import_report import TerminalReporter

    is_new = not (find_home(given_home()) / SETTINGS_FILE).exists()
    with opened(makes_home=True, prepares=False) as state, state.outside_requests():
        home = _home(state, "Restore it with its own tools, and then run `restamp --all`.")
        with TerminalReporter() as reporter:
            restored = restore_backup(file, home, reporter)
        database.prepare(home)
        _show(restored, file)
        prefix = state.repository.settings.text("ID_PREFIX")
        if not restored.difference.is_exact and (remark := settle_prefix(home, prefix, is_new)):
            warn(remark)
        if restored.difference.records > _MANY_RECORDS:
            click.echo("Bringing renditions and indexes up to date; harvests need not wait for it.")
        with runner.running_own_jobs():
            periodic.upkeep(state.backend, runner.JobScope.ALL)


@click.command()
@click.argument("url", metavar="DATABASE_URL")
@home_option
def move(url: str) -> None:
    """Copy everything to an empty PostgreSQL database, and verify the copy.

    The old database is left as it is, and stays in use until you change the setting.
    """
    from ..standalone import database
    from ..standalone.backups.move import move as move_database
    from ..standalone.home import SETTINGS_FILE
    from .import_report import TerminalReporter

    with opened(prepares=False) as state, TerminalReporter() as reporter:
        home = _home(state, "Move it with its own tools.")
        database.prepare(home, may_create=False)
        moved = move_database(url, reporter)
    name = "SQLALCHEMY_DATABASE_URI"
    place = "the environment" if os.environ.get(name) else home / SETTINGS_FILE
    held = f"{_records(moved.records)} and {moved.deleted:,} deleted"
    for line in (
        f"{moved.address} {'already holds' if moved.was_there else 'now holds'} {held}.",
        "Every value of the copy equals the old database, which is as it was and still in use.",
        f"To switch, stop the server, set {name} to that URL in {place}, and start it again.",
        "Change nothing before that: later changes are not copied.",
    ):
        click.echo(plain(line))


def _home(state: "OAIServerState", advice: str) -> Path:
    from ..ext import STANDALONE

    if STANDALONE not in state.app.extensions:
        raise click.ClickException(f"The database is the host app's, with all its tables. {advice}")
    return Path(state.app.extensions[STANDALONE])


def _show(restored: "Restored", file: Path) -> None:
    from ..core.datestamps import write_stamp

    found = restored.difference
    when = write_stamp(found.last_change)
    changed = f", last changed at {when}" if found.last_change else ""
    click.echo(plain(f"Restored {_records(found.records)} from {file}{changed}."))
    if restored.kept:
        click.echo(plain(f"The database that it replaced is kept as {restored.kept}."))
    if restored.erased:
        click.echo(f"Erased after the backup, and still erased: {_records(restored.erased)}.")
    if restored.erased is None or not found.knows_identifiers:
        warn("Any record that was erased after the backup is back; run `delete --erase` again.")
    if found.is_exact:
        click.echo(
            f"Harvesters will get the difference: {found.changed:,} changed,"
            f" {found.brought_back:,} brought back, {found.withdrawn:,} deleted."
        )
        return
    click.echo("What harvesters were told is not fully known, so they will get every record again.")
    added = "" if found.knows_identifiers else "records that were added, or "
    warn(
        f"Harvesters may still hold {added}records that entered their set, after {when}. Repeat"
        " those imports, or ask harvesters to drop their copy and harvest everything."
    )


def _records(count: int) -> str:
    return f"{count:,} record{'s' * (count != 1)}"

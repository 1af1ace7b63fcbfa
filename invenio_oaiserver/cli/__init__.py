"""The commands: ``oaiserver ...`` on a home folder, and ``flask oaiserver ...`` on a host app.

Modules here import the rest of the package when a command runs, so that ``--help`` is quick.
"""

import atexit
import gc
import logging

import click

from .. import __version__
from .backups import backup, move, restore
from .check import check
from .context import home_option
from .history import history, restamp, undo
from .importing import delete, import_
from .maintenance import status, sync
from .serving import serve, worker
from .sets import sets
from .sources import sources


@click.group(
    commands=[
        backup,
        check,
        delete,
        import_,
        move,
        restore,
        serve,
        sets,
        sources,
        status,
        sync,
        worker,
    ]
)
@home_option
@click.version_option(__version__, prog_name="oaiserver")
def oaiserver() -> None:
    """Serve records over OAI-PMH."""


for _command in (history, restamp, undo):
    oaiserver.add_command(_command)


def main() -> None:
    """The console script."""
    logging.basicConfig(format="%(levelname)s: %(message)s")
    # Loading the libraries makes many objects that last. Scanning them as they are made, and again
    # at the exit, would take a quarter of a short command's time.
    gc.set_threshold(20_000)
    atexit.register(gc.freeze)
    oaiserver(prog_name="oaiserver")

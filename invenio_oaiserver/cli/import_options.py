"""The options that ``oaiserver import`` shares with ``oaiserver sources``."""

from collections.abc import Callable
from typing import Any

import click

from .mapping_options import mapping_options

Command = Callable[..., Any]


def _together(*options: Callable[[Command], Command]) -> Callable[[Command], Command]:
    def add(command: Command) -> Command:
        for option in reversed(options):
            command = option(command)
        return command

    return add


for_one_run = _together(
    click.option("--dry-run", is_flag=True, help="Only report what would change."),
    click.option("--allow-deletions", is_flag=True, help="Let --full pass the deletion limit."),
    click.option("--adopt", is_flag=True, help="Take these records over from the default source."),
)

remembered_options = _together(
    click.option("--set", "set_spec", metavar="SPEC", help="Add the records to this set."),
    click.option("--every", metavar="TIME", help="Run the source this often, such as 6h or 1d."),
    click.option("--id-prefix", metavar="PREFIX", help="Start the identifiers with this."),
    click.option("--id-field", metavar="NAME", help="The identifier's column, key or MARC field."),
    click.option("--encoding", metavar="NAME", help="The text encoding, such as marc8 or cp1251."),
    click.option(
        "--marc-flavour",
        type=click.Choice(["marc21", "unimarc", ""]),
        metavar="[marc21|unimarc]",
        help="The kind of MARC.",
    ),
    mapping_options,
    click.option(
        "--metadata-prefix", metavar="PREFIX", help="Harvest the endpoint in this format."
    ),
    click.option("--remote-set", metavar="SPEC", help="Harvest only this set of the endpoint."),
)

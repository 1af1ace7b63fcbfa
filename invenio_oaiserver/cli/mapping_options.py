"""The options of an import that map columns to fields."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

C = TypeVar("C", bound=Callable[..., Any])

_OPTIONS = {
    "map": ("HEADING=FIELD", "Serve a column as id, a Dublin Core field, link, set and so on."),
    "add": ("FIELD=TEXT", "Give every record this value; {Heading} stands for a cell."),
    "split": ("[HEADING=]CHARS", "What parts the values in a cell."),
    "skip": ("HEADING=VALUE", "Such rows are not public."),
}


def mapping_options(command: C) -> C:
    """Add ``--map``, ``--add``, ``--split`` and ``--skip``, named as ``ReadOptions`` names them."""
    for name, (metavar, text) in reversed(_OPTIONS.items()):
        option = click.option(
            f"--{name}", f"{name}s", metavar=metavar, multiple=True, callback=_checked, help=text
        )
        command = option(command)
    return command


def _checked(context: click.Context, option: click.Parameter, texts: tuple[str, ...]) -> Any:
    """Refuse a wrong option before any file is read."""
    if texts and texts != ("",):  # an empty value removes what a source remembers
        from ..readers.file_context import ReadOptions
        from ..readers.mapping.options import MappingError, mapping_of

        given: dict[str, Any] = {str(option.name): texts}
        try:
            mapping_of(ReadOptions(**given))
        except MappingError as error:
            raise click.UsageError(str(error), context) from error
    return texts

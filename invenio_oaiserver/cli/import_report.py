"""Showing an import's progress, problems and counts on a terminal."""

import sys
from typing import Any, Self

import click

from ..imports.options import Reporter, Summary
from .context import plain, warn

_STEPS = 1000


class TerminalReporter(Reporter):
    """Writes problems to standard error, and a progress bar if that is a terminal."""

    def __init__(self) -> None:
        self._bar: Any = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._end_bar()

    def say(self, message: str) -> None:
        if self._bar:
            click.echo("\r\x1b[K", nl=False, err=True)  # the message takes the bar's line
        warn(message)

    def progress(self, done: int, total: int) -> None:
        if total and sys.stderr.isatty():
            self._bar = self._bar or click.progressbar(length=_STEPS, file=sys.stderr)
            self._bar.update(_STEPS * min(done, total) // total - self._bar.pos)

    def conclude(self, summary: Summary, label: str = "") -> None:
        """Print the counts, after the preview of a dry run."""
        self._end_bar()
        for line in summary.preview:
            click.echo(plain(line))
        withheld = {"private field": summary.private_fields, "hidden record": summary.hidden}
        if not any(withheld.values()):
            withheld.clear()
        if summary.not_public:
            withheld["draft or private record"] = summary.not_public
        if withheld:
            *first, last = (f"{n:,} {noun}{'s' * (n != 1)}" for noun, n in withheld.items())
            warn(f"Withheld from harvesters: {', '.join(first)}{' and ' * bool(first)}{last}.")
        click.echo(f"{label}{summary}")

    def _end_bar(self) -> None:
        if self._bar:
            self._bar.render_finish()
            self._bar = None

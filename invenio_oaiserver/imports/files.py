"""Importing a source's files."""

import os
from collections.abc import Iterator

from ..backends.base import Backend
from ..ledger.statistics import foreign_identifier
from ..readers.events import Event
from ..readers.files import expand, read_file
from .history.journal import Journal
from .importer import importing
from .options import Reporter, Summary
from .ownership import DEFAULT_SOURCE, Owner
from .source import Source


def import_files(backend: Backend, source: Source, journal: Journal) -> Summary:
    """Read all files of a source, and store their records."""
    if source.options.id_prefix is None:
        _check_prefix(backend.repository.settings.text("ID_PREFIX"), source, journal)
    with importing(backend, source, journal) as run:
        run.add(_events(source, journal))
        return run.finish()


def _events(source: Source, reporter: Reporter) -> Iterator[Event]:
    upload = source.options.upload
    paths = [upload.path] if upload else expand(source.locations)
    done, total = 0, sum(os.path.getsize(path) for path in paths if os.path.isfile(path))

    def advance(size: int) -> None:
        nonlocal done
        done += size
        reporter.progress(done, total)

    for path in paths:
        yield from read_file(path, source.reading, advance, name=upload.name if upload else None)


def _check_prefix(prefix: str, source: Source, reporter: Reporter) -> None:
    """Warn of two mistakes that give harvesters identifiers which cannot be taken back."""
    if prefix[-1:].isalnum():
        reporter.say(
            f"OAISERVER_ID_PREFIX lacks a last colon, so an identifier will read {prefix}123."
        )
    other = foreign_identifier(prefix)
    if other and Owner().holders([other])[other] == source.name == DEFAULT_SOURCE:
        reporter.say(
            f"No identifier starts with {prefix} yet; one is {other}. If the prefix has changed,"
            " these records will be there twice; --full --allow-deletions deletes the old ones."
        )

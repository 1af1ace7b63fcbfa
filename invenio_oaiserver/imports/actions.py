"""What an operator can do with sources. The commands and the admin pages call these functions.

Each takes the options by the names of their fields, as ``Source.changed`` does.
"""

import shlex
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, nullcontext, suppress
from itertools import chain, count
from typing import Any

import sqlalchemy as sa

from ..backends.base import Backend
from ..core.database import db
from ..core.xmltext import sanitize_unicode
from ..errors import OAIServerError
from ..ledger.lock import clock, hold_import_lock
from ..ledger.outbox import describe
from ..ledger.run_lock import Work, try_lock
from ..ledger.sql import execute
from . import sources, tables
from .deletion import delete_records
from .files import import_files
from .history.journal import Journal, recording
from .history.runs import RunKind
from .options import Reporter, Summary
from .ownership import identifiers_of
from .source import STANDARD_INPUT, Source

_TURN_SECONDS = 0.2
_LONGEST_ERROR = 1000


def import_records(
    backend: Backend, name: str | None, given: Mapping[str, Any], reporter: Reporter
) -> Summary:
    """Import files or an endpoint into a named source or, with no name, the default source.

    A named source is made if need be. It applies the options that it remembers beneath those that
    are given, and remembers the result, unless that changes nothing and fails.
    """
    backend.require_record_table()
    if name is None:
        source = Source().changed(given)
        source.check(backend)
        is_exclusive = source.options.full and not source.options.dry_run
        with _taking_turns(reporter) if is_exclusive else nullcontext():
            return _read(backend, source, reporter)
    with nullcontext() if given.get("dry_run") else sources.locked(name):
        earlier = found.source if (found := sources.find_source(name)) else None
        source = (earlier or Source(name)).changed(given)
        source.check(backend)
        for warning in source.warnings_after(earlier) if earlier else ():
            reporter.say(warning)
        if source.options.dry_run:
            return _read(backend, source, reporter)
        sources.save_source(source)
        summary = _run(backend, source, reporter, earlier)
        has_stored = summary.is_applied and (summary.added or summary.changed or summary.deleted)
        if earlier and summary.failure and not has_stored:
            sources.save_source(earlier)
            db.session.commit()
        elif earlier and earlier.locations != source.locations:
            now, before = (", ".join(each.locations) for each in (source, earlier))
            reporter.say(f"The source {name!r} now reads {now}, and no longer {before}.")
        return summary


def run_source(backend: Backend, name: str, once: Mapping[str, Any], reporter: Reporter) -> Summary:
    """Import a named source again. The options in ``once`` are not remembered."""
    backend.require_record_table()
    with nullcontext() if once.get("dry_run") else sources.locked(name):
        source = sources.get_source(name).source.changed(once)
        if STANDARD_INPUT in source.locations:
            raise OAIServerError(
                f"The source {name!r} was read from standard input. Use `import --source {name}`"
                " again, or give it a file with `sources edit`."
            )
        if source.takes_uploads:
            raise OAIServerError(
                f"The source {name!r} reads uploaded files. Upload one in the admin, or use"
                f" `import FILE --source {name}`."
            )
        if source.options.dry_run:
            source.check(backend)
            return _read(backend, source, reporter)
        return _run(backend, source, reporter)


def run_if_due(backend: Backend, name: str, reporter: Reporter) -> Summary | None:
    """Run a source, unless it is running, is not due, or has been removed."""
    with suppress(sources.SourceBusyError), sources.locked(name):
        if (state := sources.find_source(name)) and state.is_due():
            return _run(backend, state.source, reporter)
    return None


def edit_source(backend: Backend, name: str, given: Mapping[str, Any], reporter: Reporter) -> None:
    """Change what a source remembers. Its records change at its next run."""
    with sources.locked(name):
        earlier = sources.get_source(name).source
        source = earlier.changed(given)
        source.check(backend)
        sources.save_source(source)
        db.session.commit()
    for warning in source.warnings_after(earlier):
        reporter.say(warning)


def remove_source(backend: Backend, name: str, with_records: bool = False) -> int:
    """Forget a source, and count its records. They are deleted, or join the default source."""
    with sources.locked(name):
        sources.get_source(name)
        records = sources.count_records(name)
        if with_records:
            owned = chain.from_iterable(identifiers_of(name))
            deletion = delete_records(backend, owned, source=name)
            for identifier, reason in deletion.refused.items():
                raise OAIServerError(f"{identifier}: {reason}. The source {name!r} stays.")
            records = deletion.deleted
        hold_import_lock()
        for table in (tables.source_record, tables.source_header):
            execute(table.delete().where(table.c.source == name))
        execute(tables.source.delete().where(tables.source.c.name == name))
        db.session.commit()
    return records


def _run(
    backend: Backend, source: Source, reporter: Reporter, earlier: Source | None = None
) -> Summary:
    """Import a named source, and note how that went. The caller holds its lock."""
    began = clock()
    sources.update_source(source.name, last_run=began, unfinished=True)
    db.session.commit()
    try:
        source.check(backend)  # its set may have been given a pattern since the last run
        summary = _read(backend, source, reporter, earlier)
    except Exception as error:
        with suppress(sa.exc.DBAPIError):  # the run then shows as interrupted
            db.session.rollback()
            is_plain = isinstance(error, OAIServerError)
            _note_end(source.name, str(error) if is_plain else describe(error), result=None)
        raise
    if (prefix := source.options.id_prefix) and (
        old := sources.record_outside(source.name, prefix)
    ):
        reporter.say(
            f"Warning: the source {source.name!r} also serves records from before it had the prefix"
            f" {prefix}, such as {old}. A run with --full --allow-deletions deletes them."
        )
    success = {} if summary.failure else {"last_success": began}
    _note_end(source.name, summary.problem, result=str(summary), **success)
    return summary


def _note_end(name: str, error: str | None, **columns: Any) -> None:
    error = error and sanitize_unicode(error)[:_LONGEST_ERROR]
    sources.update_source(name, unfinished=False, error=error, **columns)
    db.session.commit()


def _read(
    backend: Backend, source: Source, reporter: Reporter, earlier: Source | None = None
) -> Summary:
    """Import a source, as a numbered run unless it is a dry one."""
    if source.options.dry_run:
        return _import(backend, source, Journal(reporter))
    upload = source.options.upload
    subject = upload.name if upload else shlex.join(source.locations)
    with recording(backend, reporter, RunKind.IMPORT, source.name, subject) as journal:
        if earlier and earlier.to_json() != source.to_json():
            journal.note_definition(earlier.to_json(), source.to_json())
            db.session.commit()
        summary = _import(backend, source, journal)
        journal.end(summary)
    return summary


def _import(backend: Backend, source: Source, journal: Journal) -> Summary:
    if not source.is_endpoint:
        return import_files(backend, source, journal)
    from .mirror import mirror  # an import of files starts sooner without the HTTP client

    return mirror(backend, source, journal)


@contextmanager
def _taking_turns(reporter: Reporter) -> Iterator[None]:
    """Wait until no other ``--full`` import works on the default source."""
    for attempt in count():
        with try_lock(Work.IMPORT) as is_taken:
            db.session.rollback()
            if is_taken:
                yield
                return
        if not attempt:
            reporter.say("Waiting for another --full import to end.")
        time.sleep(_TURN_SECONDS)

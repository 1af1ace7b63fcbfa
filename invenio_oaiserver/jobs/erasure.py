"""``delete --erase``: deleting records, and removing their content for good.

Every step may be repeated, so calling it again with the same identifiers finishes a killed call.
"""

from collections.abc import Collection, Sequence

import sqlalchemy as sa

from ..backends.base import Backend
from ..core.database import db
from ..errors import OAIServerError, UnavailableError
from ..imports.deletion import Deletion, delete_in_run, name_some
from ..imports.history.erase import erase_copies, erase_links, note_erased
from ..imports.history.journal import Journal, recording
from ..imports.history.runs import RunKind
from ..imports.job_folders import JobFolders
from ..imports.options import Reporter
from ..imports.ownership import DEFAULT_SOURCE, Owner
from ..imports.record_rows import find_records
from ..ledger import outbox, word_index, word_tables
from ..ledger.lock import hold_import_lock
from ..ledger.sql import chunks, connection, is_sqlite
from ..ledger.vacuum import vacuum
from ..ledger.write import ItemRow, find_rows
from .runner import JobScope, run_pending, running_own_jobs


def erase_records(backend: Backend, identifiers: Sequence[str], reporter: Reporter) -> Deletion:
    """Delete records as one run, and remove every copy of their content. Their headers stay.

    The result's ``deleted`` counts all that are erased, also those that were deleted before.
    """
    backend.require_record_table()
    with (
        running_own_jobs(),
        recording(backend, reporter, RunKind.ERASE, subject=name_some(identifiers)) as journal,
    ):
        headers_only = _headers_without_records(backend, identifiers)
        with_records = [name for name in identifiers if name not in headers_only]
        deletion = delete_in_run(backend, with_records, journal, len(with_records))
        failed = {*deletion.unknown, *deletion.refused}
        erased = [name for name in identifiers if name not in failed]
        if erased:
            _erase(backend, erased, journal)
            _say_what_stays(backend, erased, journal)
        deletion.deleted, deletion.already_deleted = len(erased), 0
        journal.end(deletion.summary())
    return deletion


def _headers_without_records(backend: Backend, identifiers: Sequence[str]) -> set[str]:
    """Give the deleted items whose records a host app has purged, or that have no PID."""
    return {
        name
        for some in chunks(identifiers)
        for name in {row.identifier for row in _headers(some)} - find_records(backend, some).keys()
    }


def _erase(backend: Backend, identifiers: Sequence[str], journal: Journal) -> None:
    for some in chunks(identifiers):
        hold_import_lock()
        records, headers = find_records(backend, some), _headers(some)
        if back := [name for name, row in records.items() if row.document is not None]:
            raise OAIServerError(f"{back[0]} has just been imported again; run this command again.")
        note_erased(records, journal)
        holders = erase_copies(backend, records, headers)
        db.session.commit()
        for message in JobFolders(backend.repository).erase(holders):
            journal.say(message)
    # Jobs remove the records from a search index, and from the records that embed them.
    if not (obstacle := _finish_jobs(backend)):
        for some in chunks(identifiers):
            erase_links(_headers(some))
            db.session.commit()
    journal.say("Vacuuming the database, which takes a while if it is large.")
    word_index.purge()
    names = sa.inspect(connection()).get_table_names()
    ours = [name for name in names if name.startswith(("oaiserver_", backend.records.table.name))]
    vacuum(ours, reindexed={word_tables.entry.name})  # a GIN index never drops a key
    if obstacle:
        raise OAIServerError(
            f"The records are deleted, but copies may remain, as work is pending: {obstacle}"
            " Mend that, and run this command again."
        )


def _finish_jobs(backend: Backend) -> str | None:
    """Give the reason if some job cannot be finished."""
    try:
        run_pending(backend, JobScope.ALL)
        backend.catch_up()
        run_pending(backend)
    except UnavailableError as error:
        db.session.rollback()
        return str(error)
    return next((job.error for job in outbox.failing()), None)


def _headers(identifiers: Collection[str]) -> list[ItemRow]:
    return [row for row in find_rows("identifier", identifiers) if row.deleted]


def _say_what_stays(backend: Backend, identifiers: Sequence[str], journal: Journal) -> None:
    for source in sorted({*Owner().holders(identifiers).values()} - {DEFAULT_SOURCE}):
        journal.say(
            f"The source {source!r} brings it back in a later run, unless it is gone there."
        )
    if not is_sqlite():
        journal.say(
            "No table holds it now. PostgreSQL's log, and free space in its files, do until they"
            " are reused; VACUUM FULL rewrites the files."
        )
    if remark := backend.expunge():
        journal.say(remark)

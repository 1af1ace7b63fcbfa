"""Removing the content of deleted records from every table that may still hold it."""

from collections.abc import Collection, Mapping
from uuid import UUID

import sqlalchemy as sa

from ...backends.base import Backend
from ...backends.record_table import RecordRow
from ...ledger.lock import hold_lock
from ...ledger.sql import connection, execute, execute_many
from ...ledger.tables import item, link, rendition
from ...ledger.write import ItemRow, erase_remains
from .. import tables as source_tables
from ..ownership import Owner
from . import tables
from .journal import Entry, Journal
from .runs import RunKind

_REMOVED = "Removed by `delete --erase`, as it might quote a record."
_RUN, _RECORD, _MESSAGE = tables.run.c, tables.run_record.c, tables.run_message.c


def erase_copies(
    backend: Backend, records: Mapping[str, RecordRow], headers: Collection[ItemRow]
) -> set[str]:
    """Forget the earlier states, versions and last content of deleted records.

    Returns the sources that have held them. The caller holds the import lock, and commits.
    """
    identifiers = {*records, *(row.identifier for row in headers)}
    record_ids = {row.id for row in records.values()} | {UUID(bytes=h.record_key) for h in headers}
    _erase_versions(backend, record_ids)
    holders = {*Owner().holders(identifiers).values()}
    if tables.has_tables():
        holders |= _erase_history(identifiers)
        _erase_messages(identifiers, holders)
    if source_tables.has_tables():
        c = source_tables.source.c
        with_error = source_tables.source.update().where(c.name.in_(holders), c.error.is_not(None))
        execute(with_error.values(error=_REMOVED))
    hold_lock()
    erase_remains(headers)
    of_items = rendition.c.item_id.in_([row.id for row in headers])
    execute(rendition.update().where(of_items).values(body=None))
    return holders


def note_erased(records: Mapping[str, RecordRow], journal: Journal) -> None:
    """List deleted records in the run that erases them, also those that were deleted before."""
    holders = Owner().holders(records)
    states = {name: (row.version, False, holders[name]) for name, row in records.items()}
    entries = [Entry(row.id, name, *states[name], *states[name]) for name, row in records.items()]
    journal.note_records(entries, {})


def erase_links(headers: Collection[ItemRow]) -> None:
    """Forget the keys by which others embedded some deleted items, once none does any more."""
    hold_lock()
    deleted = sa.select(item.c.id).where(item.c.id.in_([row.id for row in headers]), item.c.deleted)
    execute(link.delete().where(link.c.item_id.in_(deleted)))


def _erase_versions(backend: Backend, record_ids: Collection[UUID]) -> None:
    """Empty the revisions that SQLAlchemy-Continuum keeps in a host app."""
    records = backend.records.table
    if sa.inspect(connection()).has_table(name := f"{records.name}_version"):
        versions = sa.table(name, sa.column("id", records.c.id.type), sa.column("json"))
        execute(versions.update().where(versions.c.id.in_(record_ids)).values(json=sa.null()))


def _erase_history(identifiers: Collection[str]) -> set[str]:
    """Also give the sources that have held the records."""
    erased = tables.run_record.update().where(_RECORD.identifier.in_(identifiers))
    erased = erased.values(erased=True, earlier=None)
    rows = execute(erased.returning(_RECORD.was_source, _RECORD.source))
    return {source for row in rows for source in row}


def _erase_messages(identifiers: Collection[str], holders: Collection[str]) -> None:
    """A message names a place in a file, not a record, so any of a source's may quote one."""
    touched = sa.select(_RECORD.run).where(_RECORD.identifier.in_(identifiers))
    is_import = (_RUN.kind == RunKind.IMPORT.value) & _RUN.source.in_(holders)
    may_quote = (is_import | _RUN.number.in_(touched)) & (_RUN.kind != RunKind.ERASE.value)
    execute(
        tables.run.update().where(may_quote, _RUN.failure.is_not(None)).values(failure=_REMOVED)
    )
    has_messages = sa.exists().where(_MESSAGE.run == _RUN.number)
    numbers = execute(sa.select(_RUN.number).where(may_quote, has_messages)).scalars().all()
    rows = [
        {"run": number, "position": 1, "is_skip": False, "text": _REMOVED} for number in numbers
    ]
    of_run = tables.run_message.delete().where(_MESSAGE.run == sa.bindparam("number"))
    execute_many(of_run, [{"number": number} for number in numbers])
    execute_many(tables.run_message.insert(), rows)

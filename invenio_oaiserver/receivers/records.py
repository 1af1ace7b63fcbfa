"""Noting which records a transaction changes, and setting their ``_oai`` as they are flushed."""

from copy import deepcopy
from dataclasses import dataclass
from typing import Any
from uuid import UUID, uuid4

import sqlalchemy as sa
from invenio_records import signals
from invenio_records.models import RecordMetadataBase
from sqlalchemy.orm import ORMExecuteState, Session

from ..backends.base import Backend, Change
from ..core.items import Document
from ..core.tags import tagged_id
from ..ledger import outbox
from ..ledger.sql import chunks
from ..proxies import find_oaiserver
from .orm import as_current, session_of, switch

CHANGED_RECORDS = "oaiserver.records"
"""The key, in a session's ``info``, of the records that its transaction has changed."""

LEDGER_WRITTEN = "oaiserver.written"
"""In a session's ``info`` once the ledger is written, and only the commit is left."""


@dataclass(slots=True)
class _Note:
    before: Document | None  # as last committed
    generation: str | None = None  # of the catalog that gave it its `_oai.sets`


def listen_to_records(on: bool) -> None:
    """Attach or detach the listeners of records, for the whole process."""
    switch(on, RecordMetadataBase, "before_insert", _before_insert)
    switch(on, RecordMetadataBase, "before_update", _before_update)
    switch(on, RecordMetadataBase, "before_delete", _before_delete)
    switch(on, Session, "do_orm_execute", _before_records_statement)
    for signal in (signals.after_record_insert, signals.after_record_update):
        (signal.connect if on else signal.disconnect)(_copy_tags_back)


def is_listening() -> bool:
    """Whether those listeners are attached."""
    return sa.event.contains(Session, "do_orm_execute", _before_records_statement)


def _backend_of(model: Any) -> Backend | None:
    """The back end, if the current app follows the records of this model class."""
    server = find_oaiserver()
    follows = (
        server and server.follows_records and issubclass(model, server.repository.record_model)
    )
    return server.backend if follows else None


def _before_insert(mapper: Any, connection: sa.Connection, target: Any) -> None:
    if tagged_id(target.json) and (backend := _backend_of(mapper.class_)):
        target.id = target.id or uuid4()
        _note(backend, connection, target, None, target.json)


def _before_update(mapper: Any, connection: sa.Connection, target: Any) -> None:
    if backend := _backend_of(mapper.class_):
        _note(backend, connection, target, _stored_json(connection, target), target.json)


def _before_delete(mapper: Any, connection: sa.Connection, target: Any) -> None:
    if backend := _backend_of(mapper.class_):
        _note(backend, connection, target, _stored_json(connection, target), None)


def _before_records_statement(state: ORMExecuteState) -> None:
    if not (state.is_update or state.is_delete) or state.bind_mapper is None:
        return
    if _backend_of(model := state.bind_mapper.class_):
        query = sa.select(model.id, model.json)
        if (condition := getattr(state.statement, "whereclause", None)) is not None:
            query = query.where(condition)
        notes = state.session.info.setdefault(CHANGED_RECORDS, {})
        for record_id, document in state.session.execute(query):
            notes.setdefault(record_id, _Note(document)).generation = None


def _stored_json(connection: sa.Connection, target: Any) -> Document | None:
    table = target.__table__
    query = sa.select(table.c.json).where(table.c.id == target.id)
    stored: Document | None = connection.execute(query).scalar()
    return stored


def _note(
    backend: Backend,
    connection: sa.Connection,
    target: Any,
    before: Document | None,
    after: Document | None,
) -> None:
    was_deleted = before is None and sa.inspect(target).persistent
    if not (tagged_id(before) or tagged_id(after) or was_deleted):
        return
    record_id, session = UUID(str(target.id)), session_of(target)
    if LEDGER_WRITTEN in session.info:
        outbox.add_late(connection, record_id)  # too late for this transaction's ledger
        return
    note = session.info.setdefault(CHANGED_RECORDS, {}).setdefault(record_id, _Note(before))
    if after and tagged_id(after) and backend.repository.settings["TAG_RECORDS"]:
        with as_current(session):
            [target.json], note.generation = backend.tag([(before, after)])


def _copy_tags_back(sender: Any, record: Any, **_: Any) -> None:
    """Copy the stored ``_oai`` to the caller's record, which it may index next."""
    if tagged_id(record) and _backend_of(type(record.model)) and tagged_id(record.model.json):
        record["_oai"] = deepcopy(record.model.json["_oai"])


def write_records(backend: Backend, notes: dict[UUID, _Note]) -> None:
    """Hand the noted records to the back end, as they are stored now."""
    for record_ids in chunks(notes):
        stored = backend.records.load(record_ids)
        changes = []
        for record_id in record_ids:
            note, row = notes[record_id], stored.get(record_id)
            after = row.document if row else None
            changes.append(Change(record_id, note.before, after, row is None, note.generation))
        backend.commit_step(changes)

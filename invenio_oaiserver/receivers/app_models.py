"""Noting which rows of an app's own models a transaction changes."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

import sqlalchemy as sa
from sqlalchemy.orm import InstanceState, Mapper, ORMExecuteState, Session

from ..backends.app_models import Exposure, ModelStore
from ..backends.app_models.changes import Changes
from ..backends.app_models.keys import Key, primary_key_of
from ..backends.app_models.reader import AppCodeError, reading
from ..backends.base import Backend
from ..ledger.sql import chunks
from ..ledger.state import reading_state_once
from ..proxies import find_oaiserver
from .orm import as_current, session_of, switch
from .records import is_listening

CHANGED_ROWS = "oaiserver.rows"
"""The key, in a session's ``info``, of its transaction's ``Changes``."""


def listen_to_model(exposure: Exposure) -> None:
    """Attach the listeners of an exposed model and its related ones. They stay for good."""
    for model in (exposure.model, *exposure.related):
        root = primary_key_of(model).root
        switch(True, root, "before_update", _before_update)
        switch(True, root, "before_delete", _before_delete)
        switch(True, root, "after_insert", _after_insert)
        switch(True, root, "after_update", _after_update)
    switch(True, Session, "before_flush", _before_flush)
    switch(True, Session, "do_orm_execute", _before_statement)


def write_rows(backend: Backend, changes: Changes | None) -> None:
    """Bring the items of the changed rows up to date, as the last step of their transaction."""
    if changes and backend.app_models:
        for changed in changes.at_commit():
            with backend.app_models.committing(changed) as record_ids, reading_state_once():
                backend.refresh(record_ids, restamp=False, spec=None)


def _store() -> ModelStore | None:
    """The current app's exposed models, if it follows their changes."""
    server = find_oaiserver()
    return server.app_models if server and server.follows_records and is_listening() else None


def _changes(session: Session, store: ModelStore) -> Changes:
    if CHANGED_ROWS not in session.info:
        session.info[CHANGED_ROWS] = Changes(store)
    changes: Changes = session.info[CHANGED_ROWS]
    return changes


def _is_related(store: ModelStore, model: type) -> bool:
    return any(issubclass(model, (*each.related,)) for each in store.exposures.values())


def _changed_attributes(state: InstanceState[Any]) -> set[str]:
    return {*state.mapper.attrs.keys()} - state.unmodified


def _before_flush(session: Session, *_: Any) -> None:
    """Later in the flush, a deleted row may have lost its children or its many-to-many links."""
    if (store := _store()) and any(each.related for each in store.exposures.values()):
        _before_related_change(session, store, session.dirty, session.deleted)


def _before_related_change(
    session: Session, store: ModelStore, updated: Iterable[Any], deleted: Iterable[Any]
) -> None:
    keys = defaultdict(list)
    for row in updated:
        if _is_related(store, type(row)):
            state = sa.inspect(row)
            changed = _changed_attributes(state)
            if _changes(session, store).is_relevant(state, changed):
                collections = {each.key for each in state.mapper.relationships if each.uselist}
                keys[type(row), bool(changed - collections)].append(state.identity)
    for row in deleted:
        if _is_related(store, type(row)):
            keys[type(row), True].append(sa.inspect(row).identity)
    for (model, is_written), some in keys.items():
        with as_current(session):
            _changes(session, store).before_related_change(model, some, lock=is_written)


def _before_update(mapper: Mapper[Any], connection: sa.Connection, row: Any) -> None:
    """Also for rows that only the flush itself changes, by setting their foreign keys."""
    if (store := _store()) and (key := sa.inspect(row).identity):
        _note_exposed(store, connection, row, key)
        _before_related_change(session_of(row), store, [row], [])


def _before_delete(mapper: Mapper[Any], connection: sa.Connection, row: Any) -> None:
    """Also for orphans, which only the flush itself deletes."""
    if store := _store():
        _note_exposed(store, connection, row, sa.inspect(row).identity)
        _before_related_change(session_of(row), store, [], [row])


def _after_insert(mapper: Mapper[Any], connection: sa.Connection, row: Any) -> None:
    if store := _store():
        key = tuple(mapper.primary_key_from_instance(row))
        _note_exposed(store, connection, row, key)
        if _is_related(store, type(row)):
            _changes(session_of(row), store).add_related(type(row), [key])


def _after_update(mapper: Mapper[Any], connection: sa.Connection, row: Any) -> None:
    """A row with a new key is a new record."""
    if _store() and sa.inspect(row).identity != tuple(mapper.primary_key_from_instance(row)):
        _after_insert(mapper, connection, row)


def _note_exposed(store: ModelStore, connection: sa.Connection, row: Any, key: Key) -> None:
    if store.exposure_of(model := type(row)):
        stored = primary_key_of(model).as_stored(key, connection)
        _changes(session_of(row), store).add(model, [stored])


def _before_statement(state: ORMExecuteState) -> None:
    """Note the rows that a bulk update or delete names by its model. An insert names none yet."""
    if not (state.is_update or state.is_delete) or state.bind_mapper is None:
        return
    if not (store := _store()):
        return
    model, exposures = state.bind_mapper.class_, store.exposures.values()
    root = primary_key_of(model).root
    is_exposed = any(each.key.root is root for each in exposures)
    is_related = any(issubclass(related, root) for each in exposures for related in each.related)
    if not (is_exposed or is_related):
        return
    if state.session.autoflush and state.execution_options.get("autoflush", True):
        state.session._autoflush()  # as the statement is about to, unless a flush runs it
    keys: list[Key] = []
    with as_current(state.session):
        with reading() as reader, suppress(AppCodeError):  # the statement will raise that itself
            keys = reader.call("a bulk statement", _keys_named_by, state, model, reader.session)
        if is_exposed:
            _changes(state.session, store).add(model, keys)
        if is_related:
            _changes(state.session, store).before_related_change(model, keys)


def _keys_named_by(state: ORMExecuteState, model: type, session: Session) -> list[Key]:
    key, parameters = primary_key_of(model), state.parameters
    if parameters and not isinstance(parameters, Mapping):  # an update by primary key
        named = [tuple(each[name] for name in key.names) for each in parameters]
        return [found for some in chunks(named) for found in key.existing(some)]
    query = sa.select(*key.attributes)
    if (condition := getattr(state.statement, "whereclause", None)) is not None:
        query = query.where(condition)
    return [tuple(row) for row in session.execute(query, parameters)]

"""Noting which sets a transaction changes."""

from typing import Any
from uuid import uuid4

import sqlalchemy as sa
from sqlalchemy.orm import ORMExecuteState, Session

from ..ledger import outbox
from ..ledger.lock import hold_lock
from ..ledger.state import write_state
from ..models import OAISet
from ..proxies import find_oaiserver
from ..repository import CHANGED_SETS
from .orm import session_of, switch

_MOST_SET_JOBS = 20  # with more changed sets, one pass over all records beats one for each set


def listen_to_sets(on: bool) -> None:
    """Attach or detach the listeners that follow changes of sets, for the whole process."""
    switch(on, OAISet, "after_insert", after_insert_oai_set)
    switch(on, OAISet, "after_update", after_update_oai_set)
    switch(on, OAISet, "after_delete", after_delete_oai_set)


def after_insert_oai_set(mapper: Any, connection: Any, target: OAISet) -> None:
    """Queue the filling of a new set. With ``mapper=None``, only store its pattern, at once."""
    _set_changed(mapper, target, target.search_pattern)


def after_update_oai_set(mapper: Any, connection: Any, target: OAISet) -> None:
    """Queue the update of a set whose pattern has changed. With ``mapper=None``, store it."""
    if mapper is None or sa.inspect(target).attrs.search_pattern.history.has_changes():
        _set_changed(mapper, target, target.search_pattern)


def after_delete_oai_set(mapper: Any, connection: Any, target: OAISet) -> None:
    """Queue the emptying of a deleted set. With ``mapper=None``, only remove its pattern."""
    _set_changed(mapper, target, None)


def _set_changed(mapper: Any, target: OAISet, pattern: str | None) -> None:
    server = find_oaiserver()
    if server and mapper is None:
        server.backend.store_pattern(target.spec, pattern)
    elif server and server.follows_sets:
        changed = session_of(target).info.setdefault(CHANGED_SETS, {})
        patterns = changed.setdefault(target.spec, set())
        patterns.update(filter(None, sa.inspect(target).attrs.search_pattern.history.sum()))


@sa.event.listens_for(OAISet, "after_insert")
@sa.event.listens_for(OAISet, "after_update")
@sa.event.listens_for(OAISet, "before_delete")
def _outdate_catalog(mapper: Any, connection: Any, target: OAISet) -> None:
    if find_oaiserver():
        session_of(target).info.setdefault(CHANGED_SETS, {})


@sa.event.listens_for(Session, "do_orm_execute")
def _before_sets_statement(state: ORMExecuteState) -> None:
    """A bulk statement names no set, so every record's sets are computed again."""
    is_write = state.is_insert or state.is_update or state.is_delete
    if is_write and _is_about_sets(state) and (server := find_oaiserver()):
        changed = state.session.info.setdefault(CHANGED_SETS, {})
        if server.follows_sets:
            changed[None] = set()


def _is_about_sets(state: ORMExecuteState) -> bool:
    return state.bind_mapper is not None and issubclass(state.bind_mapper.class_, OAISet)


def write_sets(changed: dict[str | None, set[str]] | None) -> None:
    """Start a new generation of the sets, and queue the update of their records."""
    if changed is None:
        return
    hold_lock()
    write_state(generation=uuid4().hex)
    if len(changed) > _MOST_SET_JOBS:
        changed = {None: set()}
    for spec, patterns in changed.items():
        outbox.add(outbox.Kind.SET, {"patterns": sorted(patterns)}, spec)

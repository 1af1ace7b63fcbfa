"""Committing what a harvest writes, such as records served early, but no host app's changes."""

import logging
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from contextvars import ContextVar
from typing import Any

import sqlalchemy as sa
from sqlalchemy.orm import Session, SessionTransaction

from ..core.database import db
from ..ledger.sql import connection, is_sqlite

logger = logging.getLogger(__name__)

_WAITING = "oaiserver.separate_writes"
_is_hosts_transaction = ContextVar("is_hosts_transaction", default=False)


@contextmanager
def in_hosts_transaction() -> Iterator[None]:
    """Mark a call from a host app's code, whose session may hold changes of its own."""
    token = _is_hosts_transaction.set(True)
    try:
        yield
    finally:
        _is_hosts_transaction.reset(token)


def write_and_commit(write: Callable[[], None]) -> None:
    """Run and commit some statements; within a host's call, in a session of their own."""
    if not _is_hosts_transaction.get():
        write()
        db.session.commit()
        return
    driver: Any = connection().connection.driver_connection
    if is_sqlite() and driver.in_transaction:  # SQLite has one writer, so wait for this one to end
        db.session.info.setdefault(_WAITING, []).append(write)
    else:
        _in_own_session(write)


def _in_own_session(write: Callable[[], None]) -> None:
    hosts_session = db.session()
    with closing(db.session.session_factory()) as own:
        db.session.registry.set(own)
        try:
            write()
            own.commit()
        finally:
            db.session.registry.set(hosts_session)


@sa.event.listens_for(Session, "after_transaction_end")
def _write_what_waits(session: Session, transaction: SessionTransaction) -> None:
    for write in session.info.pop(_WAITING, ()) if transaction.parent is None else ():
        try:
            _in_own_session(write)
        except Exception:  # the host's own commit has succeeded, and must not seem to fail
            logger.exception("Could not note which records were served")

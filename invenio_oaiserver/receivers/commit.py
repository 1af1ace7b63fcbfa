"""Writing the ledger as the last step of a transaction, and starting its jobs after it."""

from contextlib import nullcontext
from typing import Any

import sqlalchemy as sa
from sqlalchemy.orm import Session, SessionTransaction

from ..jobs.runner import RUNS_OWN_JOBS
from ..ledger import outbox
from ..ledger.lock import begin_commit
from ..ledger.sql import pipelined
from ..proxies import find_oaiserver
from ..repository import CHANGED_SETS
from .app_models import CHANGED_ROWS, write_rows
from .orm import as_current
from .records import CHANGED_RECORDS, LEDGER_WRITTEN, write_records
from .sets import write_sets

_UNFINISHED = "oaiserver.unfinished"
_COMMITTED = "oaiserver.committed"


@sa.event.listens_for(Session, "before_commit")
def _before_commit(session: Session) -> None:
    server = find_oaiserver()
    if not server or session.in_nested_transaction():  # the release of a savepoint fires it too
        return
    info = session.info
    if _UNFINISHED in info:  # SQLAlchemy would let a second call commit half of the ledger's rows
        raise sa.exc.PendingRollbackError("An earlier commit failed; call rollback() first.")
    session.flush()
    _write_ledger(server, session)


@sa.event.listens_for(Session, "after_flush_postexec")
def _after_late_flush(session: Session, _: Any) -> None:
    """A ``before_commit`` listener of the app's has changed rows after ours has run."""
    if LEDGER_WRITTEN in session.info and CHANGED_ROWS in session.info:
        _write_ledger(find_oaiserver(), session)


def _write_ledger(server: Any, session: Session) -> None:
    info = session.info
    if CHANGED_RECORDS in info or CHANGED_ROWS in info or CHANGED_SETS in info:
        info[_UNFINISHED] = True
        with as_current(session), pipelined() if CHANGED_ROWS in info else nullcontext():
            write_records(server.backend, info.pop(CHANGED_RECORDS, {}))
            write_rows(server.backend, info.pop(CHANGED_ROWS, None))
            write_sets(info.get(CHANGED_SETS))
            if outbox.last_id() and outbox.next_due():  # a killed process may have left a job
                info.setdefault(outbox.QUEUED, [])
        del info[_UNFINISHED]
    info[LEDGER_WRITTEN] = True
    begin_commit(session)


@sa.event.listens_for(Session, "after_commit")
def _after_commit(session: Session) -> None:
    if outbox.QUEUED in session.info and not session.in_nested_transaction():
        session.info[_COMMITTED] = True


@sa.event.listens_for(Session, "after_transaction_end")
def _after_transaction(session: Session, transaction: SessionTransaction) -> None:
    """Start the jobs. Until this event the session can send no SQL, and holds its connection."""
    if transaction.parent is not None:
        return
    info = session.info
    queued, committed = info.pop(outbox.QUEUED, []), info.pop(_COMMITTED, False)
    for key in (CHANGED_RECORDS, CHANGED_ROWS, CHANGED_SETS, LEDGER_WRITTEN, _UNFINISHED):
        info.pop(key, None)
    if committed and not info.get(RUNS_OWN_JOBS) and (server := find_oaiserver()):
        server.dispatcher.dispatch(queued)

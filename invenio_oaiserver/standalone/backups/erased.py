"""Keeping a takedown in force: what was erased after a backup is erased in the copy to restore."""

from collections import Counter
from pathlib import Path

import sqlalchemy as sa

from ...core.database import db
from ...ext import current_backend
from ...imports.history import tables
from ...imports.history.runs import RunKind
from ...imports.options import Reporter
from ...jobs.erasure import erase_records
from ...ledger.tables import item, state
from ..app import build_app
from . import files

_ERASURES = (
    sa.select(tables.run_record.c.identifier)
    .join_from(tables.run, tables.run_record, tables.run_record.c.run == tables.run.c.number)
    .where(tables.run.c.kind == RunKind.ERASE.value)
)


def erase_again(home: Path, staged: Path) -> int | None:
    """Count the records that this erases. None if the live database cannot say which they are."""
    try:
        erased = Counter(db.session.scalars(_ERASURES) if tables.has_tables() else ())
    except sa.exc.DatabaseError:  # it is lost or damaged
        return None
    finally:
        db.session.rollback()
    with files.editing(staged) as backup:
        # By count, as a record may have been imported again, corrected, before the backup.
        since = erased - Counter(backup.scalars(_ERASURES))
        known = sa.select(item.c.id).where(item.c.identifier == sa.bindparam("name"))
        identifiers = [name for name in since if backup.scalar(known, {"name": name})]
        last_change = backup.scalar(sa.select(state.c.stamp))
    if not identifiers:
        return 0
    # An app of its own, which neither a search server nor a worker hears from.
    alone = {"OAISERVER_BACKEND": "database", "CELERY_BROKER_URL": None}
    app = build_app(home, SQLALCHEMY_DATABASE_URI=f"sqlite:///{staged}", **alone)
    with app.test_request_context():
        try:
            deletion = erase_records(current_backend(), identifiers, Reporter())
        finally:
            db.session.remove()
            db.engine.dispose()
    with files.editing(staged) as backup:  # which takes away the log that the app has given it
        # With a later stamp than the live ledger's, the copy would pass for an unrelated ledger.
        backup.execute(state.update().values(stamp=last_change))
        backup.commit()
    return deletion.deleted

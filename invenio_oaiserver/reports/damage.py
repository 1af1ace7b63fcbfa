"""Finding damage in an SQLite file. It reads the whole file, so no web page asks for it."""

import sqlalchemy as sa

from ..core.database import db
from ..core.supported_databases import is_damage
from ..ledger.sql import connection, is_sqlite

RESTORE_ADVICE = "The file is damaged: run `oaiserver restore BACKUP` with the latest backup."

_ZEROS = 400  # less than the smallest page holds, and more than any text or packed value has


def find_damage() -> list[str]:
    """A message for ``status``, if the database is a damaged SQLite file."""
    fault = first_fault(connection()) if is_sqlite() else None
    return [f"The database fails its check ({fault}). {RESTORE_ADVICE}"] if fault else []


def first_fault(current: sa.Connection, thorough: bool = False) -> str | None:
    """What is wrong with an SQLite database. ``thorough`` also compares indexes with tables."""
    check = "integrity_check" if thorough else "quick_check"
    try:
        verdict: str = current.exec_driver_sql(f"PRAGMA {check}(1)").scalar_one()
        return _zeroed_value(current) if verdict == "ok" else verdict.splitlines()[-1]
    except sa.exc.DatabaseError as error:
        if not is_damage(error):
            raise
        return str(error.orig)


def _zeroed_value(current: sa.Connection) -> str | None:
    """SQLite's check passes a long value whose last page is zeroed, as it has no checksums."""
    inspector = sa.inspect(current)
    for name in inspector.get_table_names():
        if name not in db.metadata.tables or not name.startswith(("oaiserver_", "records_")):
            continue
        zeroed = [
            sa.func.instr(sa.cast(sa.column(each["name"]), sa.BLOB), sa.func.zeroblob(_ZEROS)) > 0
            for each in inspector.get_columns(name)
            if isinstance(each["type"], sa.Text | sa.LargeBinary | sa.JSON)
        ]
        query = sa.select(1).select_from(sa.table(name)).where(sa.or_(sa.false(), *zeroed))
        if current.execute(query.limit(1)).first():
            return f"a value in {name} is overwritten with zeros"
    return None

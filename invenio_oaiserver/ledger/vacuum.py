"""Having the database drop the old versions of rows, which it keeps in its files."""

from collections.abc import Collection, Iterable

from ..core.database import db
from ..errors import OAIServerError
from .sql import connection


def vacuum(tables: Iterable[str], reindexed: Collection[str]) -> None:
    """Commit, and then rewrite an SQLite file and empty its log, or vacuum PostgreSQL's tables."""
    engine = connection().engine
    db.session.commit()
    with engine.connect().execution_options(isolation_level="AUTOCOMMIT") as own:
        if engine.dialect.name != "sqlite":
            for name in tables:
                quoted = engine.dialect.identifier_preparer.quote(name)
                own.exec_driver_sql(f"VACUUM (ANALYZE) {quoted}")  # statistics hold sample values
                if name in reindexed:
                    own.exec_driver_sql(f"REINDEX TABLE {quoted}")
            return
        own.exec_driver_sql("VACUUM")
        if own.exec_driver_sql("PRAGMA wal_checkpoint(TRUNCATE)").one().busy:
            raise OAIServerError(
                "Another program is reading the database, so its file and its log still hold the"
                " content. Run this command again when that program, perhaps a backup, has ended."
            )

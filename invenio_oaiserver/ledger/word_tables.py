"""The tables of the word index. They hold nothing that cannot be made again from the records.

PostgreSQL keeps an entry's words in its row, under a GIN index. SQLite keeps them only in an FTS5
table with neither text nor positions, whose row ids are the entries' ids.
"""

from typing import Any

import alembic.util
import sqlalchemy as sa
from alembic.autogenerate import comparators
from invenio_db import db
from sqlalchemy.dialects.postgresql import TSVECTOR

_ID = sa.BigInteger().with_variant(sa.Integer, "sqlite")

entry = sa.Table(
    "oaiserver_words",
    db.metadata,
    sa.Column("id", _ID, primary_key=True, autoincrement=False),
    # NULL on SQLite for an entry that was replaced, until `purge` takes its words out.
    sa.Column("item_id", _ID),
    sa.Column("checksum", sa.BigInteger),
    sa.Column("words", sa.Text().with_variant(TSVECTOR(), "postgresql")),
    sa.Index("ix_oaiserver_words_item_id", "item_id"),
    sa.Index(
        "ix_oaiserver_words_words",
        "words",
        postgresql_using="gin",
        sqlite_where=sa.text("words IS NOT NULL"),  # which is no row
    ),
    info={"derived": True},
)

FTS = "oaiserver_words_fts"
"""The name of the FTS5 table. SQLite keeps its data in tables whose names start with this."""


@sa.event.listens_for(entry, "after_create")
def create_fts(table: sa.Table, connection: sa.Connection, **_: Any) -> None:
    """Make the FTS5 table, if this is SQLite and it was built with FTS5."""
    if connection.dialect.name != "sqlite":
        return
    if connection.exec_driver_sql("SELECT sqlite_compileoption_used('ENABLE_FTS5')").scalar():
        connection.exec_driver_sql(
            f"CREATE VIRTUAL TABLE IF NOT EXISTS {FTS}"
            " USING fts5(words, content='', detail=none, columnsize=0, tokenize=ascii)"
        )


@sa.event.listens_for(entry, "after_drop")
def _drop_fts(table: sa.Table, connection: sa.Connection, **_: Any) -> None:
    if connection.dialect.name == "sqlite":
        connection.exec_driver_sql(f"DROP TABLE IF EXISTS {FTS}")


# Releases of Alembic that have no priorities call a hook after their own.
_PRIORITIES = getattr(alembic.util, "DispatchPriority", None)
_LAST: dict[str, Any] = {"priority": _PRIORITIES.LAST} if _PRIORITIES else {}


@comparators.dispatch_for("schema", **_LAST)
def _keep_fts(context: Any, upgrade: Any, schemas: Any) -> Any:
    """No metadata can describe FTS5's tables, so an app's autogenerate would drop them."""
    upgrade.ops[:] = [op for op in upgrade.ops if not getattr(op, "table_name", "").startswith(FTS)]

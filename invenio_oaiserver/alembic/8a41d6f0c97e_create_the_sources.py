"""Create the tables of named sources. Existing records get no row: they are in the default one."""

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects.postgresql import TSVECTOR

revision = "8a41d6f0c97e"
down_revision = "3c8e5a71b2d4"

_SOURCE = sa.String(64)
_IDENTIFIER = sa.String(255)


def upgrade() -> None:
    _create_word_index()
    # A host app on SQLite commits each statement, so a killed upgrade may have made some tables.
    op.create_table(
        "oaiserver_clock",
        sa.Column("second", sa.BigInteger().with_variant(sa.Integer, "sqlite"), primary_key=True),
        if_not_exists=True,
    )
    op.create_table(
        "oaiserver_source",
        sa.Column("name", _SOURCE, primary_key=True),
        sa.Column("definition", sa.JSON, nullable=False),
        sa.Column("last_run", sa.BigInteger),
        sa.Column("last_success", sa.BigInteger),
        sa.Column("unfinished", sa.Boolean, nullable=False),
        sa.Column("result", sa.Text),
        sa.Column("error", sa.Text),
        sa.Column("harvest", sa.JSON),
        sa.Column("remote_sets", sa.JSON),
        if_not_exists=True,
    )
    op.create_table(
        "oaiserver_source_record",
        sa.Column("identifier", _IDENTIFIER, primary_key=True),
        sa.Column("source", _SOURCE, nullable=False),
        sqlite_with_rowid=False,
        if_not_exists=True,
    )
    op.create_index(
        "ix_oaiserver_source_record_source",
        "oaiserver_source_record",
        ["source", "identifier"],
        if_not_exists=True,
    )
    op.create_table(
        "oaiserver_source_header",
        sa.Column("source", _SOURCE, primary_key=True),
        sa.Column("identifier", _IDENTIFIER, primary_key=True),
        sa.Column("deleted", sa.Boolean, nullable=False),
        sa.Column("has_metadata", sa.Boolean, nullable=False),
        sa.Column("sets", sa.JSON, nullable=False),
        sqlite_with_rowid=False,
        if_not_exists=True,
    )


def _create_word_index() -> None:
    """It starts empty, and the periodic task fills it."""
    number = sa.BigInteger().with_variant(sa.Integer, "sqlite")
    op.create_table(
        "oaiserver_words",
        sa.Column("id", number, primary_key=True, autoincrement=False),
        sa.Column("item_id", number),
        sa.Column("checksum", sa.BigInteger),
        sa.Column("words", sa.Text().with_variant(TSVECTOR(), "postgresql")),
        if_not_exists=True,
    )
    op.create_index(
        "ix_oaiserver_words_item_id", "oaiserver_words", ["item_id"], if_not_exists=True
    )
    op.create_index(
        "ix_oaiserver_words_words",
        "oaiserver_words",
        ["words"],
        postgresql_using="gin",
        sqlite_where=sa.text("words IS NOT NULL"),
        if_not_exists=True,
    )
    has_fts5 = "SELECT sqlite_compileoption_used('ENABLE_FTS5')"
    if op.get_context().dialect.name == "sqlite" and op.get_bind().scalar(sa.text(has_fts5)):
        op.execute(
            "CREATE VIRTUAL TABLE IF NOT EXISTS oaiserver_words_fts"
            " USING fts5(words, content='', detail=none, columnsize=0, tokenize=ascii)"
        )


def downgrade() -> None:
    op.execute("DROP TABLE IF EXISTS oaiserver_words_fts")
    op.drop_table("oaiserver_words")
    op.drop_table("oaiserver_clock")
    for name in ("source_header", "source_record", "source"):
        op.drop_table(f"oaiserver_{name}")

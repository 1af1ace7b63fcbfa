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
    op.create_table(
        "oaiserver_count",
        sa.Column("name", sa.String(263), primary_key=True),
        sa.Column("number", sa.BigInteger, nullable=False),
        sqlite_with_rowid=False,
        if_not_exists=True,
    )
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
    _create_history()
    _create_monitoring_tables()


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


def _create_history() -> None:
    op.create_table(
        "oaiserver_run",
        sa.Column("number", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("kind", sa.String(16), nullable=False),
        sa.Column("source", sa.Text, nullable=False),
        sa.Column("subject", sa.Text, nullable=False),
        sa.Column("began", sa.BigInteger, nullable=False),
        sa.Column("ended", sa.BigInteger),
        sa.Column("slot", sa.Integer),
        sa.Column("counts", sa.JSON, nullable=False),
        sa.Column("failure", sa.Text),
        sa.Column("undoes", sa.Integer),
        sa.Column("undone_by", sa.Integer),
        sa.Column("has_changes", sa.Boolean, nullable=False),
        sa.Column("expired", sa.Boolean, nullable=False),
        sa.Column("sets", sa.JSON),
        sa.Column("definition", sa.JSON),
        if_not_exists=True,
    )
    op.create_table(
        "oaiserver_run_record",
        sa.Column("run", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("record_key", sa.LargeBinary(16), primary_key=True),
        sa.Column("identifier", _IDENTIFIER, nullable=False),
        sa.Column("was_version", sa.Integer, nullable=False),
        sa.Column("was_live", sa.Boolean, nullable=False),
        sa.Column("was_source", sa.Text, nullable=False),
        sa.Column("version", sa.Integer, nullable=False),
        sa.Column("is_live", sa.Boolean, nullable=False),
        sa.Column("source", sa.Text, nullable=False),
        sa.Column("same_as", sa.Integer),
        sa.Column("erased", sa.Boolean, nullable=False),
        sa.Column("earlier", sa.LargeBinary),
        if_not_exists=True,
    )
    op.create_table(
        "oaiserver_run_message",
        sa.Column("run", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("position", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("is_skip", sa.Boolean, nullable=False),
        sa.Column("text", sa.Text, nullable=False),
        if_not_exists=True,
    )
    op.create_table(
        "oaiserver_former_sets",
        sa.Column("record_key", sa.LargeBinary(16), primary_key=True),
        sa.Column("version", sa.Integer, nullable=False),
        sa.Column("sets", sa.Text, nullable=False),
        sqlite_with_rowid=False,
        if_not_exists=True,
    )


def _create_monitoring_tables() -> None:
    key, text = sa.BigInteger().with_variant(sa.Integer, "sqlite"), sa.String(255)
    texts = ("agent", "network", "verb", "prefix", "set_spec", "start", "until")
    numbers = ("began", "ended", "requests", "page", "records", "total")
    op.create_table(
        "oaiserver_visit",
        sa.Column("id", key, primary_key=True),
        *(sa.Column(name, text, nullable=False) for name in texts),
        *(sa.Column(name, sa.BigInteger, nullable=False) for name in numbers),
        sa.Column("finished", sa.Boolean, nullable=False),
        sa.Column("errors", sa.JSON),
        if_not_exists=True,
    )
    for name, columns in (("ended", ["ended"]), ("harvester", ["agent", "network", "ended"])):
        op.create_index(
            f"ix_oaiserver_visit_{name}", "oaiserver_visit", columns, if_not_exists=True
        )
    op.create_table(
        "oaiserver_readiness",
        sa.Column("name", text, primary_key=True),
        sa.Column("content", sa.JSON, nullable=False),
        if_not_exists=True,
    )
    op.create_table(
        "oaiserver_readiness_value",
        sa.Column("hash", key, primary_key=True, autoincrement=False),
        if_not_exists=True,
    )


def downgrade() -> None:
    for name in ("readiness_value", "readiness", "visit"):
        op.drop_table(f"oaiserver_{name}")
    for name in ("former_sets", "run_message", "run_record", "run"):
        op.drop_table(f"oaiserver_{name}")
    op.execute("DROP TABLE IF EXISTS oaiserver_words_fts")
    op.drop_table("oaiserver_words")
    op.drop_table("oaiserver_count")
    op.drop_table("oaiserver_clock")
    for name in ("source_header", "source_record", "source"):
        op.drop_table(f"oaiserver_{name}")

"""Create the tables of named sources. Existing records get no row: they are in the default one."""

import sqlalchemy as sa
from alembic import op

revision = "8a41d6f0c97e"
down_revision = "3c8e5a71b2d4"

_SOURCE = sa.String(64)
_IDENTIFIER = sa.String(255)


def upgrade() -> None:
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


def downgrade() -> None:
    op.drop_table("oaiserver_clock")
    for name in ("source_header", "source_record", "source"):
        op.drop_table(f"oaiserver_{name}")

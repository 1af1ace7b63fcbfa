"""The tables of the history. Serving needs none of them."""

import sqlalchemy as sa
from invenio_db import db

from ...core.syntax import MAX_NAME_LENGTH
from ...errors import OAIServerError
from ...ledger.sql import connection

_KEY = sa.LargeBinary(16)  # a record's id
_JSON = sa.JSON(none_as_null=True)

run = sa.Table(
    "oaiserver_run",
    db.metadata,
    sa.Column("number", sa.Integer, primary_key=True, autoincrement=False),
    sa.Column("kind", sa.String(16), nullable=False),
    sa.Column("source", sa.Text, nullable=False),
    sa.Column("subject", sa.Text, nullable=False),  # the paths, URL or identifiers that were given
    sa.Column("began", sa.BigInteger, nullable=False),
    sa.Column("ended", sa.BigInteger),
    sa.Column("slot", sa.Integer),  # the lock that its process holds while it runs
    sa.Column("counts", _JSON, nullable=False),
    sa.Column("failure", sa.Text),
    sa.Column("undoes", sa.Integer),
    sa.Column("undone_by", sa.Integer),
    sa.Column("has_changes", sa.Boolean, nullable=False),
    sa.Column("expired", sa.Boolean, nullable=False),
    # Each of these is a pair, [before, after]:
    sa.Column("sets", _JSON),  # by spec: the name and description, or null for no such set
    sa.Column("definition", _JSON),  # of the source
)

# A row for each record that a run has changed. Versions are those of the records table.
run_record = sa.Table(
    "oaiserver_run_record",
    db.metadata,
    sa.Column("run", sa.Integer, primary_key=True, autoincrement=False),
    sa.Column("record_key", _KEY, primary_key=True),
    sa.Column("identifier", sa.String(MAX_NAME_LENGTH), nullable=False),
    sa.Column("was_version", sa.Integer, nullable=False),  # 0: the record is new
    sa.Column("was_live", sa.Boolean, nullable=False),
    sa.Column("was_source", sa.Text, nullable=False),
    sa.Column("version", sa.Integer, nullable=False),
    sa.Column("is_live", sa.Boolean, nullable=False),
    sa.Column("source", sa.Text, nullable=False),
    sa.Column("same_as", sa.Integer),  # of an undo: the version that it has brought back
    sa.Column("erased", sa.Boolean, nullable=False),
    sa.Column("earlier", sa.LargeBinary),  # packed JSON: the document, or else former sets
)

run_message = sa.Table(
    "oaiserver_run_message",
    db.metadata,
    sa.Column("run", sa.Integer, primary_key=True, autoincrement=False),
    sa.Column("position", sa.Integer, primary_key=True, autoincrement=False),
    sa.Column("is_skip", sa.Boolean, nullable=False),
    sa.Column("text", sa.Text, nullable=False),
)

# The sets that a record which a run has deleted is in again if it is imported. It does not expire.
former_sets = sa.Table(
    "oaiserver_former_sets",
    db.metadata,
    sa.Column("record_key", _KEY, primary_key=True),
    sa.Column("version", sa.Integer, nullable=False),  # the row holds for this one alone
    sa.Column("sets", sa.Text, nullable=False),
    sqlite_with_rowid=False,
)


def has_tables() -> bool:
    """Whether the tables exist. A host app lacks them until its operator has run Alembic."""
    return sa.inspect(connection()).has_table(former_sets.name)  # the last one to be created


def require_tables() -> None:
    """Raise OAIServerError if the tables do not exist."""
    if not has_tables():
        raise OAIServerError(
            "This database has no tables for the history yet; run `invenio alembic upgrade`."
        )

"""The tables of named sources. Serving needs none of them, and the default source has no rows."""

import sqlalchemy as sa
from invenio_db import db

from ..core.syntax import MAX_NAME_LENGTH
from ..ledger.sql import connection

MAX_SOURCE_NAME_LENGTH = 64

_SOURCE = sa.String(MAX_SOURCE_NAME_LENGTH)
_IDENTIFIER = sa.String(MAX_NAME_LENGTH)
_JSON = sa.JSON(none_as_null=True)

source = sa.Table(
    "oaiserver_source",
    db.metadata,
    sa.Column("name", _SOURCE, primary_key=True),
    sa.Column("definition", _JSON, nullable=False),  # its paths or URL, options and interval
    sa.Column("last_run", sa.BigInteger),  # when it began
    sa.Column("last_success", sa.BigInteger),
    sa.Column("unfinished", sa.Boolean, nullable=False),  # the last run is under way, or was killed
    sa.Column("result", sa.Text),  # the counts of the last run that ended
    sa.Column("error", sa.Text),
    sa.Column("harvest", _JSON),  # of an endpoint: the date to ask from, and where to resume
    sa.Column("remote_sets", _JSON),  # of an endpoint: the name and description it gave each set
)

# A row outlasts its record's deletion, but only a live record keeps other sources out.
source_record = sa.Table(
    "oaiserver_source_record",
    db.metadata,
    sa.Column("identifier", _IDENTIFIER, primary_key=True),
    sa.Column("source", _SOURCE, nullable=False),
    sa.Index("ix_oaiserver_source_record_source", "source", "identifier"),
    sqlite_with_rowid=False,
)

# What an unfinished harvest has received. Its deletions wait here until the list has ended.
source_header = sa.Table(
    "oaiserver_source_header",
    db.metadata,
    sa.Column("source", _SOURCE, primary_key=True),
    sa.Column("identifier", _IDENTIFIER, primary_key=True),  # the origin's
    sa.Column("deleted", sa.Boolean, nullable=False),
    sa.Column("has_metadata", sa.Boolean, nullable=False),
    sa.Column("sets", _JSON, nullable=False),
    sqlite_with_rowid=False,
)


def has_tables() -> bool:
    """Whether the tables exist. A host app lacks them until its operator has run Alembic."""
    return sa.inspect(connection()).has_table(source_header.name)  # the last one to be created

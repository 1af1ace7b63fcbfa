"""The tables of the harvesters' log and the readiness check. None holds a record's text."""

import sqlalchemy as sa
from invenio_db import db

MAX_TEXT_LENGTH = 255

_ID = sa.BigInteger().with_variant(sa.Integer, "sqlite")
_TEXT = sa.String(MAX_TEXT_LENGTH)
_DISPOSABLE = {"disposable": True}  # `backup`, `restore` and `move` leave such a table out

# A row for each harvest, and for each run of other requests. The columns are those of `Visit`.
visit = sa.Table(
    "oaiserver_visit",
    db.metadata,
    sa.Column("id", _ID, primary_key=True),
    sa.Column("agent", _TEXT, nullable=False),
    sa.Column("network", _TEXT, nullable=False),
    sa.Column("verb", _TEXT, nullable=False),
    sa.Column("prefix", _TEXT, nullable=False),
    sa.Column("set_spec", _TEXT, nullable=False),
    sa.Column("start", _TEXT, nullable=False),
    sa.Column("until", _TEXT, nullable=False),
    sa.Column("began", sa.BigInteger, nullable=False),
    sa.Column("ended", sa.BigInteger, nullable=False, index=True),
    sa.Column("requests", sa.BigInteger, nullable=False),
    sa.Column("page", sa.BigInteger, nullable=False),
    sa.Column("records", sa.BigInteger, nullable=False),
    sa.Column("total", sa.BigInteger, nullable=False),
    sa.Column("finished", sa.Boolean, nullable=False),
    sa.Column("errors", sa.JSON(none_as_null=True)),
    sa.Index("ix_oaiserver_visit_harvester", "agent", "network", "ended"),
    info=_DISPOSABLE,
)

# The last readiness check, and the one that is under way.
readiness = sa.Table(
    "oaiserver_readiness",
    db.metadata,
    sa.Column("name", _TEXT, primary_key=True),
    sa.Column("content", sa.JSON, nullable=False),
    info=_DISPOSABLE,
)

# While a check is under way, a hash of each value that no two records may share.
readiness_value = sa.Table(
    "oaiserver_readiness_value",
    db.metadata,
    sa.Column("hash", _ID, primary_key=True, autoincrement=False),
    info=_DISPOSABLE,
)

ALL = (visit, readiness, readiness_value)

"""The ledger's tables. Only a holder of the commit lock writes to the first five."""

from enum import IntEnum
from typing import Any
from uuid import uuid4

import sqlalchemy as sa
from invenio_db import db

from ..core.syntax import MAX_NAME_LENGTH


class RenditionStatus(IntEnum):
    """What came of serializing an item in one format."""

    READY = 0
    LOST = 1  # the item had this format and no longer has
    ABSENT = 2
    FAILED = 3


_ID = sa.BigInteger().with_variant(sa.Integer, "sqlite")  # there, only INTEGER is the row id
_NAME = sa.String(MAX_NAME_LENGTH)
_JSON = sa.JSON(none_as_null=True)

# Written out, as a query can use a partial index only if its condition is no parameter.
UNSERVED = sa.text(f"outcome >= {RenditionStatus.ABSENT.value}")
DEPARTED = sa.text("departed")


def _partial_index(name: str, *columns: str, where: sa.TextClause) -> sa.Index:
    return sa.Index(name, *columns, sqlite_where=where, postgresql_where=where)


item = sa.Table(
    "oaiserver_item",
    db.metadata,
    sa.Column("id", _ID, primary_key=True, autoincrement=False),  # given under the commit lock
    sa.Column("identifier", _NAME, nullable=False, unique=True),
    sa.Column("record_key", sa.LargeBinary(16), nullable=False, index=True),
    sa.Column("stamp", sa.BigInteger, nullable=False),
    sa.Column("deleted", sa.Boolean, nullable=False),
    # The database has said that the record is gone, whatever a lagging index still shows.
    sa.Column("retracted", sa.Boolean, nullable=False),
    sa.Column("sets", sa.Text, nullable=False),  # the header's specs, with spaces between
    sa.Column("digest", sa.LargeBinary(20), nullable=False),
    sa.Column("remains", _JSON),  # the last content of a record that is deleted, but not purged
    sa.Index("ix_oaiserver_item_stamp", "stamp", "id", "deleted"),
    sqlite_with_rowid=False,  # or `(stamp, id) > (?, ?)` would seek on the stamp alone
)

# A row for each set of an item and each ancestor, so that a page of a set is one range scan.
member = sa.Table(
    "oaiserver_member",
    db.metadata,
    sa.Column("spec", _NAME, primary_key=True),
    sa.Column("stamp", sa.BigInteger, primary_key=True),
    sa.Column("item_id", _ID, primary_key=True, index=True),
    sa.Column("departed", sa.Boolean, nullable=False),
    _partial_index("ix_oaiserver_member_departed", "stamp", where=DEPARTED),
    sqlite_with_rowid=False,
)

rendition = sa.Table(
    "oaiserver_rendition",
    db.metadata,
    sa.Column("item_id", _ID, primary_key=True),
    sa.Column("prefix", _NAME, primary_key=True),
    sa.Column("outcome", sa.SmallInteger, nullable=False),
    sa.Column("fingerprint", sa.String(16), nullable=False),
    sa.Column("checksum", sa.LargeBinary(20)),  # of the last bytes that were ever served
    sa.Column("body", sa.LargeBinary),  # the XML; for a failure, its reason
    _partial_index(
        "ix_oaiserver_rendition_unserved", "prefix", "outcome", "item_id", where=UNSERVED
    ),
)

# An item embeds every other item that provides one of the keys that it wants.
link = sa.Table(
    "oaiserver_link",
    db.metadata,
    sa.Column("key", _NAME, primary_key=True),
    sa.Column("provides", sa.Boolean, primary_key=True),
    sa.Column("item_id", _ID, primary_key=True, index=True),
    sqlite_with_rowid=False,
)

state = sa.Table(
    "oaiserver_state",
    db.metadata,
    sa.Column("id", sa.Integer, primary_key=True, autoincrement=False),
    sa.Column("stamp", sa.BigInteger, nullable=False),  # the last one given
    # The version of the list of sets. Random, so that a restored database repeats none.
    sa.Column("generation", sa.String(32), nullable=False),
    sa.Column("fingerprint", sa.String(40)),  # of all formats, if no rendition is outdated
    sa.Column("harvested", _JSON),  # prefix to schema and namespace, of imported XML
    sa.Column("progress", _JSON),  # the reconciler's, and the periodic task's notes
)

# See `counts`.
count = sa.Table(
    "oaiserver_count",
    db.metadata,
    sa.Column("name", sa.String(MAX_NAME_LENGTH + 8), primary_key=True),
    sa.Column("number", sa.BigInteger, nullable=False),
    sqlite_with_rowid=False,
    info={"derived": True},
)

outbox = sa.Table(
    "oaiserver_outbox",
    db.metadata,
    sa.Column("id", _ID, primary_key=True),
    sa.Column("kind", sa.String(16), nullable=False),
    sa.Column("spec", _NAME),  # the set whose update this is part of
    sa.Column("payload", _JSON, nullable=False),
    sa.Column("due", sa.BigInteger, nullable=False),
    sa.Column("attempts", sa.Integer, nullable=False),
    sa.Column("error", sa.Text),
    sqlite_autoincrement=True,  # a task that arrives late must not find another job by its id
)

# Records that were served from the search index before the reconciler had written them here.
served_early = sa.Table(
    "oaiserver_sighting",
    db.metadata,
    sa.Column("record_key", sa.LargeBinary(16), primary_key=True),
    sa.Column("identifier", _NAME, primary_key=True),
    sa.Column("sets", sa.Text, nullable=False),
    sa.Column("nonce", sa.String(32), nullable=False),
)

# It has no rows. On PostgreSQL the sequence of its key holds the latest `responseDate`. Unlike a
# sequence alone, a table is seen by Alembic's autogenerate in an app with its own `db`.
clock = sa.Table("oaiserver_clock", db.metadata, sa.Column("second", _ID, primary_key=True))


@sa.event.listens_for(state, "after_create")
def _add_the_one_row(table: sa.Table, connection: sa.Connection, **_: Any) -> None:
    connection.execute(table.insert().values(id=1, stamp=0, generation=uuid4().hex))

"""Setting up an app's own ``db``: checking it, and adding this package's tables to it."""

import invenio_db
import sqlalchemy as sa
from flask import Flask
from flask_sqlalchemy import SQLAlchemy

from ... import models  # noqa: F401 - it defines the table of sets
from ...errors import SettingError
from ...ledger import tables  # noqa: F401 - and this, the ledger's
from . import entries


def check_database(app: Flask, db: object) -> None:
    """Raise SettingError for a ``db`` that the ledger cannot be kept in."""
    if not isinstance(db, SQLAlchemy) or app.extensions.get("sqlalchemy", db) is not db:
        raise SettingError(
            "db must be this app's Flask-SQLAlchemy object; write db = SQLAlchemy(app), and then"
            " InvenioOAIServer(app, db=db)"
        )
    uri = app.config.get("SQLALCHEMY_DATABASE_URI")
    if uri and (name := sa.make_url(uri).get_backend_name()) not in ("sqlite", "postgresql"):
        raise SettingError(f"SQLALCHEMY_DATABASE_URI must name SQLite or PostgreSQL, not {name}")


def add_tables(metadata: sa.MetaData) -> None:
    """Copy the tables' definitions, for ``create_all`` and for Alembic's autogenerate.

    Statements still use the originals, which have the same names.
    """
    ours = [t for t in invenio_db.db.metadata.tables.values() if t.name.startswith("oaiserver_")]
    schema, metadata.schema = metadata.schema, None  # those statements name no schema
    try:
        for original in (*ours, entries.table):
            if original.name not in metadata.tables:
                _copy(original, metadata)
    finally:
        metadata.schema = schema


def _copy(original: sa.Table, metadata: sa.MetaData) -> None:
    copy = original.to_metadata(metadata)
    for listener in original.dispatch.after_create:
        sa.event.listen(copy, "after_create", listener)
    for column in copy.c:
        if isinstance(column.type, sa.TypeDecorator):  # a migration would have to import it
            column.type = column.type.impl_instance

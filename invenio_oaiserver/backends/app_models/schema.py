"""Setting up an app's own ``db``: checking it, and adding this package's tables to it."""

import sqlalchemy as sa
from flask import Flask
from flask_sqlalchemy import SQLAlchemy

from ...errors import SettingError
from ...ledger import tables, word_tables
from ...models import OAISet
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


def add_tables(metadata: sa.MetaData, *others: sa.Table) -> None:
    """Copy the tables' definitions, for ``create_all`` and for Alembic's autogenerate.

    Statements still use the originals, which have the same names.
    """
    ledger = [value for value in vars(tables).values() if isinstance(value, sa.Table)]
    schema, metadata.schema = metadata.schema, None  # those statements name no schema
    try:
        for original in (OAISet.__table__, *ledger, word_tables.entry, entries.table, *others):
            if original.name not in metadata.tables:
                _copy(original, metadata)
    finally:
        metadata.schema = schema


def _copy(original: sa.Table, metadata: sa.MetaData) -> None:
    copy = original.to_metadata(metadata)
    for listener in original.dispatch.after_create:
        sa.event.listen(copy, "after_create", listener)
    for listener in original.dispatch.after_drop:
        sa.event.listen(copy, "after_drop", listener)
    for column in copy.c:
        if isinstance(column.type, sa.TypeDecorator):  # a migration would have to import it
            column.type = column.type.impl_instance

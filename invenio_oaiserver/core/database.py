"""The Flask-SQLAlchemy object whose session the ledger is read and written in."""

from invenio_db import db

__all__ = ("db",)

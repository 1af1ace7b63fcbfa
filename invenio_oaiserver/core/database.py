"""The Flask-SQLAlchemy object whose session the ledger is read and written in."""

from typing import Any

import invenio_db

from ..proxies import find_oaiserver

__all__ = ("db",)


class _CurrentDatabase:
    """Stands for the current app's own ``db`` if it has given one, else for Invenio-DB's."""

    @property
    def session(self) -> Any:
        """Named here, as it is asked for at each statement and ``__getattr__`` is slow."""
        return getattr(find_oaiserver(), "db", invenio_db.db).session

    def __getattr__(self, name: str) -> Any:
        return getattr(getattr(find_oaiserver(), "db", invenio_db.db), name)


db: Any = _CurrentDatabase()

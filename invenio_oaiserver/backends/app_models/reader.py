"""Reading an app's rows, and calling its functions, without harm to its transaction."""

import logging
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import closing, contextmanager
from functools import lru_cache
from typing import Any, TypeVar

import sqlalchemy as sa
from sqlalchemy.orm import Session
from sqlalchemy.orm.interfaces import ORMOption

from ...core.database import db
from ...ledger.outbox import describe
from ..anonymity import anonymously
from .keys import Key, primary_key_of

logger = logging.getLogger(__name__)

T = TypeVar("T")

_SAVEPOINT = "SAVEPOINT oaiserver_reading"


class AppCodeError(Exception):
    """A function or a model of the app's has raised. The message is for ``status``."""


class _SideSession(Session):
    """A second session in the transaction of the app's own.

    The app's objects may be stale, or hold values as they were assigned. This session's come from
    the database, and loading them leaves the app's as they are.
    """

    def __init__(self, host: Session) -> None:
        super().__init__(autoflush=False, join_transaction_mode="rollback_only")
        self._host = host

    def get_bind(self, mapper: Any = None, **arguments: Any) -> sa.Connection:
        return self._host.connection({"mapper": mapper, "clause": arguments.get("clause")})


class Reader:
    """Get one from ``reading``."""

    def __init__(self, session: Session, savepoint: sa.Connection | None) -> None:
        self.session = session
        self._savepoint = savepoint
        self._logged: set[str] = set()

    def rows(self, model: Any, keys: Collection[Key], load: Sequence[ORMOption] = ()) -> list[Any]:
        """The objects of those rows of a model that have one of some keys."""
        query, parameters = _query(model, tuple(load)), primary_key_of(model).parameters(keys)
        try:
            return list(self.session.scalars(query, parameters).unique())
        except Exception:
            self.session.expunge_all()  # else the next query would return them half loaded
            raise

    def call(self, name: str, function: Callable[..., T], *arguments: Any) -> T:
        """Run the app's code. Whatever it raises, short of an outage, becomes an AppCodeError."""
        try:
            return function(*arguments)
        except Exception as error:
            if _is_outage(error):
                raise
            if self._savepoint is not None:
                self._savepoint.exec_driver_sql(f"ROLLBACK TO {_SAVEPOINT}")
            failure = AppCodeError(f"{name} raised {describe(error)}")
            if name not in self._logged:  # one traceback for a chunk of rows
                self._logged.add(name)
                logger.exception("%s; `flask oaiserver status` lists the rows", failure)
            raise failure from error


@contextmanager
def reading() -> Iterator[Reader]:
    """Read in the current transaction, as an anonymous user."""
    host = db.session()
    connection = host.connection()
    # On PostgreSQL a statement that fails would abort the whole transaction, with the app's save.
    is_guarded = connection.dialect.name == "postgresql" and not getattr(
        connection.connection.driver_connection, "autocommit", False
    )
    if is_guarded:
        connection.exec_driver_sql(_SAVEPOINT)
    # No flush, which the rollback to the savepoint would undo.
    with closing(_SideSession(host)) as session, host.no_autoflush, anonymously():
        yield Reader(session, connection if is_guarded else None)
    if is_guarded:  # also undoes a failed statement whose error the app's function caught
        connection.exec_driver_sql(f"ROLLBACK TO {_SAVEPOINT}; RELEASE {_SAVEPOINT}")


@lru_cache(maxsize=256)  # building it takes as long as running it
def _query(model: type, load: tuple[ORMOption, ...]) -> sa.Select[Any]:
    return primary_key_of(model).among(sa.select(model).options(*load))


def _is_outage(error: Exception) -> bool:
    """Whether the database is at fault, so that a row must not be withdrawn for it."""
    name = getattr(getattr(error, "orig", None), "sqlite_errorname", "")
    return getattr(error, "connection_invalidated", False) or name.startswith(
        ("SQLITE_BUSY", "SQLITE_IOERR")
    )

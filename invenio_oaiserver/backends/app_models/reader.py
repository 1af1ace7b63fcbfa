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
from ...ledger import sql
from ...ledger.outbox import describe
from ..anonymity import anonymously
from .keys import Key, primary_key_of

logger = logging.getLogger(__name__)

T = TypeVar("T")

_SAVEPOINT = "SAVEPOINT oaiserver_reading"
_SET_SAVEPOINT = sa.text(_SAVEPOINT)
_HAS_SAVEPOINT = "oaiserver.savepoint"
_IN_TRANSACTION = 2  # PQTRANS_INTRANS of libpq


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
    host, connection = db.session(), sql.connection()
    is_guarded, has_savepoint = _needs_savepoint(connection), _HAS_SAVEPOINT in host.info
    if is_guarded and not has_savepoint:
        connection.exec_driver_sql(_SAVEPOINT)
    # No flush, which the rollback to the savepoint would undo.
    with closing(_SideSession(host)) as session, host.no_autoflush, anonymously():
        yield Reader(session, connection if is_guarded else None)
    # The rollback mends a transaction in which a function caught the error of its own statement.
    if is_guarded and not has_savepoint:
        connection.exec_driver_sql(f"ROLLBACK TO {_SAVEPOINT}; RELEASE {_SAVEPOINT}")
    elif is_guarded and not _is_sound(connection.connection.driver_connection):
        connection.exec_driver_sql(f"ROLLBACK TO {_SAVEPOINT}")


@contextmanager
def savepoint_ahead() -> Iterator[None]:
    """Save ``reading`` two round trips, in a block that writes only after it has read.

    The commit that follows releases the savepoint.
    """
    session = db.session()
    if _needs_savepoint(session.connection()):
        sql.execute_soon(_SET_SAVEPOINT)
    session.info[_HAS_SAVEPOINT] = True
    try:
        yield
    finally:
        del session.info[_HAS_SAVEPOINT]


def _needs_savepoint(connection: sa.Connection) -> bool:
    """On PostgreSQL a statement that fails aborts the whole transaction, with the app's save."""
    is_autocommit = getattr(connection.connection.driver_connection, "autocommit", False)
    return connection.dialect.name == "postgresql" and not is_autocommit


@lru_cache(maxsize=256)  # building it takes as long as running it
def _query(model: type, load: tuple[ORMOption, ...]) -> sa.Select[Any]:
    return primary_key_of(model).among(sa.select(model).options(*load))


def _is_sound(driver: Any) -> bool:
    status = getattr(getattr(driver, "info", None), "transaction_status", None)
    return status == _IN_TRANSACTION


def _is_outage(error: Exception) -> bool:
    """Whether the database is at fault, so that a row must not be withdrawn for it."""
    name = getattr(getattr(error, "orig", None), "sqlite_errorname", "")
    return getattr(error, "connection_invalidated", False) or name.startswith(
        ("SQLITE_BUSY", "SQLITE_IOERR")
    )

"""Transactions on the monitoring tables, apart from any session.

On PostgreSQL the tables are in the app's database. SQLite has one writer at a time, so there they
are in a file of their own beside the database, which is made anew if it is lost or damaged.
"""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from weakref import WeakKeyDictionary

import sqlalchemy as sa

from ..ledger.lock import FIRST_FREE_KEY
from ..ledger.side_files import open_beside
from . import tables

_SUFFIX = "oaimonitor"
_WAIT_SECONDS = 5
_WRITER_KEY = FIRST_FREE_KEY + 200  # between the keys of `run_lock`
_DAMAGED = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)
_WRITERS_PRAGMAS = (
    "secure_delete = ON",  # a visit is gone after its time
    "synchronous = OFF",
    "journal_mode = TRUNCATE",  # no file comes and goes, which would upset a copy of the folder
)

_in_memory: WeakKeyDictionary[sa.Engine, sa.Engine] = WeakKeyDictionary()


@contextmanager
def transaction(database: sa.Engine, writes: bool = False) -> Iterator[sa.Connection]:
    """Open a transaction, given the engine of the app's database. Writers take turns."""
    if database.dialect.name == "sqlite":
        with _on_sqlite(database, writes) as connection:
            yield connection
        return
    own = database.connect().execution_options(isolation_level="READ COMMITTED")
    with own as connection, connection.begin():
        if writes:
            connection.exec_driver_sql(
                f"SET LOCAL lock_timeout = '{_WAIT_SECONDS}s'; SET LOCAL synchronous_commit = off;"
                f" SELECT pg_advisory_xact_lock({_WRITER_KEY})"
            )
        yield connection


def exists(database: sa.Engine) -> bool:
    """Whether there are tables to read. A host app lacks them until it has run its migrations."""
    if database.dialect.name != "sqlite":
        return sa.inspect(database).has_table(tables.ALL[-1].name)  # the last one to be created
    path = _path(database)
    return path.exists() if path else database in _in_memory


def can_exist(database: sa.Engine) -> bool:
    """Whether there are tables, or a transaction would make them."""
    return database.dialect.name == "sqlite" or exists(database)


@contextmanager
def _on_sqlite(database: sa.Engine, writes: bool) -> Iterator[sa.Connection]:
    if path := _path(database):
        if not path.exists():  # only then, as closing a file ends this process's locks on it
            os.close(open_beside(str(path).removesuffix(f"-{_SUFFIX}"), _SUFFIX))
        engine = _file_engine(path)
    elif (known := _in_memory.get(database)) is None:
        # One connection, which threads wait for.
        engine = _in_memory[database] = sa.create_engine(
            "sqlite://",
            poolclass=sa.QueuePool,
            pool_size=1,
            max_overflow=0,
            connect_args={"check_same_thread": False},
        )
    else:
        engine = known
    try:
        with engine.begin() as connection:
            is_new = not connection.exec_driver_sql("PRAGMA user_version").scalar()
            for pragma in _WRITERS_PRAGMAS if writes or is_new else ():
                connection.exec_driver_sql(f"PRAGMA {pragma}")
            if is_new:
                _create_tables(connection)
            if writes:
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            yield connection
    except sa.exc.DatabaseError as error:
        code = getattr(error.orig, "sqlite_errorcode", 0) & 0xFF
        if path and (code in _DAMAGED or str(error.orig).startswith("no such table")):
            path.unlink(missing_ok=True)
        raise


def _create_tables(connection: sa.Connection) -> None:
    connection.exec_driver_sql("BEGIN IMMEDIATE")
    for table in tables.ALL:
        table.create(connection, checkfirst=True)
    connection.exec_driver_sql("PRAGMA user_version = 1")
    connection.exec_driver_sql("COMMIT")


def _path(database: sa.Engine) -> Path | None:
    url = database.url
    name = (url.database or "").removeprefix("file:" if url.query.get("uri") else "")
    is_in_memory = name in ("", ":memory:") or url.query.get("mode") == "memory"
    return None if is_in_memory else Path(f"{name}-{_SUFFIX}")


@lru_cache(maxsize=16)
def _file_engine(path: Path) -> sa.Engine:
    """It keeps no connection open, so neither a fork nor the loss of the file affects it."""
    url = sa.URL.create("sqlite", database=str(path))
    return sa.create_engine(url, poolclass=sa.NullPool, connect_args={"timeout": _WAIT_SECONDS})

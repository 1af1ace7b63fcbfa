"""Refusing the databases that the ledger cannot be kept in, and telling their errors apart."""

import sqlite3
from typing import Any

import sqlalchemy as sa

from ..errors import SettingError

_NAMES = {"mysql": "MySQL", "mariadb": "MariaDB", "mssql": "SQL Server", "oracle": "Oracle"}
_DAMAGE_CODES = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)
_READ_ONLY_TRANSACTION = "25006"


def check_kind(uri: object) -> None:
    """Raise SettingError if a database's URL names a kind other than SQLite and PostgreSQL."""
    scheme, separator, _ = str(uri).partition("://")
    kind = scheme.partition("+")[0]
    if separator and kind not in ("sqlite", "postgresql", "postgres"):
        raise SettingError(
            f"{_NAMES.get(kind, kind)} is not supported: SQLALCHEMY_DATABASE_URI must name SQLite"
            f" or PostgreSQL, not {kind}"
        )


def check_encoding(connection: sa.Connection, is_new: bool = False) -> None:
    """Raise SettingError for a PostgreSQL database in SQL_ASCII, or a new one not in UTF8."""
    if connection.dialect.name != "postgresql":
        return
    driver: Any = connection.connection.driver_connection
    encoding = driver.info.parameter_status("server_encoding")
    if encoding == "SQL_ASCII" or (is_new and encoding != "UTF8"):
        raise SettingError(
            f"The database {connection.engine.url.database} has the encoding {encoding}, in which"
            " PostgreSQL cannot store JSON with all of Unicode. Make one with `createdb --encoding"
            " UTF8 --template template0 NAME`; pg_dump carries any data over."
        )


def is_damage(error: BaseException) -> bool:
    """Whether an error is SQLite's report of a damaged file."""
    code = getattr(getattr(error, "orig", error), "sqlite_errorcode", 0)
    return code & 0xFF in _DAMAGE_CODES


def is_read_only(error: BaseException) -> bool:
    """Whether PostgreSQL has refused to write, as a standby does."""
    return error_code(error) == _READ_ONLY_TRANSACTION


def error_code(error: BaseException) -> str | None:
    """PostgreSQL's SQLSTATE for an error, from psycopg 2 or 3."""
    cause = getattr(error, "orig", None)
    return getattr(cause, "pgcode", None) or getattr(cause, "sqlstate", None)

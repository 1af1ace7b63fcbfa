"""The latest ``responseDate``, which later dates stay above if the clock steps back.

Readers store it, at most once a second, and must not wait for a writer. So it is outside any
transaction: in a file beside an SQLite database, and in a sequence of PostgreSQL.
"""

import fcntl
import os
from contextlib import suppress
from typing import Any

import sqlalchemy as sa

from ..core.datestamps import SECOND
from ..core.items import Stamp
from .side_files import open_beside
from .tables import clock

_SUFFIX = "oaiclock"
_BYTES = 8

# NULL in a host app that has not yet run the migration, which makes all that follows NULL too.
_SEQUENCE = f"to_regclass('{clock.name}_second_seq')"
_VALUE = f"coalesce(pg_sequence_last_value({_SEQUENCE}), 0)"
_MAY_READ = f"has_sequence_privilege({_SEQUENCE}, 'SELECT')"

IN_POSTGRESQL: sa.ColumnElement[Any] = sa.literal_column(
    f"CASE WHEN {_MAY_READ} THEN {_VALUE} * {SECOND} ELSE 0 END"
)
"""The stored date as a stamp, or 0."""

RAISE_IN_POSTGRESQL = (
    f"CASE WHEN NOT ({_MAY_READ} AND has_sequence_privilege({_SEQUENCE}, 'UPDATE'))"
    " OR current_setting('transaction_read_only') = 'on' THEN NULL"
    f" WHEN {_VALUE} < :second THEN setval({_SEQUENCE}, :second) END"
)
"""An expression that stores ``:second`` if that is later. It raises no error where it cannot."""


def read_beside(database: str) -> Stamp:
    """The date that is stored beside an SQLite database, or 0."""
    try:
        descriptor = os.open(f"{database}-{_SUFFIX}", os.O_RDONLY)
    except (FileNotFoundError, PermissionError):
        return 0
    try:
        return _read(descriptor)
    finally:
        os.close(descriptor)


def raise_beside(database: str, date: Stamp) -> None:
    """Store a date's whole second, if that is later. A full disk must not stop a harvest."""
    with suppress(OSError):
        descriptor = open_beside(database, _SUFFIX, os.O_RDWR)
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX)
            if date > _read(descriptor):
                os.pwrite(descriptor, (date // SECOND).to_bytes(_BYTES), 0)
            fcntl.flock(descriptor, fcntl.LOCK_UN)  # a forked child may share the descriptor
        finally:
            os.close(descriptor)


def _read(descriptor: int) -> Stamp:
    return int.from_bytes(os.pread(descriptor, _BYTES, 0)) * SECOND

"""A database clock that the soak can set back, in every process that imports this module."""

import os
from pathlib import Path

import sqlalchemy as sa

from invenio_oaiserver.ledger import lock


def _offset():
    return int(Path(os.environ["OAISERVER_HOME"], "clock-offset").read_text())


for name in ("_SQLITE_CLOCK", "_POSTGRESQL_CLOCK"):
    [now] = getattr(lock, name).selected_columns
    setattr(
        lock, name, sa.select(now - sa.bindparam("back", type_=sa.BigInteger, callable_=_offset))
    )

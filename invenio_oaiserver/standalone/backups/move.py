"""Copying the whole database to an empty PostgreSQL, in one transaction there."""

from dataclasses import dataclass

import sqlalchemy as sa

from ...core.database import db
from ...core.datestamps import SECOND
from ...core.supported_databases import check_kind
from ...errors import OAIServerError
from ...imports.options import Reporter
from ...ledger import latest_date
from ...ledger.lock import latest_given
from ...ledger.tables import item, state
from ...reports.damage import find_damage
from .. import database
from ..used_databases import address_of
from .backup import allow_long_work, snapshot
from .progress import stages
from .replace_postgresql import analyze
from .rows import checksums, copied_tables, copy_rows, count_rows

_VERSION = sa.select(state.c.stamp, state.c.generation)  # any change of an item or set moves one
_ITEMS = sa.select(
    sa.func.count().filter(~item.c.deleted), sa.func.count().filter(item.c.deleted)
).select_from(item)


@dataclass(frozen=True, slots=True)
class Moved:
    """What the new database holds."""

    address: str
    records: int
    deleted: int
    was_there: bool  # an earlier run had made the same copy


def move(url: str, reporter: Reporter) -> Moved:
    """Copy every table, and compare every value of the copy. The old database is only read."""
    engine = _engine(url)
    address = address_of(engine.url)
    if address == address_of(db.engine.url):
        raise OAIServerError(f"{address} is the database that this server uses already.")
    if damage := find_damage():
        raise OAIServerError(damage[0])
    reading, copying, comparing = stages(reporter, 3)
    with engine.begin() as target, snapshot() as source:
        allow_long_work(target)
        was_there = _prepare(target, address)
        version, expected = source.execute(_VERSION).all(), checksums(source, reading)
        if not was_there:
            copy_rows(source, target, copying)
        found = checksums(target, comparing)
        if differing := sorted({name for name, _ in expected.items() ^ found.items()}):
            raise OAIServerError(
                f"{address} holds other records already; name an empty database."
                if was_there
                else f"The copy of {', '.join(differing)} is not exact, so it was not kept."
            )
        analyze(target)
        db.session.rollback()
        if db.session.execute(_VERSION).all() != version:
            raise OAIServerError(
                "Records or sets changed during the copy, so it was not kept. Stop imports, the"
                " server and the workers, and run this again."
            )
        # The new database's machine may have a clock that is behind this one's.
        keep_date = sa.text(f"SELECT {latest_date.RAISE_IN_POSTGRESQL}")
        target.execute(keep_date, {"second": latest_given() // SECOND})
        records, deleted = target.execute(_ITEMS).one()
    return Moved(address, records, deleted, was_there)


def _engine(url: str) -> sa.Engine:
    check_kind(url)
    if not url.startswith(("postgresql:", "postgresql+")):
        raise OAIServerError(
            "Give the URL of a PostgreSQL database, such as postgresql://user@localhost/oaiserver."
            " To go to SQLite, use `backup` and `restore`."
        )
    engine = sa.create_engine(url, poolclass=sa.NullPool, **database.engine_options(url))
    database.set_up(engine)
    return engine


def _prepare(target: sa.Connection, address: str) -> bool:
    """Make the tables, and tell whether they have rows. Refuse another program's database."""
    if (names := sa.inspect(target).get_table_names()) and item.name not in names:
        raise OAIServerError(f"{address} has the table {names[0]}; name an empty database.")
    database.migrate(target)
    tables = copied_tables()
    target.exec_driver_sql(f"LOCK TABLE {', '.join(t.name for t in tables)} IN EXCLUSIVE MODE")
    return any(count_rows(target, table) for table in tables if table is not state)

"""Writing the word index: for each live item, the words of its public view.

An FTS5 table that stores no text can delete an entry only if it is given the entry's words. So on
SQLite a change retires the old entry, which no query then finds, and ``purge`` removes it later.

The entry with id 0 is of no item. It has the word ``COMPLETE`` once every live item has an entry.
As that mark is in the index itself, it goes with whatever empties the index.
"""

from collections.abc import Collection, Iterator, Mapping
from hashlib import blake2b
from uuid import UUID

import sqlalchemy as sa

from ..core.database import db
from .lock import hold_lock
from .sql import CHUNK, connection, execute, execute_many, execute_soon, is_sqlite, rows_in
from .tables import item
from .word_tables import FTS, create_fts, entry

COMPLETE = "§complete"  # no text has this word, as a section sign is punctuation

_EXISTS = "oaiserver.words"
_MOST_RETIRED = 0.25  # of all entries

_LAST_ID = sa.select(sa.func.max(entry.c.id))
_CHECKSUMS = sa.select(entry.c.item_id, entry.c.checksum)
_OF_ITEM = entry.c.item_id == sa.bindparam("item")
_RETIRE = entry.update().where(_OF_ITEM).values(item_id=None, checksum=None)
_DELETE = entry.delete().where(_OF_ITEM)
_UPSERT = sa.text(
    f"INSERT INTO {entry.name} (id, item_id, words)"
    " SELECT id, id, array_to_tsvector(string_to_array(words, ' '))"
    " FROM unnest(CAST(:ids AS bigint[]), CAST(:words AS text[])) AS new (id, words)"
    " ON CONFLICT (id) DO UPDATE SET words = excluded.words"
    f" WHERE {entry.name}.words IS DISTINCT FROM excluded.words"
)
_HAS_MARK = {
    "sqlite": f"SELECT 1 FROM {FTS} JOIN {entry.name} ON id = {FTS}.rowid"
    f" WHERE {FTS} MATCH '\"{COMPLETE}\"'",
    "postgresql": f"SELECT 1 FROM {entry.name} WHERE id = 0 AND words IS NOT NULL",
}


def exists() -> bool:
    """Whether the tables exist. A host app lacks them until its operator has migrated."""
    current = db.session().connection()  # `connection` would cost a waiting pipeline a round trip
    if not current.info.get(_EXISTS):
        name = FTS if is_sqlite() else entry.name
        current.info[_EXISTS] = sa.inspect(connection()).has_table(name)
    return bool(current.info[_EXISTS])


def is_complete() -> bool:
    """Whether every live item has an entry."""
    return exists() and _has_mark()


def write(words: Mapping[int, str], ended: Collection[int] = ()) -> None:
    """Set the words of items by their ids, and remove the ended ones. Hold the commit lock."""
    if not (words or ended) or not exists():
        return
    if is_sqlite():
        _write_sqlite(words, ended)
        return
    execute_soon(_DELETE, [{"item": item_id} for item_id in ended])
    if words:
        execute_soon(_UPSERT, [{"ids": [*words], "words": [*words.values()]}])


def mark_complete() -> None:
    """Note that every live item has an entry. The caller holds the commit lock."""
    if exists() and not _has_mark():
        if is_sqlite():
            _insert_sqlite([(0, 0, 0, COMPLETE)])
        else:
            write({0: COMPLETE})


def prepare() -> bool:
    """Get an incomplete index ready to be filled. False if the database cannot have one."""
    if not exists():
        if not sa.inspect(connection()).has_table(entry.name):
            return False
        hold_lock()
        create_fts(entry, connection())  # an app's own migration makes only the ordinary table
        if exists():
            clear(connection())
    elif execute(sa.select(entry.c.id).where(entry.c.id == 0)).first() and not _has_mark():
        hold_lock()
        clear(connection())  # the entries were copied without their words
    return exists()


def unindexed() -> Iterator[list[UUID]]:
    """The records of the live items that have no entry, in chunks."""
    has_entry = sa.exists().where(entry.c.item_id == item.c.id)
    if not is_sqlite():
        has_entry = has_entry.where(entry.c.words.is_not(None))
    query = sa.select(item.c.id, item.c.record_key).where(~item.c.deleted, ~has_entry)
    after = 0
    while rows := execute(query.where(item.c.id > after).order_by(item.c.id).limit(CHUNK)).all():
        after = rows[-1].id
        yield [UUID(bytes=row.record_key) for row in rows]


def is_empty() -> bool:
    """Whether there is no entry at all."""
    return not exists() or execute(_LAST_ID).scalar() is None


def clear(current: sa.Connection) -> None:
    """Empty the index of any database. The periodic task fills it again."""
    has_table = sa.inspect(current).has_table
    if has_table(entry.name):
        current.execute(entry.delete())
    if has_table(FTS):
        current.exec_driver_sql(f"INSERT INTO {FTS} ({FTS}) VALUES ('delete-all')")


def is_cluttered() -> bool:
    """Whether so many entries are retired that ``purge`` is worth its time."""
    if not (exists() and is_sqlite()):
        return False
    retired = sa.select(sa.func.count()).where(entry.c.item_id.is_(None))
    items = execute(sa.select(sa.func.max(item.c.id))).scalar() or 0
    return bool(execute(retired).scalar_one() > max(CHUNK, items * _MOST_RETIRED))


def purge() -> None:
    """Leave no word of a deleted record, or of an earlier version, in the index.

    It reads the whole index. The caller commits, and has the database overwrite its free space.
    """
    if not exists():
        return
    # Writers on the search back end leave the entries as they are.
    is_deleted = sa.exists().where(item.c.id == entry.c.item_id, item.c.deleted)
    if not is_sqlite():
        execute(entry.delete().where(is_deleted))
        return
    # This takes SQLite's write lock but not the commit lock, for which readers would wait.
    execute(entry.update().where(is_deleted).values(item_id=None, checksum=None))
    run = connection().exec_driver_sql
    run(f"CREATE VIRTUAL TABLE IF NOT EXISTS temp.{FTS}_all USING fts5vocab(main, {FTS}, instance)")
    run(
        f"CREATE TEMP TABLE {FTS}_gone AS SELECT doc, group_concat(term, ' ') AS words"
        f" FROM temp.{FTS}_all WHERE doc IN (SELECT id FROM {entry.name} WHERE item_id IS NULL)"
        " GROUP BY doc"
    )
    run(f"INSERT INTO {FTS} ({FTS}, rowid, words) SELECT 'delete', doc, words FROM {FTS}_gone")
    run(f"DROP TABLE temp.{FTS}_gone")
    run(f"INSERT INTO {FTS} ({FTS}) VALUES ('optimize')")  # until then, a deletion names its words
    execute(entry.delete().where(entry.c.item_id.is_(None)))


def _has_mark() -> bool:
    current = connection()
    return current.exec_driver_sql(_HAS_MARK[current.dialect.name]).first() is not None


def _write_sqlite(words: Mapping[int, str], ended: Collection[int]) -> None:
    held = {row[0]: row[1] for row in rows_in(_CHECKSUMS, entry.c.item_id, [*words, *ended])}
    new = {
        item_id: checksum
        for item_id, text in words.items()
        if (checksum := _checksum(text)) != held.get(item_id)
    }
    execute_many(_RETIRE, [{"item": item_id} for item_id in (*new, *ended) if item_id in held])
    if new:
        numbered = enumerate(sorted(new), (execute(_LAST_ID).scalar() or 0) + 1)
        _insert_sqlite([(n, item_id, new[item_id], words[item_id]) for n, item_id in numbered])


def _insert_sqlite(rows: list[tuple[int, int, int, str]]) -> None:
    run = connection().exec_driver_sql
    run(f"INSERT INTO {entry.name} (id, item_id, checksum) VALUES (?, ?, ?)", [r[:3] for r in rows])
    run(f"INSERT INTO {FTS} (rowid, words) VALUES (?, ?)", [(r[0], r[3]) for r in rows])


def _checksum(words: str) -> int:
    return int.from_bytes(blake2b(words.encode(), digest_size=6).digest(), signed=True)

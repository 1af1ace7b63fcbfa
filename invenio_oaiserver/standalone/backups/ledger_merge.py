"""Turning a backup's ledger into the next state of the ledger that it replaces.

Harvesters hold what the replaced ledger told them. So an item that is the same in both keeps the
replaced datestamp, one that differs gets a new datestamp, and one that the backup never knew gets a
deleted header. Both ledgers are SQLite files here, and SQLite does the work in flat memory.
"""

import json
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from uuid import uuid4

import sqlalchemy as sa

from ...core.items import Stamp
from ...ledger.tables import RenditionStatus, state

Merge = Callable[[Path | None, Stamp], None]
"""Takes the file that keeps the replaced database, if there was one, and the earliest new stamp."""

_READY, _LOST, _ABSENT = (RenditionStatus[name].value for name in ("READY", "LOST", "ABSENT"))

# What is read of the replaced ledger: each table's columns, and the key of its temporary copy.
_OLD_TABLES = {
    "state": ("stamp, harvested", "stamp"),
    "item": ("id, identifier, record_key, stamp, deleted, sets, digest", "id"),
    "member": ("item_id, spec, stamp, departed", "item_id, spec"),
    "rendition": ("item_id, prefix, outcome, checksum", "item_id, prefix"),
    "sighting": ("identifier, record_key, sets, nonce", "identifier, record_key"),
}

# The replaced ledger never forgot an item, and its stamp only grew.
_IS_SUCCESSOR = """
    SELECT (SELECT max(stamp) FROM old_state) >= (SELECT max(stamp) FROM oaiserver_state)
        AND EXISTS (SELECT 1 FROM old_item)
        AND (SELECT count(*) FROM old_item JOIN oaiserver_item USING (identifier))
            = (SELECT count(*) FROM oaiserver_item)"""

_LAST_STAMP = """
    SELECT max(stamp) FROM (
        SELECT stamp FROM oaiserver_state UNION ALL SELECT stamp FROM old_state
        UNION ALL SELECT max(stamp) FROM old_item)"""

_STEPS = (
    # Deleted headers for the items that the backup lacks. Tokens name ids, so those stay if free.
    """CREATE TEMP TABLE added AS
        SELECT id AS old_id, CASE WHEN id IN (SELECT id FROM oaiserver_item) THEN id + max(
            (SELECT max(id) FROM old_item), (SELECT max(id) FROM oaiserver_item)) ELSE id END AS id
        FROM old_item WHERE identifier NOT IN (SELECT identifier FROM oaiserver_item)""",
    """INSERT INTO oaiserver_item
            (id, identifier, record_key, stamp, deleted, retracted, sets, digest)
        SELECT added.id, identifier, record_key, stamp, 1, 1, sets, X''
        FROM added JOIN old_item ON old_item.id = old_id""",
    """CREATE TEMP TABLE pair
        (id INTEGER PRIMARY KEY, old_id INTEGER, was_live, is_live, kept_stamp)""",
    """INSERT INTO pair SELECT new.id, old.id, NOT old.deleted, NOT new.deleted, NULL
        FROM old_item old JOIN oaiserver_item new USING (identifier)""",
    # A format that was served and that the item now lacks is lost: it gets a deleted header.
    f"""UPDATE oaiserver_rendition AS new
        SET checksum = old.checksum,
            outcome = CASE new.outcome WHEN {_ABSENT} THEN {_LOST} ELSE new.outcome END
        FROM pair JOIN old_rendition old ON old.item_id = pair.old_id
        WHERE new.item_id = pair.id AND new.prefix = old.prefix
            AND new.checksum IS NULL AND old.checksum IS NOT NULL""",
    # The items for which harvesters get the same from both ledgers.
    """UPDATE pair SET kept_stamp = old.stamp
        FROM old_item old JOIN oaiserver_item new USING (id, identifier, deleted, sets, digest)
        WHERE :is_exact AND pair.id = new.id
            AND identifier NOT IN (SELECT identifier FROM old_sighting)
            AND (deleted OR NOT EXISTS (
                SELECT 1 FROM old_rendition was
                LEFT JOIN oaiserver_rendition r USING (item_id, prefix)
                WHERE was.item_id = old.id AND CASE
                    WHEN r.outcome IS NULL THEN old.stamp != new.stamp
                    ELSE r.outcome != was.outcome OR r.checksum IS NOT was.checksum END))""",
    # Formats that were switched on after the backup. They are rendered after the restore.
    f"""INSERT OR IGNORE INTO oaiserver_rendition (item_id, prefix, outcome, fingerprint, checksum)
        SELECT pair.id, prefix, CASE WHEN kept_stamp IS NOT NULL THEN outcome
            WHEN is_live THEN {_READY} ELSE {_LOST} END, '', checksum
        FROM pair JOIN old_rendition ON item_id = old_id WHERE checksum IS NOT NULL""",
    """UPDATE oaiserver_item SET stamp = coalesce(
        (SELECT kept_stamp FROM pair WHERE pair.id = oaiserver_item.id), :now)""",
    # Each set that an item is in by either ledger. One that only the replaced has is a departure.
    """CREATE TEMP TABLE membership (item_id INTEGER, spec TEXT, departed,
        PRIMARY KEY (item_id, spec)) WITHOUT ROWID""",
    "INSERT OR IGNORE INTO membership SELECT item_id, spec, departed FROM oaiserver_member",
    """INSERT OR IGNORE INTO membership
        SELECT pair.id, spec, departed OR pair.id NOT IN (SELECT id FROM added)
        FROM pair JOIN old_member ON item_id = old_id""",
    "DELETE FROM oaiserver_member",
    """INSERT INTO oaiserver_member (spec, item_id, departed, stamp)
        SELECT spec, item_id, departed, CASE WHEN NOT departed THEN new.stamp ELSE coalesce((
            SELECT old.stamp FROM old_member old JOIN old_item ON old_item.id = old.item_id
            WHERE :is_exact AND old.item_id = new.id AND old_item.identifier = new.identifier
                AND old.spec = membership.spec AND old.departed), :now) END
        FROM membership JOIN oaiserver_item new ON new.id = item_id""",
    # Records that were served from a search index only. The reconciler settles them.
    """INSERT OR REPLACE INTO oaiserver_sighting (identifier, record_key, sets, nonce)
        SELECT * FROM old_sighting""",
)

_COUNTS = """
    SELECT count(*) FILTER (WHERE NOT deleted),
        count(*) FILTER (WHERE NOT deleted AND was_live AND kept_stamp IS NULL),
        count(*) FILTER (WHERE NOT deleted AND was_live IS NOT 1),
        count(*) FILTER (WHERE deleted AND was_live)
    FROM oaiserver_item LEFT JOIN pair USING (id)"""


@dataclass(frozen=True, slots=True)
class Difference:
    """What a restore means for harvesters."""

    records: int  # live ones, after the restore
    changed: int
    brought_back: int
    withdrawn: int
    is_exact: bool  # False: what harvesters were told is not known, so every item is restamped
    knows_identifiers: bool  # of all records that were added after the backup
    last_change: Stamp  # of the backup


def merge_ledgers(backup: sa.Connection, replaced: Path | None, earliest: Stamp) -> Difference:
    """Rewrite the ledger in a copy of a backup, and commit. New stamps start at ``earliest``."""
    unread = _read_replaced(backup, replaced)
    is_successor = bool(_value(backup, _IS_SUCCESSOR))
    is_exact = is_successor and not unread
    now = max(earliest, (_value(backup, _LAST_STAMP) or 0) + 1)
    for statement in _STEPS:
        backup.execute(sa.text(statement), {"now": now, "is_exact": is_exact})
    last_change = _renew_state(backup, now)
    records, changed, brought_back, withdrawn = backup.exec_driver_sql(_COUNTS).one()
    backup.commit()
    knows_identifiers = is_successor and "item" not in unread
    return Difference(
        records, changed, brought_back, withdrawn, is_exact, knows_identifiers, last_change
    )


def _read_replaced(backup: sa.Connection, replaced: Path | None) -> set[str]:
    """Copy what is needed into temporary tables. Name those that damage has left empty."""
    run, unread = backup.exec_driver_sql, {*_OLD_TABLES}
    if replaced:
        with suppress(sa.exc.DatabaseError):
            run("ATTACH ? AS replaced", (str(replaced),))
    for name, (columns, key) in _OLD_TABLES.items():
        # With the backup's column types, as SQLite uses no index to compare different ones.
        run(f"CREATE TEMP TABLE old_{name} AS SELECT {columns} FROM main.oaiserver_{name} LIMIT 0")
        run(f"CREATE INDEX temp.old_{name}_key ON old_{name} ({key})")
        try:
            run(f"INSERT INTO old_{name} SELECT {columns} FROM replaced.oaiserver_{name}")
            backup.commit()
            unread.remove(name)
        except sa.exc.DatabaseError as error:
            if "full" in str(error.orig):  # no reason to give up the replaced ledger
                raise
            backup.rollback()
    return unread


def _renew_state(backup: sa.Connection, now: Stamp) -> Stamp:
    """Make running processes read the sets again, and the periodic task check what is stored."""
    row = backup.execute(sa.select(state)).one()
    offered = json.loads(_value(backup, "SELECT harvested FROM old_state") or "null") or {}
    progress = row.progress
    if progress and "indices" in progress:  # a search index still has the replaced records
        progress = {**progress, "indices": None}
    backup.execute(
        state.update().values(
            stamp=now,
            generation=uuid4().hex,
            fingerprint=None,
            harvested={**offered, **(row.harvested or {})} or None,  # for their deleted headers
            progress=progress,
        )
    )
    return int(row.stamp)


def _value(connection: sa.Connection, query: str) -> Any:
    return connection.exec_driver_sql(query).scalar()

"""The identifiers that an import has seen, kept on disk so that memory does not grow with them."""

import pickle
import sqlite3
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from itertools import count

from ..ledger.sql import chunks
from .update import Update


@dataclass(slots=True)  # not frozen: that triples the cost of making one for each record
class Seen:
    """The last record that the import has read for one identifier."""

    identifier: str
    outcome: str  # "added", "changed" and so on
    kind: str | None = None  # as in `Incoming`
    agency: str = ""
    deferred: Update | None = None  # to be applied once all has been read


class SeenIdentifiers:
    """A temporary SQLite database, which is removed when it is closed."""

    def __init__(self) -> None:
        self._db = sqlite3.connect("")
        self._db.executescript(
            "PRAGMA journal_mode = OFF;"
            " CREATE TABLE seen (position INTEGER PRIMARY KEY,"
            " identifier TEXT UNIQUE, outcome, kind, agency, deferred);"
            " CREATE TABLE expected (identifier TEXT PRIMARY KEY, only_from) WITHOUT ROWID"
        )
        self._positions = count(1)
        self._edits_taken = 0  # up to this position

    def close(self) -> None:
        """Remove the file."""
        self._db.close()

    def add(self, seen: Iterable[Seen]) -> None:
        """Note records, each in place of any earlier one with its identifier."""
        rows = (
            (n, s.identifier, s.outcome, s.kind, s.agency, s.deferred and pickle.dumps(s.deferred))
            for s, n in zip(seen, self._positions, strict=False)
        )
        self._db.executemany("INSERT OR REPLACE INTO seen VALUES (?, ?, ?, ?, ?, ?)", rows)

    def forget(self, outcome: str) -> None:
        """Drop the records with some outcome, and their updates."""
        self._db.execute("DELETE FROM seen WHERE outcome = ?", [outcome])

    def find(self, identifiers: Collection[str]) -> dict[str, Seen]:
        """Give what was noted for some identifiers, without the deferred updates."""
        marks = ",".join("?" * len(identifiers))
        query = f"SELECT identifier, outcome, kind, agency FROM seen WHERE identifier IN ({marks})"
        return {row[0]: Seen(*row) for row in self._db.execute(query, [*identifiers])}

    def take_edits(self, size: int) -> Iterator[list[Update]]:
        """Yield the deferred updates, but for deletions, that no earlier call has yielded."""
        after, self._edits_taken = self._edits_taken, next(self._positions)
        return self._deferred(f"position > {after} AND outcome != 'deleted'", size)

    def deletions(self, size: int) -> Iterator[list[Update]]:
        """Yield the deferred deletions."""
        return self._deferred("outcome = 'deleted'", size)

    def counts(self) -> dict[str, int]:
        """Count the identifiers with each outcome."""
        return dict(self._db.execute("SELECT outcome, count(*) FROM seen GROUP BY outcome"))

    def expect(self, removals: Iterable[Update]) -> int:
        """Note what to do with some records if they are never seen, and count them."""
        rows = ((update.identifier, update.only_from) for update in removals)
        return self._db.executemany("INSERT OR IGNORE INTO expected VALUES (?, ?)", rows).rowcount

    def absent(self, size: int) -> Iterator[list[Update]]:
        """Yield the removals of the expected records that were not seen."""
        rows = self._db.execute(
            "SELECT * FROM expected WHERE identifier NOT IN (SELECT identifier FROM seen)"
        )
        return chunks((Update(name, None, only_from=spec) for name, spec in rows), size)

    def _deferred(self, condition: str, size: int) -> Iterator[list[Update]]:
        rows = self._db.execute(
            f"SELECT deferred FROM seen WHERE deferred NOT NULL AND {condition} ORDER BY position"
        )
        return chunks((pickle.loads(update) for (update,) in rows), size)

"""The identifiers that an import has seen, kept on disk so that memory does not grow with them."""

import pickle
import sqlite3
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass

from ..ledger.sql import chunks
from .store import Update


@dataclass(frozen=True, slots=True)
class Seen:
    """The last record that the files had for one identifier."""

    identifier: str
    outcome: str  # "added", "changed" and so on
    kind: str | None = None  # as in `Incoming`
    agency: str = ""
    deferred: Update | None = None  # to be applied once all files are read


class SeenIdentifiers:
    """A temporary SQLite database, which is removed when it is closed."""

    def __init__(self) -> None:
        self._db = sqlite3.connect("")
        self._db.execute("PRAGMA journal_mode = OFF")
        self._db.execute(
            "CREATE TABLE seen (identifier TEXT UNIQUE, outcome, kind, agency, deferred)"
        )

    def close(self) -> None:
        """Remove the file."""
        self._db.close()

    def add(self, seen: Iterable[Seen]) -> None:
        """Note records, each in place of any earlier one with its identifier."""
        rows = (
            (s.identifier, s.outcome, s.kind, s.agency, s.deferred and pickle.dumps(s.deferred))
            for s in seen
        )
        self._db.executemany("INSERT OR REPLACE INTO seen VALUES (?, ?, ?, ?, ?)", rows)

    def forget(self, outcome: str) -> None:
        """Drop the records with some outcome, and their updates."""
        self._db.execute("DELETE FROM seen WHERE outcome = ?", [outcome])

    def find(self, identifiers: Collection[str]) -> dict[str, Seen]:
        """What was noted for some identifiers, without the deferred updates."""
        marks = ",".join("?" * len(identifiers))
        query = f"SELECT identifier, outcome, kind, agency FROM seen WHERE identifier IN ({marks})"
        return {row[0]: Seen(*row) for row in self._db.execute(query, [*identifiers])}

    def deferred(self, size: int) -> Iterator[list[Update]]:
        """The updates still to be applied, in the order of the files."""
        rows = self._db.execute("SELECT deferred FROM seen WHERE deferred NOT NULL ORDER BY rowid")
        return chunks((pickle.loads(update) for (update,) in rows), size)

    def counts(self) -> dict[str, int]:
        """How many identifiers have each outcome."""
        return dict(self._db.execute("SELECT outcome, count(*) FROM seen GROUP BY outcome"))

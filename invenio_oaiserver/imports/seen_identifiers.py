"""What an import has met so far, kept on disk so that memory does not grow with the files."""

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
    outcome: str
    kind: str | None
    held: Update | None  # still to be applied


class SeenIdentifiers:
    """A private SQLite file, which goes when it is closed."""

    def __init__(self) -> None:
        self._db = sqlite3.connect("")
        self._db.execute("PRAGMA journal_mode = OFF")
        self._db.execute("CREATE TABLE met (identifier TEXT UNIQUE, outcome, kind, held)")

    def close(self) -> None:
        """Remove the file."""
        self._db.close()

    def add(self, met: Iterable[Seen]) -> None:
        """Note records, each in place of any earlier one with its identifier."""
        rows = ((m.identifier, m.outcome, m.kind, m.held and pickle.dumps(m.held)) for m in met)
        self._db.executemany("INSERT OR REPLACE INTO met VALUES (?, ?, ?, ?)", rows)

    def forget(self, outcome: str) -> None:
        """Drop the records with some outcome, and their updates."""
        self._db.execute("DELETE FROM met WHERE outcome = ?", [outcome])

    def find(self, identifiers: Collection[str]) -> dict[str, Seen]:
        """What was noted for some identifiers, without the held updates."""
        marks = ",".join("?" * len(identifiers))
        query = f"SELECT identifier, outcome, kind, NULL FROM met WHERE identifier IN ({marks})"
        return {row[0]: Seen(*row) for row in self._db.execute(query, [*identifiers])}

    def held(self, size: int) -> Iterator[list[Update]]:
        """The updates still to be applied, in the order of the files."""
        rows = self._db.execute("SELECT held FROM met WHERE held IS NOT NULL ORDER BY rowid")
        return chunks((pickle.loads(held) for (held,) in rows), size)

    def counts(self) -> dict[str, int]:
        """How many identifiers have each outcome."""
        return dict(self._db.execute("SELECT outcome, count(*) FROM met GROUP BY outcome"))

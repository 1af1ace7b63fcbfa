"""Deleting records by their identifiers, whichever source holds them."""

from collections.abc import Iterable, Sized
from dataclasses import dataclass, field
from itertools import chain, islice

from ..backends.base import Backend
from ..ledger.sql import chunks
from .history.journal import Journal, recording
from .history.runs import RunKind
from .options import Reporter, Summary
from .record_rows import find_records
from .store import Store
from .update import Update

_NAMED = 3  # identifiers in the list of runs


@dataclass(slots=True)
class Deletion:
    """What came of deleting some records."""

    deleted: int = 0
    already_deleted: int = 0
    unknown: list[str] = field(default_factory=list)  # identifiers that no record has
    refused: dict[str, str] = field(default_factory=dict)  # why a host app kept some
    run: int | None = None  # its number in the history

    def summary(self) -> Summary:
        """The counts, as a run keeps them."""
        skipped = len(self.unknown) + len(self.refused)
        return Summary(unchanged=self.already_deleted, deleted=self.deleted, skipped=skipped)


def delete_records(
    backend: Backend, identifiers: Iterable[str], reporter: Reporter | None = None, source: str = ""
) -> Deletion:
    """Delete records as one run, leaving deleted headers, and commit a chunk at a time.

    ``source`` is for the history: the source whose records these are, if they are all of one.
    """
    backend.require_record_table()
    total = len(identifiers) if isinstance(identifiers, Sized) else 0
    rest = iter(identifiers)
    first = list(islice(rest, _NAMED + 1))
    with recording(
        backend, reporter or Reporter(), RunKind.DELETE, source, name_some(first)
    ) as journal:
        deletion = delete_in_run(backend, chain(first, rest), journal, total)
        journal.end(deletion.summary())
    return deletion


def delete_in_run(
    backend: Backend, identifiers: Iterable[str], journal: Journal, total: int
) -> Deletion:
    """Delete records as a part of a run that the caller has begun."""
    store, deletion, done = Store(backend, None, journal), Deletion(run=journal.number), 0
    for some in chunks(identifiers):
        found = find_records(backend, some)
        live = [name for name in some if name in found and found[name].document is not None]
        refused = store.write([Update(name, None) for name in live])
        unknown = [name for name in some if name not in found]
        deletion.deleted += len(live) - len(refused)
        deletion.already_deleted += len(found) - len(live)
        deletion.unknown += unknown
        deletion.refused |= refused
        reasons = dict.fromkeys(unknown, "no record has this identifier") | refused
        for name, reason in reasons.items():
            journal.skip(f"{name}: {reason}", quietly=True)  # the caller has them in the result
        journal.progress(done := done + len(some), total if total > len(some) else 0)
    return deletion


def name_some(identifiers: Iterable[str]) -> str:
    """Name the first of some identifiers, as the subject of a run."""
    first = list(islice(identifiers, _NAMED + 1))
    return " ".join(first[:_NAMED]) + " and more" * (len(first) > _NAMED)

"""The one row that describes the ledger as a whole."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import sqlalchemy as sa

from ..core.items import Stamp
from .pipeline import Lookup
from .sql import execute, first_row
from .tables import state

_READ = sa.select(
    state.c.stamp, state.c.generation, state.c.fingerprint, state.c.harvested, state.c.progress
)
_UPDATE = state.update()

STATE_LOOKUP = Lookup(_READ)
"""What ``read_state`` asks."""

# The column `progress` holds the reconciler's progress and, under this key, the `Notes`.
_NOTES = "_upkeep"

FROM_FILES = "file"
"""Ends an entry of ``harvested`` if only files had that format, so no record has a provenance."""


@dataclass(frozen=True, slots=True)
class Notes:
    """What the periodic task remembers between runs, on any back end."""

    full_run_wanted: bool = False
    privacy: str | None = None  # digest of the rules that were applied to all records; "": mixed
    # For the formats that are stored in the background:
    asked: Sequence[str] = ()  # the prefixes that harvesters have listed, in that order
    formats: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)  # `StoringProgress`
    recheck_began: Stamp = 0
    vocabulary: str | None = None  # digest of the terms that InvenioRDM's serializers look up
    vocabulary_revision: int = 0  # part of those formats' fingerprints
    vocabulary_cached_until: Stamp | None = None  # serializers may see the old terms until then


@dataclass(frozen=True, slots=True)
class State:
    """The columns of ``oaiserver_state``."""

    stamp: Stamp = 0
    generation: str | None = None
    fingerprint: str | None = None
    harvested: dict[str, list[str]] | None = None
    progress: dict[str, Any] | None = None
    notes: Notes = Notes()


_remembered: ContextVar[list[State] | None] = ContextVar("remembered_state", default=None)


@contextmanager
def reading_state_once() -> Iterator[None]:
    """Have ``read_state`` repeat its first answer, until the commit lock is taken.

    It is for a harvester's request, which would otherwise read the row several times.
    """
    token = _remembered.set([])
    try:
        yield
    finally:
        _remembered.reset(token)


def forget_state() -> None:
    """End ``reading_state_once`` early: a writer must see the row as it is."""
    _remembered.set(None)


def read_state() -> State:
    """The row as it is now."""
    if (remembered := _remembered.get()) is None:
        return read_fresh_state()
    if not remembered:
        remembered.append(read_fresh_state())
    return remembered[0]


def read_fresh_state() -> State:
    """The row as it is now, even within ``reading_state_once``."""
    if (row := first_row(_READ)) is None:
        return State()
    stamp, generation, fingerprint, harvested, progress = row
    if not progress or _NOTES not in progress:
        return State(stamp, generation, fingerprint, harvested, progress)
    # A later release may have written more, during a rolling upgrade.
    notes = {name: value for name, value in progress.pop(_NOTES).items() if name in Notes.__slots__}
    return State(stamp, generation, fingerprint, harvested, progress or None, Notes(**notes))


def write_state(**values: Any) -> None:
    """Change some columns. The caller holds the commit lock."""
    if "progress" in values:
        values["progress"] = {**(values["progress"] or {}), _NOTES: asdict(read_state().notes)}
    _write(values)


def write_notes(**changes: Any) -> None:
    """Change some of the ``Notes``. The caller holds the commit lock."""
    now = read_state()
    _write({"progress": {**(now.progress or {}), _NOTES: asdict(replace(now.notes, **changes))}})


def _write(values: Mapping[str, Any]) -> None:
    if not execute(_UPDATE, values).rowcount:  # a host's tests empty every table
        execute(state.insert().values({"id": 1, "stamp": 0, "generation": "", **values}))

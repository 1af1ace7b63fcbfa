"""The one row that describes the ledger as a whole."""

from dataclasses import dataclass
from typing import Any

import sqlalchemy as sa

from ..core.items import Stamp
from .sql import execute
from .tables import state

_READ = sa.select(
    state.c.stamp, state.c.generation, state.c.fingerprint, state.c.harvested, state.c.progress
)


@dataclass(frozen=True, slots=True)
class State:
    """The columns of ``oaiserver_state``."""

    stamp: Stamp = 0
    generation: str | None = None
    fingerprint: str | None = None
    harvested: dict[str, list[str]] | None = None
    progress: dict[str, Any] | None = None


def read_state() -> State:
    """The row as it is now."""
    return State(*(execute(_READ).first() or ()))


def write_state(**values: Any) -> None:
    """Change some columns. The caller holds the commit lock."""
    if not execute(state.update().values(values)).rowcount:  # a host's tests empty every table
        execute(state.insert().values({"id": 1, "stamp": 0, "generation": "", **values}))

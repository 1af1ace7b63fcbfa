"""The items that lack a format, and what each would need to have it."""

from collections.abc import Iterator
from dataclasses import dataclass

from ..backends.anonymity import anonymously
from ..backends.base import Backend
from ..backends.dissemination import missing, render
from ..core.items import Selection
from ..errors import OAIServerError
from ..ledger.read import LIVE_HEADERS

_BATCH = 500


@dataclass(frozen=True, slots=True)
class Lacking:
    """An item without a format. ``missing`` is empty if the format cannot tell why."""

    identifier: str
    missing: tuple[str, ...]


def items_lacking(backend: Backend, prefix: str) -> Iterator[Lacking]:
    """Each live item that lacks a format. Raises OAIServerError for an unknown prefix."""
    formats = backend.repository.formats()
    if (each := formats.get(prefix)) is None:
        raise OAIServerError(f"There is no format {prefix!r}; give one of {', '.join(formats)}.")
    with anonymously():
        for batch in backend.items(Selection(prefix), LIVE_HEADERS, None, _BATCH):
            for record in backend.sources(batch).values():
                if render(backend, record, each) is None:
                    yield Lacking(record.identifier, tuple(missing(record, each)))

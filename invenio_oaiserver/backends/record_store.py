"""The interface through which the database back end reads records, wherever they live."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol
from uuid import UUID

from ..core.items import Document


@dataclass(frozen=True, slots=True)
class RecordRow:
    """A record as it was read."""

    id: UUID
    version: int
    document: Document | None  # None: soft-deleted, or a model's row that is not public
    sets: Collection[str] = ()  # those that the app puts it in, whatever their patterns
    failure: str | None = None  # why its document has only `_oai`


class RecordStore(Protocol):
    """Invenio's records table, or the models that an app exposes."""

    def load(self, record_ids: Iterable[UUID]) -> Mapping[UUID, RecordRow]:
        """Those of some records that exist, by id."""

    def after(self, record_id: UUID | None) -> Sequence[RecordRow]:
        """The next chunk of records, in the order of their ids."""

    def all_ids(self) -> Iterator[list[UUID]]:
        """The id of every record, in chunks. It may commit."""

    def versions(self, record_ids: Iterable[UUID]) -> Mapping[UUID, int]:
        """The present version of each record that exists."""

    def confirm(
        self,
        record_ids: Sequence[UUID],
        rows: Mapping[UUID, RecordRow],
        sets: Mapping[UUID, Collection[str]],
    ) -> list[UUID]:
        """Lock against other commits, and return the records that were edited since ``load``.

        The others are about to enter the ledger as ``rows`` has them, in these sets.
        """

    def problems(self) -> list[str]:
        """Messages for ``status`` about records that cannot be served."""

"""The contract of a back end. Nothing outside this package asks which one is in use."""

import logging
import sqlite3
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from uuid import UUID

import sqlalchemy as sa

from ..core.items import Document, ExposedRecord, Item, Position, Selection, Stamp
from ..core.supported_databases import is_damage, is_read_only
from ..core.tags import has_tags, tagged_id, tagged_sets, with_tags
from ..errors import OAIServerError, UnavailableError
from ..ledger import outbox
from ..ledger.lock import hold_lock
from ..ledger.read import View
from ..ledger.state import read_state
from ..ledger.write import Rendition
from ..repository import Repository
from ..sets.catalog import Catalog
from .app_models import ModelStore
from .embedding import embed
from .record_table import RecordRow, RecordTable

__all__ = (
    "Backend",
    "Catalog",
    "Change",
    "Document",
    "ExposedRecord",
    "Item",
    "Position",
    "RecordRow",
    "RecordTable",
    "Rendition",
    "Repository",
    "Selection",
    "Source",
    "Stamp",
    "Stored",
    "View",
)

# The names that 6.1.0 gave these two types. Back ends outside this package may use them.
Source = ExposedRecord
Stored = RecordRow

logger = logging.getLogger(__name__)

_OUTAGES = (
    UnavailableError,
    sa.exc.OperationalError,
    sa.exc.InterfaceError,
    sa.exc.TimeoutError,
    sqlite3.OperationalError,
)


@dataclass(frozen=True, slots=True)
class Change:
    """What one transaction does to a record."""

    record_id: UUID
    before: Document | None
    after: Document | None  # None: deleted
    purged: bool = False  # the row itself is gone
    generation: str | None = None  # of the catalog that gave it its `_oai.sets`
    renditions: Mapping[str, Rendition] = field(default_factory=dict)  # rendered by an import
    words: str | None = None  # for the word index, if an import has worked them out
    digest: bytes | None = None  # of `after`, likewise
    is_all_public: bool = False  # an import has found that `after` is its own public view

    @property
    def remains(self) -> Document | None:
        """The last content of a record that is deleted, and neither purged nor hidden."""
        return self.before if self.after is None and not self.purged else None


class Backend(ABC):
    """Lists a repository's items, evaluates its patterns, and keeps its ledger up to date.

    No method commits, except ``sync`` and ``catch_up``.
    """

    renders_on_save = False
    """Whether ``saved`` stores renditions, so that an import should render them in parallel."""

    app_models: ModelStore | None = None
    """The exposed models of an app that has its own ``db``. The extension sets this."""

    def __init__(self, repository: Repository) -> None:
        self.repository = repository

    @property
    def records(self) -> RecordTable:
        """Invenio's records table."""
        self.require_record_table()
        return RecordTable(self.repository.record_model)

    def require_record_table(self) -> None:
        """Refuse to go on in an app that serves its own models, and so lacks that table."""
        if self.app_models is not None:
            raise OAIServerError(
                "This app serves the rows of its own models, so records cannot be imported or"
                " deleted here. Change the rows in the app; after plain SQL, run"
                " `flask oaiserver sync`."
            )

    @abstractmethod
    def get(self, identifier: str, view: View) -> Item | None:
        """One item, live or deleted."""

    @abstractmethod
    def items(
        self, selection: Selection, view: View, after: Position | None, size: int
    ) -> Iterator[list[Item]]:
        """The items of a selection after a position, in batches of about ``size``."""

    @abstractmethod
    def count(self, selection: Selection, view: View) -> int:
        """About how many items a selection has."""

    @abstractmethod
    def earliest(self) -> Stamp | None:
        """A lower bound of all datestamps, if there is any item."""

    @abstractmethod
    def documents(self, record_ids: Collection[UUID]) -> Mapping[UUID, Document]:
        """The documents of those of some records that are exposed."""

    @abstractmethod
    def check_pattern(self, pattern: str) -> None:
        """Raise PatternError for a pattern that cannot be used."""

    @abstractmethod
    def match(self, catalog: Catalog, documents: Sequence[Document]) -> list[set[str]]:
        """For each document, the specs of the sets whose pattern it matches."""

    @abstractmethod
    def matching(self, pattern: str, limit: int) -> tuple[int, bool, list[Document]]:
        """How many exposed records match a pattern, whether that is exact, and the first few."""

    @abstractmethod
    def affected(
        self, spec: str | None, patterns: Sequence[str], after: Position | None
    ) -> tuple[list[UUID], Position | None]:
        """The next records that may have entered or left a set, and the position to resume at.

        That position is None after the last record. Without a ``spec``, the records are those
        that match one of the patterns; with no pattern either, all of them. A back end may
        update some of them here and now, and leave those out.
        """

    @abstractmethod
    def saved(self, changes: Sequence[Change]) -> None:
        """Update the items of some changed records, in the transaction that changed them."""

    @abstractmethod
    def refresh(self, record_ids: Sequence[UUID], restamp: bool, spec: str | None) -> None:
        """Bring some records' ``_oai``, index entries and items up to date."""

    @abstractmethod
    def sync(self, allow_deletions: bool) -> None:
        """Compare every record with its item and correct the item, committing in chunks."""

    @abstractmethod
    def catch_up(self, full: bool = False) -> None:
        """Find the changes that no transaction reported. The periodic task calls this."""

    def candidates(
        self, text: str, selection: Selection, view: View, after: Position | None, size: int
    ) -> Iterator[list[Item]]:
        """Like ``items``, but it may leave out those that lack a word of a text."""
        return self.items(selection, view, after, size)

    def count_candidates(self, text: str, selection: Selection) -> tuple[int, bool]:
        """A lower bound of the items whose public text has those words, and whether it is exact."""
        return 0, False

    def store_pattern(self, spec: str, pattern: str | None) -> None:  # noqa: B027
        """Put a set's pattern where other programs expect it; None removes it."""

    def withheld(self, linked: Sequence[tuple[Item, Collection[UUID]]]) -> set[UUID]:
        """The linked records that the index now hides, so that a page does not embed them."""
        return set()

    def expunge(self) -> str | None:
        """Drop deleted records' bytes from a search index. Gives a remark on what may remain."""
        return None

    def deleted_record(self) -> str:
        """The value of ``deletedRecord`` in Identify."""
        return self.repository.settings.text("DELETED_RECORD")

    def problems(self) -> list[str]:
        """Messages for ``status``, each naming a fault and what to do about it."""
        return []

    def reconciler_age(self) -> float:
        """Seconds since the reconciler last ran: infinite if never, and 0 if none is needed."""
        return 0.0

    def is_outage(self, error: BaseException) -> bool:
        """Whether an error comes from a service that is down, rather than from a record."""
        is_cut_off = getattr(error, "connection_invalidated", False)
        return isinstance(error, _OUTAGES) or is_cut_off or is_read_only(error) or is_damage(error)

    def sets_of(self, catalog: Catalog, documents: Sequence[Document]) -> list[set[str]]:
        """For each document, the sets that it matches or was added to."""
        if not catalog.patterns:
            return [catalog.added_to(document) for document in documents]
        public = [self.repository.public(document) or {} for document in documents]
        pairs = zip(documents, self.match(catalog, public), strict=True)
        return [matched | catalog.added_to(document) for document, matched in pairs]

    def tag(
        self, edits: Sequence[tuple[Document | None, Document]]
    ) -> tuple[list[Document], str | None]:
        """Compute ``_oai`` for each (old, new) pair. Also return the generation of the catalog.

        If the cluster is down, the records keep their sets and the generation is None.
        """
        catalog = self.repository.catalog()
        try:
            sets, generation = self.sets_of(catalog, [new for _, new in edits]), catalog.generation
        except Exception as error:
            logger.warning("Records keep their sets for now: %s", outbox.describe(error))
            kept = [catalog.patterns.keys() & tagged_sets(old) for old, _ in edits]
            sets = [
                specs | catalog.added_to(new) for specs, (_, new) in zip(kept, edits, strict=True)
            ]
            generation = None
        pairs = zip(edits, sets, strict=True)
        return [with_tags(new, specs, old) for (old, new), specs in pairs], generation

    def commit_step(self, changes: Sequence[Change]) -> None:
        """The last step of a transaction that saved records.

        A record whose ``_oai`` was computed from an older catalog gets a job that corrects it.
        """
        self.saved(changes)
        settings = self.repository.settings
        if settings["TAG_RECORDS"] and (tagged := [c for c in changes if tagged_id(c.after)]):
            hold_lock()
            generation = read_state().generation
            outdated = [change.record_id for change in tagged if change.generation != generation]
            outbox.add_records(outdated, settings["CELERY_TASK_CHUNK_SIZE"])

    def sources(self, items: Sequence[Item]) -> dict[str, ExposedRecord]:
        """The records of those items that are still exposed, by identifier, ready to render."""
        public = self.repository.public
        loaded = self.documents([item.record_id for item in items if item.document is None])
        exposed = [
            ExposedRecord(item.identifier, item.record_id, document)
            for item in items
            if (document := public(item.document or loaded.get(item.record_id))) is not None
        ]
        return {record.identifier: record for record in self.with_links(exposed)}

    def with_links(self, sources: Sequence[ExposedRecord]) -> list[ExposedRecord]:
        """The given records, each with the records that it embeds."""
        wanted = [self.repository.addon.links(record.document) for record in sources]
        return embed(sources, wanted, self.documents)[0]

    def retag(
        self, rows: Sequence[RecordRow], sets: Sequence[Collection[str]], spec: str | None
    ) -> dict[UUID, Document]:
        """Write records' ``_oai.sets``, and return their documents.

        A record that another transaction is editing is skipped, and gets a job instead.
        """
        may_write = self.repository.settings["TAG_RECORDS"]
        tagged = [
            replace(row, document=with_tags(row.document, specs, None))
            for row, specs in zip(rows, sets, strict=True)
            if may_write
            and row.document
            and tagged_id(row.document)
            and not has_tags(row.document, specs)
        ]
        outbox.add_records(sorted(self.records.write_tags(tagged)), spec=spec, pause=1)
        return {row.id: row.document or {} for row in (*rows, *tagged)}

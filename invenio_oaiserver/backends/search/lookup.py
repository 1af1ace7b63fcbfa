"""One item on the search back end, found through PIDStore and the database, indexed or not."""

import logging
from dataclasses import dataclass
from uuid import UUID

import sqlalchemy as sa
from invenio_pidstore.errors import PersistentIdentifierError
from invenio_pidstore.models import PersistentIdentifier

from ...core.datestamps import to_stamp
from ...core.items import Document, ExposedRecord, Item, Stamp
from ...core.tags import tagged_id
from ...ledger import read
from ...ledger.read import View
from ...ledger.sql import execute
from ...ledger.write import ItemRow, find_rows
from ...provider import OAIIDProvider
from .clauses import having
from .completeness import require_indexed
from .context import SearchContext
from .hits import Hit
from .mapping import tie_breaker
from .served_early import note_served_early

logger = logging.getLogger(__name__)

_MOST_LOOKALIKES = 100


@dataclass(frozen=True, slots=True)
class _Copy:
    """A record as the index or the fetcher gives it."""

    document: Document  # the public view
    whole: Document
    stamp: Stamp

    def is_older_than(self, other: "_Copy") -> bool:
        return self.stamp // 1000 < other.stamp // 1000  # the index keeps milliseconds


def look_up(context: SearchContext, identifier: str, view: View) -> Item | None:
    """The item as it is now; a deleted one if the ledger knows it and it is no longer shown."""
    row = next(iter(find_rows("identifier", [identifier])), None)
    hits = _claimants(context, identifier, row)
    for record_id, hit in hits.items():
        own_row = row if row and row.record_key == record_id.bytes else None
        if _is_ruled_out(context, hit, own_row):
            continue
        indexed = _indexed(context, identifier, hit)
        if copy := _to_serve(context, identifier, record_id, indexed):
            record = ExposedRecord(identifier, record_id, copy.document)
            stamp = _datestamp(context, copy, indexed, row)
            item = _live(context, record, context.digest(copy.whole), stamp, own_row, view)
            if view.prefix and hit and indexed and hit.is_record and (not row or row.deleted):
                note_served_early([item])
            return item
    if row is None:
        context.require_index()
    if row and not row.deleted and hits[record_id := UUID(bytes=row.record_key)] is None:
        require_indexed(context, [record_id])
    listed = read.get(identifier, view) if view.deletions else None
    if listed:
        listed.deleted = True
    return listed


def _claimants(
    context: SearchContext, identifier: str, row: ItemRow | None
) -> dict[UUID, Hit | None]:
    """The records that may have this identifier, each with its indexed document."""
    c, index = PersistentIdentifier.__table__.c, context.index
    is_it = (c.pid_type == OAIIDProvider.pid_type) & (c.pid_value == identifier)
    minted = execute(sa.select(c.object_uuid).where(is_it)).scalar()
    held = UUID(bytes=row.record_key) if row else None
    if known := [record_id for record_id in (minted, held) if record_id]:
        hits = index.fetch(set(known), documents=True)
        return {record_id: hits.get(record_id) for record_id in known}
    found = index.by_date(having("_oai.id", identifier), tie_breaker(index), (), _MOST_LOOKALIKES)
    return {hit.record_id: hit for hit in found if tagged_id(hit.document) == identifier}


def _is_ruled_out(context: SearchContext, hit: Hit | None, row: ItemRow | None) -> bool:
    """Whether the record is withdrawn in the database, hidden, or hidden by the search class."""
    if row and context.retracted([row]):
        return True
    if (
        hit and hit.has_private and not hit.shown
    ):  # the fetcher's copy may lack the field that hides
        return True
    was_last_seen_hidden = not hit.shown if hit else row is not None and row.deleted
    return was_last_seen_hidden and not context.settings.is_default("SEARCH_CLS")


def _indexed(context: SearchContext, identifier: str, hit: Hit | None) -> _Copy | None:
    """The index's copy, if it is shown under this identifier."""
    for shown, exposed in context.exposed([hit] if hit else []):
        if exposed.identifier == identifier:
            return _Copy(shown.document, shown.indexed, shown.stamp)
    return None


def _to_serve(
    context: SearchContext, identifier: str, record_id: UUID, indexed: _Copy | None
) -> _Copy | None:
    """The copy from a host's own fetcher; else the newer of the database's copy and the index's."""
    settings = context.settings
    has_own_fetcher = not settings.is_default("GETRECORD_FETCHER")
    if not has_own_fetcher and not settings.is_default("SEARCH_CLS"):
        return indexed  # nothing has said that the database's copy may be shown
    try:
        document = settings.imported("GETRECORD_FETCHER")(record_id)
        stamp = to_stamp(document["updated"])
    except PersistentIdentifierError:  # how a fetcher refuses
        return None
    except Exception as error:
        if context.backend.is_outage(error):
            raise
        logger.debug("The fetcher does not give record %s: %r", record_id, error)
        return indexed
    if (public := context.backend.repository.public(document)) is None:
        return None
    fetched = _Copy(public, document, stamp)
    if has_own_fetcher:
        return fetched
    if settings.is_default("ID_FETCHER") and tagged_id(document) != identifier:
        return None
    return fetched if indexed is None or indexed.is_older_than(fetched) else indexed


def _datestamp(
    context: SearchContext, copy: _Copy, indexed: _Copy | None, row: ItemRow | None
) -> Stamp:
    """As in a list: the ledger's, unless there is a later change that is not reconciled."""
    if row is None:
        return copy.stamp
    is_reconciled = (
        indexed is not None
        and not indexed.is_older_than(copy)
        and row.digest == context.digest(indexed.whole)
    )
    return row.stamp if is_reconciled else max(copy.stamp, row.stamp)


def _live(
    context: SearchContext,
    record: ExposedRecord,
    digest: bytes,
    stamp: Stamp,
    row: ItemRow | None,
    view: View,
) -> Item:
    """The ledger's item, with its stored rendition, if that is of this very document."""
    [sets] = context.header_sets([record])
    is_held = row and (row.digest, row.sets.split()) == (digest, sets)
    listed = read.get(record.identifier, view) if is_held else None
    item = listed or Item(record.identifier, stamp, " ".join(sets), False, record.record_id.bytes)
    item.document = record.document
    return item

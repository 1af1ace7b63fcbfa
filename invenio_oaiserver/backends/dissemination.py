"""Giving items their metadata and ``about`` containers in one format.

A stored rendition is served as it is. Any other metadata is serialized for the request.
"""

import logging
from collections.abc import Iterable, Iterator, Sequence
from uuid import UUID

from ..core.items import DOCUMENTS_AT_ONCE, Document, ExposedRecord, Item
from ..errors import UnavailableError
from ..formats.base import Attachment, Format
from ..ledger import links, read
from ..ledger.outbox import describe
from ..ledger.read import View
from ..ledger.write import find_rows
from .base import Backend
from .linked_items import outdated, shown

logger = logging.getLogger(__name__)


def view_of(backend: Backend, each: Format, bodies: bool) -> View:
    """The ledger view for a format, with deleted headers and departures as the settings say."""
    settings = backend.repository.settings
    prefix = each.stored_as or each.prefix
    return View(
        *(prefix, each.fingerprint, bodies, settings.shows_deletions, settings.shows_departures),
        stored_later=each.stored_later,
    )


def servable(backend: Backend, items: Sequence[Item], each: Format) -> Iterable[Item]:
    """Those items that are deleted or have the format, the latter with their metadata."""
    if each.embeds:
        for item in outdated(backend, [item for item in items if item.metadata], each.embeds):
            item.metadata = None
    unrendered = [item for item in items if item.metadata is None and not item.deleted]
    return _rendered(backend, items, unrendered, each) if unrendered else items


def add_about(backend: Backend, items: Sequence[Item], each: Format) -> None:
    """Give the live items their ``about`` containers."""
    if each.attachment:
        _attach(backend, [item for item in items if not item.deleted], each.attachment)
    if not each.about:
        return
    records = backend.sources([item for item in items if not item.deleted])
    described = [item for item in items if item.identifier in records]
    for about in each.about:
        made = about([records[item.identifier] for item in described])
        for item, containers in zip(described, made, strict=True):
            item.about = [*item.about, *containers]


def settle_deleted(backend: Backend, items: Sequence[Item], each: Format, with_data: bool) -> None:
    """Give deleted items their last metadata if that is asked for and allowed, else none."""
    deleted = [item for item in items if item.deleted]
    remains = _last_content(backend, deleted) if with_data else {}
    kept = [
        ExposedRecord(i.identifier, i.record_id, public)
        for i in deleted
        if (public := backend.repository.public(remains.get(i.identifier)))
    ]
    records = {record.identifier: record for record in backend.with_links(kept)} if kept else {}
    for item in deleted:
        record = records.get(item.identifier)
        item.metadata = render(backend, record, each) if record else None


def _attach(backend: Backend, items: Sequence[Item], attachment: Attachment) -> None:
    """Put linked records in ``about``, in the same few queries however many there are."""
    linked = shown(backend, items, attachment.key_start)
    ids = {p.identifier: p.item_id for some in linked for p in some}
    found = read.get_many(ids, view_of(backend, attachment.format, bodies=True))
    keys = links.read(ids.values())
    containers = {
        part.identifier: attachment.wrap(keys[ids[part.identifier]].provides, part.metadata)
        for part in servable(backend, found, attachment.format)
        if part.metadata and not part.deleted and ids[part.identifier] in keys
    }
    for item, some in zip(items, linked, strict=True):
        item.about = [*item.about, *(c for p in some for c in containers.get(p.identifier, ()))]


def _last_content(backend: Backend, deleted: Sequence[Item]) -> dict[str, Document]:
    """The last content of deleted records, and the current content of those that left a set."""
    named = {item.identifier: item for item in deleted}
    departed = {
        UUID(bytes=row.record_key): row.identifier
        for row in find_rows("identifier", named)
        if not row.deleted and not {*named[row.identifier].sets} <= {*row.sets.split()}
    }
    present = {departed[i]: document for i, document in backend.documents(departed).items()}
    return read.remains(named) | present


def _rendered(
    backend: Backend, items: Sequence[Item], unrendered: Sequence[Item], each: Format
) -> Iterator[Item]:
    """Records are loaded in parts, as the page may be full before the last."""
    done, records = 0, dict[str, ExposedRecord]()
    for item in items:
        if item.metadata is None and not item.deleted:
            if done % DOCUMENTS_AT_ONCE == 0:
                records = backend.sources(unrendered[done : done + DOCUMENTS_AT_ONCE])
            done += 1
            record = records.get(item.identifier)
            if record is None or not (metadata := render(backend, record, each)):
                continue
            item.metadata, item.document = metadata, record.document
        yield item


def render(backend: Backend, record: ExposedRecord, each: Format) -> bytes | None:
    """A record's metadata; None if it lacks the format or fails to serialize."""
    try:
        return each.render(record)
    except Exception as error:
        if backend.is_outage(error):  # leaving the record out would lose it for the harvester
            raise UnavailableError(describe(error)) from error
        logger.exception(
            "%r is left out: it does not serialize as %s", record.identifier, each.prefix
        )
        return None


def missing(record: ExposedRecord, each: Format) -> Sequence[str]:
    """What a record would need to have a format; nothing if the format cannot tell."""
    try:
        return each.missing(record) if each.missing else ()
    except Exception:  # it fails to serialize too, which is logged and reported
        return ()

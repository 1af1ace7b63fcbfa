"""All that an operator may ask about one record: its source, its sets and its formats."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ..backends.anonymity import anonymously
from ..backends.base import Backend
from ..backends.dissemination import missing
from ..core.items import Document, ExposedRecord, Item
from ..core.syntax import MAX_NAME_LENGTH
from ..crosswalks.documents import title_of
from ..formats.base import Format
from ..imports.ownership import Owner
from ..imports.record_rows import find_records
from ..ledger.outbox import describe
from ..ledger.read import LIVE_HEADERS
from ..privacy import privacy_of

_WITH_DELETED = replace(LIVE_HEADERS, deletions=True)


@dataclass(frozen=True, slots=True)
class InFormat:
    """What came of writing a record in one format."""

    prefix: str
    xml: bytes | None
    missing: Sequence[str] = ()  # what the record would need, if the format can tell
    failure: str | None = None


@dataclass(frozen=True, slots=True)
class RecordFacts:
    """A record that is served, deleted, or stored and hidden."""

    identifier: str
    title: str
    item: Item | None  # None: harvesters have never been told of it
    is_served: bool
    is_stored: bool  # in the records table, so that it can be deleted
    record_key: bytes
    source: str | None  # "": the default source; None: the rows of an app's own models
    private_fields: int
    formats: list[InFormat]


def record_facts(backend: Backend, identifier: str) -> RecordFacts | None:
    """The facts about the record with an OAI identifier, which may be any text."""
    if not (identifier.isprintable() and 0 < len(identifier) <= MAX_NAME_LENGTH):
        return None
    has_table = backend.app_models is None
    row = find_records(backend, [identifier]).get(identifier) if has_table else None
    with anonymously():
        item = backend.get(identifier, _WITH_DELETED)
        record = backend.sources([item]).get(identifier) if item and not item.deleted else None
        formats = backend.repository.formats().values()
        outcomes = [_in_format(backend, record, each) for each in formats] if record else []
    if (key := item.record_key if item else row.id.bytes if row else None) is None:
        return None
    stored: Document = (row and row.document) or {}
    privacy = privacy_of(backend.repository.settings.values)
    return RecordFacts(
        *(identifier, _title(record.document if record else stored), item),
        is_served=item is not None and not item.deleted,
        is_stored=bool(stored),
        record_key=key,
        source=Owner().holders([identifier])[identifier] if has_table else None,
        private_fields=privacy.public_and_count(stored)[1],
        formats=outcomes,
    )


def _title(document: Document) -> str:
    try:
        return title_of(document)
    except Exception:  # a host app may store anything, and this page is where one looks into that
        return ""


def _in_format(backend: Backend, record: ExposedRecord, each: Format) -> InFormat:
    try:
        xml = each.render(record) or None
    except Exception as error:
        if backend.is_outage(error):
            raise
        return InFormat(each.prefix, None, failure=describe(error))
    return InFormat(each.prefix, xml, () if xml else missing(record, each))

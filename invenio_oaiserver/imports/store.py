"""Writing imported records, a chunk to a transaction."""

import os
import time
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any
from uuid import UUID, uuid4

import orjson
import sqlalchemy as sa
from invenio_pidstore.models import PersistentIdentifier, PIDStatus

from ..backends.base import Backend, Change
from ..backends.ledger_batch import LedgerBatch
from ..backends.record_table import RecordRow
from ..core.database import db
from ..core.items import Document
from ..core.syntax import is_prefix
from ..core.tags import content_of, tagged_id, tagged_sets
from ..errors import OAIServerError
from ..ledger.lock import hold_import_lock, hold_lock
from ..ledger.outbox import describe
from ..ledger.sql import execute_many, rows_in
from ..ledger.state import read_state, write_state
from ..ledger.write import Rendition, find_rows
from ..models import OAISet
from ..provider import OAIIDProvider

Renditions = Mapping[str, Mapping[str, Rendition]]
"""Those that were made ahead, by identifier and prefix."""

_PIDS: sa.Table = PersistentIdentifier.__table__


@dataclass(frozen=True, slots=True)
class Update:
    """What is to become of the record with some identifier."""

    identifier: str
    json: bytes | None  # the document without `_oai`, in a tenth of the memory; None deletes it
    sets: Collection[str] = ()  # to add it to
    leaves_header: bool = False  # a deletion that is passed on even if we never had the record

    def applied_to(self, before: Document | None) -> Document | None:
        """The record afterwards. It keeps the sets that it was added to."""
        if self.json is None:
            return None
        tag = {**((before or {}).get("_oai") or {}), "id": self.identifier}
        return {
            **orjson.loads(self.json),
            "_oai": {**tag, "sets": sorted({*tagged_sets(before), *self.sets})},
        }

    def alters(self, before: Document | None) -> bool:
        """Whether the record would be any different."""
        if before is None or not tagged_id(before):
            return self.json is not None
        if self.json is None or not {*self.sets} <= {*tagged_sets(before)}:
            return True
        if tagged_id(before) == self.identifier and _as_imported(before) == self.json:
            return False  # the usual case, told in a third of the time
        return _content(self.applied_to(before) or {}) != _content(before)


def _as_imported(document: Document) -> bytes | None:
    try:
        return orjson.dumps({key: value for key, value in document.items() if key != "_oai"})
    except orjson.JSONEncodeError:  # then no import wrote it
        return None


def _content(document: Document) -> Document:
    """To be harvested again, as it was, is no change."""
    if origin := document.get("_harvested"):
        document = {**document, "_harvested": {**origin, "harvest_date": None}}
    return content_of(document)


def find_ids(backend: Backend, identifiers: Collection[str]) -> dict[str, UUID]:
    """The ids of the records that have or had some identifiers. Some may have been purged."""
    c = _PIDS.c
    query = sa.select(c.pid_value, c.object_uuid).where(c.pid_type == OAIIDProvider.pid_type)
    ids = {name: uuid for name, uuid in rows_in(query, c.pid_value, identifiers) if uuid}
    if not backend.repository.standalone:  # a host's record may have an `_oai.id` and no PID
        rows = find_rows("identifier", identifiers)
        ids |= {row.identifier: UUID(bytes=row.record_key) for row in rows if not row.deleted}
    return ids


def find_records(
    backend: Backend, identifiers: Collection[str], for_update: bool = False
) -> dict[str, RecordRow]:
    """The records, live or soft-deleted, that have or had some identifiers."""
    ids = find_ids(backend, identifiers)
    stored = backend.records.load(ids.values(), for_update)
    return {name: stored[record_id] for name, record_id in ids.items() if record_id in stored}


def store(
    backend: Backend, updates: Sequence[Update], renditions: Renditions | None = None
) -> dict[str, str]:
    """Apply updates and commit. Gives the reason for each that a host app refuses."""
    if not updates:
        return {}
    _make_sets({spec for update in updates for spec in update.sets})
    hold_import_lock()
    found = find_records(backend, [update.identifier for update in updates], for_update=True)
    edits = [
        (update, stored)
        for update in updates
        if update.alters(stored.document if (stored := found.get(update.identifier)) else None)
    ]
    after = [update.applied_to(stored.document if stored else None) for update, stored in edits]
    refused = {}
    if backend.repository.standalone:
        _write_in_bulk(backend, edits, after, renditions or {})
    else:
        refused = _write_one_by_one(backend, edits, after)
    _note_formats(backend, after)
    _leave_headers(backend, [u for u in updates if u.leaves_header and u.identifier not in found])
    db.session.commit()
    return refused


def _make_sets(specs: set[str]) -> None:
    def missing() -> set[str]:
        query = sa.select(OAISet.spec)
        return specs - {row.spec for row in rows_in(query, OAISet.spec, specs)}

    if missing():
        hold_import_lock()
        db.session.add_all(OAISet(spec=spec, name=spec) for spec in sorted(missing()))
        db.session.commit()


_Edit = tuple[Update, RecordRow | None]


def _write_in_bulk(
    backend: Backend,
    edits: Sequence[_Edit],
    after: Sequence[Document | None],
    renditions: Renditions,
) -> None:
    """No host app listens to the standalone server's records, so the ORM can be passed by."""
    ids = [stored.id if stored else _new_id() for _, stored in edits]
    before = [stored.document if stored else None for _, stored in edits]
    generation = None
    if backend.repository.settings["TAG_RECORDS"]:
        pairs = zip(before, after, strict=True)
        tagged, generation = backend.tag([(old, new) for old, new in pairs if new])
        tagged.reverse()
        after = [new and tagged.pop() for new in after]
    rows, changes = [], []
    for (update, stored), record_id, old, new in zip(edits, ids, before, after, strict=True):
        rows.append(RecordRow(record_id, stored.version + 1 if stored else 1, new))
        made = renditions.get(update.identifier, {})
        changes.append(Change(record_id, old, new, generation=generation, renditions=made))
    backend.records.save(rows)
    _register({u.identifier: i for (u, stored), i in zip(edits, ids, strict=True) if not stored})
    backend.commit_step(changes)


def _new_id() -> UUID:
    """A UUID of version 7 (RFC 9562), which starts with the time.

    Three indexes hold it, and random ones would have each record rewrite a page of each.
    """
    raw = bytearray((time.time_ns() // 1_000_000).to_bytes(6) + os.urandom(10))
    raw[6], raw[8] = 0x70 | raw[6] & 0x0F, 0x80 | raw[8] & 0x3F
    return UUID(bytes=bytes(raw))


def _write_one_by_one(
    backend: Backend, edits: Sequence[_Edit], after: Sequence[Document | None]
) -> dict[str, str]:
    """Through the host's record class, so that its signals and validation run."""
    record_cls: Any = backend.repository.settings.imported("RECORD_CLS")
    refused, new = {}, {}
    for (update, stored), document in zip(edits, after, strict=True):
        try:
            with db.session.begin_nested():
                if stored is None:
                    new[update.identifier] = record_cls.create(document, id_=uuid4()).id
                elif document is None:
                    record_cls.get_record(stored.id).delete()
                else:
                    model = db.session.get(record_cls.model_cls, stored.id)
                    record = record_cls(document, model=model)
                    (record.undelete() if model.is_deleted else record).commit()
        except Exception as error:
            if backend.is_outage(error) or isinstance(error, OAIServerError):
                raise
            refused[update.identifier] = describe(error)
    _register(new)
    return refused


def _register(ids: dict[str, UUID]) -> None:
    """Give new records their PIDs, in place of any that a purged record has left."""
    c, now = _PIDS.c, datetime.now(UTC)
    query = sa.select(c.id).where(c.pid_type == OAIIDProvider.pid_type)
    left = [{"pid": row.id} for row in rows_in(query, c.pid_value, ids)]
    execute_many(_PIDS.delete().where(c.id == sa.bindparam("pid")), left)
    common = {
        "pid_type": OAIIDProvider.pid_type,
        "pid_provider": OAIIDProvider.pid_provider,
        "status": PIDStatus.REGISTERED,
        "object_type": "rec",
        "created": now,
        "updated": now,
    }
    rows = [{**common, "pid_value": name, "object_uuid": uuid} for name, uuid in ids.items()]
    execute_many(_PIDS.insert(), rows)


def _note_formats(backend: Backend, documents: Iterable[Document | None]) -> None:
    """Offer the formats in which saved responses came."""
    origins = {o["namespace"]: o for d in documents if d and (o := d.get("_harvested"))}
    if not origins:
        return
    db.session.flush()
    hold_lock()
    formats, noted = backend.repository.formats(), dict(read_state().harvested or {})
    for namespace, origin in origins.items():
        if any(known == namespace for _, known in noted.values()):
            continue
        offered = [prefix for prefix, each in formats.items() if each.namespace == namespace]
        prefix = stem = origin["prefix"] if is_prefix(origin["prefix"]) else "metadata"
        number = 1
        while not offered and (prefix in formats or prefix in noted):
            prefix = f"{stem}_{(number := number + 1)}"
        noted[offered[0] if offered else prefix] = [origin["schema"] or namespace, namespace]
    write_state(harvested=noted)


def _leave_headers(backend: Backend, updates: Sequence[Update]) -> None:
    known = {row.identifier for row in find_rows("identifier", [u.identifier for u in updates])}
    if unknown := {uuid4(): update for update in updates if update.identifier not in known}:
        db.session.flush()
        ledger_batch = LedgerBatch(backend.repository, unknown)
        for record_id, update in unknown.items():
            ledger_batch.withdraw_unlisted(record_id, update.identifier, update.sets)
        ledger_batch.write()

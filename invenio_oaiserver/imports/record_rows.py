"""Finding and saving the rows of imported records, with their PIDs."""

import os
import time
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Any, NamedTuple
from uuid import UUID

import sqlalchemy as sa
from invenio_pidstore.models import PersistentIdentifier, PIDStatus

from ..backends.base import Backend, Change
from ..backends.record_table import RecordRow
from ..core.database import db
from ..core.items import Document
from ..errors import OAIServerError
from ..ledger.outbox import describe
from ..ledger.sql import execute_many, rows_in
from ..ledger.write import Rendition, find_rows
from ..provider import OAIIDProvider

_PIDS: sa.Table = PersistentIdentifier.__table__
_USUAL_TAGS = frozenset(("id", "sets", "updated"))


class Prepared(NamedTuple):
    """What was worked out from a record's content before the lock was taken."""

    renditions: Mapping[str, Rendition]
    words: str
    digest: bytes  # with nothing in its `_oai` but the usual keys
    is_all_public: bool


@dataclass(frozen=True, slots=True)
class Edit:
    """One record's row as it is, and the document that it is to have."""

    identifier: str
    row: RecordRow | None  # None: the record is new
    after: Document | None  # None: it is deleted
    record_id: UUID = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "record_id", self.row.id if self.row else _new_id())

    @property
    def before(self) -> Document | None:
        return self.row.document if self.row else None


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


def save_in_bulk(backend: Backend, edits: Sequence[Edit], prepared: Mapping[str, Prepared]) -> None:
    """Save records without the ORM, as only a host app has listeners on them."""
    ids = [edit.record_id for edit in edits]
    after, generation = [edit.after for edit in edits], None
    if backend.repository.settings["TAG_RECORDS"]:
        tagged, generation = backend.tag([(e.before, e.after) for e in edits if e.after])
        tagged.reverse()
        after = [new and tagged.pop() for new in after]
    rows, changes = [], []
    for edit, record_id, new in zip(edits, ids, after, strict=True):
        rows.append(RecordRow(record_id, edit.row.version + 1 if edit.row else 1, new))
        changes.append(_change(edit, new, generation, prepared.get(edit.identifier)))
    backend.records.save(rows)
    _register({edit.identifier: i for edit, i in zip(edits, ids, strict=True) if not edit.row})
    backend.commit_step(changes)


def _change(
    edit: Edit, after: Document | None, generation: str | None, made: Prepared | None
) -> Change:
    if made is None or after is None or not after["_oai"].keys() <= _USUAL_TAGS:
        return Change(edit.record_id, edit.before, after, generation=generation)
    return Change(
        *(edit.record_id, edit.before, after),
        generation=generation,
        renditions=made.renditions,
        words=made.words,
        digest=made.digest,
        is_all_public=made.is_all_public,
    )


def save_one_by_one(backend: Backend, edits: Sequence[Edit]) -> dict[str, str]:
    """Save records through the host's class, so that its signals and validation run.

    Returns the error for each record that the host refuses.
    """
    record_cls: Any = backend.repository.settings.imported("RECORD_CLS")
    refused, new = {}, {}
    for edit in edits:
        try:
            with db.session.begin_nested():
                if edit.row is None:
                    new[edit.identifier] = record_cls.create(edit.after, id_=edit.record_id).id
                elif edit.after is None:
                    record_cls.get_record(edit.row.id).delete()
                else:
                    model = db.session.get(record_cls.model_cls, edit.row.id)
                    record = record_cls(edit.after, model=model)
                    (record.undelete() if model.is_deleted else record).commit()
        except Exception as error:
            if backend.is_outage(error) or isinstance(error, OAIServerError):
                raise
            refused[edit.identifier] = describe(error)
    _register(new)
    return refused


def _new_id() -> UUID:
    """A UUID of version 7 (RFC 9562), which starts with the time.

    Three indexes hold it, and random ones would have each record rewrite a page of each.
    """
    raw = bytearray((time.time_ns() // 1_000_000).to_bytes(6) + os.urandom(10))
    raw[6], raw[8] = 0x70 | raw[6] & 0x0F, 0x80 | raw[8] & 0x3F
    return UUID(bytes=bytes(raw))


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

"""Taking back what a run did to the list of sets and to its source."""

from collections.abc import Collection, Mapping
from uuid import UUID

import sqlalchemy as sa

from ...backends.base import Backend
from ...core.database import db
from ...core.tags import tagged_sets
from ...ledger.lock import hold_import_lock
from ...ledger.sql import CHUNK, execute
from ...ledger.tables import item, member
from ...models import OAISet
from .. import sources
from .journal import Journal, SetTexts
from .runs import Run, read_column


def take_back_source(run: Run, journal: Journal) -> None:
    """Have the run's source remember what it did before, and commit."""
    if not run.source or (state := sources.find_source(run.source)) is None:
        return
    name, source = run.source, state.source
    before, after = read_column(run.number, "definition") or (None, None)
    hold_import_lock()
    if before and sources.read_column(name, "definition") == after:
        sources.update_source(name, definition=before)
        journal.note_definition(after, before)
        source = sources.get_source(name).source
        journal.say(f"The source {name!r} has its earlier paths and options again.")
    elif source.every and not run.undoes:
        journal.say(
            f"The source {name!r} has a schedule, and its next run may make these changes again."
            f" `sources edit {name} --every ''` ends the schedule."
        )
    # The copy is no longer as far as that date says, so the next harvest asks for everything.
    sources.update_source(name, harvest=None)
    db.session.commit()


def restore_sets(run: Run, journal: Journal) -> None:
    """Make the sets again that a run removed, so that their records can return, and commit."""
    hold_import_lock()
    changes: dict[str, tuple[SetTexts, SetTexts]] = {}
    for spec, (before, after) in _noted(run).items():
        if before and not after and not _find(spec):
            db.session.add(OAISet(spec=spec, name=before[0], description=before[1]))
            changes[spec] = (None, before)
    journal.note_sets(changes)
    db.session.commit()


def take_back_sets(backend: Backend, run: Run, journal: Journal, in_use: Collection[str]) -> None:
    """Remove the sets that a run made, give others their earlier names, and commit."""
    hold_import_lock()
    changes: dict[str, tuple[SetTexts, SetTexts]] = {}
    for spec, (before, after) in _noted(run).items():
        if not after or (oaiset := _find(spec)) is None:
            continue
        if (now := [oaiset.name, oaiset.description]) == before:
            continue
        if now != after or oaiset.search_pattern:
            journal.say(f"The set {spec!r} has been edited since run {run.number}, and stays.")
        elif before:
            oaiset.name, oaiset.description = before
            changes[spec] = (after, before)
        elif spec in in_use or _has_records(backend, spec):
            journal.say(f"The set {spec!r} stays, as it holds other records.")
        else:
            db.session.delete(oaiset)
            changes[spec] = (after, None)
    if removed := [spec for spec, (_, texts) in changes.items() if not texts]:
        more = f" and {len(removed) - 10:,} more" if len(removed) > 10 else ""
        journal.say(
            f"Sets that run {run.number} made are removed: {', '.join(removed[:10])}{more}."
        )
    if changes and run.source:
        _forget_remote_texts(run.source, changes)
    journal.note_sets(changes)
    db.session.commit()


def _noted(run: Run) -> Mapping[str, tuple[SetTexts, SetTexts]]:
    return dict(sorted((read_column(run.number, "sets") or {}).items()))


def _find(spec: str) -> OAISet | None:
    found: OAISet | None = OAISet.query.filter_by(spec=spec).one_or_none()
    return found


def _has_records(backend: Backend, spec: str) -> bool:
    """The records decide, as the search back end's ledger may still list those that have left."""
    query = sa.select(item.c.record_key, member.c.stamp, member.c.item_id)
    query = query.join_from(member, item, item.c.id == member.c.item_id)
    query = query.where(member.c.spec == spec, ~member.c.departed, ~item.c.deleted)
    query, last = query.order_by(member.c.stamp, member.c.item_id).limit(CHUNK), (-1, 0)
    while rows := execute(query.where(sa.tuple_(member.c.stamp, member.c.item_id) > last)).all():
        records = backend.records.load(UUID(bytes=row.record_key) for row in rows)
        if any(spec in tagged_sets(record.document) for record in records.values()):
            return True
        last = (rows[-1].stamp, rows[-1].item_id)
    return False


def _forget_remote_texts(name: str, changes: Mapping[str, tuple[SetTexts, SetTexts]]) -> None:
    """Or a mirror would take the texts that are back for edits made here, and never renew them."""
    remote = sources.read_column(name, "remote_sets") or {}
    for spec in changes.keys() & remote.keys():
        was, now = changes[spec]
        if was and now:
            texts = zip(remote[spec], was, now, strict=True)
            remote[spec] = [new if origin == old else origin for origin, old, new in texts]
        else:
            del remote[spec]
    sources.update_source(name, remote_sets=remote or None)

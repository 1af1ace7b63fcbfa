"""The one place where imports and deletions change records and sets."""

from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import replace
from uuid import uuid4

import sqlalchemy as sa

from ..backends.base import Backend
from ..backends.ledger_batch import LedgerBatch
from ..backends.record_table import RecordRow
from ..core.database import db
from ..core.items import Document, SetInfo
from ..core.syntax import MAX_NAME_LENGTH, is_prefix
from ..crosswalks.documents import own_format
from ..ledger.lock import hold_import_lock, hold_lock
from ..ledger.sql import rows_in
from ..ledger.state import FROM_FILES, read_state, write_state
from ..ledger.write import find_rows
from ..models import OAISet
from .former_sets import former_sets, note_former_sets
from .history.journal import Entry, Journal, SetTexts
from .ownership import Owner, describe_source, hand_over
from .record_rows import Edit, Prepared, find_records, save_in_bulk, save_one_by_one
from .update import Update, stated_sets

__all__ = ("Store", "find_records")


class Store:
    """Writes for one import or deletion, a chunk of records to a transaction.

    It writes only records that ``owner`` may. With no owner it deletes any source's.
    """

    def __init__(self, backend: Backend, owner: Owner | None, journal: Journal) -> None:
        backend.require_record_table()
        self._backend, self._owner, self._journal = backend, owner, journal

    def write(
        self, updates: Sequence[Update], prepared: Mapping[str, Prepared] | None = None
    ) -> dict[str, str]:
        """Apply updates and commit. Return the reason for each one that is refused."""
        if not updates:
            return {}
        backend, identifiers = self._backend, [update.identifier for update in updates]
        _make_sets(updates, self._journal)
        hold_import_lock()
        found = find_records(backend, identifiers, for_update=True)
        holders = (self._owner or Owner()).holders(identifiers)
        refused = self._held_by_others(found, holders)
        updates = [update for update in updates if update.identifier not in refused]
        refused |= self.save(*self._plan(updates, found, holders, prepared or ()), prepared)
        unknown = [u for u in updates if u.leaves_header and u.identifier not in found]
        _leave_headers(backend, unknown)
        db.session.commit()
        return refused

    def save(
        self,
        edits: Sequence[Edit],
        entries: Sequence[Entry],
        prepared: Mapping[str, Prepared] | None = None,
    ) -> dict[str, str]:
        """Save records, their sources and their history. Return the reason for each refused one.

        There is an entry for each edit, and for each record that only moves to another source.
        The caller holds the import lock, and commits.
        """
        backend, journal, errors = self._backend, self._journal, {}
        earlier = journal.earlier_documents([edit.record_id for edit in edits if edit.before])
        if not backend.repository.standalone:
            errors = save_one_by_one(backend, edits)
            versions = backend.records.versions(entry.record_id for entry in entries)
            entries = [  # the app's listeners may have saved a record once more
                replace(entry, version=versions.get(entry.record_id, entry.version))
                for entry in entries
                if entry.identifier not in errors
            ]
        journal.note_records(entries, earlier)
        note_former_sets(entries)
        hand_over({e.identifier: e.source for e in entries if e.source != e.was_source})
        if backend.repository.standalone:  # last, as it takes the commit lock
            save_in_bulk(backend, edits, prepared or {})
        _note_formats(backend, [edit.after for edit in edits])
        return {name: f"the app refuses the record ({error})" for name, error in errors.items()}

    def describe_sets(self, sets: Sequence[SetInfo], earlier: Mapping[str, SetInfo]) -> None:
        """Make an origin's sets, give them its names and descriptions, and commit.

        A text that is not the one in ``earlier`` was written here, and stays.
        """
        hold_import_lock()
        existing = {each.spec: each for each in OAISet.query}
        changes: dict[str, tuple[SetTexts, SetTexts]] = {}
        for remote in sets:
            if (local := existing.get(remote.spec)) is None:
                db.session.add(local := OAISet(spec=remote.spec))
            elif local.search_pattern or local.system_created:
                continue
            before = [local.name, local.description] if remote.spec in existing else None
            was = earlier.get(remote.spec) or SetInfo(remote.spec)
            if local.name in (None, local.spec, was.name) and local.name != remote.name:
                local.name = remote.name
            if local.description == was.description != remote.description:
                local.description = remote.description
            if (after := [local.name, local.description]) != before:
                changes[remote.spec] = (before, after)
        self._journal.note_sets(changes)
        db.session.commit()

    def _held_by_others(
        self, found: Mapping[str, RecordRow], holders: Mapping[str, str]
    ) -> dict[str, str]:
        """Check under the lock, as another source may have stored a record since it was read."""
        return {
            identifier: f"{describe_source(holders[identifier])} holds it; see --id-prefix"
            for identifier, row in found.items()
            if self._owner
            and row.document is not None
            and not self._owner.may_write(holders[identifier])
        }

    def _plan(
        self,
        updates: Sequence[Update],
        found: Mapping[str, RecordRow],
        holders: Mapping[str, str],
        prepared: Container[str],
    ) -> tuple[list[Edit], list[Entry]]:
        owner, edits, entries = self._owner, [], []
        deleted = {name: row for name, row in found.items() if row.document is None}
        former = former_sets(self._backend, deleted) if owner else {}
        added_to = self._backend.repository.catalog().added_to
        for update in updates:
            name = update.identifier
            row, holder, sets = found.get(name), holders[name], former.get(name, ())
            source = owner.name if owner and update.json is not None else holder
            if sets and owner and owner.may_write(holder):
                update = replace(update, sets={*update.sets, *sets})
            before, version = (row.document, row.version) if row else (None, 0)
            if update.alters(before):
                after = update.applied_to(before, unparsed=name in prepared)
                edits.append(edit := Edit(name, row, after))
                was = (version, before is not None, holder)
                now = (version + 1, edit.after is not None, source)
                rejoins = added_to(before) - stated_sets(before) if before and after is None else ()
                entries.append(
                    Entry(edit.record_id, name, *was, *now, former_sets=sets, rejoins=rejoins)
                )
            elif row and source != holder:
                entries.append(Entry(row.id, name, version, True, holder, version, True, source))
        return edits, entries


def _make_sets(updates: Sequence[Update], journal: Journal) -> None:
    specs = {spec for update in updates for spec in update.sets}
    names = {spec: name[:MAX_NAME_LENGTH] for update in updates for spec, name in update.set_names}

    def missing() -> set[str]:
        query = sa.select(OAISet.spec)
        return specs - {row.spec for row in rows_in(query, OAISet.spec, specs)}

    if missing():
        hold_import_lock()
        made = [OAISet(spec=spec, name=names.get(spec, spec)) for spec in sorted(missing())]
        db.session.add_all(made)
        journal.note_sets({each.spec: (None, [each.name, None]) for each in made})
        db.session.commit()


def _note_formats(backend: Backend, documents: Iterable[Document | None]) -> None:
    """Offer the formats in which records came. One that only files had is marked as that."""
    found = [origin for each in documents if each and (origin := own_format(each))]
    origins = {each["namespace"]: each for each in sorted(found, key=lambda x: "base_url" in x)}
    if not origins:
        return
    db.session.flush()
    hold_lock()
    formats, noted = backend.repository.formats(), dict(read_state().harvested or {})
    for namespace, origin in origins.items():
        mark = [] if "base_url" in origin else [FROM_FILES]
        if known := [prefix for prefix, entry in noted.items() if entry[1] == namespace]:
            noted[known[0]] = noted[known[0]] if mark else noted[known[0]][:2]
            continue
        offered = [prefix for prefix, each in formats.items() if each.namespace == namespace]
        prefix = stem = origin["prefix"] if is_prefix(origin["prefix"]) else "metadata"
        number = 1
        while not offered and (prefix in formats or prefix in noted):
            prefix = f"{stem}_{(number := number + 1)}"
        noted[offered[0] if offered else prefix] = [origin["schema"] or namespace, namespace, *mark]
    write_state(harvested=noted)


def _leave_headers(backend: Backend, updates: Sequence[Update]) -> None:
    known = {row.identifier for row in find_rows("identifier", [u.identifier for u in updates])}
    if unknown := {uuid4(): update for update in updates if update.identifier not in known}:
        db.session.flush()
        ledger_batch = LedgerBatch(backend.repository, unknown)
        for record_id, update in unknown.items():
            ledger_batch.withdraw_unlisted(record_id, update.identifier, update.sets)
        ledger_batch.write()

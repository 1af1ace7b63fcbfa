"""Preparing a batch of records for the ledger outside the commit lock, and writing it under it."""

import logging
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from uuid import UUID

from ..core.items import Document, ExposedRecord, Stamp
from ..core.syntax import MAX_NAME_LENGTH, is_uri
from ..ledger import links, outbox, read, word_index
from ..ledger.links import LinkedItem, Links
from ..ledger.lock import hold_lock
from ..ledger.sql import read_ahead
from ..ledger.state import read_state, write_notes, write_state
from ..ledger.write import (
    ItemRow,
    LiveItem,
    Rendition,
    Withdrawal,
    erase_remains,
    find_rows,
    write,
    write_lookups,
)
from ..repository import Repository, fingerprints, joint_fingerprint
from .anonymity import anonymously
from .embedding import Loader, embed, providers_of, unloaded
from .rendering import LATER_RENDERING, rendition_of

logger = logging.getLogger(__name__)

_NO_LINKS = Links()


@dataclass(slots=True)  # not frozen: that triples the cost of making one for each record
class Candidate:
    """A record that is to be exposed."""

    record: ExposedRecord
    digest: bytes
    sets: Collection[str]
    record_stamp: Stamp | None = None
    renditions: Mapping[str, Rendition] = field(default_factory=dict)  # made ahead, by an import
    words: str | None = None  # for the word index, on a back end that searches in it


def is_exposable(identifier: str) -> bool:
    """Whether an identifier can stand in a header; one that cannot is logged."""
    if len(identifier) <= MAX_NAME_LENGTH and is_uri(identifier):
        return True
    logger.error(
        "%.300r is not exposed: an OAI identifier is a URI of at most %d characters",
        identifier,
        MAX_NAME_LENGTH,
    )
    return False


class LedgerBatch:
    """The changes to some records' items.

    Create it before reading the records: it then notices if another writer changes them meanwhile.
    """

    def __init__(
        self, repository: Repository, record_ids: Iterable[UUID], restamp: Collection[UUID] = ()
    ) -> None:
        self._addon = repository.addon
        self._privacy = repository.privacy_digest()
        self._state = read_state()
        self._formats = repository.formats_with(self._state.harvested)
        self.catalog = repository.catalog()
        self._keys = {record_id.bytes for record_id in record_ids}
        self._restamp = {record_id.bytes for record_id in restamp}
        self._rows = find_rows("record_key", self._keys)
        self._held: dict[bytes, list[ItemRow]] = defaultdict(list)
        for row in self._rows:
            self._held[row.record_key].append(row)
        self._named = {row.identifier: row for row in self._rows}
        self._entries: dict[str, LiveItem] = {}
        self._withdrawals: dict[str, Withdrawal] = {}
        self._words: dict[str, tuple[bytes, str]] = {}  # with the record's key, by identifier
        self._erased: list[ItemRow] = []
        self._contested: list[tuple[bytes, bytes]] = []
        self._embedded: dict[bytes, set[LinkedItem]] = {}
        self._absent: set[LinkedItem] = set()  # live in the ledger, but hidden or not indexed

    def rows_of(self, record_id: UUID) -> Sequence[ItemRow]:
        """A record's items: more than one if its identifier has changed."""
        return self._held.get(record_id.bytes, ())

    def expose(self, candidates: Sequence[Candidate], load: Loader) -> None:
        """Prepare the items, sets and renditions of the exposed records. Call it once."""
        candidates = self._one_per_identifier(candidates)
        wanted = [self._addon.links(each.record.document) for each in candidates]
        records, providers = embed([each.record for each in candidates], wanted, load)
        # An item with new content is rendered whatever it had before.
        digests = {each.digest for each in candidates}
        known = [row.id for row in self._named.values() if row.digest in digests]
        usable, linked = read.usable_renditions(known), links.read(known)
        formats, stored = self._formats, fingerprints(self._formats)
        if later := LATER_RENDERING.get():
            prefix = later.format.prefix
            formats = {**formats, prefix: later.format}
            stored[prefix] = later.format.fingerprint or ""
            usable = {found for found in usable if not (later.again and found[1] == prefix)}
        with anonymously():
            for candidate, record, its_links, embedded in zip(
                candidates, records, wanted, providers, strict=True
            ):
                row, key = self._named.get(record.identifier), record.record_id.bytes
                if candidate.words is not None:
                    self._words[record.identifier] = key, candidate.words
                absent = unloaded(record, embedded)
                self._absent |= absent
                # Keep the sets that come from a linked record which the index lacks for now.
                kept = filter(self._addon.owns, row.sets.split()) if absent and row else ()
                sets = sorted({*candidate.sets, *self._addon.sets_of(record), *kept})
                renditions: dict[str, Rendition] = {}
                entry = LiveItem(
                    *(row, record.identifier, key, candidate.digest, sets, renditions, its_links),
                    restamp=key in self._restamp,
                    record_stamp=candidate.record_stamp,
                )
                due = set(stored)
                is_relinked = row is not None and linked.get(row.id, _NO_LINKS) != its_links
                if row and not (entry.is_new_content or entry.restamp or is_relinked):
                    due = {p for p, mark in stored.items() if (row.id, p, mark) not in usable}
                    is_same = (row.sets, row.record_key) == (" ".join(sets), key)
                    if is_same and not due:
                        continue
                    if its_links.wants:  # its datestamp also dates the embedded records
                        due = set(stored)
                made = {} if record.linked else candidate.renditions
                for prefix in due:
                    renditions[prefix] = made.get(prefix) or rendition_of(formats[prefix], record)
                self._entries[record.identifier] = entry
                self._embedded[key] = embedded

    def withdraw(
        self,
        record_id: UUID,
        *,
        retracted: bool = False,
        remains: Document | None = None,
        erase: bool = False,
    ) -> None:
        """End a record's live items. With ``erase``, also forget a deleted one's last content."""
        for row in self.rows_of(record_id):
            if not row.deleted:
                self._withdraw(row, retracted, remains)
            elif erase:
                self._erased.append(row)

    def withdraw_unlisted(
        self,
        record_id: UUID,
        identifier: str,
        sets: Iterable[str],
        *,
        retracted: bool = False,
        remains: Document | None = None,
    ) -> None:
        """Give a deleted header to a record that was exposed while the ledger had no live item."""
        if identifier in self._withdrawals or not is_exposable(identifier):
            return
        self._look_up([identifier])
        row = self._named.get(identifier)
        if row is None or row.deleted:
            self._withdrawals[identifier] = Withdrawal(
                row, identifier, record_id.bytes, sorted(sets), retracted, remains
            )

    def write(self, outdated: Iterable[UUID] = (), spec: str | None = None) -> None:
        """Write the batch. Records that another writer has touched meanwhile are queued again."""
        hold_lock()
        read_ahead(lambda: write_lookups(self._entries.values(), self._withdrawals.values()))
        state = read_state()
        overtaken = {record_id.bytes for record_id in outdated}
        if state.stamp != self._state.stamp:
            overtaken |= self._overtaken()
        entries = [e for e in self._entries.values() if e.record_key not in overtaken]
        withdrawals = [
            gone
            for identifier, gone in self._withdrawals.items()
            if gone.record_key not in overtaken and identifier not in self._entries
        ]
        again = self._keys if state.generation != self._state.generation else set()
        forced = overtaken & self._restamp
        if state.stamp != self._state.stamp:
            forced |= self._with_changed_links(entries)
        self._write_words(write(entries, withdrawals), withdrawals, overtaken)
        if self._words and not state.stamp:  # a new ledger has no other items
            word_index.mark_complete()
        self._queue_embedding_items(entries)
        erase_remains(self._erased)
        if entries and state.fingerprint not in (None, joint_fingerprint(self._formats)):
            write_state(fingerprint=None)  # renditions were last renewed with other formats
        if state.notes.privacy is None and not state.stamp:  # the first records of a new ledger
            write_notes(privacy=self._privacy)
        elif state.notes.privacy not in (None, "", self._privacy):
            write_notes(privacy="")  # these records were treated by other rules than the rest
        outbox.add_records(_ids(forced), spec=spec, restamp=True)
        outbox.add_records(_ids((overtaken | again) - forced), spec=spec)
        for pair in self._contested:
            outbox.add_records(_ids(pair))

    def _write_words(
        self, written: Mapping[str, int], withdrawals: Sequence[Withdrawal], overtaken: set[bytes]
    ) -> None:
        """Also those of unchanged items, as a new rule of privacy need not change an item."""
        words = {
            written.get(identifier) or self._named[identifier].id: text
            for identifier, (key, text) in self._words.items()
            if key not in overtaken
        }
        word_index.write(words, [gone.row.id for gone in withdrawals if gone.row])

    def _one_per_identifier(self, candidates: Sequence[Candidate]) -> list[Candidate]:
        """Keep one record for each identifier. The record that already has it goes first."""
        self._look_up(each.record.identifier for each in candidates)
        claims: dict[str, Candidate] = {}
        for each in sorted(candidates, key=lambda each: not self._holds(each.record)):
            identifier, key = each.record.identifier, each.record.record_id.bytes
            for old in self._held.get(key, ()):
                if not old.deleted and old.identifier != identifier:
                    self._withdraw(old, retracted=False, remains=None)
            row = self._named.get(identifier)
            if identifier in claims:
                logger.error(
                    "Record %s is not exposed: record %s has its identifier %r",
                    *(each.record.record_id, claims[identifier].record.record_id, identifier),
                )
            elif row and not row.deleted and row.record_key not in self._keys:
                self._contested.append((row.record_key, key))  # a job will load both records
            elif is_exposable(identifier):
                claims[identifier] = each
        return [each for each in candidates if claims.get(each.record.identifier) is each]

    def _holds(self, record: ExposedRecord) -> bool:
        row = self._named.get(record.identifier)
        return row is not None and not row.deleted and row.record_key == record.record_id.bytes

    def _look_up(self, identifiers: Iterable[str]) -> None:
        unknown = [name for name in identifiers if name not in self._named and name.isprintable()]
        self._named |= {row.identifier: row for row in find_rows("identifier", unknown)}

    def _withdraw(self, row: ItemRow, retracted: bool, remains: Document | None) -> None:
        self._withdrawals[row.identifier] = Withdrawal(
            row, row.identifier, row.record_key, row.sets.split(), retracted, remains
        )

    def _overtaken(self) -> set[bytes]:
        keys = {row.record_key for row in {*self._rows} ^ {*find_rows("record_key", self._keys)}}
        changes: list[LiveItem | Withdrawal] = [
            *self._entries.values(),
            *self._withdrawals.values(),
        ]
        now = {r.identifier: r for r in find_rows("identifier", [c.identifier for c in changes])}
        return keys | {c.record_key for c in changes if now.get(c.identifier) != c.row}

    def _with_changed_links(self, entries: Sequence[LiveItem]) -> set[bytes]:
        now = links.providers({key for entry in entries for key in entry.links.wants})
        return {
            e.record_key
            for e in entries
            if providers_of(e.record_key, e.links.wants, now) != self._embedded[e.record_key]
        }

    def _queue_embedding_items(self, entries: Sequence[LiveItem]) -> None:
        """Queue updates of embedding items for the causes that ``write`` does not see itself."""
        renewed = {
            entry.identifier: entry.row.stamp
            for entry in entries
            if entry.row
            and entry.links.provides
            and not (entry.is_new_content or entry.restamp)
            and entry.row.sets.split() == entry.sets
        }  # if one of these has moved, a new stylesheet or release gave it other bytes
        rows = find_rows("identifier", renewed)
        links.touch([row.id for row in rows if row.stamp != renewed[row.identifier]])
        if absent := {p for p in self._absent if p.identifier not in self._withdrawals}:
            links.mark_unembedded(
                absent & {p for e in entries for p in self._embedded[e.record_key]}
            )
            outbox.add_records(_ids({p.record_key for p in absent} - self._keys))


def _ids(keys: Iterable[bytes]) -> list[UUID]:
    return [UUID(bytes=key) for key in sorted(keys)]

"""One import: deciding what each record that is read means for the repository, and when to write.

Where an identifier repeats, the last record counts. So that an earlier one never shows, and a
second import of the same files moves no datestamp, changes to stored records are deferred until all
has been read. New records are written as they come, unless the run may yet be refused as a whole.
"""

import gc
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager

from ..backends.base import Backend
from ..backends.record_table import parse
from ..core.items import Document
from ..core.tags import tagged_id
from ..core.unparsed import UnparsedDocument
from ..ledger.write import find_rows
from ..readers.events import Event, Incoming
from . import collisions, full
from .history.journal import Journal
from .incoming import CHUNK_RECORDS, Chunk, EventReader, is_not_public
from .options import Summary
from .ownership import DEFAULT_SOURCE, Owner
from .pipeline import Pipeline
from .record_rows import find_ids
from .seen_identifiers import Seen, SeenIdentifiers
from .source import Source
from .store import Store
from .update import Update

_NAMED = 10  # of the records that repeat, and of those that another source holds


@contextmanager
def importing(backend: Backend, source: Source, journal: Journal) -> Iterator["Import"]:
    """Start an import for a source. The caller holds the source's lock, if it needs one."""
    with (
        _manual_garbage_collection(),
        closing(SeenIdentifiers()) as seen,
        closing(Import(backend, source, journal, seen)) as started,
    ):
        yield started


@contextmanager
def _manual_garbage_collection() -> Iterator[None]:
    """Turn automatic garbage collection almost off; the import calls ``gc.collect()`` instead.

    It does so between chunks, when few objects are alive. Automatic collections would scan each
    chunk's many small objects again and again.
    """
    thresholds = gc.get_threshold()
    gc.set_threshold(1_000_000)  # as a last resort
    gc.freeze()
    try:
        yield
    finally:
        gc.unfreeze()
        gc.set_threshold(*thresholds)


class Import:
    """Call ``add`` with all that is read, and then ``finish``."""

    def __init__(
        self, backend: Backend, source: Source, journal: Journal, seen: SeenIdentifiers
    ) -> None:
        self._backend, self._source, self._say, self._seen = backend, source, journal.say, seen
        self._options = options = source.options
        self._owner = Owner(source.name, options.adopt)
        self.store = Store(backend, self._owner, journal)
        self._events = EventReader(backend, source.name, options, journal)
        self._pipeline = Pipeline(backend, self.store, self._refuse)
        self._replacements = collisions.Replacements()
        self._held_by_others = 0
        self._covered = seen.expect(self._covered_records()) if options.full else 0
        may_pass_limit = self._covered > 0 and not options.allow_deletions
        self._defers_all = options.strict or options.dry_run or may_pass_limit

    @property
    def can_checkpoint(self) -> bool:
        """Whether the run can be done in parts: none of it depends on seeing every record."""
        return not (self._defers_all or self._covered)

    def add(self, events: Iterable[Event]) -> None:
        """Take records, and the problems that were met while they were read."""
        for chunk in self._events.chunks(events):
            self._add_chunk(chunk)
            gc.collect()

    def checkpoint(self) -> None:
        """Store all that was added so far, but for deletions."""
        self._write(self._seen.take_edits(CHUNK_RECORDS))

    def finish(self, doubt: str | None = None) -> Summary:
        """Store what was deferred, unless the run is refused.

        ``doubt`` is a reason to think that records are missing from what was read.
        """
        self._pipeline.flush()
        summary, options = self._events.summary, self._options
        self._report_collisions()
        if self._source.is_endpoint and not summary.is_read_whole:
            self._seen.forget("deleted")
        is_whole, deleted, left = summary.is_read_whole and not summary.skipped, 0, 0
        if options.strict and not is_whole:
            self._events.fail("Nothing was changed, as --strict was given.")
            summary.is_applied = False
        elif options.full and not is_whole:
            what = "the list was" if self._source.is_endpoint else "the files were"
            self._events.fail(f"--full deletes nothing, as {what} not read whole.")
        elif self._covered and doubt and not options.allow_deletions:
            self._events.fail(f"--full deletes nothing without --allow-deletions, as {doubt}.")
        elif options.full:
            deleted, left = self._check_absent()
        summary.is_applied &= not options.dry_run
        if summary.is_applied:
            self.checkpoint()
            self._write(self._seen.deletions(CHUNK_RECORDS))
            self._write(self._seen.absent(CHUNK_RECORDS) if deleted or left else ())
        counts = self._seen.counts()
        summary.added, summary.unchanged = counts.get("added", 0), counts.get("unchanged", 0)
        summary.changed = counts.get("changed", 0) + left
        summary.deleted = counts.get("deleted", 0) + deleted
        if preview := self._events.preview:
            summary.preview, summary.first_records = list(preview.lines()), preview.in_oai_dc()
        return summary

    def close(self) -> None:
        """End the rendering processes."""
        self._pipeline.close()

    def _covered_records(self) -> Iterator[Update]:
        # An endpoint's list is the whole source, whatever set its records are added to here.
        outer = None if self._source.is_endpoint else self._options.set_spec
        prefix = self._options.id_prefix if self._source.name == DEFAULT_SOURCE else None
        for removal in full.covered_records(self._backend, self._owner, outer):
            if removal.identifier.startswith(prefix or ""):
                yield removal

    def _check_absent(self) -> tuple[int, int]:
        """Count the absent records that are deleted, and those that only leave the set."""
        absent = left = 0
        for removals in self._seen.absent(CHUNK_RECORDS):
            absent += len(removals)
            left += sum(removal.only_from is not None for removal in removals)
        source, options = self._source.name, self._options
        if reason := full.refusal(self._backend, source, options, absent, self._covered):
            self._events.fail(reason)
            self._events.summary.is_applied = False
        elif left:
            self._say(
                f"Absent, but in other sets too, and so only taken out of {options.set_spec!r}:"
                f" {left:,} record{'s' * (left != 1)}."
            )
        return absent - left, left

    def _add_chunk(self, chunk: Chunk) -> None:
        identifiers = {update.identifier for _, update in chunk}
        if self._pipeline.holds_any(identifiers):
            self._pipeline.flush()
        seen, ids = self._seen.find(identifiers), find_ids(self._backend, identifiers)
        texts = self._backend.records.texts(ids.values())
        stored = {name: texts[record_id] for name, record_id in ids.items() if record_id in texts}
        holders = self._owner.holders(stored)
        headers = [update.identifier for _, update in chunk if update.leaves_header]
        has_header = {row.identifier for row in find_rows("identifier", headers)}
        in_chunk, new = dict[str, Seen](), dict[str, Update]()
        for incoming, update in chunk:
            name = update.identifier
            before = parse(stored.get(name), expected=update.json)
            earlier = in_chunk.get(name) or seen.get(name)
            holder = self._source.name if before is None else holders[name]
            other = None if isinstance(before, UnparsedDocument) else before  # not this very one
            if self._collides(incoming, holder, earlier or collisions.stored_marc(name, other)):
                continue
            if earlier and not self._source.is_endpoint:  # in a remote list, repeats are normal
                self._note_repeat(incoming)
            alters = update.alters(before) or (update.leaves_header and name not in has_header)
            outcome = self._outcome(update, before, earlier, alters)
            if outcome == "unchanged" and is_not_public(incoming):
                outcome = "withheld"  # it is counted with what is not served
            if outcome == "changed" and before and update.json and not incoming.identifier:
                self._replacements.add(incoming, before, update.json)
            new.pop(name, None)
            deferred = None
            if update.json is not None and name not in stored and not self._defers_all:
                new[name] = update
            elif (alters or holder != self._source.name) and not self._options.dry_run:
                deferred = update
            in_chunk[name] = Seen(name, outcome, incoming.kind, incoming.agency, deferred)
        self._seen.add(in_chunk.values())
        self._pipeline.put(list(new.values()))

    def _outcome(
        self, update: Update, before: Document | None, earlier: Seen | None, alters: bool
    ) -> str:
        if update.json is None:
            return "deleted" if alters else "unchanged"
        if not tagged_id(before) or (earlier and earlier.outcome == "added"):
            return "added"
        was_stored = self._source.is_endpoint and self.can_checkpoint
        if alters or (was_stored and earlier and earlier.outcome == "changed"):
            return "changed"
        return "unchanged"

    def _collides(self, incoming: Incoming, holder: str, earlier: Seen) -> bool:
        """Skip a record that is not the one which has its identifier."""
        if not self._owner.may_write(holder):
            self._held_by_others += 1
            prefix = self._backend.repository.settings.text("ID_PREFIX")
            self._events.skip(
                collisions.other_source(
                    incoming, earlier.identifier, holder, self._source.name, prefix
                ),
                quietly=self._held_by_others > _NAMED,
            )
            return True
        if self._source.is_endpoint:  # the origin alone says what its identifiers stand for
            return False
        prefix = self._options.prefix(self._backend)
        if message := collisions.other_marc_record(incoming, earlier, prefix):
            self._events.skip(message)
        return message is not None

    def _report_collisions(self) -> None:
        if (unnamed := self._held_by_others - _NAMED) > 0:
            self._say(f"{unnamed:,} more records are held by other sources, and were skipped.")
        if warning := self._replacements.warning():
            self._say(warning)

    def _note_repeat(self, incoming: Incoming) -> None:
        self._events.summary.repeated += 1
        if self._events.summary.repeated <= _NAMED:
            number = incoming.identifier or incoming.control_number
            self._say(
                f"{incoming.where}: the control number {number!r} repeats; the last one counts"
            )

    def _write(self, chunks: Iterable[list[Update]]) -> None:
        for updates in chunks:
            self._pipeline.put(updates)
            gc.collect()
        self._pipeline.flush()

    def _refuse(self, identifier: str, reason: str) -> None:
        self._seen.add([Seen(identifier, "skipped")])
        self._events.skip(f"{identifier}: {reason}; skipped")

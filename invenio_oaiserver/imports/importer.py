"""An import: deciding what each record of the files means for the repository.

Where an identifier repeats, the last record counts. So that an earlier one never shows, and a
second import of the same files moves no datestamp, changes to stored records are held back until
all files are read. New records are written as they come.
"""

import gc
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from urllib.parse import quote

import orjson

from ..backends.base import Backend
from ..backends.record_table import parse
from ..core.items import Document
from ..core.syntax import MAX_NAME_LENGTH, is_spec, is_uri, is_within
from ..core.tags import tagged_id, tagged_sets
from ..crosswalks.marc.plain_fields import kind_of
from ..errors import OAIServerError
from ..ledger.write import find_rows
from ..models import OAISet
from ..privacy import privacy_of
from ..readers.events import Broken, Event, Incoming, Notice, Skipped
from ..readers.file_context import quoted
from ..readers.marc.record import agency_of
from .pipeline import Pipeline
from .seen_identifiers import Seen, SeenIdentifiers
from .store import Update, find_ids

MOST_DELETED = 0.5
"""The share of the repository that ``--full`` deletes without being told to go on."""

_CHUNK_RECORDS = 500
_CHUNK_BYTES = 8 * 1024 * 1024
_REPEATS_NAMED = 10
_UNMET = "unmet"  # the outcome of a record that `--full` deletes
_KINDS = {"bib": "a bibliographic", "auth": "an authority", "hold": "a holdings"}


@dataclass(frozen=True, slots=True)
class ImportOptions:
    """The options of ``oaiserver import`` that are not about reading."""

    set_spec: str | None = None
    id_prefix: str | None = None
    full: bool = False
    strict: bool = False
    dry_run: bool = False
    allow_deletions: bool = False


@dataclass(slots=True)
class Summary:
    """What an import did, or would do."""

    added: int = 0
    changed: int = 0
    unchanged: int = 0
    deleted: int = 0
    skipped: int = 0
    repeated: int = 0
    private_fields: int = 0  # stored, but not served
    hidden: int = 0  # records of which the same is true
    is_applied: bool = True
    is_complete: bool = True  # all files were read whole, and all that was asked for was done


def import_records(
    backend: Backend, events: Iterable[Event], options: ImportOptions, say: Callable[[str], None]
) -> Summary:
    """Import what some files yield. ``say`` is told of every problem."""
    with (
        _collecting_by_chunk(),
        closing(SeenIdentifiers()) as seen,
        closing(_Import(backend, options, say, seen)) as job,
    ):
        return job.run(events)


@contextmanager
def _collecting_by_chunk() -> Iterator[None]:
    """Leave the garbage to ``gc.collect()`` between chunks, when there is little to look through.

    Left to itself, the collector walks each chunk's many small objects again and again.
    """
    thresholds = gc.get_threshold()
    gc.set_threshold(1_000_000)  # as a last resort
    gc.freeze()
    try:
        yield
    finally:
        gc.unfreeze()
        gc.set_threshold(*thresholds)


class _Import:
    def __init__(
        self,
        backend: Backend,
        options: ImportOptions,
        say: Callable[[str], None],
        seen: SeenIdentifiers,
    ) -> None:
        self._backend, self._options, self._say, self._seen = backend, options, say, seen
        self._summary = Summary()
        self._pipeline = Pipeline(backend, self._refuse)
        self._prefix = options.id_prefix or backend.repository.settings.text("ID_PREFIX")
        self._privacy = privacy_of(backend.repository.settings.values)
        self._patterned = backend.repository.catalog().patterns.keys()
        if not is_uri(self._prefix + "1"):
            raise OAIServerError(f"{self._prefix!r} cannot start a URI; try 'oai:example.org:'")
        if (spec := options.set_spec) is not None:
            OAISet(spec=spec)
            if spec in self._patterned:
                raise OAIServerError(
                    f"The set {spec!r} holds what its pattern matches; name another."
                )

    def close(self) -> None:
        self._pipeline.close()

    def run(self, events: Iterable[Event]) -> Summary:
        summary, options = self._summary, self._options
        for chunk in self._chunks(events):
            self._take(chunk)
            gc.collect()
        self._pipeline.flush()
        is_whole = summary.is_complete and not summary.skipped
        if options.strict and not is_whole:
            self._say("Nothing was changed, as --strict was given.")
            summary.is_applied = summary.is_complete = False
        elif options.full and not is_whole:
            self._say("--full deletes nothing, as the files were not read whole.")
            summary.is_complete = False
        elif options.full:
            self._delete_the_rest()
        summary.is_applied &= not options.dry_run
        if summary.is_applied:
            for updates in self._seen.deferred(_CHUNK_RECORDS):
                self._pipeline.put(updates)
                gc.collect()
            self._pipeline.flush()
        counts = self._seen.counts()
        for outcome in ("added", "changed", "unchanged", "deleted"):
            setattr(summary, outcome, counts.get(outcome, 0))
        summary.deleted += counts.get(_UNMET, 0)
        return summary

    def _chunks(self, events: Iterable[Event]) -> Iterator[list[tuple[Incoming, Update]]]:
        chunk, size = list[tuple[Incoming, Update]](), 0
        for event in events:
            if isinstance(event, Notice | Broken):
                self._say(event.message)
                self._summary.is_complete &= isinstance(event, Notice)
            elif isinstance(event, Skipped):
                self._skip(event.message)
            elif update := self._update(event):
                if not event.deleted:
                    self._count_withheld(event)
                # Parsed documents are dropped while they are still in the processor's cache.
                chunk.append((replace(event, document={}), update))
                size += len(update.json or b"")
            if len(chunk) >= _CHUNK_RECORDS or size >= _CHUNK_BYTES:
                yield chunk
                chunk, size = [], 0
        yield chunk

    def _take(self, chunk: Sequence[tuple[Incoming, Update]]) -> None:
        names = {update.identifier for _, update in chunk}
        if self._pipeline.holds_any(names):
            self._pipeline.flush()
        earlier, ids = self._seen.find(names), find_ids(self._backend, names)
        texts = self._backend.records.texts(ids.values())
        stored = {name: texts[record_id] for name, record_id in ids.items() if record_id in texts}
        passed_on = [update.identifier for _, update in chunk if update.leaves_header]
        listed = {row.identifier for row in find_rows("identifier", passed_on)}
        in_chunk, fresh = dict[str, Seen](), dict[str, Update]()
        for incoming, update in chunk:
            name = update.identifier
            before = parse(stored.get(name))
            previous = in_chunk.get(name) or earlier.get(name)
            holder = previous or Seen(name, "", _kind(before), agency_of(before))
            if self._is_another_record(incoming, holder):
                continue
            if previous:
                self._note_repeat(incoming)
            alters = update.alters(before) or (update.leaves_header and name not in listed)
            if update.json is None:
                outcome = "deleted" if alters else "unchanged"
            elif not tagged_id(before) or (previous and previous.outcome == "added"):
                outcome = "added"
            else:
                outcome = "changed" if alters else "unchanged"
            is_due = update.json is not None and name not in stored
            fresh.pop(name, None)
            if is_due and not (self._options.strict or self._options.dry_run):
                fresh[name] = update
            held = update if alters and name not in fresh and not self._options.dry_run else None
            in_chunk[name] = Seen(name, outcome, incoming.kind, incoming.agency, held)
        self._seen.add(in_chunk.values())
        self._pipeline.put(list(fresh.values()))

    def _update(self, incoming: Incoming) -> Update | None:
        # The characters that the guidelines for OAI identifiers leave unescaped.
        local = quote(incoming.control_number, safe="!*'();/?:@&=+$,")
        identifier = incoming.identifier or self._prefix + local
        if len(identifier) > MAX_NAME_LENGTH or not is_uri(identifier):
            reason = f"is no URI of at most {MAX_NAME_LENGTH} characters"
            self._skip(f"{incoming.where}: the identifier {identifier!r:.80} {reason}; skipped")
            return None
        sets = {spec for spec in incoming.sets if is_spec(spec) and len(spec) <= MAX_NAME_LENGTH}
        for spec in {*incoming.sets} - sets:
            self._say(f"{incoming.where}: {spec!r:.80} is not a legal set spec, and is left out")
        sets = {*sets, *filter(None, [self._options.set_spec])} - self._patterned
        if incoming.deleted:
            return Update(identifier, None, sorted(sets), incoming.identifier is not None)
        return Update(identifier, orjson.dumps(incoming.document), sorted(sets))

    def _is_another_record(self, incoming: Incoming, holder: Seen) -> bool:
        """Skip a MARC record that only shares its control number with the one that has it."""
        if holder.kind and incoming.kind and holder.kind != incoming.kind:
            theirs, ours = (f"{_KINDS[kind]} record" for kind in (holder.kind, incoming.kind))
            part, advice = incoming.kind, ""
        elif holder.agency and incoming.agency.casefold() not in ("", holder.agency.casefold()):
            theirs, ours = (f"a record of {quoted(s.agency)} (003)" for s in (holder, incoming))
            part = quote(incoming.agency.lower(), safe="")
            advice = " (or, if it is meant to replace the other, --id-field 001)"
        else:
            return False
        self._skip(
            f"{incoming.where}: {theirs} has the control number {incoming.control_number!r}, and"
            f" this is {ours}; skipped. Give its file a prefix of its own:"
            f" --id-prefix {self._prefix}{part}:{advice}"
        )
        return True

    def _count_withheld(self, incoming: Incoming) -> None:
        public, fields = self._privacy.public_and_count(incoming.document)
        self._summary.hidden += public is None
        self._summary.private_fields += fields

    def _note_repeat(self, incoming: Incoming) -> None:
        self._summary.repeated += 1
        if self._summary.repeated <= _REPEATS_NAMED:
            number = incoming.identifier or incoming.control_number
            self._say(
                f"{incoming.where}: the control number {number!r} repeats; the last one counts"
            )

    def _skip(self, message: str) -> None:
        self._summary.skipped += 1
        self._say(message)

    def _refuse(self, identifier: str, reason: str) -> None:
        self._seen.add([Seen(identifier, "skipped")])
        self._skip(f"{identifier}: the app refuses the record ({reason}); skipped")

    def _delete_the_rest(self) -> None:
        total = 0
        for documents in self._exposed():
            total += len(documents)
            unmet = self._unmet(documents)
            self._seen.add(Seen(name, _UNMET, deferred=Update(name, None)) for name in unmet)
        counts, is_held = self._seen.counts(), self._options.strict or self._options.dry_run
        gone, before = counts.get(_UNMET, 0), total - (0 if is_held else counts.get("added", 0))
        if gone > MOST_DELETED * before and not self._options.allow_deletions:
            self._say(
                f"--full would delete {gone:,} of {before:,} records, more than {MOST_DELETED:.0%},"
                " so it deletes none. If these are the right files, add --allow-deletions."
            )
            self._summary.is_complete = False
            self._seen.forget(_UNMET)

    def _exposed(self) -> Iterator[dict[str, Document]]:
        rows = self._backend.records.after(None)
        while rows:
            yield {name: row.document or {} for row in rows if (name := tagged_id(row.document))}
            rows = self._backend.records.after(rows[-1].id)

    def _unmet(self, documents: dict[str, Document]) -> set[str]:
        """The identifiers within the import's set and prefix that the files did not have."""
        outer, prefix = self._options.set_spec, self._options.id_prefix or ""
        names = {
            name
            for name, document in documents.items()
            if name.startswith(prefix)
            and (outer is None or any(is_within(spec, outer) for spec in tagged_sets(document)))
        }
        return names - self._seen.find(names).keys()


def _kind(document: Document | None) -> str | None:
    marc = document.get("marc") if document else None
    return kind_of(str(marc.get("leader", ""))) if isinstance(marc, dict) else None

"""Turning what a reader yields into chunks of updates."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from urllib.parse import quote

import orjson

from ..backends.base import Backend
from ..core.syntax import MAX_NAME_LENGTH, is_spec, is_uri
from ..privacy import privacy_of
from ..readers.events import Broken, Event, Incoming, Notice, Skipped
from ..readers.mapping import MappedRow
from .options import ImportOptions, Reporter, Summary
from .ownership import DEFAULT_SOURCE
from .preview import Preview
from .update import ROW_SETS_KEY, Update

CHUNK_RECORDS = 500
_CHUNK_BYTES = 8 * 1024 * 1024

Chunk = list[tuple[Incoming, Update]]


class EventReader:
    """Gives each record its identifier and sets, and notes the reader's problems in ``summary``."""

    def __init__(
        self, backend: Backend, source: str, options: ImportOptions, reporter: Reporter
    ) -> None:
        self.summary = Summary()
        self.preview = Preview(backend.repository) if options.dry_run else None
        self._say, self._skip, self._set_spec = reporter.say, reporter.skip, options.set_spec
        self._prefix = options.prefix(backend)
        # A harvested record keeps its identifier, unless a named source is given a prefix.
        self._harvested_prefix = "" if source == DEFAULT_SOURCE else options.id_prefix or ""
        self._privacy = privacy_of(backend.repository.settings.values)
        self._patterned = backend.repository.catalog().patterns.keys()

    def chunks(self, events: Iterable[Event]) -> Iterator[Chunk]:
        """Yield the records with their updates. The documents are in the updates alone."""
        chunk, size = Chunk(), 0
        for event in events:
            if isinstance(event, Notice):
                self._say(event.message)
            elif isinstance(event, Broken):
                self.summary.is_read_whole = False
                self.fail(event.message)
            elif isinstance(event, Skipped):
                self.skip(event.message)
            elif update := self._update(event):
                if self.preview:
                    self.preview.see(event, update.identifier)
                # Parsed documents are dropped while they are still in the processor's cache.
                chunk.append((replace(event, document={}), update))
                size += len(update.json or b"")
            if len(chunk) >= CHUNK_RECORDS or size >= _CHUNK_BYTES:
                yield chunk
                chunk, size = [], 0
        if chunk:
            yield chunk

    def skip(self, message: str, quietly: bool = False) -> None:
        """Count and report a record that is not stored."""
        self.summary.skipped += 1
        self.summary.first_skipped = self.summary.first_skipped or message
        self._skip(message, quietly)

    def fail(self, message: str) -> None:
        """Report why the import does not do all that was asked for."""
        self.summary.failure = self.summary.failure or message
        self._say(message)

    def _update(self, incoming: Incoming) -> Update | None:
        if incoming.identifier:
            identifier = self._harvested_prefix + incoming.identifier
        elif incoming.control_number.isascii() and incoming.control_number.isalnum():
            identifier = self._prefix + incoming.control_number
        else:  # `safe` has the characters that the guidelines for OAI identifiers leave unescaped
            identifier = self._prefix + quote(incoming.control_number, safe="!*'();/?:@&=+$,")
        if len(identifier) > MAX_NAME_LENGTH or not is_uri(identifier):
            reason = f"is no URI of at most {MAX_NAME_LENGTH} characters"
            self.skip(f"{incoming.where}: the identifier {identifier!r:.80} {reason}; skipped")
            return None
        sets = {spec for spec in incoming.sets if is_spec(spec) and len(spec) <= MAX_NAME_LENGTH}
        for spec in {*incoming.sets} - sets:
            self._say(f"{incoming.where}: {spec!r:.80} is not a legal set spec, and is left out")
        document, stated = incoming.document, sorted(sets)
        sets = {*sets, *filter(None, [self._set_spec])} - self._patterned
        if incoming.deleted:
            self.summary.not_public += is_not_public(incoming)
            return Update(identifier, None, sorted(sets), incoming.identifier is not None)
        names = incoming.set_names if isinstance(incoming, MappedRow) else ()
        if names and stated and "_harvested" not in document:
            document = {**document, ROW_SETS_KEY: stated}
        public, private_fields = self._privacy.public_and_count(document)
        self.summary.hidden += public is None
        self.summary.private_fields += private_fields
        json, is_all_public = orjson.dumps(document), public is document
        return Update(identifier, json, sorted(sets), set_names=names, is_all_public=is_all_public)


def is_not_public(incoming: Incoming) -> bool:
    """Say whether a deletion stands for a draft or a private record, not for a deleted one."""
    return incoming.deleted and incoming.identifier is None and incoming.kind is None

"""Mirroring an endpoint: storing its pages as they come, and remembering how far the copy is.

A page's records are committed before the position after it, so a killed run repeats one page at
most. Deletions wait until the list has ended, and only then does the source's date move.
"""

import json
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import asdict, dataclass, replace
from hashlib import sha1
from typing import Any

import sqlalchemy as sa

from ..backends.base import Backend
from ..core.database import db
from ..core.items import SetInfo, Stamp
from ..core.syntax import MAX_NAME_LENGTH, is_within, lineage
from ..ledger.sql import CHUNK, execute, execute_many, upsert
from ..readers.endpoint.description import describe_endpoint, list_sets
from ..readers.endpoint.harvest import Checkpoint, Harvest, Received
from ..readers.endpoint.responses import Endpoint, EndpointError
from ..readers.events import Broken, Incoming
from . import sources
from .history.journal import Journal
from .importer import Import, importing
from .options import Reporter, Summary
from .ownership import DEFAULT_SOURCE, identifiers_of
from .source import Source
from .tables import source_header

_C = source_header.c


@dataclass(frozen=True, slots=True)
class MirrorState:
    """How far the copy is. It holds for one URL with one set of options."""

    definition: str  # a digest of those
    prefix: str | None = None
    since: Stamp | None = None  # the `responseDate` of the last harvest that ended
    checkpoint: dict[str, Any] | None = None  # of the harvest that has not
    is_first: bool = False  # that harvest began when the source had no records


def read_mirror_state(source: Source) -> MirrorState:
    """Give a source's state; an empty one if its URL or options have changed."""
    options = source.options
    parts = [source.locations, options.metadata_prefix, options.remote_set, options.set_spec]
    reading = {name: value for name, value in asdict(source.reading).items() if value}
    text = json.dumps([*parts, options.id_prefix, reading], sort_keys=True)
    definition = sha1(text.encode(), usedforsecurity=False).hexdigest()
    stored = None if source.name == DEFAULT_SOURCE else sources.read_column(source.name, "harvest")
    is_current = stored and stored["definition"] == definition
    return MirrorState(**stored) if stored and is_current else MirrorState(definition)


def mirror(backend: Backend, source: Source, journal: Journal) -> Summary:
    """Bring a source in line with its endpoint."""
    state = read_mirror_state(source)
    if source.options.full and state.is_first and not source.options.dry_run:
        # There is nothing for --full to find yet, and without it the harvest can be resumed.
        source = replace(source, options=replace(source.options, full=False))
    with (
        closing(Endpoint(source.locations[0], journal.say)) as endpoint,
        importing(backend, source, journal) as run,
    ):
        db.session.rollback()  # no transaction stays open while the origin is waited for
        return _Mirror(backend, source, state, endpoint, run, journal).run()


class _Mirror:
    def __init__(
        self,
        backend: Backend,
        source: Source,
        state: MirrorState,
        endpoint: Endpoint,
        run: Import,
        reporter: Reporter,
    ) -> None:
        self._source, self._state, self._endpoint = source, state, endpoint
        self._backend, self._import, self._reporter = backend, run, reporter

    def run(self) -> Summary:
        try:
            with closing(self._start()) as harvest:
                self._store_pages(harvest)
        except EndpointError as error:
            self._import.add([Broken(f"{self._endpoint.url}: {error}")])
            return self._import.finish()
        summary = self._import.finish(harvest.doubt)
        if summary.is_applied:
            since = self._state.since if harvest.began is None else harvest.began
            self._forget_headers()
            self._save(MirrorState(self._state.definition, harvest.prefix, since))
            self._copy_sets()
        return summary

    def _start(self) -> Harvest:
        state, options = self._state, self._source.options
        origin = describe_endpoint(self._endpoint, options.metadata_prefix, state.prefix)
        if origin.prefix != state.prefix:
            self._reporter.say(f"{self._endpoint.url}: harvesting {origin.prefix}")
            if not (origin.keeps_deletions or options.full):
                self._reporter.say("It does not keep its deletions for good; --full finds them.")
            state = MirrorState(state.definition, origin.prefix)
        if options.adopt or options.full:
            state = replace(state, checkpoint=state.checkpoint if state.is_first else None)
        since = None if options.adopt or options.full else state.since
        harvest = Harvest(self._endpoint, origin, options.remote_set, since, self._source.reading)
        self._state = state
        if self._import.can_checkpoint and state.checkpoint:
            self._resume(harvest, Checkpoint.from_json(state.checkpoint))
        elif self._import.can_checkpoint:
            self._forget_headers()
            is_first = next(identifiers_of(self._source.name), None) is None
            self._save(replace(state, checkpoint=None, is_first=is_first))
        return harvest

    def _resume(self, harvest: Harvest, checkpoint: Checkpoint) -> None:
        self._reporter.say(f"{self._endpoint.url}: resuming the harvest that was interrupted")
        harvest.resume(checkpoint)
        where = f"{self._endpoint.url}, before the interruption"
        for received in self._stored_headers():
            harvest.note(received)
            self._import.add(
                Incoming(where, each.identifier, {}, True, each.identifier, each.sets)
                for each in received
                if each.deleted
            )
        db.session.rollback()

    def _store_pages(self, harvest: Harvest) -> None:
        for page in harvest.pages():
            self._import.add(page.events)
            if self._import.can_checkpoint:
                self._import.checkpoint()
                self._store_headers(page.received)
                self._save(replace(self._state, checkpoint=asdict(page.checkpoint)))
            db.session.rollback()
            position = page.checkpoint.position
            self._reporter.progress(position.received, position.size or 0)

    def _copy_sets(self) -> None:
        name, outer = self._source.name, self._source.options.remote_set
        try:
            sets = list_sets(self._endpoint)
        except EndpointError as error:
            self._reporter.say(f"{self._endpoint.url}: the sets' names were not read: {error}")
            return
        if outer is not None:  # the origin's other sets are not made, unless a record is in them
            known = self._backend.repository.catalog().legal.keys() | lineage(outer)
            sets = [each for each in sets if each.spec in known or is_within(each.spec, outer)]
        stored = sources.read_column(name, "remote_sets") or {}
        earlier = {spec: SetInfo(spec, *texts) for spec, texts in stored.items()}
        if changed := [each for each in sets if each != earlier.get(each.spec)]:
            stored |= {each.spec: [each.name, each.description] for each in changed}
            sources.update_source(name, remote_sets=stored)
            self._import.store.describe_sets(changed, earlier)

    def _save(self, state: MirrorState) -> None:
        self._state = state
        sources.update_source(self._source.name, harvest=asdict(state))
        db.session.commit()

    def _store_headers(self, received: Sequence[Received]) -> None:
        rows = {
            each.identifier: {"source": self._source.name, **asdict(each)}
            for each in received
            if len(each.identifier) <= MAX_NAME_LENGTH  # the import has skipped the others
        }
        execute_many(upsert(source_header), list(rows.values()))

    def _stored_headers(self) -> Iterator[list[Received]]:
        query = sa.select(_C.identifier, _C.deleted, _C.has_metadata, _C.sets)
        query = query.where(_C.source == self._source.name).order_by(_C.identifier).limit(CHUNK)
        last = ""
        while rows := execute(query.where(_C.identifier > last)).all():
            yield [Received(row[0], row[1], row[2], tuple(row[3])) for row in rows]
            last = rows[-1].identifier

    def _forget_headers(self) -> None:
        execute(source_header.delete().where(_C.source == self._source.name))

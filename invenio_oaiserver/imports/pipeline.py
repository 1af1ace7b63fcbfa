"""Rendering some chunks of an import in other processes, while this one reads and writes others."""

import os
from collections import deque
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Protocol

from ..backends.base import Backend
from ..formats.registry import without_host_code
from ..ledger.state import read_state
from ..ledger.tables import RenditionStatus
from ..ledger.write import Rendition
from ..repository import fingerprints
from .record_rows import Prepared
from .render_process import Batch, Rendered, Renderer, Rendering
from .update import Update

_RECORDS_BEFORE_PROCESSES = 500  # for fewer, starting processes costs more than it saves
_MOST_PROCESSES = 4  # more would only wait for the importer


class Writer(Protocol):
    """Stores the chunks: a ``Store``, or an undo."""

    def write(self, updates: Sequence[Update], prepared: Mapping[str, Prepared]) -> dict[str, str]:
        """Apply updates and commit. Return the reason for each one that is refused."""


class Pipeline:
    """Stores chunks in the order given, each rendered before the write lock is taken.

    What is not rendered here is rendered when it is stored. ``refuse`` is told of each record that
    cannot be stored, and why.
    """

    def __init__(self, backend: Backend, store: Writer, refuse: Callable[[str, str], None]) -> None:
        self._backend, self._store, self._refuse = backend, store, refuse
        repository = backend.repository
        is_ahead = repository.standalone and backend.renders_on_save
        self._settings = without_host_code(repository.settings.values)
        self._rendering = Rendering(self._settings) if is_ahead else None
        self._rendered = 0
        self._renderers: list[Renderer] = []
        self._busy: deque[tuple[Renderer, Sequence[Update]]] = deque()

    def put(self, updates: Sequence[Update]) -> None:
        """Have a chunk stored, by the next ``flush`` at the latest."""
        if not updates:
            return
        if self._rendering is None:
            self._write(updates, {})
            return
        batch = _batch_of(updates)
        if not self._renderers:
            self._start_processes_after(len(batch.records))
            self._write(updates, self._rendering.render_all(batch))
        elif len(self._busy) < len(self._renderers):
            idle = self._renderers[len(self._busy)]
            idle.start(batch)
            self._busy.append((idle, updates))
        else:
            renderer, earlier = self._busy.popleft()
            made = renderer.result()
            renderer.start(batch)
            self._busy.append((renderer, updates))
            self._write(earlier, made)

    def holds_any(self, identifiers: Collection[str]) -> bool:
        """Whether an update of one of some records is still to be stored."""
        return any(u.identifier in identifiers for _, updates in self._busy for u in updates)

    def flush(self) -> None:
        """Store all that was put."""
        while self._busy:
            renderer, updates = self._busy.popleft()
            self._write(updates, renderer.result())

    def close(self) -> None:
        """End the processes."""
        for renderer in self._renderers:
            renderer.close()

    def _start_processes_after(self, count: int) -> None:
        self._rendered += count
        if self._rendered >= _RECORDS_BEFORE_PROCESSES and (cores := os.cpu_count() or 1) > 1:
            for _ in range(min(cores, _MOST_PROCESSES)):
                self._renderers.append(Renderer(self._settings))

    def _write(self, updates: Sequence[Update], made: Mapping[str, Rendered]) -> None:
        current = fingerprints(self._backend.repository.formats())
        prepared = {
            update.identifier: Prepared(
                _renditions(each, current), each.words, each.digest, update.is_all_public
            )
            for update in updates
            if (each := made.get(update.identifier))
        }
        for identifier, reason in self._store.write(updates, prepared).items():
            self._refuse(identifier, reason)


def _batch_of(updates: Sequence[Update]) -> Batch:
    records = [(u.identifier, u.json, u.is_all_public) for u in updates if u.json is not None]
    noted = read_state().harvested or {}
    return Batch(records, tuple((prefix, entry[0], entry[1]) for prefix, entry in noted.items()))


def _renditions(made: Rendered, current: Mapping[str, str]) -> dict[str, Rendition]:
    """Those of a record's formats that the repository has with the same fingerprint."""
    renditions = {}
    for (prefix, fingerprint), body in made.bodies.items():
        if fingerprint and fingerprint == current.get(prefix):
            status = RenditionStatus.READY if body else RenditionStatus.ABSENT
            packed, checksum = body or (None, None)
            renditions[prefix] = Rendition(status, fingerprint, packed, checksum=checksum)
    return renditions

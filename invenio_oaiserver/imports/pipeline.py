"""Rendering some chunks of an import in other processes, while this one reads and writes others."""

import os
from collections import deque
from collections.abc import Callable, Collection, Mapping, Sequence

from ..backends.base import Backend
from ..formats.registry import load_formats, without_host_code
from ..ledger.tables import RenditionStatus
from ..ledger.write import Rendition
from ..privacy import privacy_of
from ..repository import fingerprints
from .render_process import Bodies, Renderer, render_all
from .store import Store
from .update import Update

_RECORDS_BEFORE_PROCESSES = 500  # for fewer, starting processes costs more than it saves
_MOST_PROCESSES = 4  # more would only wait for the importer


class Pipeline:
    """Stores chunks in the order given, each rendered before the write lock is taken.

    What is not rendered here is rendered when it is stored. ``refuse`` is told of each record that
    cannot be stored, and why.
    """

    def __init__(self, backend: Backend, store: Store, refuse: Callable[[str, str], None]) -> None:
        self._backend, self._store, self._refuse = backend, store, refuse
        repository = backend.repository
        is_ahead = repository.standalone and backend.renders_on_save
        self._settings = without_host_code(repository.settings.values)
        self._formats = list(load_formats(self._settings).values()) if is_ahead else []
        self._rendered = 0
        self._renderers: list[Renderer] = []
        self._busy: deque[tuple[Renderer, Sequence[Update]]] = deque()

    def put(self, updates: Sequence[Update]) -> None:
        """Have a chunk stored, by the next ``flush`` at the latest."""
        if not updates:
            return
        records = [(u.identifier, u.json) for u in updates if u.json is not None]
        if not self._renderers:
            self._write(updates, self._render_here(records) if self._formats else {})
        elif len(self._busy) < len(self._renderers):
            idle = self._renderers[len(self._busy)]
            idle.start(records)
            self._busy.append((idle, updates))
        else:
            renderer, earlier = self._busy.popleft()
            made = renderer.result()
            renderer.start(records)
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

    def _render_here(self, records: Sequence[tuple[str, bytes]]) -> dict[str, Bodies]:
        self._rendered += len(records)
        if self._rendered >= _RECORDS_BEFORE_PROCESSES and (cores := os.cpu_count() or 1) > 1:
            for _ in range(min(cores, _MOST_PROCESSES)):
                self._renderers.append(Renderer(self._settings))
        privacy = privacy_of(self._settings)
        return {name: render_all(self._formats, privacy, name, json) for name, json in records}

    def _write(self, updates: Sequence[Update], made: Mapping[str, Bodies]) -> None:
        current = fingerprints(self._backend.repository.formats())
        renditions = {
            identifier: {
                prefix: Rendition(
                    RenditionStatus.READY if body else RenditionStatus.ABSENT,
                    fingerprint,
                    body or None,
                )
                for (prefix, fingerprint), body in bodies.items()
                if fingerprint and fingerprint == current.get(prefix)
            }
            for identifier, bodies in made.items()
        }
        for identifier, reason in self._store.write(updates, renditions).items():
            self._refuse(identifier, reason)

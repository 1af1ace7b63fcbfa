"""A back end behind the interface that the verbs use, ``protocol.store.ItemStore``."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from ..core.items import PAGE_BYTES, Identity, Item, Position, Selection, SetInfo, Stamp
from ..formats.base import Format
from ..ledger.lock import clock, response_date
from ..ledger.read import LIVE_HEADERS, View
from .anonymity import anonymously
from .base import Backend
from .dissemination import add_about, missing, render, servable, settle_deleted, view_of


class BackendItemStore:
    """Answers as to an anonymous harvester, whoever is logged in."""

    def __init__(self, backend: Backend) -> None:
        self._backend = backend
        self.settings = backend.repository.settings

    def response_date(self) -> Stamp:
        return response_date()

    def identity(self) -> Identity:
        backend, settings = self._backend, self.settings
        with anonymously():
            now, earliest = clock(), backend.earliest()
            return Identity(
                settings.text("REPOSITORY_NAME"),
                settings["PROTOCOL_VERSION"],
                settings.admin_emails,
                now if earliest is None else earliest,
                backend.deleted_record(),
                settings["GRANULARITY"],
                [name for name in settings["COMPRESSIONS"] if name != "identity"],
                backend.repository.descriptions(),
            )

    def sets(self) -> list[SetInfo]:
        return self._backend.repository.listed_sets()

    def formats(self, item: Item | None = None) -> Mapping[str, Format]:
        backend, formats = self._backend, self._backend.repository.formats()
        if item is None:
            return formats
        with anonymously():
            record = backend.sources([item]).get(item.identifier)
            return {
                p: each for p, each in formats.items() if record and render(backend, record, each)
            }

    def get(self, identifier: str, each: Format | None = None) -> Item | None:
        backend = self._backend
        with anonymously():
            if each is None:
                view = replace(LIVE_HEADERS, deletions=self.settings.shows_deletions)
                return backend.get(identifier, view)
            item = backend.get(identifier, view_of(backend, each, bodies=True))
            return item and next(iter(servable(backend, [item], each)), item)

    def missing(self, item: Item, each: Format) -> Sequence[str]:
        if each.missing is None:
            return ()
        with anonymously():
            record = self._backend.sources([item]).get(item.identifier)
            return missing(record, each) if record else ()

    def items(
        self,
        selection: Selection,
        each: Format | None,
        bodies: bool,
        after: Position | None,
        limit: int,
    ) -> list[Item]:
        backend, items, room = self._backend, list[Item](), PAGE_BYTES
        with anonymously():
            for batch in backend.items(selection, self._view(each, bodies), after, limit):
                for item in servable(backend, batch, each) if each else batch:
                    items.append(item)
                    if bodies and item.metadata:
                        room -= len(item.metadata)
                    if len(items) == limit or (room < 0 and len(items) > 1):
                        return items
        return items

    def count(self, selection: Selection, each: Format | None) -> int:
        with anonymously():
            return self._backend.count(selection, self._view(each, bodies=False))

    def complete(self, items: Sequence[Item], each: Format, with_deleted_data: bool) -> None:
        with anonymously():
            add_about(self._backend, items, each)
            settle_deleted(self._backend, items, each, with_deleted_data)

    def _view(self, each: Format | None, bodies: bool) -> View:
        return view_of(self._backend, each, bodies) if each else LIVE_HEADERS

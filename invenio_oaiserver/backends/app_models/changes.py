"""Which records a transaction of the app's touches."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import sqlalchemy as sa
from sqlalchemy.orm import InstanceState

from ...ledger.lock import hold_import_lock
from ...ledger.sql import chunks, execute, is_sqlite
from . import entries
from .entries import Entry
from .exposure import Exposure, RowFunction
from .keys import Key, primary_key_of
from .problems import related_failure
from .reader import AppCodeError, reading
from .store import ModelStore, new_entry


class Changes:
    """The rows to read again at the commit.

    Only keys are kept. So a change that a savepoint undoes needs no care: its row is read, and
    found to be as the ledger has it.
    """

    def __init__(self, store: ModelStore) -> None:
        self._store = store
        self._exposed: dict[type, dict[Key, None]] = defaultdict(dict)  # in the order of saving
        self._related: dict[type, set[Key]] = defaultdict(set)
        self._failures: dict[bytes, Entry] = {}

    def add(self, model: type, keys: Iterable[Key]) -> None:
        """Note rows of an exposed model."""
        self._exposed[primary_key_of(model).root] |= dict.fromkeys(keys)

    def add_related(self, model: type, keys: Iterable[Key]) -> None:
        """Note rows of a related model, whose exposed rows are looked up at the commit."""
        self._related[primary_key_of(model).root].update(keys)

    def before_related_change(self, model: type, keys: Iterable[Key], lock: bool = True) -> None:
        """Note the exposed rows that some related rows have now, as they may be about to lose them.

        ``lock`` is for rows that will be written: nobody may move them in between.
        """
        root = primary_key_of(model).root
        for some in chunks({*keys} - self._related[root]):
            if lock:
                _lock_rows(root, some)
            self._follow(root, some)
            self._related[root].update(some)

    def is_relevant(self, state: InstanceState[Any], changed: Iterable[str]) -> bool:
        """Whether a change of some attributes of a related row may alter all its exposed rows.

        A painter who gets one more picture alters only that picture, which is noted here.
        """
        is_relevant, relationships = False, state.mapper.relationships
        for name in changed:
            target = relationships[name].mapper.class_ if name in relationships else object
            if (
                target is object
                or not relationships[name].uselist
                or not self._leads_to(state.class_, target)
            ):
                is_relevant = True
                continue
            history = state.attrs[name].history
            moved = [sa.inspect(each).identity for each in (*history.added, *history.deleted)]
            self.add(target, filter(None, moved))
        return is_relevant

    def at_commit(self) -> Iterator[list[Entry]]:
        """The changed rows, in chunks.

        Commits take turns from here on. Else one might miss a picture that another adds, while
        that one misses the painter's new name.
        """
        if not (self._exposed or self._related):
            return
        hold_import_lock()
        for root, keys in self._related.items():
            for some in chunks(keys):
                self._follow(root, some)
        entries.save(self._failures.values())
        yield from chunks(
            new_entry(root, key) for root, keys in self._exposed.items() for key in keys
        )

    def _functions(self, root: type) -> Iterator[tuple[Exposure, type, RowFunction]]:
        for exposure in self._store.exposures.values():
            for related, function in exposure.related.items():
                if primary_key_of(related).root is root:
                    yield exposure, related, function

    def _leads_to(self, related: type, target: type) -> bool:
        """Whether the only exposed rows that depend on a related model are the target's."""
        root = primary_key_of(target).root
        functions = self._functions(primary_key_of(related).root)
        return all(exposure.key.root is root for exposure, _, _ in functions)

    def _follow(self, root: type, keys: Sequence[Key]) -> None:
        with reading() as reader:
            for exposure, related, function in self._functions(root):
                rows, failure = [], None
                try:
                    rows = reader.call("loading it", reader.rows, related, keys)
                except AppCodeError as error:
                    failure = error
                for row in rows:
                    try:
                        found = reader.call("related", exposure.related_keys, function, row)
                        self.add(exposure.model, found)
                    except AppCodeError as error:
                        failure = error
                if failure:
                    entry = related_failure(exposure, related, str(failure))
                    self._failures[entry.record_key] = entry


def _lock_rows(model: type, keys: Sequence[Key]) -> None:
    """Take the lock that writing these rows will take."""
    if is_sqlite():
        hold_import_lock()
    else:
        key = primary_key_of(model)
        query = key.among(sa.select(*key.attributes)).order_by(*key.attributes)
        execute(query.with_for_update(key_share=True), key.parameters(keys))

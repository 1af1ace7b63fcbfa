"""Sending requests to an index or alias whose indices may be swapped, restored or missing."""

import time
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any
from weakref import WeakKeyDictionary

from invenio_search.engine import search

from ...errors import UnavailableError
from .failures import cluster_errors, whole

RECENT_SECONDS = 10
"""How long a process reuses a description of the indices, so that a page takes one request."""

_SETTINGS = ("uuid", "history.uuid", "number_of_shards", "max_result_window", "replication.type")
_DEFAULT_WINDOW = 10_000


@dataclass(frozen=True, slots=True)
class IndexSettings:
    """The settings of one index that matter here."""

    uuid: str
    identity: str  # differs in an index that was rebuilt, or restored from a snapshot
    shards: int
    result_window: int
    copies_segments: bool  # with segment replication, a replica may lag even after a refresh

    @classmethod
    def from_reply(cls, settings: Mapping[str, Any]) -> "IndexSettings":
        """Read the cluster's ``settings.index``."""
        uuid, history = settings["uuid"], settings.get("history", {}).get("uuid")
        return cls(
            uuid,
            f"{uuid}:{history}" if history else uuid,
            int(settings["number_of_shards"]),
            int(settings.get("max_result_window", _DEFAULT_WINDOW)),
            copies_segments(settings),
        )


Indices = Mapping[str, IndexSettings]

_recent: WeakKeyDictionary[Any, dict[str, tuple[float, Indices]]] = WeakKeyDictionary()


def copies_segments(settings: Mapping[str, Any]) -> bool:
    """Whether an index's settings turn on OpenSearch's segment replication."""
    return str(settings.get("replication", {}).get("type")).upper() == "SEGMENT"


class IndexClient:
    """Sends the requests of one page or one step of work, and checks that the indices stay.

    If the name has no index at the first request, every answer is empty. If the indices change
    later, requests raise UnavailableError, so that a 404 is never taken for "no documents".
    """

    def __init__(self, client: Any, name: str) -> None:
        self.client, self.name = client, name
        self._indices: Indices | None = None
        self._has_answered = False

    def describe(self) -> Indices:
        """Find the indices behind the name, unless this object has already."""
        if self._indices is None:
            self._indices = self._read_settings()
            if self._has_answered and not self._indices:
                raise self.changed()
        return self._indices

    @property
    def indices(self) -> Indices:
        """The indices behind the name, as this object first found them."""
        return self.describe()

    @property
    def recent_indices(self) -> Indices:
        """The indices, from a description of the last few seconds if that saves a request."""
        until, indices = _recent.get(self.client, {}).get(self.name, (0.0, {}))
        return indices if self._indices is None and time.monotonic() < until else self.indices

    @property
    def is_absent(self) -> bool:
        """Whether an earlier request has found that the name has no index."""
        return self._indices == {}

    @property
    def result_window(self) -> int:
        """The most hits that one search may ask for."""
        windows = (index.result_window for index in self.recent_indices.values())
        return min(windows, default=_DEFAULT_WINDOW)

    def copies(self, shard: int | None) -> dict[str, str]:
        """The ``preference`` of a search: one shard if given, and primaries if replicas may lag."""
        parts = [] if shard is None else [f"_shards:{shard}"]
        if any(index.copies_segments for index in self.recent_indices.values()):
            parts.append("_primary")
        return {"preference": "|".join(parts)} if parts else {}

    def ask(self, request: Any, **arguments: Any) -> dict[str, Any]:
        """The reply to a request on the index; an empty one if there never was an index."""
        if self.is_absent:
            return {}
        reply = self._send(request, **arguments)
        if reply is None:
            if self.indices:
                raise self.changed()
            return {}
        self._has_answered = True
        return reply

    def require_unchanged(self) -> None:
        """Raise UnavailableError unless the name still has the indices that it had."""
        before = {index.identity for index in self.indices.values()}
        if before != {index.identity for index in self._read_settings().values()}:
            raise self.changed()

    def require_known(self, names: set[str]) -> None:
        """Raise UnavailableError for an answer from an index that was not behind the name."""
        if self._indices is not None and not names <= self._indices.keys():
            raise self.changed()

    def forget_indices(self) -> None:
        """Describe the indices anew at the next request, as the caller has just made one."""
        self._indices, self._has_answered = None, False

    def changed(self) -> UnavailableError:
        """The error for indices that changed between two requests."""
        return UnavailableError(f"The index {self.name} has just gone missing or been replaced.")

    def _read_settings(self) -> Indices:
        names = ",".join(f"index.{name}" for name in _SETTINGS)
        reply = self._send(self.client.indices.get_settings, name=names) or {}
        indices = {n: IndexSettings.from_reply(i["settings"]["index"]) for n, i in reply.items()}
        until = time.monotonic() + RECENT_SECONDS if indices else 0.0
        _recent.setdefault(self.client, {})[self.name] = (until, indices)
        return indices

    def _send(self, request: Any, **arguments: Any) -> dict[str, Any] | None:
        """The reply, or None if the name has no index."""
        try:
            with cluster_errors():
                reply = whole(request(index=self.name, **arguments))
        except search.NotFoundError:
            return None
        # A name with a wildcard that matches no index gets an answer from no shard, not a 404.
        is_for_one_shard = "_shards:" in arguments.get("preference", "")
        has_no_shard = reply.get("_shards", {}).get("total") == 0 and not is_for_one_shard
        return None if has_no_shard else reply

"""The index that holds the sets' queries, with the record index's mapping and analyzers."""

import hashlib
import json
import logging
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Any

from invenio_search.engine import search

from ....errors import SettingError, UnavailableError
from ....ledger.sql import CHUNK, chunks
from ..failures import is_temporary, within_body_limit
from ..index_client import IndexSettings
from .mappings import Json, field_types, merge
from .query_rewrite import Target, bare_fields

logger = logging.getLogger(__name__)

OWN = "_oaiset"
_OWN_MAPPING = {
    "properties": {
        "query": {"type": "percolator"},
        "key": {"type": "keyword"},
        "layout": {"type": "keyword"},
        "checksum": {"type": "long"},
        "stored": {"type": "date", "format": "epoch_second"},
        "nothing": {"type": "keyword"},
    }
}
_MAPPING_DEFAULTS = {
    "properties": {},
    "dynamic": True,
    "dynamic_templates": [],
    "date_detection": True,
    "numeric_detection": False,
}
_COPIED_SETTINGS = ("analysis", "similarity", "mapping", "max_ngram_diff", "max_shingle_diff")


class Stale(Exception):
    """The index has changed since it was described. Describe it again, and retry."""


@dataclass(frozen=True)
class Index:
    """An index as the cluster described it; or those behind an alias, as one."""

    name: str
    mapping: Json
    settings: Json
    aliases: frozenset[str]

    @cached_property
    def types(self) -> dict[str, str]:
        return dict(field_types(self.mapping))

    @property
    def result_window(self) -> int:
        """The most hits that one search may ask for."""
        return IndexSettings.from_reply(self.settings).result_window

    @property
    def default_fields(self) -> list[str]:
        """The fields for bare terms, if the app's index settings list them."""
        names = self.settings.get("query", {}).get("default_field", [])
        names = [names] if isinstance(names, str) else names
        return [] if "*" in names else names


@dataclass(frozen=True)
class Layout:
    """The index where queries are stored, and the record index if there is one."""

    percolators: Index
    records: Index | None

    @cached_property
    def fingerprint(self) -> str:
        """A hash of everything that decides how the percolator indexes a query."""
        return digest(
            [self.percolators.settings["uuid"], self.percolators.mapping.get("properties")]
        )

    @cached_property
    def target(self) -> Target:
        listed = self.records.default_fields if self.records else []
        return Target(listed or bare_fields(self.percolators.types), self.percolators.types)


def digest(value: Any) -> str:
    text = json.dumps(value, sort_keys=True, default=str)
    return hashlib.blake2b(text.encode(), digest_size=12).hexdigest()


class PercolatorIndex:
    """Reads, makes and mends the index. Any number of processes may do so at once."""

    def __init__(self, client: Any, record_index: str, dedicated: bool) -> None:
        self._client = client
        self._record_index = record_index
        self._dedicated = dedicated
        self._dedicated_name = f"{record_index}-percolators"

    def records(self) -> Index | None:
        """Describe the record index. Behind an alias, the last name wins a disagreement."""
        found = [i for i in self._describe(self._record_index) if i.name != self._dedicated_name]
        return reduce(_join, found) if found else None

    def describe(self) -> tuple[Index | None, Index | None]:
        """Describe the percolator index and the record index, changing nothing."""
        records = self.records()
        if found := self._describe(self._dedicated_name):
            return found[0], records
        if records and not self._dedicated:
            return self._describe(records.name)[0], records
        # Only the app creates the record index, even if the queries are to live in it.
        return None, records

    def prepare(self, known: Layout | None) -> Layout:
        """Bring the index in line with the record index, unless both are as last `known`."""
        percolators, records = self.describe()
        if known and (percolators, records) == (known.percolators, known.records):
            return known
        if percolators is None:
            self._create(records, {})
        elif records and percolators.name == records.name:
            self._client.indices.put_mapping(
                index=percolators.name, body=_with_own_fields({}, records)
            )
        elif not self._extend(percolators, records):
            self._replace(percolators, records)
        return self._confirm(records)

    def learn(self, layout: Layout, documents: Iterable[Json]) -> None:
        """Let dynamic mapping add the fields of these documents, and store none of them."""
        # The cluster maps a document before it tests the condition, which never holds.
        action = {"index": {"_id": "oaiset:never-stored", "if_seq_no": 0, "if_primary_term": 1}}
        self.bulk(layout.percolators.name, ((action, document) for document in documents))

    def bulk(self, name: str, writes: Iterable[tuple[Json, Json]]) -> dict[str, Any]:
        """Send actions with their documents. Give the reason for each id that was refused."""

        def send(some: Sequence[tuple[Json, Json]]) -> list[Json]:
            lines = [line for write in some for line in write]
            return list(self._client.bulk(index=name, body=lines)["items"])

        refused = {}
        for chunk in chunks(writes):
            for item in within_body_limit(send, chunk):
                (result,) = item.values()
                if result["status"] == 404:
                    raise Stale
                if result["status"] in (400, 409):
                    refused[result["_id"]] = result["error"].get("caused_by", result["error"])
                elif is_temporary(result["status"]) or "error" in result:
                    raise UnavailableError(f"The index {name} took no query: {result['error']}")
        return refused

    def _confirm(self, expected: Index | None) -> Layout:
        """Read both indices back, as another process may have changed either meanwhile."""
        percolators, records = self.describe()
        if percolators is None:
            raise Stale
        if (
            records is None or records.name != percolators.name
        ):  # the queries have an index to themselves
            if records != expected:
                raise Stale
            self._leave_aliases(percolators, records)
            if records and not records.types.items() <= percolators.types.items():
                raise Stale
        if percolators.types.get(f"{OWN}.query") != "percolator":
            raise Stale
        return Layout(percolators, records)

    def _describe(self, name: str) -> list[Index]:
        found = self._client.indices.get(index=name, ignore_unavailable=True, allow_no_indices=True)
        return [
            Index(name, index["mappings"], index["settings"]["index"], frozenset(index["aliases"]))
            for name, index in sorted(found.items(), reverse=True)
        ]

    def _create(self, records: Index | None, kept_settings: Json) -> None:
        settings = kept_settings | {"number_of_shards": 1, "auto_expand_replicas": "0-1"}
        if records:
            settings |= {k: records.settings[k] for k in _COPIED_SETTINGS if k in records.settings}
            limits = records.settings.get("mapping", {})
            most = int(limits.get("total_fields", {}).get("limit", 1000)) + 100  # ours besides
            settings["mapping"] = limits | {"total_fields": {"limit": most}}
        body = {"settings": {"index": settings}, "mappings": _copied_mapping(records)}
        try:
            self._client.indices.create(index=self._dedicated_name, body=body)
        except search.RequestError as error:
            if error.error != "resource_already_exists_exception":
                raise SettingError(
                    f"The index {self._dedicated_name} cannot be made with the mapping of "
                    f"{self._record_index}; check the index templates that match it: {error}"
                ) from error
        for percolators in self._describe(self._dedicated_name):
            self._leave_aliases(percolators, records)

    def _extend(self, percolators: Index, records: Index | None) -> bool:
        if records and not _analyses_alike(percolators.settings, records.settings):
            return False
        try:
            self._client.indices.put_mapping(index=percolators.name, body=_copied_mapping(records))
        except search.RequestError:
            return False
        return True

    def _replace(self, percolators: Index, records: Index | None) -> None:
        """Make the index anew, as neither a field's type nor an analyzer can be changed."""
        logger.warning("Remaking %s, which differs from %s", percolators.name, self._record_index)
        kept: Sequence[Json] = []
        if percolators.types.get("query") == "percolator":
            body = {"query": {"bool": {"must_not": {"exists": {"field": f"{OWN}.key"}}}}}
            self._client.indices.refresh(index=percolators.name)
            size = min(CHUNK, percolators.result_window)
            kept = list(search.helpers.scan(self._client, body, index=percolators.name, size=size))
        if self._describe(percolators.name) != [percolators]:
            raise Stale  # another process has been quicker
        self._client.indices.delete(index=percolators.name)
        self._create(records, {"percolator": percolators.settings.get("percolator", {})})
        writes = (({"create": {"_id": hit["_id"]}}, hit["_source"]) for hit in kept)
        self.bulk(self._dedicated_name, writes)

    def _leave_aliases(self, percolators: Index, records: Index | None) -> None:
        """Undo what an index template for `records*` does to `records-percolators`."""
        shared = percolators.aliases & {self._record_index, *(records.aliases if records else ())}
        if shared:
            self._client.indices.delete_alias(
                index=percolators.name, name=sorted(shared), ignore=404
            )


def _join(first: Index, second: Index) -> Index:
    mapping, settings = merge(first.mapping, second.mapping), merge(first.settings, second.settings)
    return Index(first.name, mapping, settings, first.aliases | second.aliases)


def _copied_mapping(records: Index | None) -> Json:
    if records is None:
        return _with_own_fields({}, None)
    copied = (*_MAPPING_DEFAULTS, "dynamic_date_formats")
    mapping = {key: records.mapping[key] for key in copied if key in records.mapping}
    return _with_own_fields(_MAPPING_DEFAULTS | mapping, records)


def _with_own_fields(mapping: Json, records: Index | None) -> Json:
    own: Json = {OWN: _OWN_MAPPING}
    if records is None or "query" not in records.types:  # else the name is taken
        own["query"] = {"type": "percolator"}
    return mapping | {"properties": mapping.get("properties", {}) | own}


def _analyses_alike(percolators: Json, records: Json) -> bool:
    def essence(settings: Json) -> dict[tuple[str, str], Any]:
        parts = settings.get("analysis", {})
        named = {(part, name): parts[part][name] for part in parts for name in parts[part]}
        defaults = {("analyzer", name): None for name in ("default", "default_search")}
        lenience = settings.get("mapping", {})
        flags = {("mapping", flag): lenience.get(flag) for flag in ("coerce", "ignore_malformed")}
        return defaults | named | flags

    ours = essence(percolators)
    return all(ours.get(key) == value for key, value in essence(records).items())

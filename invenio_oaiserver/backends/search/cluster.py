"""Requests to the record index. They open no scroll, and a partial answer raises an error."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any
from uuid import NAMESPACE_URL, UUID, uuid5

from invenio_search import current_search_client
from invenio_search.engine import search

from ...core.items import Document, Position, Stamp
from ...core.settings import Settings
from ...errors import SettingError, UnavailableError
from ...ledger.sql import CHUNK, chunks
from ..anonymity import anonymously
from .failures import cluster_errors, whole

Query = Mapping[str, Any]

EVERYTHING: Query = {"match_all": {}}

_LAST_MILLISECOND = 2**63 // 1_000_000 - 1

_SAMPLE = 100

# Every sort names a type, as an index that was never written lacks even the cluster's own fields.
_BY_WRITE = {"_seq_no": {"unmapped_type": "long"}}


@dataclass(slots=True)  # not frozen, like an item: one is made for each record of a page
class Hit:
    """An indexed document."""

    id: str
    index: str
    seq_no: int  # rises with every write to its shard
    version: int
    stamp: Stamp  # the index's own datestamp
    sort: Position
    shown: bool  # whether the search class lets it through
    document: Document  # its `_source`; empty if that was not asked for, or it is not shown

    @property
    def record_id(self) -> UUID:
        """The record's id, or a stand-in for a document that has another kind of id."""
        return _as_uuid(self.id) or uuid5(NAMESPACE_URL, self.id)

    @property
    def is_record(self) -> bool:
        """Whether the id is a record's, by which the ledger can find the document again."""
        return _as_uuid(self.id) is not None


@dataclass(frozen=True, slots=True)
class Shard:
    """A shard, and the sequence number up to which every write has reached all its copies."""

    index: str
    number: int
    checkpoint: int
    index_uuid: str
    siblings: int  # how many shards its index has


def all_of(*queries: Query) -> Query:
    """The query for documents that match all of the queries."""
    return {"bool": {"filter": list(queries)}}


def any_of(*queries: Query) -> Query:
    """The query for documents that match any of the queries. With none, it matches nothing."""
    either = {"bool": {"should": list(queries), "minimum_should_match": 1}}
    return either if queries else {"match_none": {}}


def lacking(field: str) -> Query:
    """The query for documents with no indexed value in a field."""
    return {"bool": {"must_not": {"exists": {"field": field}}}}


def having(field: str, value: str) -> Query:
    """The query for a value in a field, however the host maps that. It may match too much."""
    return any_of({"match_phrase": {field: value}}, {"term": {f"{field}.keyword": value}})


def written_after(index: str, seq_no: int) -> Query:
    """The query for the documents of an index whose last write has a higher sequence number."""
    return all_of({"term": {"_index": index}}, {"range": {"_seq_no": {"gt": seq_no}}})


class RecordIndex:
    """``OAISERVER_RECORD_INDEX``, as an anonymous harvester's search class shows it."""

    def __init__(self, settings: Settings) -> None:
        with anonymously():
            shown = settings.imported("SEARCH_CLS")(index=settings.text("RECORD_INDEX"))
            body = shown.to_dict()
        self.name = ",".join(shown._index)
        self.client: Any = current_search_client._get_current_object()
        self._shown = all_of(*(body[key] for key in ("query", "post_filter") if key in body))
        self._date = settings.text("LAST_UPDATE_KEY")
        self._created = settings.text("CREATED_KEY")

    def identities(self) -> dict[str, str]:
        """The UUID of each index behind the name. A rebuilt index has a new one."""
        return {name: settings["uuid"] for name, settings in self._settings().items()}

    def fields(self, names: Sequence[str]) -> dict[str, dict[str, Any]]:
        """The types of some fields; among them "unmapped" where only some indices have one."""
        reply = self._ask(self.client.field_caps, fields=",".join(names), include_unmapped=True)
        return dict(reply.get("fields", {}))

    def check_date(self) -> None:
        """Raise SettingError if the field for datestamps is mapped so that it cannot work."""
        for name, kind in self.fields([self._date]).get(self._date, {}).items():
            is_date = name in ("date", "date_nanos")
            if name != "unmapped" and not (is_date and kind["searchable"] and kind["aggregatable"]):
                how = "so that it cannot be searched and sorted" if is_date else f"as {name}"
                raise SettingError(
                    f"The index {self.name} maps {self._date!r} {how}. Map it as a plain date and"
                    " reindex, or name a date field in OAISERVER_LAST_UPDATE_KEY."
                )

    def fetch(self, record_ids: Collection[UUID], documents: bool) -> dict[UUID, Hit]:
        """Look up records by id, including those that the search class hides.

        If several indices hold a record, the copy with the latest date wins, then a hidden one.
        """
        hits: dict[UUID, Hit] = {}
        sort = [_by(self._date, "desc"), {"_score": "asc"}, _by_key("_index", "desc")]
        for some in chunks(record_ids, 5 * CHUNK):
            wanted = {str(record_id): record_id for record_id in some}
            while wanted:
                query = {
                    "filter": {"ids": {"values": list(wanted)}},
                    "should": {"constant_score": {"filter": self._shown}},
                }
                asked = len(wanted)
                raws = self._search({"bool": query}, sort, asked, documents)
                for raw in raws:
                    if record_id := wanted.pop(raw["_id"], None):
                        millis, score, _ = raw["sort"]
                        hits[record_id] = _hit(raw, millis, shown=score > 0)
                if len(raws) < asked:  # a full answer may hold one record twice and lack another
                    break
        return hits

    def by_date(self, query: Query, tie_breaker: str, after: Position, size: int) -> list[Hit]:
        """The next hits that the search class shows, by date."""
        sort = [_by(self._date), _by_key(tie_breaker)]
        more: dict[str, Any] = {"search_after": list(after)} if after else {}
        raws = self._search(all_of(self._shown, query), sort, size, True, **more)
        return [_hit(raw, raw["sort"][0], shown=True) for raw in raws]

    def between(self, start: Stamp | None, end: Stamp | None) -> Query:
        """The query for a range of dates, or slightly more. An undated document counts as 1970.

        Elasticsearch refuses a bound before 1970 and, on nanosecond dates, one after 2262.
        """
        millis = {}
        if start is not None and start > 0:
            millis["gte"] = min(start // 1000, _LAST_MILLISECOND)
        if end is not None and end // 1000 < _LAST_MILLISECOND:
            millis["lte"] = max(end // 1000, 0)
        if not millis:
            return EVERYTHING
        dated = {"range": {self._date: {**millis, "format": "epoch_millis"}}}
        return dated if "gte" in millis else any_of(dated, lacking(self._date))

    def count(
        self, query: Query = EVERYTHING, *, hidden_too: bool = False, shard: int | None = None
    ) -> int:
        """How many documents match."""
        body = {"query": query if hidden_too else all_of(self._shown, query)}
        return int(self._ask(self.client.count, body=body, **_only(shard)).get("count", 0))

    def sample(self, query: Query, field: str) -> list[Document]:
        """One field of some of the documents that match, whether shown or not."""
        return [raw["_source"] for raw in self._search(query, ["_doc"], _SAMPLE, field)]

    def earliest(self) -> Stamp | None:
        """The first creation or update date of what is shown."""
        stamps = []
        for name in (self._created, self._date):
            query = all_of(self._shown, {"exists": {"field": name}})
            with suppress(search.RequestError):  # the creation date is no date: do without it
                raws = self._search(query, [_by(name)], 1, False)
                stamps += [raw["sort"][0] * 1000 for raw in raws]
        return 0 if self.count(lacking(self._date)) else min(stamps, default=None)

    def checkpoints(self) -> list[Shard]:
        """Read each shard's checkpoint, then refresh so that all writes up to it are searchable."""
        indices = self._settings()
        stats = self._ask(self.client.indices.stats, metric="docs", level="shards")
        shards = []
        for name, settings in sorted(indices.items()):
            siblings = int(settings["number_of_shards"])
            copies = stats.get("indices", {}).get(name, {}).get("shards", {})
            if len(copies) < siblings:
                raise UnavailableError(f"A shard of the index {name} has no live copy.")
            for number in range(siblings):
                reached = max(copy["seq_no"]["global_checkpoint"] for copy in copies[str(number)])
                shards.append(Shard(name, number, reached, settings["uuid"], siblings))
        self._ask(self.client.indices.refresh)
        return shards

    def written(self, shard: Shard, after: int, query: Query = EVERYTHING) -> Iterator[list[Hit]]:
        """A shard's hits after a sequence number, in order; hidden ones too, and no documents."""
        settled = all_of(query, {"range": {"_seq_no": {"lte": shard.checkpoint}}})
        while after < shard.checkpoint:
            rest = all_of(settled, written_after(shard.index, after))
            raws = self._search(rest, [_BY_WRITE], CHUNK, False, shard=shard.number)
            if not raws:
                return
            yield [_hit(raw, 0, shown=False) for raw in raws]
            after = raws[-1]["_seq_no"]

    def _settings(self) -> dict[str, dict[str, str]]:
        names = "index.uuid,index.number_of_shards"
        reply = self._ask(self.client.indices.get_settings, name=names)
        return {name: found["settings"]["index"] for name, found in reply.items()}

    def _search(
        self,
        query: Query,
        sort: Sequence[Any],
        size: int,
        fields: bool | str,
        shard: int | None = None,
        **more: Any,
    ) -> list[dict[str, Any]]:
        body = {"query": query, "sort": sort, "size": size, "_source": fields, **more}
        body |= {"seq_no_primary_term": True, "version": True, "track_total_hits": False}
        try:
            reply = self._ask(self.client.search, body=body, **_only(shard))
        except search.RequestError:
            self.check_date()  # the likely cause, and one that can be told plainly
            raise
        return list(reply["hits"]["hits"]) if reply else []

    def _ask(self, request: Any, **arguments: Any) -> dict[str, Any]:
        """The reply to a request on the index; an empty one if the index does not exist."""
        try:
            with cluster_errors():
                return whole(request(index=self.name, **arguments))
        except search.NotFoundError:
            return {}


def _by(date: str, order: str = "asc") -> dict[str, Any]:
    """Sorts in milliseconds. A document without the date counts as from 1970."""
    return {date: {"order": order, "unmapped_type": "date", "missing": 0, "numeric_type": "date"}}


def _by_key(name: str, order: str = "asc") -> dict[str, Any]:
    return {name: {"order": order, "unmapped_type": "keyword", "missing": ""}}


def _only(shard: int | None) -> dict[str, str]:
    return {} if shard is None else {"preference": f"_shards:{shard}"}


def _hit(raw: Mapping[str, Any], millis: int, shown: bool) -> Hit:
    document = raw.get("_source", {}) if shown else {}
    return Hit(
        *(raw["_id"], raw["_index"], raw["_seq_no"], raw["_version"], millis * 1000),
        *(raw["sort"], shown, document),
    )


def _as_uuid(text: str) -> UUID | None:
    try:
        return found if str(found := UUID(text)) == text else None
    except ValueError:
        return None

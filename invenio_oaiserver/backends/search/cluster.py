"""Searching the record index. No request opens a scroll, and a partial answer raises an error."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any
from uuid import UUID

from invenio_search import current_search_client
from invenio_search.engine import search

from ...core.items import Document, Position, Stamp
from ...errors import SettingError, UnavailableError
from ...ledger.sql import CHUNK, chunks
from ...repository import Repository
from ..anonymity import anonymously
from .clauses import EVERYTHING, Query, all_of, any_of, lacking, with_ids, written_after
from .failures import LimitError
from .hits import STORED_DIGEST, WORDS, Hit, Shard
from .index_client import IndexClient

_LAST_MILLISECOND = 2**63 // 1_000_000 - 1

_SAMPLE = 100

TIE_BREAKERS = ("_oai.id", "_oai.id.keyword", "uuid")
"""The fields that may order hits of equal date."""

# Every sort names a type, as an index that was never written lacks even the cluster's own fields.
_BY_WRITE = {"_seq_no": {"unmapped_type": "long"}}


class RecordIndex(IndexClient):
    """``OAISERVER_RECORD_INDEX``, as an anonymous harvester's search class shows it."""

    def __init__(self, repository: Repository) -> None:
        settings = repository.settings
        with anonymously():
            shown = settings.imported("SEARCH_CLS")(index=settings.text("RECORD_INDEX"))
            body = shown.to_dict()
        super().__init__(current_search_client._get_current_object(), ",".join(shown._index))
        self.filter = all_of(*(body[key] for key in ("query", "post_filter") if key in body))
        self._repository = repository
        self._date = settings.text("LAST_UPDATE_KEY")
        self._created = settings.text("CREATED_KEY")

    @cached_property
    def fields(self) -> dict[str, dict[str, Any]]:
        """The types of the fields that lists use; "unmapped" where only some indices have one."""
        names = ",".join(("_oai", *TIE_BREAKERS, self._date))
        reply = self.ask(self.client.field_caps, fields=names, include_unmapped=True)
        return dict(reply.get("fields", {}))

    def check_date(self) -> None:
        """Raise SettingError if the field for datestamps is mapped so that it cannot work."""
        for name, kind in self.fields.get(self._date, {}).items():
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
            wanted, is_full = {str(record_id): record_id for record_id in some}, True
            while wanted and is_full:  # a full answer may hold one record twice and lack another
                query = {
                    "filter": with_ids(list(wanted)),
                    "should": {"constant_score": {"filter": self.filter}},
                }
                raws, is_full = self._search({"bool": query}, sort, len(wanted), documents)
                for raw in raws:
                    if record_id := wanted.pop(raw["_id"], None):
                        millis, score, _ = raw["sort"]
                        hits[record_id] = self._hit(raw, millis, shown=score > 0)
        return hits

    def by_date(self, query: Query, tie_breaker: str, after: Position, size: int) -> list[Hit]:
        """The next hits that the search class shows, by date. Hidden records are among them."""
        sort, hits, is_full = [_by(self._date), _by_key(tie_breaker)], list[Hit](), True
        while is_full and (rest := size - len(hits)):
            after = hits[-1].sort if hits else after
            more: dict[str, Any] = {"search_after": list(after)} if after else {}
            raws, is_full = self._search(all_of(self.filter, query), sort, rest, True, **more)
            hits += (self._hit(raw, raw["sort"][0], shown=True) for raw in raws)
        return hits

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
        body = {"query": query if hidden_too else all_of(self.filter, query)}
        return int(self.ask(self.client.count, body=body, **self.copies(shard)).get("count", 0))

    def sample(self, query: Query, field: str) -> list[Document]:
        """One field of some of the documents that match, whether shown or not."""
        return [raw["_source"] for raw in self._search(query, ["_doc"], _SAMPLE, field)[0]]

    def earliest(self) -> Stamp | None:
        """The first creation or update date of what is shown."""
        stamps = []
        for name in (self._created, self._date):
            query = all_of(self.filter, {"exists": {"field": name}})
            with suppress(search.RequestError):  # the creation date is no date: do without it
                raws, _ = self._search(query, [_by(name)], 1, False)
                stamps += [raw["sort"][0] * 1000 for raw in raws]
        return 0 if self.count(lacking(self._date)) else min(stamps, default=None)

    def checkpoints(self) -> list[Shard]:
        """Read each shard's checkpoint, then refresh so that all writes up to it are searchable."""
        indices, shards = self.indices, []
        stats = self.ask(self.client.indices.stats, metric="docs", level="shards")
        for name, index in sorted(indices.items()):
            found = stats.get("indices", {}).get(name, {})
            if found.get("uuid", index.uuid) != index.uuid:
                raise self.changed()
            for number in range(index.shards):
                copies = found.get("shards", {}).get(str(number), ())
                primary = next((copy for copy in copies if copy["routing"]["primary"]), None)
                if primary is None:
                    raise UnavailableError(f"A shard of the index {name} has no live primary.")
                reached = primary["seq_no"]["global_checkpoint"]
                history = primary.get("commit", {}).get("user_data", {}).get("history_uuid", "")
                shards.append(Shard(name, number, reached, index.identity, index.shards, history))
        self.ask(self.client.indices.refresh)
        return shards

    def written(self, shard: Shard, after: int, query: Query = EVERYTHING) -> Iterator[list[Hit]]:
        """A shard's hits after a sequence number, in order; hidden ones too, and no documents.

        In a shrunk index several documents share a number. Those always come in the same batch.
        """
        while after < shard.checkpoint:
            rest = all_of(query, _written_between(shard, after))
            raws, is_full = self._search(rest, [_BY_WRITE], CHUNK, False, shard.number)
            if not raws:
                return
            after = raws[-1]["_seq_no"]
            while is_full:
                known = with_ids([raw["_id"] for raw in raws if raw["_seq_no"] == after])
                ties = {"filter": [rest, {"term": {"_seq_no": after}}], "must_not": known}
                more, is_full = self._search({"bool": ties}, ["_doc"], CHUNK, False, shard.number)
                raws += more
            yield [self._hit(raw, 0, shown=False) for raw in raws]

    def count_written(self, shard: Shard, after: int, query: Query = EVERYTHING) -> int:
        """How many hits ``written`` should give."""
        query = all_of(query, _written_between(shard, after))
        return self.count(query, hidden_too=True, shard=shard.number)

    def term_at(self, shard: Shard, seq_no: int) -> int:
        """The primary term of a shard's last write up to a sequence number; 0 if there is none."""
        query = all_of({"term": {"_index": shard.index}}, {"range": {"_seq_no": {"lte": seq_no}}})
        sort = [{"_seq_no": {"unmapped_type": "long", "order": "desc"}}]
        raws, _ = self._search(query, sort, 1, False, shard.number)
        return raws[0]["_primary_term"] if raws else 0

    def _search(
        self,
        query: Query,
        sort: Sequence[Any],
        size: int,
        fields: bool | str,
        shard: int | None = None,
        **more: Any,
    ) -> tuple[list[dict[str, Any]], bool]:
        """At most as many raw hits as the index allows, and whether there may be more."""
        size = min(size, self.result_window)
        body = {"query": query, "sort": sort, "size": size, "_source": fields, **more}
        body |= {"seq_no_primary_term": True, "version": True, "track_total_hits": False}
        try:
            reply = self.ask(self.client.search, body=body, **self.copies(shard))
        except LimitError:
            if self.indices and self.result_window < size:  # it has just been lowered
                return self._search(query, sort, size, fields, shard, **more)
            raise
        except search.RequestError:
            self.check_date()  # the likely cause, and one that can be told plainly
            raise
        raws = list(reply["hits"]["hits"]) if reply else []
        self.require_known({raw["_index"] for raw in raws})
        return raws, len(raws) >= size

    def _hit(self, raw: Mapping[str, Any], millis: int, shown: bool) -> Hit:
        """Every document that leaves the index passes here, and loses what is private."""
        indexed = document = raw.get("_source", {}) if shown else {}
        if self._repository.standalone:
            indexed.pop(WORDS, None)
        if STORED_DIGEST in indexed and self._repository.standalone:
            document = {key: value for key, value in indexed.items() if key != STORED_DIGEST}
        public = self._repository.public(document) if document else document
        return Hit(
            *(raw["_id"], raw["_index"], raw["_seq_no"], raw["_primary_term"], raw["_version"]),
            *(millis * 1000, raw["sort"], shown and public is not None, public or {}, indexed),
            has_private=public is not document,
        )


def _written_between(shard: Shard, after: int) -> Query:
    up_to_checkpoint = {"range": {"_seq_no": {"lte": shard.checkpoint}}}
    return all_of(written_after(shard.index, after), up_to_checkpoint)


def _by(date: str, order: str = "asc") -> dict[str, Any]:
    """Sorts in milliseconds. A document without the date counts as from 1970."""
    return {date: {"order": order, "unmapped_type": "date", "missing": 0, "numeric_type": "date"}}


def _by_key(name: str, order: str = "asc") -> dict[str, Any]:
    return {name: {"order": order, "unmapped_type": "keyword", "missing": ""}}

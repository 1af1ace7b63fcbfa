"""Set patterns on a real cluster."""

import uuid
from concurrent.futures import ThreadPoolExecutor

import pytest

from invenio_oaiserver.errors import PatternError, UnavailableError
from tests.support.services import HOST, free_port

engine = pytest.importorskip("invenio_search.engine", reason="needs a search client library")

from invenio_oaiserver.backends.search.percolation import (  # noqa: E402
    ClusterPatterns,
    patterns,
    stored_queries,
)

TEXT = {"properties": {"title": {"type": "text"}}}
HIGGS, QUARK = {"title": "Higgs boson"}, {"title": "Top quark"}
SETS = {"higgs": "title:higgs", "bare": "quark", "none": "absent:x"}


class Site:
    """A record index with a name of its own, and a client that notes its requests."""

    def __init__(self, url):
        self.client = engine.SearchEngine(url, timeout=60)
        self.index = f"percolation-{uuid.uuid4().hex}"
        self.percolators = f"{self.index}-percolators"
        self.requests = []
        send = self.client.transport.perform_request

        def note(method, path, *args, **kwargs):
            self.requests.append((method, path))
            return send(method, path, *args, **kwargs)

        self.client.transport.perform_request = note

    def create(self, mappings=TEXT, suffix="", **body):
        self.client.indices.create(index=self.index + suffix, body={"mappings": mappings, **body})

    def process(self, **settings):
        config = {f"OAISERVER_{name.upper()}": value for name, value in settings.items()}
        return ClusterPatterns(self.client, self.index, config)

    def agreed(self, sets, documents, **settings):
        """Index the documents, and give the sets that `query` and `match` both find."""
        cluster = self.process(**settings)
        queries = {spec: cluster.query(pattern) for spec, pattern in sets.items()}
        for number, document in enumerate(documents):
            self.client.index(index=self.index, id=number, body=document, refresh=True)
        found = [set() for _ in documents]
        for spec, query in queries.items():
            for hit in self.client.search(index=self.index, body={"query": query})["hits"]["hits"]:
                found[int(hit["_id"])].add(spec)
        assert cluster.match(sets, documents) == found
        return found

    def as_version_6_sees(self, document, index=None):
        body = {"query": {"percolate": {"field": "query", "documents": [document]}}}
        hits = self.client.search(index=index or self.percolators, body=body)["hits"]["hits"]
        return {hit["_id"] for hit in hits}

    def make_version_6_index(self):
        self.create(
            {"properties": TEXT["properties"] | {"query": {"type": "percolator"}}}, "-percolators"
        )
        query = {"query": {"query_string": {"query": "title:boson"}}}
        self.client.index(index=self.percolators, id="oaiset-old", body=query, refresh=True)


@pytest.fixture
def site(search_url):
    site = Site(search_url)
    yield site
    site.client.indices.delete(index=f"{site.index}*")
    site.client.indices.delete_template(name=site.index, ignore=404)
    site.client.close()


def test_page_takes_one_request_once_the_queries_are_stored(site, monkeypatch):
    monkeypatch.setattr(patterns, "RECHECK_SECONDS", 3600)
    site.create()
    cluster = site.process()
    cluster.match(SETS, [HIGGS])
    site.requests.clear()
    assert cluster.match(SETS, [HIGGS, QUARK, {"note": None}]) == [{"higgs"}, {"bare"}, set()]
    cluster.query("title:higgs")
    assert [path for _, path in site.requests] == [f"/{site.percolators}/_search"]


def test_no_patterns_take_no_request(site):
    assert site.process().match({}, [HIGGS]) == [set()]
    assert site.requests == []


def test_more_sets_match_than_one_answer_holds(site, monkeypatch):
    monkeypatch.setattr(stored_queries, "_PAGE", 10)
    site.create()
    sets = {f"s{n}": f"title:(higgs OR w{n})" for n in range(30)}
    assert site.process().match(sets, [HIGGS, {"title": "w7"}]) == [set(sets), {"s7"}]


def test_missing_record_index_matches_by_dynamic_mapping_and_is_not_made(site):
    cluster = site.process()
    sets = SETS | {"long": "pages:[9 TO 200]"}
    assert cluster.match(sets, [HIGGS | {"pages": 100}, QUARK]) == [{"higgs", "long"}, {"bare"}]
    assert not site.client.indices.exists(index=site.index)
    assert site.client.count(index=site.percolators, q="higgs")["count"] == 0

    site.create({"properties": {"title": {"type": "keyword"}}})
    assert cluster.match(sets, [HIGGS, {"title": "higgs"}]) == [set(), {"higgs"}]


def test_field_that_is_mapped_after_the_queries_were_stored_is_matched(site):
    site.create()
    cluster = site.process()
    assert cluster.match(SETS, [HIGGS]) == [{"higgs"}]
    later = {"absent": "x", "note": "quark"}
    site.client.index(index=site.index, body=later)
    assert cluster.match(SETS, [later, {"deep": {"er": "quark"}}]) == [{"none", "bare"}, {"bare"}]


@pytest.mark.parametrize("loss", ["index", "queries"])
def test_lost_queries_are_stored_again(site, loss):
    site.create()
    cluster = site.process()
    cluster.match(SETS, [HIGGS])
    if loss == "index":
        site.client.indices.delete(index=site.percolators)
    else:
        everything = {"query": {"match_all": {}}}
        site.client.delete_by_query(index=site.percolators, body=everything, refresh=True)
    assert cluster.match(SETS, [HIGGS, QUARK]) == [{"higgs"}, {"bare"}]


def test_processes_with_different_lists_each_get_their_own_answer(site):
    site.create()

    def work(number):
        cluster = site.process()
        sets = {"s": ("title:higgs", "title:quark")[number % 2], f"own{number}": "boson"}
        return [cluster.match(sets, [HIGGS | {f"f{n}": n}, QUARK]) for n in range(3)]

    with ThreadPoolExecutor(4) as pool:
        for number, answers in enumerate(pool.map(work, range(4))):
            own = {f"own{number}"}
            assert answers == [[own, {"s"}] if number % 2 else [own | {"s"}, set()]] * 3


def test_old_queries_are_cleared_away_and_come_back_for_whoever_needs_them(site, monkeypatch):
    monkeypatch.setattr(stored_queries, "_SPARE_SECONDS", -10)
    site.create()
    older, newer = site.process(), site.process()
    older.match({"s": "title:higgs"}, [HIGGS])
    assert newer.match({"s": "title:quark"}, [HIGGS]) == [set()]
    assert site.client.count(index=site.percolators, q="_exists_:_oaiset.key")["count"] == 1
    assert older.match({"s": "title:higgs"}, [HIGGS]) == [{"s"}]


def test_index_of_version_6_is_used_as_it_is_and_stays_usable(site):
    site.create()
    site.make_version_6_index()
    before = site.client.indices.get_settings(index=site.percolators)
    assert site.process().match(SETS, [HIGGS, QUARK]) == [{"higgs"}, {"bare"}]
    assert site.client.indices.get_settings(index=site.percolators) == before
    assert site.as_version_6_sees(HIGGS) == {"oaiset-old", "oaiset-higgs"}


def test_index_without_the_records_analyzers_is_remade_with_its_sets(site):
    cased = {"tokenizer": "standard", "filter": ["stop"]}
    site.create(settings={"analysis": {"analyzer": {"default": cased}}})
    site.make_version_6_index()
    sets = {"upper": "title:COVID", "lower": "title:covid", "stop": "the AND boson -no:x"}
    assert site.agreed(sets, [{"title": "COVID-19"}, HIGGS]) == [{"upper"}, {"stop"}]
    assert "oaiset-old" in site.as_version_6_sees(HIGGS)


def test_store_and_remove_keep_the_documents_of_version_6(site):
    site.create()
    cluster = site.process()
    cluster.store("s", None)
    for pattern, expected in [("higgs", {"oaiset-s"}), ("(", set()), ("boson", {"oaiset-s"})]:
        cluster.store("s", pattern)
        cluster.store("s", pattern)
        assert site.as_version_6_sees(HIGGS) == expected
    cluster.store("s", None)
    cluster.store("s", None)
    assert site.as_version_6_sees(HIGGS) == set()


def test_strict_index_is_never_written_and_its_unknown_fields_are_ignored(site):
    site.create(TEXT | {"dynamic": "strict"})
    before = site.client.indices.get(index=site.index)
    document = HIGGS | {"_oai": {"id": "x"}, "absent": "x"}
    assert site.process().match(SETS, [document]) == [{"higgs"}]
    assert site.client.indices.get(index=site.index) == before
    assert (
        site.client.indices.stats(index=site.index)["_all"]["total"]["indexing"]["index_total"] == 0
    )


def test_nested_fields_match_as_in_a_search(site):
    site.create({"properties": {"parts": TEXT | {"type": "nested"}}})
    sets = {"not": "NOT title:higgs", "all": "*", "in": "parts.title:quark", "top": "higgs"}
    documents = [HIGGS | {"parts": [QUARK, QUARK]}, QUARK, {"parts": [HIGGS]}]
    assert site.agreed(sets, documents) == [{"all", "top"}, {"all", "not"}, {"all", "not"}]
    assert site.process().match(sets, documents[:1]) == [{"all", "top"}]


def test_alias_lends_the_fields_of_all_its_indices_and_never_includes_the_percolators(site):
    template = {"index_patterns": [f"{site.index}-*"], "aliases": {site.index: {}}}
    site.client.indices.put_template(name=site.index, body=template)
    site.create(TEXT | {"dynamic": "strict"}, "-v1")
    site.create({"properties": {"absent": {"type": "keyword"}}}, "-v2")
    assert site.process().match(SETS, [HIGGS, {"absent": "x"}]) == [{"higgs"}, {"none"}]
    behind = site.client.indices.get_alias(name=site.index)
    assert behind.keys() == {f"{site.index}-v1", f"{site.index}-v2"}


def test_moved_alias_is_followed(site, monkeypatch):
    monkeypatch.setattr(patterns, "RECHECK_SECONDS", 0)
    site.create(TEXT, "-v1", aliases={site.index: {}})
    cluster = site.process()
    assert cluster.match(SETS, [HIGGS]) == [{"higgs"}]
    site.client.indices.delete(index=f"{site.index}-v1")
    site.create({"properties": {"title": {"type": "keyword"}}}, "-v2", aliases={site.index: {}})
    assert cluster.match(SETS, [HIGGS, {"title": "higgs"}]) == [set(), {"higgs"}]


def test_without_a_dedicated_index_queries_live_in_the_record_index(site):
    site.create()
    cluster = site.process(percolator_dedicated_index=False)
    assert cluster.match(SETS, [HIGGS, {"note": "quark"}]) == [{"higgs"}, {"bare"}]
    assert not site.client.indices.exists(index=site.percolators)
    assert site.as_version_6_sees(HIGGS, site.index) == {"oaiset-higgs"}

    site.make_version_6_index()
    cluster.store("new", "title:higgs")
    assert site.as_version_6_sees(HIGGS) == {"oaiset-old", "oaiset-new"}


def test_document_that_cannot_be_parsed_costs_no_other(site):
    site.create()
    documents = [HIGGS, {"title": {"a": 1}}, QUARK, {"new": object()}, HIGGS | {"_id": 1}, HIGGS]
    expected = [{"higgs"}, set(), {"bare"}, set(), set(), {"higgs"}]
    assert site.process().match(SETS, documents) == expected


def test_values_of_the_wrong_type_and_broken_patterns_match_nothing(site):
    site.create({"properties": {"pages": {"type": "long"}, "part": TEXT}})
    nothing = ["pages:many", "pages:[a TO b]", "absent:x", "part:x", "(", "title:/[/", "a-" * 2000]
    sets = {pattern[:20]: pattern for pattern in nothing} | {"good": "pages:many OR pages:3"}
    assert site.agreed(sets, [HIGGS | {"pages": 3, "part": {"title": "x"}}]) == [{"good"}]


def test_cluster_evaluates_what_the_embedded_matcher_refuses(site):
    site.create()
    sets = [
        "higs~1 -no:x",
        "title:/hig+s/ no:x",
        '"boson higgs"~2 no:x',
        r"ti\*:higgs",
        "_updated:>2019",
    ]
    documents = [HIGGS | {"_updated": "2020-01-01"}, QUARK]
    assert site.agreed({p: p for p in sets}, documents) == [set(sets), set()]


def test_bare_terms_skip_the_servers_fields_also_where_the_app_indexes_them(site):
    site.create({"properties": {"marc": TEXT, **TEXT["properties"]}})
    hidden = {"marc": QUARK, "_oai": {"id": "quark"}, "_harvested": QUARK}
    sets = {"bare": "quark", "all": "*", "named": "_oai.id:quark"}
    assert site.agreed(sets, [hidden, QUARK]) == [{"all", "named"}, {"all", "bare"}]


@pytest.mark.parametrize("by", ["setting", "index"])
def test_bare_terms_search_the_fields_that_the_app_lists(site, by):
    listed = ["title^2", "absent"]
    site.create(settings={"query.default_field": listed} if by == "index" else {})
    settings = {"query_parser_fields": listed} if by == "setting" else {}
    found = site.agreed({"bare": "quark", "all": "*"}, [QUARK, {"note": "quark"}], **settings)
    assert found == [{"all", "bare"}, {"all"}]


def test_default_operator_of_the_apps_parser_is_kept(site):
    def parser(kind, **arguments):
        return engine.dsl.Q(kind, default_operator="AND", **arguments)

    site.create()
    sets = {"or": "absent:x OR higgs", "and": "absent:x higgs", "words": "higgs quark -absent:x"}
    found = site.agreed(sets, [HIGGS, {"title": "Higgs quark"}], query_parser=parser)
    assert found == [{"or"}, {"or", "words"}]


def test_older_grammar_runs_on_the_cluster(site):
    site.create({"properties": {"pages": {"type": "long"}}})
    sets = {"a": "title:higgs AND NOT no:1->2", "b": "quark", "c": "pages:1->5", "d": "pages:a->b"}
    documents = [HIGGS | {"pages": 3}, QUARK, {"_oai": {"id": "quark"}}]
    found = site.agreed(sets, documents, query_parser="invenio_query_parser.parser:Main")
    assert found == [{"a", "c"}, {"b"}, set()]


def test_check_refuses_only_syntax_errors_and_limits(site):
    cluster = site.process()
    for pattern in ("absent:x", "higs~", "title:/hig+s/"):
        cluster.check(pattern)
    for pattern, reason in [("title:(a", "syntax error"), ("a?" * 11, "limit")]:
        with pytest.raises(PatternError, match=reason):
            cluster.check(pattern)
    assert not site.client.indices.exists(index=f"{site.index}*", allow_no_indices=False)
    site.create()
    with pytest.raises(PatternError, match="limit of the search cluster"):
        cluster.check("title:" + "a-" * 2000)


def test_cluster_that_is_down_is_unavailable_but_patterns_are_still_checked():
    client = engine.SearchEngine(f"http://{HOST}:{free_port()}", max_retries=0)
    cluster = ClusterPatterns(client, "records", {})
    cluster.check("higgs")
    with pytest.raises(PatternError):
        cluster.check("title:(higgs")
    for call in (
        lambda: cluster.match(SETS, [HIGGS]),
        lambda: cluster.store("s", "higgs"),
        lambda: cluster.store("s", None),
    ):
        with pytest.raises(UnavailableError):
            call()

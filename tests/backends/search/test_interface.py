"""The names, settings and behaviour of invenio-oaiserver 6 that involve search."""

import json
from datetime import datetime
from importlib.metadata import entry_points
from importlib.resources import files
from uuid import uuid4

import pytest
from flask import Flask
from invenio_db import db
from invenio_pidstore.errors import PersistentIdentifierError
from jsonschema import Draft4Validator

from invenio_oaiserver import current_oaiserver, fetchers, percolator, receivers, utils
from invenio_oaiserver.errors import PatternError, SettingError
from invenio_oaiserver.models import OAISet
from tests.support.search import create_index, document_id, fill, numbered
from tests.support.site import PREFIX

invenio_search = pytest.importorskip("invenio_search", reason="needs a search client library")

from invenio_search.engine import dsl  # noqa: E402

from invenio_oaiserver import query  # noqa: E402

HIGGS, QUARK = {"title": "Higgs"}, {"title": "Quark"}


def stored_for(site, document):
    hits = percolator.percolate_query(f"{site.index}-percolators", documents=[document])
    return {hit["_id"] for hit in hits}


def test_state_gives_the_default_parts(host):
    state = current_oaiserver
    assert (state.search_cls, state.oaiid_fetcher) == (
        query.OAIServerSearch,
        fetchers.oaiid_fetcher,
    )
    assert state.record_fetcher is utils.getrecord_fetcher
    assert state.record_sets_fetcher is percolator.find_sets_for_record
    assert state.set_records_query_fetcher is fetchers.set_records_query_fetcher
    assert (state.last_update_key, state.created_key) == ("_updated", "_created")


def test_search_class_and_set_query_serve_the_apps_own_searches(host):
    host.add_set("physics:higgs", "title:higgs")
    fill(host, ["higgs", "quark"])
    fill(host, ["untagged"], _oai=None, title="higgs")

    def titles(condition):
        return sorted(hit.title for hit in query.OAIServerSearch(index=host.index).query(condition))

    assert titles(dsl.Q()) == ["higgs", "quark"]
    assert titles(query.query_string_parser("title:quark")) == ["quark"]
    for spec, expected in (("physics:higgs", ["higgs"]), ("physics", ["higgs"]), ("unknown", [])):
        assert titles(fetchers.set_records_query_fetcher(spec)) == expected


def test_get_records_pages_and_selects_with_no_request(host, reconcile):
    from invenio_oaiserver.resumption_token import serialize

    host.add_set("late", "title:late")
    fill(host, numbered(3))
    fill(host, ["late"], _updated="2021-02-03T04:05:06+01:00")
    reconcile()
    page = query.get_records()
    assert (page.total, page.page, page.per_page, page.has_next, page.next_num) == (
        4,
        1,
        3,
        True,
        2,
    )
    last = query.get_records(resumptionToken=serialize(page, verb="ListRecords"))
    assert (last.page, last.has_next, last.next_num) == (2, False, None)
    [item] = last.items
    assert (item["id"], item["json"]["_source"]["title"]) == (document_id("late"), "late")
    assert item["updated"].isoformat() == "2021-02-03T03:05:06"
    since = datetime.fromisoformat("2021-01-01T00:00:00")
    for selection in ({"set": "late"}, {"from": "2021-02-03"}, {"from_": since}):
        assert list(query.get_records(**selection).items) == [item]
    with pytest.raises(query.OAINoRecordsMatchError):
        query.get_records(until="2019-12-31")


def test_fetchers_read_a_record(host):
    host.add_set("chosen")
    record = host.save("a", _oai={"sets": ["chosen"]})
    pid = fetchers.oaiid_fetcher(record.id, record)
    assert (pid.pid_type, pid.pid_value) == ("oai", PREFIX + "a")
    with pytest.raises(PersistentIdentifierError):
        fetchers.oaiid_fetcher(record.id, {})
    assert utils.getrecord_fetcher(record.id) == {**record.dumps(), "updated": record.updated}
    assert (utils.record_sets_fetcher(record), utils.record_sets_fetcher({})) == (["chosen"], [])


def test_percolator_finds_the_sets_of_given_and_indexed_documents(host):
    fill(host, ["higgs"])
    for spec, pattern in (("higgs", "title:higgs"), ("any", "title:*"), ("chosen", None)):
        host.add_set(spec, pattern)
    assert percolator.find_sets_for_record(HIGGS) == ["any", "higgs"]
    assert percolator.sets_search_all([QUARK, {}, HIGGS]) == [["any"], [], ["any", "higgs"]]
    assert percolator.sets_search_all([]) == []
    assert stored_for(host, QUARK) == {"oaiset-any"}
    indexed = {
        "document_search_ids": [document_id("higgs")],
        "document_search_indices": [host.index],
    }
    hits = percolator.percolate_query(f"{host.index}-percolators", ["oaiset-higgs"], **indexed)
    assert [hit["_id"] for hit in hits] == ["oaiset-higgs"]
    with pytest.raises(ValueError, match="as many document_search_indices"):
        percolator.create_percolate_query(document_search_ids=["1"])


def test_receivers_work_by_hand_repeatedly_with_no_listener_and_no_commit(host):
    fill(host, ["higgs", "quark"])
    host.state.unregister_signals_oaiset()
    try:
        oaiset = host.add_set("chosen", "title:higgs")
        for _ in range(2):
            receivers.after_insert_oai_set(None, None, oaiset)
        assert (stored_for(host, HIGGS), host.names(set="chosen")) == ({"oaiset-chosen"}, ["higgs"])
        oaiset.search_pattern = "title:quark"
        receivers.after_update_oai_set(None, None, oaiset)
        assert (stored_for(host, HIGGS), stored_for(host, QUARK)) == (set(), {"oaiset-chosen"})
        for _ in range(2):
            receivers.after_delete_oai_set(None, None, oaiset)
        assert stored_for(host, QUARK) == set()
    finally:
        host.state.register_signals_oaiset()


def test_set_queries_are_stored_again_while_a_query_of_the_sets_is_open(host):
    create_index(host)
    host.add_set("higgs", "title:higgs")
    host.add_set("chosen")
    host.cluster.indices.delete(index=f"{host.index}-percolators")
    for spec, pattern in db.session.query(OAISet.spec, OAISet.search_pattern).yield_per(1):
        percolator._new_percolator(spec, pattern)
    assert stored_for(host, HIGGS) == {"oaiset-higgs"}


@pytest.mark.parametrize("has_sets", [False, True])
def test_invenio_rdms_upgrade_can_give_the_percolator_index_the_records_mapping(
    make_site, search_url, has_sets
):
    site = make_site("search", SEARCH_INDEX_PREFIX="site-")
    mapping = {"dynamic": "strict", "properties": {"title": {"type": "text"}}}
    site.cluster.indices.create(index=f"site-{site.index}", body={"mappings": mapping})
    if has_sets:
        site.add_set("higgs", "title:higgs")
    name = percolator._build_percolator_index_name(site.index)
    assert name == f"site-{site.index}-percolators"
    site.cluster.indices.put_mapping(index=name, body=mapping)
    percolator._new_percolator("quark", "title:quark")
    assert [hit["_id"] for hit in percolator.percolate_query(name, documents=[QUARK])] == [
        "oaiset-quark"
    ]
    assert percolator.find_sets_for_record(HIGGS) == (["higgs"] if has_sets else [])
    percolator._delete_percolator(spec="quark", search_pattern="title:quark")
    assert list(percolator.percolate_query(name, documents=[QUARK])) == []


def test_set_query_on_the_database_back_end_says_what_is_needed(sqlite_site):
    with pytest.raises(SettingError, match='OAISERVER_BACKEND = "search"'):
        fetchers.set_records_query_fetcher("higgs")


def test_set_queries_may_live_in_the_record_index(host, reconcile):
    host.config["OAISERVER_PERCOLATOR_DEDICATED_INDEX"] = False
    fill(host, ["higgs", "quark"])
    host.add_set("higgs", "title:higgs")
    reconcile()
    assert (host.names(), host.names(set="higgs")) == (["higgs", "quark"], ["higgs"])
    assert list(host.cluster.indices.get(index=f"{host.index}*")) == [host.index]


def test_single_record_is_found_in_the_database_indexed_or_not(host, reconcile):
    reconcile()
    record = host.save("a")
    record["title"] = "Edited"
    record.commit()
    db.session.commit()
    assert host.record("a").title == "Edited"
    host.cluster.indices.delete(index=host.index)
    assert host.record("a").title == "Edited"
    formats = host.ask("ListMetadataFormats", identifier=PREFIX + "a")
    assert "oai_dc" in formats.texts("//o:metadataPrefix")


@pytest.mark.parametrize("listens", [True, False], ids=["no worker", "no listeners"])
def test_new_or_changed_pattern_applies_at_once(host, reconcile, listens):
    host.config["OAISERVER_REGISTER_SET_SIGNALS"] = host.state.follows_sets = listens
    host.state.dispatcher.has_job_runner = True
    fill(host, ["higgs", "quark"])
    reconcile()
    oaiset = host.add_set("chosen", "title:higgs")
    assert [(r.name, r.sets) for r in host.harvest(set="chosen")] == [("higgs", ["chosen"])]
    reconcile()
    oaiset.search_pattern = "title:quark"
    db.session.commit()
    assert host.names(set="chosen") == ["quark"]


def test_apps_own_fetchers_decide_the_sets(host, reconcile):
    host.config.update(
        OAISERVER_RECORD_SETS_FETCHER=lambda record: [record["shelf"], "not legal"],
        OAISERVER_SET_RECORDS_QUERY_FETCHER=lambda spec: dsl.Q("match", shelf=spec),
    )
    host.add_set("top")
    fill(host, ["a"], shelf="top")
    fill(host, ["b"], shelf="bottom")
    reconcile()
    assert [(each.name, each.sets) for each in host.harvest(set="top")] == [("a", ["top"])]
    assert host.record("b").sets == ["bottom"]


def test_pattern_selects_though_headers_are_read_from_the_records(host, reconcile):
    host.config["OAISERVER_RECORD_SETS_FETCHER"] = "invenio_oaiserver.utils:record_sets_fetcher"
    fill(host, ["higgs", "quark"])
    host.add_set("higgs", "title:higgs")
    reconcile()
    assert host.names(set="higgs") == ["higgs"]


def test_app_that_maps_the_tag_strictly_can_turn_tagging_off(host):
    host.config["OAISERVER_TAG_RECORDS"] = False
    tag = {"dynamic": "strict", "properties": {"id": {"type": "keyword"}}}
    create_index(host, mappings={"properties": {"_oai": tag}})
    host.save("higgs", "quark")
    host.add_set("higgs", "title:higgs")
    host.save("higgs", note="Saved again")
    assert host.run("sync").exit_code == 0
    assert (host.load("higgs")["_oai"], host.names(set="higgs")) == (
        {"id": PREFIX + "higgs"},
        ["higgs"],
    )


def all_words(kind, **arguments):
    return dsl.Q(kind, default_operator="AND", **arguments)


@pytest.mark.parametrize(
    ("settings", "pattern"),
    [
        ({"QUERY_PARSER": all_words}, "higgs boson"),
        ({"QUERY_PARSER": f"{dsl.__name__}:Q", "QUERY_PARSER_FIELDS": ["title"]}, "boson"),
        (
            {
                "QUERY_PARSER": "invenio_query_parser.parser:Main",
                "QUERY_WALKERS": ["invenio_query_parser.walkers.pypeg_to_ast:PypegConverter"],
            },
            "title:higgs AND NOT title:decay",
        ),
    ],
    ids=["callable", "import string with fields", "older grammar"],
)
def test_apps_parser_decides_tags_headers_and_lists(host, settings, pattern):
    host.config.update({f"OAISERVER_{name}": value for name, value in settings.items()})
    host.save("a", title="Higgs boson")
    host.add_set("chosen", pattern)
    host.save("b", title="Higgs decay", **({"note": "boson"} if pattern == "boson" else {}))
    assert [host.load(name)["_oai"]["sets"] for name in "ab"] == [["chosen"], []]
    for _ in range(2):
        assert [(r.name, r.sets) for r in host.harvest(set="chosen")] == [("a", ["chosen"])]
        host.upkeep()


def test_syntax_error_is_refused_before_the_index_exists(host):
    with pytest.raises(PatternError):
        host.add_set("broken", "title:(higgs")
    assert host.cluster.indices.get(index=f"{host.index}*") == {}


@pytest.mark.filterwarnings("ignore:You are using the prefix")  # they name no index
def test_component_templates_reach_the_cluster_through_their_entry_point(search_url):
    app, prefix = Flask("templates"), f"templates-{uuid4().hex}-"
    app.config.update(SEARCH_HOSTS=[search_url], SEARCH_INDEX_PREFIX=prefix)
    with app.app_context():
        search = invenio_search.InvenioSearch(app)
        list(search.put_component_templates())
        cluster = search.client.cluster
        found = cluster.get_component_template(name=f"{prefix}*")["component_templates"]
        for each in found:
            cluster.delete_component_template(name=each["name"])
    fields = {
        each["name"].removeprefix(prefix): each["component_template"]["template"]["mappings"]
        for each in found
    }
    assert fields["oairecord-v1.0.0"]["properties"] == {
        "pids": {"properties": {"oai": {"properties": {"id": {"type": "keyword"}}}}},
        "query": {"type": "percolator"},
    }
    tag = fields["oai-field-v1.0.0"]["properties"]["_oai"]["properties"]
    assert tag["id"] == tag["sets"] == {"type": "keyword"}


@pytest.mark.parametrize(("version", "needs_date"), [("1.0.0", True), ("1.1.0", False)])
def test_json_schemas_accept_what_is_written(sqlite_site, version, needs_date):
    [entry] = entry_points(group="invenio_jsonschemas.schemas", name="oaiserver")
    schema = json.loads((files(entry.load()) / f"oaiserver/internal-v{version}.json").read_bytes())
    Draft4Validator.check_schema(schema)
    is_valid = Draft4Validator(schema).is_valid
    assert is_valid(dict(sqlite_site.save("a")))
    assert is_valid({"title": "No tag"})
    assert is_valid({"_oai": {"id": "a", "other": 1}}) != needs_date
    assert not is_valid({"_oai": {"updated": "2020"}})
    assert not is_valid({"_oai": {"id": "a", "updated": "2020", "sets": [1]}})

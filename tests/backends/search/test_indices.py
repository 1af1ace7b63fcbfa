"""Indices as host apps make them: large, sharded, aliased, prefixed, and mapped well or badly."""

import pytest
from invenio_records import Record

from tests.support.search import (
    LONG_AGO,
    MAPPING,
    Mirror,
    create_index,
    fill,
    hits_in,
    intercepted,
    last_status,
    numbered,
)
from tests.support.site import PREFIX

NAMES = numbered(20)


def mapped(**fields):
    return {"properties": MAPPING["properties"] | fields}


def test_list_goes_past_10000_hits_of_one_date_with_nothing_held_open(host):
    names = numbered(10_050)
    host.config["OAISERVER_PAGE_SIZE"] = 2600
    create_index(host, shards=2)
    fill(host, names)
    with intercepted(host) as requests:
        assert host.names(verb="ListIdentifiers") == names
        host.upkeep()
        assert host.names(verb="ListIdentifiers") == names
    assert len(host.stamps()) == len(names)
    assert not any({"_scroll_id", "pit_id"} & reply.keys() for *_, reply in requests)


def test_alias_over_sharded_indices_is_one_list(host, reconcile):
    create_index(host, "-old", shards=3)
    create_index(host, "-new", shards=2)
    host.add_set("higgs", "title:higgs")
    fill(host, NAMES[::2], "-old")
    fill(host, NAMES[1::2], "-new")
    reconcile()
    assert host.names() == NAMES
    assert next(host.pages()).text("//@completeListSize") == "20"
    fill(host, NAMES[:6:2], "-old", title="Higgs")
    fill(host, NAMES[1:6:2], "-new", title="Higgs")
    assert host.names(set="higgs") == NAMES[:6]
    reconcile()
    assert (host.names(), host.names(set="higgs")) == (NAMES, NAMES[:6])


def test_record_in_two_indices_of_an_alias_is_its_later_copy_and_costs_no_other(host):
    create_index(host, "-old")
    create_index(host, "-new")
    fill(host, NAMES, "-old")
    host.upkeep()
    fill(host, NAMES[:15], "-new", title="Moved", _updated="2021-01-01T00:00:00Z")
    assert host.run("sync").exit_code == 0
    assert Mirror(host).update() == {n: "Moved" if n in NAMES[:15] else n for n in NAMES}


def test_ties_are_broken_where_the_indices_map_the_identifier_differently(host):
    create_index(host, "-mapped")
    create_index(host, "-dynamic", {})
    fill(host, NAMES[:10], "-mapped")
    fill(host, NAMES[10:], "-dynamic")
    assert host.names() == NAMES


def test_harvest_is_whole_when_another_field_comes_to_break_ties(host):
    create_index(host, "-mapped")
    fill(host, NAMES, "-mapped")

    def add_index():
        create_index(host, "-dynamic", {})
        fill(host, ["later"], "-dynamic")

    assert sorted(Mirror(host).update(add_index)) == ["later", *NAMES]


def test_index_prefix_is_used_for_records_and_set_queries(make_site, search_url):
    site = make_site("search", SEARCH_INDEX_PREFIX="library-")
    site.add_set("higgs", "title:higgs")
    site.save("higgs", "quark")
    assert (site.names(), site.names(set="higgs")) == (["higgs", "quark"], ["higgs"])
    made = {f"library-{site.index}", f"library-{site.index}-percolators"}
    assert site.cluster.indices.get(index=f"*{site.index}*").keys() == made


def test_dynamic_mapping_serves_sets_dates_and_single_records(host, reconcile):
    host.add_set("chosen-1")
    host.add_set("chosen")
    fill(host, NAMES)
    fill(host, ["a"], _oai={"id": PREFIX + "a", "sets": ["chosen-1"]}, _updated="2021-06-01")
    reconcile()
    assert host.names() == ["a", *NAMES]
    assert (host.names(set="chosen-1"), host.names(set="chosen")) == (["a"], [])
    assert (host.names(from_="2021-06-01"), host.names(until=LONG_AGO)) == (["a"], NAMES)
    assert host.record("a").datestamp == "2021-06-01T00:00:00Z"


@pytest.mark.parametrize("exists", [False, True], ids=["no index", "no mapping"])
def test_index_that_was_never_filled_is_an_empty_repository(host, reconcile, exists):
    if exists:
        host.cluster.indices.create(index=host.index)
    host.add_set("higgs", "title:higgs")
    reconcile()
    for selection in ({}, {"set": "higgs"}, {"from_": "2020-01-01"}):
        assert next(host.pages(**selection)).errors == ["noRecordsMatch"]
    assert host.ask("Identify").errors == []
    assert host.ask("ListMetadataFormats", identifier=PREFIX + "a").errors == ["idDoesNotExist"]


def test_record_is_deleted_beside_an_index_that_was_never_written(host):
    host.cluster.indices.create(index=host.index)
    host.upkeep()
    host.ids["a"] = Record.create({"title": "a", "_oai": {"id": PREFIX + "a"}}).id
    host.commit()
    host.delete("a")
    host.upkeep()
    assert (host.deleted(), host.record("a").deleted) == (["a"], True)


def test_records_without_an_indexed_date_are_listed_as_from_1970_and_reported(host, reconcile):
    only_identifiers = {"_oai": MAPPING["properties"]["_oai"]}
    create_index(host, mappings={"dynamic": False, "properties": only_identifiers})
    fill(host, NAMES)
    reconcile()
    assert host.names() == host.names(until="1970-01-01") == NAMES
    assert host.ask("Identify").text("//o:earliestDatestamp") == "1970-01-01T00:00:00Z"
    assert "20 records have no indexed '_updated'" in host.run("status").stderr


@pytest.mark.parametrize("kind", ["date", "date_nanos"])
def test_any_bounds_select_on_either_kind_of_date(host, reconcile, kind):
    create_index(host, mappings=mapped(_updated={"type": kind}))
    fill(host, NAMES, _updated="2020-01-01T00:00:00.999999999Z")
    reconcile()
    assert host.names(from_=LONG_AGO, until=LONG_AGO) == NAMES
    assert host.names(from_="0001-01-01", until="9999-12-31") == NAMES
    assert host.names(until="1969-12-31") == host.names(from_="9999-12-31") == []


@pytest.mark.parametrize(
    ("fields", "advice"),
    [
        ({"_updated": {"type": "text"}}, "maps '_updated' as text. Map it as a plain date"),
        ({"_updated": {"type": "keyword"}}, "maps '_updated' as keyword"),
        ({"_updated": {"type": "date", "doc_values": False}}, "cannot be searched and sorted"),
        ({"_oai": {"type": "object", "enabled": False}}, "'_oai.id' as a keyword"),
        ({"_oai": {"type": "nested"}}, "Map '_oai' as an object"),
    ],
)
def test_mapping_that_cannot_work_is_a_503_that_deletes_nothing(host, caplog, fields, advice):
    fill(host, NAMES[:2])
    host.upkeep()
    stamps = host.stamps()
    host.cluster.indices.delete(index=host.index)
    create_index(host, mappings=mapped(**fields))
    fill(host, NAMES[:2])
    assert last_status(host) == 503
    assert advice in caplog.text
    assert advice in host.run("status").stderr
    refused = host.run("sync")
    assert (refused.exit_code, advice in refused.stderr) == (1, True)
    assert host.moved_since(stamps) == []


def test_page_of_the_ledger_asks_only_for_the_ids_of_its_items(host):
    fill(host, NAMES)
    host.upkeep()
    token = next(host.pages()).token
    with intercepted(host) as requests:
        host.ask("ListRecords", resumptionToken=token)
    [search] = [reply for _, path, reply in requests if path.endswith("/_search")]
    assert (len(requests), hits_in(requests)) == (1, 0)
    assert search["hits"]["total"]["value"] == 4  # the page, and one item ahead

"""Apps that run the reconciler, never run it, or do so now and then."""

from contextlib import closing
from datetime import UTC, datetime

import pytest

from invenio_oaiserver import tasks
from invenio_oaiserver.core.datestamps import DAY, HOUR
from tests.support.search import (
    LONG_AGO,
    MAPPING,
    Mirror,
    create_index,
    fill,
    hits_in,
    intercepted,
    numbered,
    remove,
)
from tests.support.site import PREFIX, Site

NAMES = numbered(8)
TITLES = {name: name for name in NAMES}


def now():
    return datetime.now(UTC).isoformat()


def test_first_run_keeps_the_datestamps_that_harvesters_know(host):
    fill(host, NAMES)
    before = [(each.name, each.datestamp) for each in host.harvest()]
    host.upkeep()
    assert sorted(host.stamps()) == NAMES
    assert [(each.name, each.datestamp) for each in sorted(host.harvest(), key=str)] == before
    assert before == [(name, LONG_AGO) for name in NAMES]


def test_app_that_never_runs_it_lists_the_index_and_tells_its_own_deletions(host):
    host.add_set("higgs", "title:higgs")
    host.save("a", "b", "c", "d", title="Higgs")
    mirror = Mirror(host)
    assert mirror.update() == dict.fromkeys("abcd", "Higgs")
    host.save("a", title="Quark")
    host.delete("b")
    assert mirror.update() == {"a": "Quark", "c": "Higgs", "d": "Higgs"}
    assert (host.names(set="higgs"), host.deleted(set="higgs")) == (["c", "d"], ["b"])
    assert list(host.stamps()) == ["b"]
    assert "The reconciler has not run" in host.run("status").stderr


def test_deleted_record_is_not_served_while_the_index_lags(host, reconcile):
    host.save("a", "b")
    reconcile()
    host.load("a").delete()
    host.commit()
    reconcile()
    assert (host.names(), host.deleted(), host.record("a").deleted) == (["b"], ["a"], True)


@pytest.mark.parametrize("resumes_in_a_harvest", [False, True])
def test_nothing_is_lost_while_it_stops(host, resumes_in_a_harvest):
    fill(host, NAMES)
    host.upkeep()
    mirror = Mirror(host)
    assert mirror.update() == TITLES
    fill(host, [*NAMES[:4], "new"], title="Edited", _updated=now())
    fill(host, [NAMES[4], "late"], title="Undated")
    fill(host, [NAMES[5]], _oai=None)
    shown = {**TITLES, **dict.fromkeys([*NAMES[:4], "new"], "Edited")}
    shown |= {NAMES[4]: "Undated", "late": "Undated"}
    del shown[NAMES[5]]
    assert host.names() == sorted(shown)
    assert Mirror(host).update() == shown
    mirror.update(host.upkeep if resumes_in_a_harvest else lambda: None)
    host.upkeep()
    assert mirror.update() == shown


def test_harvest_is_whole_when_records_are_reconciled_during_it(host):
    host.upkeep()
    fill(host, NAMES)
    assert Mirror(host).update(host.upkeep) == TITLES


def test_page_does_not_repeat_what_is_reconciled_while_it_is_made(host):
    from invenio_oaiserver.core.items import Selection
    from invenio_oaiserver.ledger.read import LIVE_HEADERS

    host.upkeep()
    fill(host, NAMES[:2])
    batches = host.state.backend.items(Selection(""), LIVE_HEADERS, None, 10)
    items = next(batches)
    fill(host, NAMES[2:3])
    host.upkeep()
    items += [item for batch in batches for item in batch]
    assert [item.identifier for item in items] == [PREFIX + name for name in NAMES[:3]]


def test_first_run_in_the_middle_of_a_harvest_neither_drops_nor_repeats(host):
    fill(host, NAMES)
    pages = host.pages()
    records = next(pages).records
    host.upkeep()
    records += [record for page in pages for record in page.records]
    assert [record.name for record in records] == NAMES


def test_record_that_is_indexed_late_is_stamped_with_the_present(host):
    host.upkeep()
    mirror = Mirror(host)
    mirror.update()
    fill(host, ["late"])
    host.upkeep()
    assert mirror.update() == {"late": "late"}


def test_change_that_was_harvested_and_undone_between_runs_is_delivered_again(host):
    fill(host, ["a"])
    host.upkeep()
    fill(host, ["a"], title="Mistake")
    mirror = Mirror(host)
    assert mirror.update() == {"a": "Mistake"}
    fill(host, ["a"])
    host.upkeep()
    assert mirror.update() == {"a": "a"}


def test_reindexing_the_same_content_moves_nothing(host):
    fill(host, NAMES)
    host.upkeep()
    stamps = host.stamps()
    fill(host, NAMES, _updated=now())
    assert sorted((r.name, r.datestamp) for r in host.harvest()) == [(n, LONG_AGO) for n in NAMES]
    host.upkeep()
    assert host.moved_since(stamps) == []


def test_frequent_run_costs_in_proportion_to_the_changes(host):
    def cost_of(changed, title):
        if changed:
            fill(host, changed, title=title)
        with intercepted(host) as requests:
            host.upkeep()
        return len(requests), hits_in(requests)

    create_index(host, shards=2)
    host.add_set("none", "title:absent")
    costs = []
    for size in (20, 1200):
        cost_of(numbered(size), f"of {size}")
        costs.append([cost_of([], ""), cost_of(numbered(10), "Edited")])
    assert costs[0] == costs[1]
    (idle_requests, idle_hits), (_, hits) = costs[0]
    assert (idle_hits, hits) == (0, 2 * 10)  # each change is found, and then fetched
    assert idle_requests <= 10


@pytest.mark.parametrize("by", ["sync", "task", "a day"])
def test_removal_that_leaves_no_mark_is_found_by_a_full_run(host, monkeypatch, by):
    from invenio_oaiserver.backends.search import reconciler

    fill(host, NAMES)
    host.upkeep()
    stamps, clock = host.stamps(), reconciler.clock
    remove(host, NAMES[:1])
    host.upkeep()
    assert host.moved_since(stamps) == []
    if by == "sync":
        assert host.run("sync").exit_code == 0
    elif by == "task":
        tasks.upkeep.run(full=True)
    else:
        monkeypatch.setattr(reconciler, "clock", lambda: clock() + DAY + HOUR)
        host.upkeep()
    assert host.moved_since(stamps) == host.deleted() == NAMES[:1]


def test_sets_follow_the_mapping_of_an_alias_that_has_just_moved(host):
    exact = {"properties": MAPPING["properties"] | {"title": {"type": "keyword"}}}
    create_index(host, "-1", exact)
    host.add_set("higgs", "title:higgs")
    fill(host, ["a"], title="Higgs boson")
    host.upkeep()
    assert host.record("a").sets == []
    host.cluster.indices.delete(index=f"{host.index}-1")
    create_index(host, "-2")
    fill(host, ["a"], title="Higgs boson")
    host.upkeep()
    assert [each.sets for each in host.harvest()] == [["higgs"]]


def test_documents_whose_ids_are_no_uuids_are_listed_from_the_index(host):
    fill(host, NAMES)
    document = {"_oai": {"id": PREFIX + "odd"}, "_updated": LONG_AGO, "title": "Odd"}
    host.cluster.index(index=host.index, id="17", body=document, refresh=True)
    host.upkeep()
    assert host.names() == ["odd", *NAMES]
    assert next(host.pages()).text("//@completeListSize") == "9"
    assert host.record("odd").title == "Odd"


def test_sets_and_identifiers_that_were_harvested_between_runs_are_all_ended(
    postgres_database, search_url
):
    with closing(Site(postgres_database, search_url, OAISERVER_SET_DEPARTURES=True)) as site:
        fill(site, ["other"])
        mirrors = {spec: Mirror(site, set=spec) for spec in ("higgs", "quark")}
        for spec in mirrors:
            site.add_set(spec, f"title:{spec}")
        site.upkeep()
        for spec, mirror in mirrors.items():
            fill(site, ["a"], title=spec)
            assert mirror.update() == {"a": spec}
        whole = Mirror(site)
        fill(site, ["a"], _oai={"id": PREFIX + "renamed"})
        assert "renamed" in whole.update()
        fill(site, ["a"])
        assert "a" in Mirror(site).update()
        site.upkeep()
        assert [mirror.update() for mirror in mirrors.values()] == [{}, {}]
        assert sorted(whole.update()) == ["a", "other"]

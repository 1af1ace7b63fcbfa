"""Harvests that happen before the reconciler's first run, and a host's own calls of the lists."""

import pytest
from invenio_db import db

from invenio_oaiserver import response
from invenio_oaiserver.models import OAISet
from tests.support.search import LONG_AGO, Mirror, create_index, fill, numbered, remove
from tests.support.site import Site

NAMES = numbered(8)


def titles(names):
    return {name: name for name in names}


@pytest.mark.parametrize("end", ["restricted", "removed"])
def test_harvested_record_that_is_gone_at_the_first_run_gets_a_deleted_header(host, end):
    fill(host, NAMES)
    mirror = Mirror(host)
    mirror.update()
    fill(host, ["never public"], _oai=None)
    if end == "restricted":
        fill(host, NAMES[:1], _oai=None)
    else:
        remove(host, NAMES[:1])
    host.upkeep()
    assert (mirror.update(), host.deleted()) == (titles(NAMES[1:]), NAMES[:1])
    assert {each.datestamp for each in host.harvest() if not each.deleted} == {LONG_AGO}


def test_record_that_was_only_fetched_singly_gets_a_deleted_header_too(host, reconcile):
    fill(host, ["other"])
    reconcile()
    fill(host, ["a"])
    assert host.record("a").title == "a"
    fill(host, ["a"], _oai=None)
    host.upkeep()
    assert host.deleted() == ["a"]


@pytest.mark.parametrize("present", [0, 4], ids=["no index", "half filled"])
def test_harvest_that_begins_before_the_index_is_whole_gets_the_rest_later(host, present):
    if present:
        fill(host, NAMES[:present])
    mirror = Mirror(host)
    assert mirror.update() == titles(NAMES[:present])
    fill(host, NAMES[present:])
    assert host.names() == NAMES  # another harvester's, which must not count for the first
    host.upkeep()
    assert mirror.update() == titles(NAMES)
    assert host.names(until=LONG_AGO) == NAMES[:present]


def test_index_that_is_read_only_can_be_harvested(host):
    fill(host, NAMES)
    host.cluster.indices.put_settings(index=host.index, body={"index.blocks.read_only": True})
    try:
        assert host.names() == NAMES
    finally:
        host.cluster.indices.put_settings(index=host.index, body={"index.blocks.read_only": False})


def test_change_under_the_same_date_reaches_a_harvester(host):
    fill(host, ["a", "b"])
    mirror = Mirror(host)
    mirror.update()
    fill(host, ["a"], title="Edited")
    host.upkeep()
    assert (mirror.update(), host.names(until=LONG_AGO)) == ({"a": "Edited", "b": "b"}, ["b"])


def test_changed_pattern_reaches_the_harvesters_of_its_set(host):
    host.config["OAISERVER_SET_DEPARTURES"] = True
    fill(host, ["higgs", "quark", "other"])
    oaiset = host.add_set("chosen", "title:higgs")
    mirror = Mirror(host, set="chosen")
    assert mirror.update() == titles(["higgs"])
    oaiset.search_pattern = "title:quark"
    db.session.commit()
    host.upkeep()
    assert (mirror.update(), host.names(until=LONG_AGO)) == (titles(["quark"]), ["other"])


def test_harvested_records_that_a_rebuilt_index_lacks_so_far_are_not_deleted(host):
    fill(host, NAMES)
    mirror = Mirror(host)
    mirror.update()
    host.cluster.indices.delete(index=host.index)
    fill(host, NAMES[:2])
    for _ in range(2):
        host.upkeep()
    assert sorted(host.stamps()) == NAMES[:2]
    assert "The index lacks 6 records" in host.run("status").stderr
    fill(host, NAMES[2:])
    host.upkeep()
    assert (mirror.update(), host.run("status").stderr) == (titles(NAMES), "")


@pytest.mark.parametrize("database", ["sqlite", "sqlite in memory", "postgresql"])
@pytest.mark.parametrize("has_run", [False, True])
@pytest.mark.parametrize("flushes", [False, True])
def test_hosts_own_list_commits_nothing_of_the_hosts_and_is_still_noted(
    request, tmp_path, search_url, database, has_run, flushes
):
    uris = {"sqlite": f"sqlite:///{tmp_path}/site.sqlite", "sqlite in memory": "sqlite://"}
    site = Site(uris.get(database) or request.getfixturevalue("postgres_database"), search_url)
    request.addfinalizer(site.close)
    create_index(site)
    if has_run:
        site.upkeep()
    fill(site, ["a"])
    db.session.add(OAISet(spec="unsaved"))
    if flushes:
        db.session.flush()
    tree = response.listidentifiers(metadataPrefix="oai_dc")
    assert len(tree.findall(".//{*}header")) == 1
    db.session.rollback()
    assert OAISet.query.count() == 0
    fill(site, ["a"], _oai=None)
    site.upkeep()
    assert site.deleted() == ["a"]

"""Ordinary events in a cluster, after each of which an incremental harvester has an exact copy."""

from contextlib import suppress
from itertools import count

import pytest
from invenio_db import db

from invenio_oaiserver import tasks
from invenio_oaiserver.errors import UnavailableError
from invenio_oaiserver.ledger import outbox
from invenio_oaiserver.ledger.lock import hold_lock
from invenio_oaiserver.ledger.state import read_state, write_state
from invenio_oaiserver.ledger.tables import state
from tests.support.search import (
    Mirror,
    around_request,
    create_index,
    fill,
    intercepted,
    last_status,
    move_alias,
    numbered,
    resize,
    status_of,
    take_snapshot,
    wait_for,
)
from tests.support.services import search_engine

ON_ONE_NODE = {"routing.allocation.require._name": "local"}


@pytest.fixture
def search_url(small_cluster_url):
    return small_cluster_url


def titles(names, title=None):
    return {name: title or name for name in names}


def up_to_date_mirror(site, **selection):
    site.config["OAISERVER_PAGE_SIZE"] = 100
    site.upkeep()
    mirror = Mirror(site, **selection)
    mirror.update()
    return mirror


@pytest.mark.parametrize(("before", "after"), [(3, 1), (1, 2)], ids=["shrink", "split"])
def test_resized_index_takes_over_the_alias(host, monkeypatch, before, after):
    monkeypatch.setattr("invenio_oaiserver.backends.search.cluster.CHUNK", 10)
    monkeypatch.setattr("invenio_oaiserver.backends.search.affected.CHUNK", 10)
    names, (old, new) = numbered(117), (f"{host.index}-{n}" for n in (1, 2))
    create_index(host, "-1", shards=before, **ON_ONE_NODE)
    fill(host, names[:5])
    mirror, stamps = up_to_date_mirror(host), host.stamps()
    fill(host, names[5:])
    resize(host.cluster, old, new, after)
    move_alias(host.cluster, host.index, old, new)
    host.upkeep()
    assert host.moved_since(stamps) == names[5:]
    assert mirror.update() == titles(names)
    host.add_set("all", "title:*")
    assert host.names(set="all") == names


def without_index_history(path, reply):
    for index in reply.values() if "/_settings" in path else ():
        index["settings"]["index"].pop("history", None)


def without_any_history(path, reply):
    """As when a machine's disk is put back: only the primary term shows that."""
    without_index_history(path, reply)
    for index in reply["indices"].values() if "/_stats" in path else ():
        for copy in (copy for copies in index["shards"].values() for copy in copies):
            copy["commit"]["user_data"]["history_uuid"] = "the same"


@pytest.mark.parametrize("later", [2, 20], ids=["stays behind", "overtakes"])
@pytest.mark.parametrize("mask", [lambda *_: None, without_index_history, without_any_history])
def test_index_is_restored_from_a_snapshot_and_written_again(host, mask, later):
    names = numbered(10 + later)
    create_index(host)
    fill(host, names[:10])
    restore = take_snapshot(host.cluster, host.index)
    with intercepted(host, mask):
        fill(host, names[:10], title="Lost")
        mirror = up_to_date_mirror(host)
        restore()
        fill(host, names[10:])
        host.upkeep()
        assert mirror.update() == titles(names)


def test_record_that_a_restored_index_lacks_is_waited_for(host):
    names = numbered(12)
    create_index(host)
    fill(host, names[:-1])
    restore = take_snapshot(host.cluster, host.index)
    fill(host, names[-1:])
    host.upkeep()
    stamps = host.stamps()
    restore()
    assert last_status(host) == 503
    tasks.upkeep.run(full=True)
    fill(host, names[-1:])
    host.upkeep()
    assert (host.moved_since(stamps), host.names()) == ([], names)


def test_replica_is_behind_under_segment_replication(host):
    if search_engine() != "opensearch":
        pytest.skip("not applicable: Elasticsearch has no segment replication")
    names = numbered(15)
    create_index(host, number_of_replicas=1, **{"replication.type": "SEGMENT"})
    wait_for(host.cluster, host.index)
    mirror = up_to_date_mirror(host)

    def throttle(rate):
        body = {"transient": {"indices.replication.max_bytes_per_sec": rate}}
        host.cluster.cluster.put_settings(body=body)

    throttle("200b")
    send = host.cluster.transport.perform_request

    def prefer_the_replica(method, path, *args, params=None, **kwargs):
        """The cluster may choose any copy, unless the request names one."""
        if path.endswith(("/_search", "/_count")):
            given = (params or {}).get("preference", b"")
            given = given.decode() if isinstance(given, bytes) else given
            if "_primary" not in given:
                params = {**(params or {}), "preference": f"{given}|_replica".lstrip("|")}
        return send(method, path, *args, params=params, **kwargs)

    host.cluster.transport.perform_request = prefer_the_replica
    try:
        fill(host, names)
        assert host.cluster.count(index=host.index)["count"] < len(names)
        host.upkeep()
        assert sorted(host.stamps()) == names
        assert mirror.update() == titles(names)
    finally:
        del host.cluster.transport.perform_request
        throttle(None)


@pytest.mark.parametrize("meanwhile", [None, "-other"], ids=["missing", "on another index"])
@pytest.mark.parametrize("full", [False, True], ids=["frequent", "full"])
def test_alias_is_away_for_any_one_request_of_a_run(host, meanwhile, full):
    own, other = f"{host.index}-1", meanwhile and host.index + meanwhile
    if other:
        host.cluster.indices.create(index=other, body={"settings": {"number_of_replicas": 0}})
    create_index(host, "-1")
    names = numbered(5)
    fill(host, names)
    host.upkeep()
    for number in count():
        stamps, new = host.stamps(), [f"new{number:02}"]
        fill(host, new)
        with (
            around_request(
                *(host, number, lambda: move_alias(host.cluster, host.index, own, other)),
                lambda: move_alias(host.cluster, host.index, other, own),
            ) as paths,
            suppress(UnavailableError),
        ):
            host.state.backend.catch_up(full)
        db.session.rollback()
        host.upkeep()
        assert host.moved_since(stamps) == new, paths[number:]
        if number >= len(paths) and number > 5:
            break
    assert host.deleted() == []


def test_alias_that_is_missing_for_any_one_request_of_a_page_shortens_no_list(host, reconcile):
    own = f"{host.index}-1"
    create_index(host, "-1")
    fill(host, ["a"])
    reconcile()
    fill(host, ["b"])
    assert host.names() == ["a", "b"]
    for number in count():
        with around_request(
            *(host, number, lambda: move_alias(host.cluster, host.index, old=own)),
            lambda: move_alias(host.cluster, host.index, new=own),
        ) as paths:
            status = status_of(host)
        if number >= len(paths):
            break
        assert status == 503, paths[number]
    host.upkeep()
    assert (host.names(), host.deleted()) == (["a", "b"], [])


def test_set_that_is_added_while_the_alias_is_missing_is_filled_later(host):
    create_index(host, "-1")
    fill(host, ["higgs", "quark"])
    host.upkeep()
    move_alias(host.cluster, host.index, old=f"{host.index}-1")
    host.add_set("higgs", "title:higgs")
    assert "does not exist" in host.run("status").stderr
    move_alias(host.cluster, host.index, new=f"{host.index}-1")
    host.upkeep()
    assert (outbox.count(), host.names(set="higgs")) == (0, ["higgs"])


def test_index_is_filled_behind_the_alias_before_the_old_one_leaves(host):
    names = numbered(6)
    create_index(host, "-old")
    fill(host, names)
    mirror = up_to_date_mirror(host)
    create_index(host, "-new")
    fill(host, names, "-new", title="Reindexed")
    host.upkeep()
    host.cluster.indices.delete(index=f"{host.index}-old")
    host.upkeep()
    assert mirror.update() == titles(names, "Reindexed")


def store_progress(progress):
    hold_lock()
    write_state(progress=progress)
    db.session.commit()


def test_full_run_mends_what_the_marks_pass_over(host):
    create_index(host)
    mirror = up_to_date_mirror(host)
    fill(host, ["a", "b"])
    progress = read_state().progress
    store_progress(progress | {"marks": {index: [1] for index in progress["marks"]}})
    host.upkeep()
    assert host.stamps() == {}
    tasks.upkeep.run(full=True)
    assert mirror.update() == titles("ab")


def test_progress_of_release_6_1_0_goes_on_and_what_it_missed_is_found(host):
    create_index(host)
    fill(host, ["a"])
    mirror, stamps = up_to_date_mirror(host), host.stamps()
    fill(host, ["missed"])
    [index] = host.cluster.indices.get_settings(index=host.index).values()
    uuid = index["settings"]["index"]["uuid"]
    ran = read_state().progress["ran"]
    progress = {"ran": ran, "checked": ran, "marks": {uuid: [1]}, "indices": [uuid], "missing": 0}
    progress |= {"missing_since": None, "has_rows": False, "has_strangers": False}
    db.session.execute(state.update().values(progress=progress))
    db.session.commit()
    assert host.names() == ["a"]
    fill(host, ["new"])
    host.upkeep()
    assert host.moved_since(stamps) == ["missed", "new"]
    assert mirror.update() == titles(["a", "missed", "new"])

"""A cluster that cannot answer, and an index that is lost or being rebuilt."""

import pytest

from invenio_oaiserver.core.datestamps import HOUR
from invenio_oaiserver.errors import UnavailableError
from invenio_oaiserver.ledger import outbox
from tests.support.search import (
    MAPPING,
    Mirror,
    cluster_down,
    create_index,
    fill,
    intercepted,
    last_status,
    numbered,
    remove,
    status_of,
)
from tests.support.site import PREFIX

NAMES = numbered(12)


def emptied(site):
    remove(site, NAMES)


def dropped(site):
    site.cluster.indices.delete(index=site.index)


def half_refilled(site):
    remove(site, NAMES[6:])


def half_rebuilt(site):
    dropped(site)
    fill(site, NAMES[:6])


def nearly_rebuilt(site):
    dropped(site)
    fill(site, NAMES[:-1])


LOSSES = [emptied, dropped, half_refilled, half_rebuilt, nearly_rebuilt]


@pytest.mark.parametrize(
    "spoil", [{"timed_out": True}, {"_shards": {"total": 2, "successful": 1, "failed": 1}}]
)
def test_every_partial_search_is_a_503_and_no_short_list(host, reconcile, spoil):
    host.add_set("all", "title:*")
    fill(host, NAMES[:2])
    reconcile()
    fill(host, NAMES[2:4])
    host.harvest(set="all")

    def is_search(path):
        return path.endswith(("/_search", "/_count"))

    with intercepted(host) as requests:
        assert status_of(host, set="all") == 200
    for spared in range(sum(is_search(path) for _, path, _ in requests)):
        answers = iter([{}] * spared + [spoil])

        def edit(path, reply, answers=answers):
            if is_search(path):
                reply.update(next(answers, {}))

        with intercepted(host, edit):
            assert status_of(host, set="all") == 503
    assert spared > 1


def test_shard_without_a_copy_is_a_503_and_stops_the_reconciler(host):
    create_index(host, "-live")
    fill(host, NAMES, "-live")
    nowhere = {"routing.allocation.require._name": "no such node"}
    body = {"settings": nowhere, "mappings": MAPPING, "aliases": {host.index: {}}}
    host.cluster.indices.create(index=f"{host.index}-lost", body=body, wait_for_active_shards=0)
    assert status_of(host) == 503
    with pytest.raises(UnavailableError):
        host.upkeep()
    host.cluster.indices.delete(index=f"{host.index}-lost")
    host.upkeep()
    assert host.names() == sorted(host.stamps()) == NAMES


def test_closed_index_is_a_503(host, reconcile):
    fill(host, NAMES)
    reconcile()
    host.cluster.indices.close(index=host.index)
    assert status_of(host) == 503


def test_records_and_sets_save_while_the_cluster_is_down(host, reconcile):
    from invenio_db import db

    host.add_set("higgs", "title:higgs")
    host.save("a", "b", title="Higgs")
    reconcile()
    with cluster_down(host):
        record = host.load("a")
        record["title"] = "Quark"
        record.commit()
        host.load("b").delete()
        db.session.commit()
        host.add_set("quark", "title:quark")
        assert (host.load("a")["title"], host.load("a")["_oai"]["sets"]) == ("Quark", ["higgs"])
        assert {status_of(host), status_of(host, "GetRecord", identifier=PREFIX + "a")} == {503}
        assert "The search cluster cannot answer" in host.run("status").stderr
    assert outbox.count() > 0
    host.commit(host.load("a"))
    host.upkeep()
    assert (outbox.count(), host.load("a")["_oai"]["sets"]) == (0, ["quark"])
    assert (host.names(set="quark"), host.deleted(set="higgs")) == (["a"], ["b"])


@pytest.mark.parametrize("lose", LOSSES)
def test_lost_index_deletes_nothing_and_moves_nothing(host, lose):
    fill(host, NAMES)
    host.upkeep()
    stamps = host.stamps()
    lose(host)
    assert last_status(host) == 503
    host.upkeep()
    failed = host.run("sync")
    assert (failed.exit_code, "sync --allow-deletions" in failed.stderr) == (1, True)
    assert last_status(host) == 503
    fill(host, NAMES)
    assert host.names() == NAMES
    host.upkeep()
    assert (host.moved_since(stamps), host.run("status").stderr) == ([], "")


@pytest.mark.parametrize("lose", LOSSES)
def test_harvest_waits_for_an_index_that_is_lost_under_it(host, reconcile, lose):
    fill(host, NAMES)
    reconcile()
    pages = host.pages()
    first = next(pages)
    lose(host)
    assert last_status(host, resumptionToken=first.token) == 503
    fill(host, NAMES)
    assert sorted(each.name for page in (first, *pages) for each in page.records) == NAMES


def test_index_that_is_dropped_within_a_request_does_not_end_the_list(host):
    fill(host, NAMES)
    token = next(host.pages()).token

    def drop_before_the_search(path, reply):
        if path.endswith("/_count") and reply["count"] == 0:  # the last check of the mapping
            dropped(host)

    with intercepted(host, drop_before_the_search):
        assert status_of(host, resumptionToken=token) == 503


def test_many_deletions_during_a_harvest_are_not_taken_for_a_lost_index(host):
    host.save(*NAMES)

    def delete_most():
        for name in NAMES[4:]:
            host.delete(name)

    assert sorted(Mirror(host).update(delete_most)) == NAMES[:4]


@pytest.mark.parametrize("lose", [dropped, half_refilled])
def test_allow_deletions_accepts_what_the_index_lacks(host, lose):
    fill(host, NAMES)
    host.upkeep()
    lose(host)
    assert host.run("sync", "--allow-deletions").exit_code == 0
    kept = NAMES[:6] if lose is half_refilled else []
    assert (host.names(), host.deleted()) == (kept, NAMES[len(kept) :])


def test_few_that_a_rebuilt_index_still_lacks_after_an_hour_are_deleted(host, monkeypatch):
    from invenio_oaiserver.backends.search import reconciler

    fill(host, NAMES)
    host.upkeep()
    nearly_rebuilt(host)
    host.upkeep()
    assert last_status(host) == 503
    clock = reconciler.clock
    monkeypatch.setattr(reconciler, "clock", lambda: clock() + 2 * HOUR)
    host.upkeep()
    assert (host.names(), host.deleted()) == (NAMES[:-1], NAMES[-1:])


def test_records_that_the_database_has_lost_too_are_deleted_however_many(host):
    host.state.unregister_signals()
    try:
        host.save(*NAMES)
        host.upkeep()
        for name in NAMES[1:]:
            host.delete(name, force=True)
    finally:
        host.state.register_signals()
    assert host.names() == NAMES[:1]
    host.upkeep()
    assert host.deleted() == NAMES[1:]


def test_single_record_is_not_called_deleted_while_the_index_is_lost(host):
    fill(host, NAMES)
    host.upkeep()
    dropped(host)
    assert status_of(host, "GetRecord", identifier=PREFIX + NAMES[0]) == 503

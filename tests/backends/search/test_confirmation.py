"""One count confirms a page, and no two changes in the index can make up for each other."""

import pytest

from tests.support.search import fill, hits_in, intercepted, remove


@pytest.fixture
def site(host):
    """Its ledger has, in this order: a, b, the deleted header of c, and then x, y and z."""
    host.config["OAISERVER_PAGE_SIZE"] = 4
    fill(host, ["a", "b", "c"])
    host.upkeep()
    remove(host, ["c"])
    assert host.run("sync").exit_code == 0
    fill(host, ["x", "y", "z"])
    host.upkeep()
    return host


def titles(site):
    return {record.name: None if record.deleted else record.title for record in site.harvest()}


def test_pages_with_a_deleted_item_fetch_no_documents(site):
    with intercepted(site) as requests:
        assert titles(site) == {"c": None} | {name: name for name in "abxyz"}
    assert requests
    assert hits_in(requests) == 0


@pytest.mark.parametrize("is_back", [False, True])
@pytest.mark.parametrize("change", ["none", "hidden", "removed", "edited"])
def test_page_follows_the_index_before_the_reconciler_does(site, change, is_back):
    expected = {"c": None} | {name: name for name in "abxyz"}
    if is_back:
        fill(site, ["c"], title="Back")
        expected["c"] = "Back"
    if change == "hidden":
        fill(site, ["a"], _oai=None)
        del expected["a"]
    elif change == "removed":
        remove(site, ["a"])
        del expected["a"]
    elif change == "edited":
        fill(site, ["a"], title="Edited")
        expected["a"] = "Edited"
    assert titles(site) == expected

"""``oaiserver sets``."""

from uuid import uuid4

import pytest

from invenio_oaiserver.backends import database


@pytest.fixture(params=["database", "search"])
def backend(request, monkeypatch):
    """Has the commands run on each back end."""
    if request.param == "database":
        yield
        return
    url, prefix = request.getfixturevalue("search_url"), f"sets-{uuid4().hex}-"
    monkeypatch.setenv("OAISERVER_BACKEND", "search")
    monkeypatch.setenv("SEARCH_HOSTS", url)
    monkeypatch.setenv("SEARCH_INDEX_PREFIX", prefix)
    yield
    from invenio_search.engine import SearchEngine

    with SearchEngine(url, timeout=60) as cluster:
        cluster.indices.delete(index=f"{prefix}*")


def test_set_is_added_edited_listed_and_removed(home, marcxml):
    home.run("import", marcxml("cat", "dog"))
    assert home.run("sets", "list").stdout == "There are no sets.\n"
    home.run("sets", "add", "pets", "--name", "Pets", "--pattern", "title:cat")
    assert home.names(set="pets") == ["cat"]
    home.run("sets", "edit", "pets", "--pattern", "title:(cat dog)", "--description", "Tame")
    assert home.run("sets", "list").stdout.splitlines() == [
        "Spec  Records  Name  Pattern",
        "pets        2  Pets  title:(cat dog)",
    ]
    assert home.ask("ListSets").text("//dc:description") == "Tame"
    home.run("sets", "remove", "pets")
    assert [record.sets for record in home.harvest()] == [[], []]


def test_add_and_edit_say_how_many_records_the_set_holds(backend, home, marcxml):
    home.run("import", marcxml("cat", "dog"))
    for arguments, said in [
        (("add", "a", "--pattern", "titel:cat"), "Added the set a. It holds 0 records."),
        (("edit", "a", "--pattern", "title:cat"), "Changed the set a. It holds 1 record."),
        (("add", "a:b", "--pattern", "title:dog"), "Added the set a:b. It holds 1 record."),
        (("edit", "a", "--name", "Pets"), "Changed the set a. It holds 2 records."),
    ]:
        assert home.run("sets", *arguments).output == f"{said}\n"


def test_while_a_worker_has_the_work_they_say_what_matches(backend, home, marcxml, monkeypatch):
    home.run("import", marcxml("cat", "dog"))
    monkeypatch.setenv("CELERY_BROKER_URL", "memory://")
    said = home.run("sets", "add", "a", "--pattern", "title:cat").stdout
    assert said == "Added the set a. Its pattern matches 1 record; its update is under way.\n"
    said = home.run("sets", "edit", "a", "--pattern", "").stdout
    assert said == "Changed the set a. Its update is under way.\n"


def test_count_of_matches_that_ran_out_of_time_is_a_lower_bound(home, marcxml, monkeypatch):
    home.run("import", marcxml("cat"))
    monkeypatch.setenv("CELERY_BROKER_URL", "memory://")
    monkeypatch.setattr(database, "_PREVIEW_SECONDS", -1)
    assert "matches at least 0 records" in home.run("sets", "add", "a", "--pattern", "*").stdout


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        (("add", "a b"), "not a legal set spec"),
        (("add", "taken"), "exists"),
        (("add", "new", "--pattern", "title:(a"), "pattern"),
        (("add", "new", "--pattern", "title:a~2"), "fuzzy"),
        (("add", "new", "--name", "n" * 256), "at most 255"),
        (("add", "new", "--name", "\udcff"), "not valid text"),
        (("edit", "taken", "--name", "Lost", "--pattern", "AND"), "pattern"),
        (("edit", "none", "--name", "None"), "no set 'none'"),
        (("remove", "none"), "no set 'none'"),
    ],
)
def test_mistake_is_refused_with_its_reason(home, arguments, reason):
    home.run("sets", "add", "taken")
    assert reason in home.run("sets", *arguments, status=1).stderr
    assert home.ask("ListSets").texts("//o:set/*") == ["taken", "taken"]

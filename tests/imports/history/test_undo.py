"""What ``undo`` takes back, and what it leaves."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from lxml import etree

from invenio_oaiserver.imports import incoming, pipeline
from invenio_oaiserver.imports.actions import import_records
from invenio_oaiserver.imports.history import undo_records
from invenio_oaiserver.imports.history.undo import undo
from invenio_oaiserver.imports.options import Reporter
from invenio_oaiserver.proxies import current_oaiserver
from tests.backends.search.conftest import home as search_home  # noqa: F401
from tests.imports.history.conftest import held
from tests.support.mirror import Mirror
from tests.support.site import PREFIX
from tests.support.standalone import Home


def test_wrong_import_is_taken_back_and_harvesters_follow(any_home, marcxml):
    home = any_home
    home.run("sets", "add", "found", "--pattern", "title:wrong")
    home.run("import", marcxml("a", "b", "c", "same"), "--set", "old")
    before, stamps = held(home), home.stamps()
    mirrors = {spec: Mirror(home, spec) for spec in (None, "old", "new", "found")}
    home.run("import", marcxml("a=wrong", "b", "c==da", "d"), "--set", "new")
    wrong = held(home)
    assert [len(mirror.update()) for mirror in mirrors.values()] == [4, 3, 3, 1]

    result = home.run("undo")
    assert "1 added, 2 changed, 0 unchanged, 1 deleted, 0 skipped" in result.stdout
    assert [mirror.update() for mirror in mirrors.values()] == [before, before, {}, {}]
    assert home.moved_since(stamps) == ["a", "b", "c", "d"]
    assert home.ask("ListSets").texts("//o:setSpec") == ["found", "old"]

    assert "Undid run 3 (undo of run 2)" in home.run("undo").stdout
    assert mirrors[None].update() == wrong
    assert "undone by" not in home.run("history", 2).stdout


@pytest.mark.parametrize("kind", ["sqlite", "postgresql"])
def test_host_app_takes_back_imports_and_deletions(make_site, kind, marcxml):
    site = make_site(kind)
    site.save("own", big=2**70)
    site.run("import", marcxml("a", "b"), "--set", "maps")
    before = held(site)
    site.run("import", marcxml("a=wrong", "b=wrong", "c"))
    site.run("delete", PREFIX + "own", PREFIX + "a")
    assert [site.run("undo", number).exit_code for number in (3, 2)] == [0, 0]
    assert held(site) == before
    assert site.load("own")["big"] == 2**70


def test_record_that_the_host_app_has_edited_or_purged_since_is_left(sqlite_site, marcxml):
    site = sqlite_site
    site.save("edited", "purged", "other")
    site.run("import", marcxml("edited=wrong", "purged=wrong", "other=wrong"))
    site.save("edited", title="mended")
    site.delete("purged", force=True)
    result = site.run("undo")
    assert "edited: it has changed since run 1" in result.stderr
    assert "purged: the app has purged it" in result.stderr
    assert site.load("edited")["title"] == "mended"
    assert held(site) == {"edited": ("wrong", []), "other": ("other", [])}


def test_later_changes_are_named_and_left_until_they_are_undone_too(any_home, marcxml):
    home = any_home
    home.run("import", marcxml("a", "b", "c", "d"))
    home.run("import", marcxml("a=2", "b=2", "c=2", "d=2"))
    home.run("import", marcxml("a=3", "b==da"))
    home.run("import", marcxml("c=2"), "--set", "maps")
    result = home.run("undo", 2, status=1)
    assert [line.removeprefix(PREFIX) for line in result.stderr.splitlines()] == [
        "a: it has changed since run 2; left as it is",
        "b: it has been deleted since run 2; left as it is",
        "c: it has changed since run 2; left as it is",
    ]
    assert held(home) == {"a": ("3", []), "c": ("2", ["maps"]), "d": ("d", [])}
    for number in (4, 3):
        home.run("undo", number)
    assert "3 changed, 1 unchanged" in home.run("undo", 2).stdout
    assert held(home) == {name: (name, []) for name in "abcd"}
    assert "Took back nothing of run 2" in home.run("undo", 2).stdout


def test_record_that_was_deleted_anew_does_not_return_with_the_earlier_deletion(home, marcxml):
    home.run("import", marcxml("a=old"))
    home.run("delete", PREFIX + "a")
    home.run("import", marcxml("a=new"))
    home.run("delete", PREFIX + "a")
    home.run("undo", 2, status=1)
    assert home.names() == []


def test_sets_of_an_undone_import_do_not_return_with_its_records(any_home, marcxml):
    home = any_home
    home.run("import", marcxml("stays"), "--set", "wrong")
    home.run("import", marcxml("old"), "--set", "maps")
    home.run("delete", PREFIX + "old")
    home.run("import", marcxml("old", "new"), "--set", "wrong")
    home.run("undo")
    assert home.deleted(set="wrong") == ["new", "old"]
    home.run("import", marcxml("old", "new"))
    assert (home.record("old").sets, home.record("new").sets) == (["maps"], [])


@pytest.mark.parametrize("since", ["filled", "edited"])
def test_set_that_has_been_used_since_stays(home, marcxml, since):
    home.run("import", marcxml("a"), "--set", "maps")
    if since == "filled":
        home.run("import", marcxml("b"), "--set", "maps")
    else:
        home.run("sets", "edit", "maps", "--name", "Maps")
    assert "The set 'maps'" in home.run("undo", 1).stderr
    assert home.ask("ListSets").texts("//o:setSpec") == ["maps"]


def test_record_that_a_run_wrote_twice_goes_back_to_before_the_run(home, marcxml, monkeypatch):
    monkeypatch.setattr(incoming, "CHUNK_RECORDS", 2)
    home.run("import", marcxml("a=first", "b", "a=second"))
    assert "2 deleted" in home.run("undo").stdout
    assert (
        home.ask("GetRecord", identifier=PREFIX + "a", metadataPrefix="oai_dc").records[0].deleted
    )


def test_large_undo_renders_as_an_import_does(home, marcxml, monkeypatch):
    def served():
        pages = home.pages(metadataPrefix="marc21")
        return sorted(etree.tostring(each.metadata) for page in pages for each in page.records)

    home.run("import", marcxml(*"abcdefg"))
    before = served()
    home.run("import", marcxml(*(f"{name}=wrong" for name in "abcdef"), "g==da"))
    monkeypatch.setattr(undo_records, "_CHUNK_RECORDS", 2)
    monkeypatch.setattr(pipeline, "_RECORDS_BEFORE_PROCESSES", 2)
    assert "1 added, 6 changed" in home.run("undo").stdout
    stamps = home.stamps()
    home.run("sync")
    assert (served(), home.moved_since(stamps)) == (before, [])


def test_adopted_records_and_the_sources_paths_go_back(home, marcxml):
    home.run("import", marcxml("a", "b"))
    home.run("import", marcxml("c", name="right.xml"), "--source", "s")
    home.run("import", marcxml("a", "b=new", name="wrong.xml"), "--source", "s", "--adopt")
    assert f"moved   {PREFIX}a" in home.run("history", 3).stdout
    stamps = home.stamps()
    assert "2 skipped" in home.run("undo", 1, status=1).stdout
    home.run("undo", 3)
    assert home.moved_since(stamps) == ["b"]
    assert "right.xml" in home.run("sources", "show", "s").stdout
    assert "2 unchanged" in home.run("import", marcxml("a", "b")).stdout


def test_records_of_a_removed_source_come_back_in_the_default_source(home, marcxml):
    home.run("import", marcxml("a"), "--source", "s", "--set", "maps")
    home.run("sources", "remove", "s", "--delete-records")
    home.run("undo")
    assert "1 unchanged" in home.run("import", marcxml("a"), "--set", "maps").stdout


def test_run_of_a_mirror_is_taken_back_and_the_next_one_makes_the_copy_exact(home, origin):
    home.run("import", origin.url, "--source", "m")
    copy = held(home)
    home.run("undo")
    assert home.names() == []
    assert "10 added" in home.run("sources", "run", "m").stdout
    assert held(home) == copy


def test_names_of_mirrored_sets_go_back_and_follow_the_origin_again(home, origin):
    def names():
        return home.ask("ListSets").texts("//o:setName")

    origin.sets = {"maps": ("Maps", "Old ones")}
    home.run("import", origin.url, "--source", "m")
    origin.sets = {"maps": ("Charts", "Old ones"), "rare": ("Rare", "Few")}
    home.run("sources", "run", "m")
    home.run("undo")
    assert names() == ["Maps"]
    home.run("sources", "run", "m")
    assert names() == ["Charts", "Rare"]


def test_standalone_servers_search_index_follows_an_undo(search_home, marcxml):  # noqa: F811
    home = search_home
    home.run("import", marcxml("a", "b"))
    home.run("import", marcxml("a=wrong", "b==da", "c"), "--set", "new")
    home.run("undo")
    assert held(home) == {"a": ("a", []), "b": ("b", [])}
    assert home.ask("ListSets").errors == ["noSetHierarchy"]


def test_history_works_after_a_restore_and_a_move(tmp_path, marcxml, postgres_database):
    home = Home(tmp_path / "home")
    for record in ("a", "a=wrong"):
        home.run("import", marcxml(record))
    home.run("backup", tmp_path / "backup")
    home.run("import", marcxml("a=later"))
    home.run("restore", tmp_path / "backup")
    home.run("move", postgres_database)
    moved = Home(tmp_path / "moved", f'SQLALCHEMY_DATABASE_URI = "{postgres_database}"')
    assert "Undid run 2" in moved.run("undo").stdout
    assert moved.record("a").title == "a"


def test_run_that_is_under_way_is_not_undone(any_home, marcxml):
    home, refusals = any_home, []

    class Meddling(Reporter):
        def progress(self, done, total):
            with ThreadPoolExecutor() as other:
                refusals.append(other.submit(home.run, "undo", 1, status=1).result().stderr)

    with home.app.app_context():
        backend = current_oaiserver.backend
        import_records(backend, None, {"locations": [str(marcxml("a"))]}, Meddling())
        assert "Run 1 is still running" in refusals[0]
        undo(backend, 1, Meddling())
        assert "Run 1 is being undone already, by run 2" in refusals[-1]
    assert home.deleted() == ["a"]


def test_undo_says_why_it_does_nothing(home, marcxml):
    def refusal(*arguments):
        return home.run("undo", *arguments, status=1).stderr

    home.run("sets", "add", "any")
    assert "no run to undo" in refusal()
    for _ in range(2):
        home.run("import", marcxml("a"))
    assert "The last run that changed something is 1" in refusal()
    assert "There is no run 0" in refusal(0)
    assert "There is no run" in refusal(10**30)
    assert home.names() == ["a"]

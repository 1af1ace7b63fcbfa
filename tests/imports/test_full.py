"""What ``--full`` removes, and when it refuses."""

import subprocess

import pytest

from invenio_oaiserver.imports.store import find_records
from tests.support.programs import OAISERVER, eventually
from tests.support.site import PREFIX

TWENTY = [f"r{number:02}" for number in range(20)]


def test_refused_run_changes_nothing(home, marcxml):
    home.run("import", marcxml("a", "b", "c", "d", "e"))
    stamps = home.stamps()
    wrong = marcxml("a=new", "b==da", *(f"n{number}" for number in range(600)))
    result = home.run("import", "--full", wrong, status=1)
    assert result.stdout.startswith("Not applied: 600 added, 1 changed, 0 unchanged, 4 deleted")
    assert home.stamps() == stamps


def test_record_that_is_in_another_set_too_only_leaves_the_set(any_home, marcxml):
    home = any_home
    home.run("import", marcxml("a", "b", "both", "only"), "--set", "maps")
    home.run("import", marcxml("both"), "--set", "rare")
    home.run("sets", "add", "all", "--pattern", "*")
    result = home.run("import", "--full", "--set", "maps", marcxml("a", "b"))
    assert "1 changed, 2 unchanged, 1 deleted" in result.stdout
    assert (home.record("both").sets, home.deleted()) == (["all", "rare"], ["only"])


def test_limit_counts_what_the_run_covers(home, marcxml):
    home.run("import", marcxml(*TWENTY))
    home.run("import", marcxml("a", "b", "c"), "--set", "maps")
    home.run("import", marcxml("b", "c"), "--set", "rare")
    result = home.run("import", "--full", "--set", "maps", marcxml("a"), status=1)
    assert "would delete 2 of 3 records" in result.stderr
    assert home.names(set="maps") == ["a", "b", "c"]


def test_named_source_may_lose_a_tenth_beside_the_deletions_that_it_states(home, marcxml):
    home.run("import", marcxml(*TWENTY), "--source", "s", "--full")
    marcxml(*TWENTY[3:])
    assert "3 of 20 records, more than 10%" in home.run("sources", "run", "s", status=1).stderr
    marcxml(*(f"{name}==da" for name in TWENTY[2:15]), *TWENTY[15:])
    assert "15 deleted" in home.run("sources", "run", "s").stdout


@pytest.mark.parametrize(("limit", "status"), [("0", 1), ("0.7", 1), ("0.75", 0)])
def test_limit_is_a_setting(home, marcxml, monkeypatch, limit, status):
    home.run("import", marcxml("a", "b", "c", "d"))
    monkeypatch.setenv("OAISERVER_DELETION_LIMIT", limit)
    home.run("import", "--full", marcxml("a"), status=status)
    assert len(home.names()) == (4 if status else 1)


def test_deleted_record_that_is_imported_again_is_in_its_sets_again(site, marcxml):
    site.add_set("found", "title:a")
    for spec in ("maps:old", "removed"):
        site.run("import", marcxml("a"), "--set", spec)
    site.run("delete", PREFIX + "a")
    site.run("sets", "remove", "removed")
    assert site.run("import", marcxml("a=other")).exit_code == 0
    [row] = find_records(site.state.backend, [PREFIX + "a"]).values()
    assert row.document["_oai"]["sets"] == ["maps:old"]


def test_hidden_record_that_is_deleted_and_imported_again_is_in_its_sets_again(make_site, marcxml):
    site = make_site(OAISERVER_HIDDEN_RECORDS=["245$a=hidden"])
    site.run("import", marcxml("a=hidden"), "--set", "maps")
    assert site.harvest() == []
    site.run("delete", PREFIX + "a")
    site.run("import", marcxml("a"))
    assert site.names(set="maps") == ["a"]


def test_two_full_imports_take_turns(any_home, marcxml):
    home = any_home
    home.run("status")
    command = [*OAISERVER, "import", "--full", "--allow-deletions", "--home", home.folder]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    rows = "".join(f"{number},{'long ' * 2000}\n" for number in range(3))
    with subprocess.Popen([*command, "-"], text=True, **pipes) as first:
        first.stdin.write("id,title\n" + rows * 10)  # more than a pipe holds, so it has begun
        first.stdin.flush()
        with subprocess.Popen([*command, marcxml("a")], text=True, **pipes) as second:
            assert "Waiting for another" in second.stderr.readline()
            assert first.communicate()[0].startswith("3 added")
            eventually(lambda: second.poll() is not None)
    assert (home.names(), home.deleted()) == (["a"], ["0", "1", "2"])

"""Named sources: what they own, what they remember, and their commands."""

import json

import pytest

from tests.support.site import PREFIX


def problems(home):
    return json.loads(home.run("status", "--json").stdout)["problems"]


def shown(home, name):
    lines = home.run("sources", "show", name).stdout.splitlines()
    return {label: text.strip() for label, _, text in (line.partition(":") for line in lines)}


def titles(home):
    return {record.name: record.title for record in home.harvest()}


def test_source_neither_overwrites_nor_deletes_the_records_of_another(any_home, marcxml):
    home = any_home
    home.run("import", marcxml("1=map", "2=map"), "--source", "maps")
    home.run("import", marcxml("3=plain"))
    letters = marcxml("1=letter", "2==da", "3=letter", "4=letter")
    result = home.run("import", letters, "--source", "letters", status=1)
    assert "1 added, 0 changed, 0 unchanged, 0 deleted, 3 skipped" in result.stdout
    assert f"the source 'maps' holds {PREFIX}1" in result.stderr
    assert f"--id-prefix {PREFIX}letters:" in result.stderr
    assert "--id-prefix" in home.run("import", marcxml("1=plain"), status=1).stderr
    assert titles(home) == {"1": "map", "2": "map", "3": "plain", "4": "letter"}
    home.run("import", marcxml("5"), "--full", "--allow-deletions")
    home.run("import", marcxml("1=map"), "--full", "--allow-deletions", "--source", "maps")
    assert (home.names(), home.deleted()) == (["1", "4", "5"], ["2", "3"])


def test_identifier_of_a_deleted_record_is_free_but_its_sets_are_not_inherited(home, marcxml):
    home.run("import", marcxml("1", "2"), "--source", "old", "--set", "old")
    home.run("delete", PREFIX + "1", PREFIX + "2")
    home.run("import", marcxml("1=new"), "--source", "new")
    home.run("import", marcxml("2=plain"))
    assert [record.sets for record in home.harvest()] == [[], []]
    assert "2 skipped" in home.run("import", marcxml("1", "2"), "--source", "old", status=1).stdout


def test_record_that_another_source_stores_meanwhile_is_not_overwritten(home, marcxml, monkeypatch):
    from invenio_oaiserver.imports.importer import Import

    finish, other = Import.finish, marcxml("1=first", name="other.xml")

    def overtaken(run):
        monkeypatch.setattr(Import, "finish", finish)
        home.run("import", other, "--source", "quick")
        return finish(run)

    monkeypatch.setattr(Import, "finish", overtaken)
    result = home.run("import", marcxml("1=second"), "--source", "slow", "--strict", status=1)
    assert "the source 'quick' holds it" in result.stderr
    assert titles(home) == {"1": "first"}


def test_adopting_takes_records_from_the_default_source_and_moves_no_datestamp(home, marcxml):
    home.run("import", marcxml("1", "2"))
    home.run("import", marcxml("3"), "--source", "other")
    stamps, file = home.stamps(), marcxml("1", "3")
    assert "--adopt" in home.run("import", file, "--source", "s", status=1).stderr
    result = home.run("sources", "run", "s", "--adopt", status=1)
    assert "1 unchanged, 0 deleted, 1 skipped" in result.stdout
    assert (shown(home, "s")["Records"], home.stamps()) == ("1", stamps)


def test_source_remembers_absolute_paths_and_options(home, tmp_path, monkeypatch):
    file = tmp_path / "my books.csv"
    file.write_bytes("no,title\n1,Мир\n".encode("cp1251"))
    monkeypatch.chdir(tmp_path)
    options = ["--id-field", "no", "--encoding", "cp1251", "--set", "b", "--id-prefix", "x:"]
    home.run("import", file.name, "--source", "books", "--full", "--allow-deletions", *options)
    monkeypatch.chdir(home.folder)
    file.write_bytes("no,title\n1,Война\n".encode("cp1251"))
    assert "Not applied: 0 added" in home.run("sources", "run", "books", "--dry-run").stdout
    assert "1 changed" in home.run("sources", "run", "books").stdout
    assert [(r.name, r.title, r.sets) for r in home.harvest()] == [("x:1", "Война", ["b"])]
    about = shown(home, "books")
    assert about["Reads"] == f"'{file}'"
    assert about["Options"] == "--full --set b --id-prefix x: --id-field no --encoding cp1251"
    assert about["Last run"] == f"{about['Last success']} (ok)"


def test_later_import_keeps_the_options_but_is_full_only_if_it_says_so(home, marcxml):
    home.run("import", marcxml("1"), "--source", "s", "--full", "--id-prefix", "x:")
    result = home.run("import", marcxml("2", name="news.xml"), "--source", "s")
    assert "now reads" in result.stderr
    assert (home.names(), shown(home, "s")["Options"]) == (["x:1", "x:2"], "--id-prefix x:")


def test_failed_or_dry_import_leaves_the_definition(home, marcxml):
    right = marcxml("1")
    home.run("import", right, "--source", "s", "--dry-run")
    assert "no named sources" in home.run("sources", "list").stdout
    home.run("import", right, "--source", "s")
    home.run("import", "mistyped.mrc", "--source", "s", status=1)
    home.run("import", marcxml("2", name="wrong.xml"), "--source", "s", "--full", status=1)
    assert (shown(home, "s")["Reads"], "Options" in shown(home, "s")) == (str(right), False)


def test_edit_changes_and_removes_options(home, marcxml):
    home.run("import", marcxml("1"), "--source", "s", "--set", "a", "--every", "24h", "--strict")
    assert shown(home, "s")["Every"] == "1d"
    other = marcxml("2", name="other.xml")
    home.run("sources", "edit", "s", other, "--set", "", "--every", "", "--full", "--no-strict")
    about = shown(home, "s")
    assert (about["Reads"], about["Options"], "Every" in about) == (str(other), "--full", False)
    assert home.names() == ["1"]


def test_failure_is_a_problem_until_a_run_succeeds(home, marcxml):
    home.run("import", marcxml("1"), "--source", "s")
    home.run("import", marcxml("2", name="other.xml"), "--source", "t")
    succeeded = shown(home, "s")["Last success"]
    marcxml().unlink()
    assert "t: 0 added" in home.run("sources", "run", "s", "t", status=1).stdout
    [problem] = problems(home)
    assert "'s' failed" in problem
    assert "records.xml: cannot be opened" in problem
    assert "failed" in home.run("sources", "list").stdout.splitlines()[1]
    assert shown(home, "s")["Last success"] == succeeded
    marcxml("1", "=no number")
    home.run("sources", "run", "s", status=1)
    assert "'s' skipped records" in problems(home)[0]
    marcxml("1")
    home.run("sources", "run", "s")
    assert problems(home) == []


def test_removing_keeps_the_records_unless_told_otherwise(any_home, marcxml):
    home = any_home
    for name in ("kept", "deleted"):
        home.run("import", marcxml(name), "--source", name)
    stamps = home.stamps()
    assert "kept 1 record " in home.run("sources", "remove", "kept").stdout
    home.run("sources", "remove", "deleted", "--delete-records")
    assert (home.names(), home.moved_since(stamps)) == (["kept"], ["deleted"])
    assert "1 changed" in home.run("import", marcxml("kept=now the default source's")).stdout


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        ("import f --source ../s", "cannot name a source"),
        ("import f --every 1d", "need --source"),
        ("import f --source s --every daily", "such as 1d"),
        ("import - --source s --every 1d", "Standard input"),
        ("import f --source s --remote-set x", "for an endpoint"),
        ("import {url}", "Add --source"),
        ("import {url} f --source s", "one URL and no files"),
        ("import {url}?verb=Identify --source s", "not a base URL"),
        ("sources run s", "no source 's'"),
    ],
)
def test_wrong_arguments_are_refused_and_make_no_source(home, origin, arguments, reason):
    assert reason in home.run(*arguments.format(url=origin.url).split(), status=1).stderr
    assert "no named sources" in home.run("sources", "list").stdout


def test_replacing_many_records_with_unrelated_ones_is_warned_of(home, marcxml):
    def load(*names):
        return home.run("import", marcxml(*(f"{n}={t}" for n, t in enumerate(names)))).stderr

    load("Map of the harbour", "Plan of the town", "Chart of the coast")
    assert load("A map of the old harbour", "Town plan", "Chart of the coast, 1790") == ""
    warning = load("Letter of the mayor", "Diary", "Minutes of the guild")
    assert "replaces 3 records with unrelated ones" in warning
    assert "'A map of the old harbour' by 'Letter of the mayor'" in warning


def test_mapping_is_remembered_and_a_row_follows_its_cells(home, tmp_path):
    file, headings = tmp_path / "objects.csv", "Inv,Name,Room,State\n"
    file.write_text(headings + "1,Vase,Great Hall,ok\n2,Bowl,Attic,ok\n3,Secret,Attic,draft\n")
    mapping = ["--map", "Inv=id", "--map", "Name=title", "--map", "Room=set", "--skip=State=draft"]
    assert "  title: Vase\n" in home.run("import", file, *mapping, "--dry-run").stdout
    result = home.run("import", file, "--source", "s", "--set", "all", *mapping)
    assert "Withheld from harvesters: 1 draft or private record." in result.stderr
    assert result.stdout.startswith("2 added, 0 changed, 0 unchanged, 0 deleted")
    assert (home.deleted(), "Great Hall" in home.ask("ListSets").texts("//o:setName")) == ([], True)
    attic = home.record("2").sets
    file.write_text(headings + "1,Vase,Attic,ok\n2,Bowl,Attic,draft\n3,Secret,Attic,draft\n")
    home.run("sources", "run", "s", "--full")
    assert (home.record("1").sets, home.deleted()) == (attic, ["2"])
    assert "--map Inv=id --map Name=title" in shown(home, "s")["Options"]


def test_remembered_value_that_is_dropped_is_named(home, tmp_path):
    file = tmp_path / "rows.csv"
    file.write_text("id,title,State\n1,Vase,ok\n2,Bowl,in work\n3,Cup,lost\n")
    home.run("import", file, "--source", "s", "--skip", "State=in work")
    both = ["--skip", "State=in work", "--skip", "State=lost"]
    assert home.run("sources", "edit", "s", *both).stderr == ""
    warning = home.run("sources", "edit", "s", *both[2:]).stderr
    assert "no longer has --skip 'State=in work', so such rows become public" in warning
    warning = home.run("import", file, "--source", "s", *both[:2]).stderr
    assert "no longer has --skip State=lost" in warning


def test_records_under_an_earlier_prefix_are_warned_of_until_they_are_deleted(any_home, marcxml):
    home = any_home
    home.run("import", marcxml("1"), "--source", "s")
    assert "served twice" in home.run("sources", "edit", "s", "--id-prefix", "x:").stderr
    assert f"such as {PREFIX}1." in home.run("sources", "run", "s").stderr
    assert home.run("sources", "run", "s", "--full", "--allow-deletions").stderr == ""
    assert home.names() == ["x:1"]

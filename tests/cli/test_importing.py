"""``oaiserver import`` and ``oaiserver delete``."""

import pytest
from invenio_records.signals import before_record_insert

from tests.support.data import shared_file
from tests.support.site import PREFIX, texts
from tests.support.standalone import Home


def counts(added=0, changed=0, unchanged=0, deleted=0, skipped=0):
    return (
        f"{added} added, {changed} changed, {unchanged} unchanged, {deleted} deleted,"
        f" {skipped} skipped"
    )


@pytest.mark.parametrize("database", ["sqlite", "postgresql"])
def test_import_adds_changes_deletes_and_restores(request, tmp_path, marcxml, database):
    url = request.getfixturevalue("postgres_database") if database == "postgresql" else None
    home = Home(tmp_path / "home", f'SQLALCHEMY_DATABASE_URI = "{url}"' if url else "")
    assert counts(added=3) in home.run("import", marcxml("a", "b", "c")).stdout
    stamps = home.stamps()
    result = home.run("import", marcxml("a", "b=new", "c==da", "d", "never==da"))
    assert counts(added=1, changed=1, unchanged=2, deleted=1) in result.stdout
    assert home.moved_since(stamps) == ["b", "c", "d"]
    assert {r.name: r.title for r in home.harvest()} == {"a": "a", "b": "new", "c": None, "d": "d"}
    assert counts(added=1) in home.run("import", marcxml("c")).stdout
    assert home.names() == ["a", "b", "c", "d"]


def test_second_import_moves_nothing_and_keeps_sets(home, marcxml):
    home.run("import", marcxml("a", "b"), "--set", "picks")
    stamps = home.stamps()
    assert counts(unchanged=2) in home.run("import", marcxml("a", "b")).stdout
    assert home.moved_since(stamps) == []
    home.run("import", marcxml("a=new"))
    assert counts(changed=1) in home.run("import", marcxml("b"), "--set", "more").stdout
    assert {r.name: r.sets for r in home.harvest()} == {"a": ["picks"], "b": ["more", "picks"]}


def test_last_of_a_repeated_number_counts_however_far_apart(home, marcxml):
    filler = [f"f{number}" for number in range(1100)]
    file = marcxml("far=1", "gone", "near=1", "near=2", *filler, "far=2", "gone==da")
    result = home.run("import", file)
    assert "3 repeated" in result.stdout
    assert "record 4" in result.stderr
    assert "'near' repeats" in result.stderr
    assert (home.record("far").title, home.record("near").title) == ("2", "2")
    assert "gone" not in home.names(verb="ListIdentifiers")
    stamps = home.stamps()
    assert "0 added, 0 changed" in home.run("import", file).stdout
    assert home.moved_since(stamps) == []


def test_bad_record_is_named_and_costs_no_other(home, marcxml):
    result = home.run("import", marcxml("a", "=no number", "x" * 300, "b"), status=1)
    assert counts(added=2, skipped=2) in result.stdout
    assert [line.split(", ")[1][:8] for line in result.stderr.splitlines()] == [
        *("record 2", "record 3")
    ]
    assert home.names() == ["a", "b"]


def test_odd_control_number_is_escaped_in_its_identifier(home, marcxml):
    home.run("import", marcxml("n 79/5%#å"))
    assert home.record("n%2079/5%25%23%C3%A5").title == "n 79/5%#å"


def test_strict_changes_nothing_if_any_record_is_bad(home, marcxml):
    home.run("import", "--strict", marcxml("a"))
    good = [f"g{number}" for number in range(600)]
    result = home.run("import", "--strict", "--set", "s", marcxml("a=new", *good, "=bad"), status=1)
    assert "Not applied" in result.stdout
    assert [(r.name, r.title) for r in home.harvest()] == [("a", "a")]
    assert home.ask("ListSets").errors == ["noSetHierarchy"]


def test_dry_run_reports_and_changes_nothing(home, marcxml):
    home.run("import", marcxml("a", "b", "c"))
    stamps = home.stamps()
    result = home.run("import", "--dry-run", "--full", "--set", "s", marcxml("a=new", "d"))
    assert counts(added=1, changed=1) in result.stdout
    result = home.run("import", "--dry-run", "--full", marcxml("a=new", "b", "d"))
    assert counts(added=1, changed=1, unchanged=1, deleted=1) in result.stdout
    assert home.stamps() == stamps
    assert home.ask("ListSets").errors == ["noSetHierarchy"]


def test_full_deletes_what_the_files_no_longer_hold_within_the_set(home, marcxml):
    home.run("import", marcxml("a", "b"), "--set", "s")
    home.run("import", marcxml("c", "d"))
    assert "1 deleted" in home.run("import", "--full", "--set", "s", marcxml("a")).stdout
    assert home.deleted() == ["b"]
    home.run("import", "--full", marcxml("a", name="1.xml"), marcxml("c", name="2.xml"))
    assert (home.names(), home.deleted()) == (["a", "c"], ["b", "d"])


@pytest.mark.parametrize("fault", ["cut off", "bad record", "missing file"])
def test_full_deletes_nothing_if_a_file_was_not_read_whole(home, marcxml, fault):
    home.run("import", marcxml("a", "b", "c"))
    files = {
        "cut off": lambda: [marcxml("a", "b", "d", end="<record><lea")],
        "bad record": lambda: [marcxml("a", "b", "d", "=c")],
        "missing file": lambda: [marcxml("a", "b", "d"), "no-such-file.mrc"],
    }[fault]()
    assert "deletes nothing" in home.run("import", "--full", *files, status=1).stderr
    assert home.names() == ["a", "b", "c", "d"]


def test_full_stops_before_it_deletes_most_of_the_repository(home, marcxml):
    home.run("import", marcxml("a", "b", "c"))
    wrong = marcxml("a", "w", "x", "y", "z")
    result = home.run("import", "--full", wrong, status=1)
    assert "would delete 2 of 3 records" in result.stderr
    assert home.deleted() == []
    home.run("import", "--full", "--allow-deletions", marcxml("a"))
    assert home.names() == ["a"]


def test_records_of_two_kinds_never_overwrite_each_other(home, marcxml):
    home.run("import", marcxml("1=book"))
    authority = marcxml("1=name=nz")
    assert f"--id-prefix {PREFIX}auth:" in home.run("import", authority, status=1).stderr
    home.run("import", "--full", "--id-prefix", f"{PREFIX}auth:", authority)
    assert (home.names(), home.record("1").title) == (["1", "auth:1"], "book")


def test_import_reads_standard_input_and_folders(home, marcxml, tmp_path):
    home.run("import", "-", input="id,title\n1,From a pipe\n")
    (tmp_path / "folder").mkdir()
    marcxml("2", name="folder/any name")
    home.run("import", tmp_path / "folder")
    assert [record.title for record in home.harvest()] == ["From a pipe", "2"]


@pytest.mark.parametrize(
    ("option", "reason"),
    [
        (("--set", "a b"), "not a legal set spec"),
        (("--set", "found"), "holds what its pattern matches"),
        (("--id-prefix", "%"), "cannot start a URI"),
    ],
)
def test_wrong_option_is_refused_before_anything_is_read(home, marcxml, option, reason):
    home.run("sets", "add", "found", "--pattern", "*")
    assert reason in home.run("import", marcxml("a"), *option, status=1).stderr
    assert home.names() == []


def test_saved_responses_keep_identifiers_sets_deletions_and_their_format(home, tmp_path):
    names = ["erasmus-listrecords-oai_dc", "zenodo-getrecord-datacite", "mit-getrecord-deleted"]
    files = [shared_file(f"oai/{name}.xml") for name in names]
    assert counts(added=80, deleted=3) in home.run("import", *files).stdout
    records = home.harvest()
    assert (len(records), sum(record.deleted for record in records)) == (83, 3)
    assert len(next(r for r in records if "mit.edu" in r.identifier).sets) == 4
    [page] = home.pages(metadataPrefix="datacite")
    [zenodo] = [record for record in page.records if not record.deleted]
    assert zenodo.identifier.startswith("oai:zenodo.org:")
    assert page.texts("//o:about/*/*/@altered") == ["false"]
    later = tmp_path / "later.xml"
    later.write_bytes(files[0].read_bytes().replace(b"<responseDate>2004", b"<responseDate>2005"))
    stamps = home.stamps()
    assert counts(unchanged=83) in home.run("import", later, *files[1:]).stdout
    assert home.moved_since(stamps) == []


def test_delete_leaves_a_header_and_names_what_it_does_not_know(home, marcxml):
    home.run("import", marcxml("a", "b"))
    result = home.run("delete", PREFIX + "a", "oai:other:\x1b[2J", status=1)
    assert result.stdout == "1 deleted\n"
    assert result.stderr == "oai:other:\\x1b[2J: no record has this identifier\n"
    assert (home.names(), home.deleted()) == (["b"], ["a"])


def test_import_into_a_host_app_runs_its_signals(sqlite_site, marcxml):
    def refuse(sender, record):
        if "refused" in record["title"]:
            raise ValueError("not this one")

    with before_record_insert.connected_to(refuse):
        result = sqlite_site.run("import", marcxml("a", "refused", "b"), "--set", "s")
    assert (result.exit_code, result.stdout.strip()) == (1, counts(added=2, skipped=1))
    assert "not this one" in result.stderr
    sqlite_site.run("import", marcxml("a=new", "b==da"))
    assert (sqlite_site.names(set="s"), sqlite_site.deleted()) == (["a"], ["b"])
    sqlite_site.run("import", marcxml("b=back"))
    metadata = sqlite_site.record("b", "marc21").metadata
    assert texts(metadata, "m:datafield/m:subfield") == ["back"]


def test_changed_or_unfinished_prefix_is_warned_of(home, marcxml, monkeypatch):
    assert home.run("import", marcxml("1")).stderr == home.run("import", marcxml("2")).stderr == ""
    monkeypatch.setenv("OAISERVER_ID_PREFIX", "oai:example.net")
    warnings = home.run("import", "--dry-run", marcxml("1")).stderr
    assert "will read oai:example.net123" in warnings
    assert "will be there twice" in warnings


def test_usual_headings_and_bare_numbers_get_a_hint(home):
    result = home.run("import", "-", input="id,title,Author,Year\n1,Emma,Jane Austen,1815\n")
    assert "--map Author=creator --map Year=date" in result.stderr
    assert f"as in {PREFIX}1" in home.run("delete", "1", status=1).stderr

"""What the history keeps of a run, and for how long."""

import sqlalchemy as sa
from invenio_db import db

from invenio_oaiserver.imports.history import runs, tables
from tests.support.site import PREFIX


def count(table, *conditions):
    return db.session.scalar(sa.select(sa.func.count()).select_from(table).where(*conditions))


def test_list_is_newest_first_with_sources_and_counts(any_home, marcxml):
    home = any_home
    assert home.run("history").stdout == "There are no runs yet.\n"
    home.run("import", marcxml("a", "b", ""), "--source", "s", "--set", "maps", status=1)
    home.run("import", marcxml("c"), "--dry-run")
    home.run("delete", PREFIX + "a")
    home.run("undo")
    home.run("import", "--strict", marcxml("c", ""), status=1)
    rows = [line.split(None, 2) for line in home.run("history").stdout.splitlines()[1:]]
    assert [(number, " ".join(rest.split()).partition(" /")[0]) for number, _, rest in rows] == [
        ("4", "- 1 skipped failed import"),
        ("3", "- 1 added ok undo of run 2"),
        ("2", f"- 1 deleted undone by 3 delete {PREFIX}a"),
        ("1", "s 2 added, 1 skipped ok import"),
    ]
    shown = home.run("history", 1).stdout
    assert f"  added   {PREFIX}a\n  added   {PREFIX}b\n" in shown
    assert "Changed sets:\n  added   maps\n" in shown
    assert "record 3" in shown.partition("Messages:")[2]


def test_every_skipped_record_is_kept_though_few_are_printed(sqlite_site, marcxml):
    file = marcxml(*map(str, range(15)))
    sqlite_site.run("import", file)
    assert sqlite_site.run("import", file, "--source", "s").stderr.count("holds") == 10
    assert len([*runs.run_messages(2, skipped_only=True)]) == 15
    first = runs.run_records(1, limit=10)
    second = runs.run_records(1, first.next, limit=10)
    assert (len({*first.records, *second.records}), second.next) == (15, None)


def test_first_import_stores_nothing_twice(sqlite_site, marcxml):
    has_content = tables.run_record.c.earlier.is_not(None)
    sqlite_site.run("import", marcxml("a", "b"), "--set", "maps")
    assert count(tables.run_record, has_content) == 0
    sqlite_site.run("import", marcxml("a=new", "b"))
    assert count(tables.run_record, has_content) == 1


def test_old_runs_expire(make_site, clock, marcxml):
    site = make_site()
    for records in (["a", ""], ["a"], ["a=new"]):
        site.run("import", marcxml(*records))
    clock.tick(29 * 86_400)
    site.run("import", marcxml("b"))
    assert count(tables.run_record) == 3
    clock.tick(2 * 86_400)
    site.upkeep()
    assert (count(tables.run_record), count(tables.run_message)) == (1, 0)
    assert [(run.number, run.expired) for run in runs.list_runs()] == [
        *((4, False), (3, True), (1, True))
    ]
    assert "OAISERVER_HISTORY_DAYS" in site.run("undo", 3).stderr
    assert site.run("undo").exit_code == 0


def test_history_can_be_turned_off(make_site, marcxml):
    site = make_site(OAISERVER_HISTORY_DAYS=0)
    for record in ("a", "a=new"):
        site.run("import", marcxml(record))
    assert (count(tables.run_record), len(runs.list_runs())) == (0, 2)
    assert "no longer kept" in site.run("undo").stderr


def test_host_app_that_lacks_the_tables_imports_without_a_history(sqlite_site, marcxml):
    site = sqlite_site
    for table in (tables.former_sets, tables.run_message, tables.run_record, tables.run):
        table.drop(db.engine)
    for arguments in (["import", marcxml("a")], ["delete", PREFIX + "a"], ["import", marcxml("a")]):
        assert site.run(*arguments).exit_code == 0
    for command in ("history", "undo"):
        assert "alembic upgrade" in site.run(command).stderr

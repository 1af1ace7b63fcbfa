"""``delete --erase`` leaves a header, and nothing else."""

import signal
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest
import sqlalchemy as sa
from invenio_db import db

from invenio_oaiserver.core.packing import unpack
from invenio_oaiserver.ledger.word_tables import FTS
from invenio_oaiserver.standalone import sqlite
from tests.backends.search.conftest import home as search_home  # noqa: F401
from tests.support.programs import oaiserver_after
from tests.support.site import PREFIX
from tests.support.union import ON, authority, book, listed, put

SECRET = "zqxlibel"


def tables_with(text):
    """The tables that hold a text, packed or not."""
    found, connection = set(), db.session.connection()
    for name in {*sa.inspect(connection).get_table_names()} - {FTS}:  # its data is in other tables
        for row in connection.exec_driver_sql(f"SELECT * FROM {name}"):
            cells = (
                unpack(bytes(cell)) if isinstance(cell, bytes | memoryview) else cell
                for cell in row
            )
            if text in str([*cells]).lower():
                found.add(name.removeprefix("oaiserver_"))
    db.session.rollback()
    return found


def files_with(text, folder):
    files = [path for path in folder.rglob("*") if path.is_file()]
    return [path.name for path in files if text.encode() in path.read_bytes().lower()]


@pytest.fixture(autouse=True)
def _freed_pages_keep_their_bytes(monkeypatch):
    """SQLite's default, which Debian's build changes."""
    monkeypatch.setattr(sqlite, "_PRAGMAS", (*sqlite._PRAGMAS, "secure_delete = OFF"))


def test_no_table_or_file_holds_a_live_or_a_deleted_record(any_home, marcxml):
    home, long = any_home, f"{SECRET} " + "and so on " * 400
    home.run("import", marcxml("a=first title", "b=second title", "c=third title", "other"))
    home.run("import", marcxml(f"a={SECRET}", f"b={long}", f"c={SECRET}", "other=edited"))
    home.run("import", marcxml(f"a={SECRET} again", "b==da", "c=harmless by now"))
    with home.app.app_context():  # it stays connected, as a server does
        assert {"item", "rendition", "run_record", "run_message"} <= tables_with(SECRET)
        assert {"words", "words_fts_data"} & tables_with(SECRET)
        stamps = home.stamps()
        result = home.run("delete", "--erase", *(PREFIX + name for name in "abc"))
        assert "3 erased\nBackups still hold" in result.stdout
        assert (tables_with(SECRET), files_with(SECRET, home.folder)) == (set(), [])
    assert (home.deleted(), home.moved_since(stamps)) == (["a", "b", "c"], ["a", "c"])
    assert "for good" in home.run("undo", status=1).stderr
    assert home.run("undo", 2, status=1).stderr.count("it has been erased") == 3
    assert [(each.name, each.title) for each in home.harvest() if not each.deleted] == [
        ("other", "other")
    ]


DIE_AT = """
import os, sqlalchemy as sa
@sa.event.listens_for(sa.Engine, "before_cursor_execute")
def watch(connection, cursor, statement, *_):
    if statement.startswith({!r}):
        os.kill(os.getpid(), 9)
"""


@pytest.mark.parametrize("statement", ["UPDATE oaiserver_run_record", "VACUUM"])
def test_killed_erasure_is_finished_by_running_it_again(home, marcxml, statement):
    home.run("import", marcxml(f"a={SECRET}", "b"))
    arguments = ("delete", "--erase", PREFIX + "a")
    command = [*oaiserver_after(DIE_AT.format(statement)), *arguments, "--home", home.folder]
    assert subprocess.run(command).returncode == -signal.SIGKILL
    assert files_with(SECRET, home.folder)
    assert "1 erased" in home.run(*arguments).stdout
    assert (files_with(SECRET, home.folder), home.deleted(), home.names()) == ([], ["a"], ["b"])


def test_erased_record_can_be_imported_again(home, marcxml):
    home.run("import", marcxml("a"), "--set", "maps", "--source", "s")
    result = home.run("delete", "--erase", PREFIX + "a", PREFIX + "typo", status=1)
    assert "The source 's' brings it back" in result.stderr
    assert "typo: no record has this identifier" in result.stderr
    home.run("import", marcxml("a=mended"), "--source", "s", "--set", "")
    assert (home.record("a").title, home.record("a").sets) == ("mended", ["maps"])


def test_records_that_embedded_it_forget_it_too(make_site):
    site = make_site(**ON)
    put(site, authority("a1", SECRET), book("b1", "a1"))
    assert SECRET in listed(site, metadataPrefix="marcxml_expanded")
    assert site.run("delete", "--erase", PREFIX + "a1").exit_code == 0
    assert (tables_with(SECRET), site.names()) == (set(), ["b1"])


def test_standalone_servers_search_index_forgets_it(search_home, marcxml):  # noqa: F811
    home = search_home
    home.run("import", marcxml(f"a={SECRET}", "b"))
    assert "search server's files" in home.run("delete", "--erase", PREFIX + "a").stderr
    assert home.cluster.count(index=home.index)["count"] == 1
    assert files_with(SECRET, home.folder) == []


HOST_WITH_VERSIONS = f"""
import sys
from tests.support.site import PREFIX, Site
site = Site(sys.argv[1], DB_VERSIONING=True, DB_VERSIONING_USER_MODEL=None)
site.save("a", "purged", title="{SECRET}")
site.save("a", title="harmless")
site.delete("purged", force=True)
assert site.load("a").revisions[0]["title"] == "{SECRET}"
print(site.run("delete", "--erase", PREFIX + "a", PREFIX + "purged").output)
"""


def test_host_apps_revisions_are_emptied(tmp_path):
    # In a process of its own, as versioning cannot be turned off again.
    command = [sys.executable, "-c", HOST_WITH_VERSIONS, f"sqlite:///{tmp_path}/site.sqlite"]
    result = subprocess.run(command, capture_output=True, text=True)
    assert "2 erased" in result.stdout, result.stderr
    assert files_with(SECRET, tmp_path) == []


def test_reader_that_keeps_the_log_in_use_is_reported(home, marcxml, monkeypatch):
    home.run("import", marcxml(f"a={SECRET}"))
    monkeypatch.setattr(sqlite, "_PRAGMAS", (*sqlite._PRAGMAS, "busy_timeout = 50"))
    home.close()  # so that it connects anew
    with closing(sqlite3.connect(home.folder / "oaiserver.sqlite")) as reader:
        reader.executescript("BEGIN; SELECT * FROM oaiserver_item")
        refused = home.run("delete", "--erase", PREFIX + "a", status=1)
        assert "Run this command again" in refused.stderr
        reader.rollback()
        home.run("delete", "--erase", PREFIX + "a")
        assert files_with(SECRET, home.folder) == []

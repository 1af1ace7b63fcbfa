"""``oaiserver backup`` and ``restore``."""

import json
import os
import shutil
import signal
import sqlite3
import subprocess
from contextlib import closing
from uuid import uuid4

import pytest
import sqlalchemy as sa
from click.testing import CliRunner

from invenio_oaiserver.cli import oaiserver
from invenio_oaiserver.core.database import db
from invenio_oaiserver.ext import current_backend
from invenio_oaiserver.imports.history.journal import recording
from invenio_oaiserver.imports.history.runs import RunKind
from invenio_oaiserver.imports.options import Reporter
from invenio_oaiserver.standalone.app import create_app
from tests.standalone.test_released_homes import HOMES
from tests.support.mirror import Mirror
from tests.support.programs import oaiserver_after
from tests.support.site import PREFIX, client_harvester

KINDS = pytest.mark.parametrize("kind", ["sqlite", "postgresql"])
SETTINGS = {"OAISERVER_SET_DEPARTURES": True, "OAISERVER_PAGE_SIZE": 4}


class Story:
    """A backup, changes of every kind after it, and harvesters of a running server."""

    def __init__(self, home, books, clock):
        self.home, self.clock, self.backup = home, clock, home.folder.with_name("backup")
        self.database = home.folder / "oaiserver.sqlite"
        home.run("sets", "add", "red", "--pattern", "subject:red")
        home.run("import", books(range(10)))
        home.run("delete", PREFIX + "9")
        self.app = create_app(home.folder)
        self.server = client_harvester(self.app)
        self.mirrors = [Mirror(self.server), Mirror(self.server, "red")]
        self.before = self.copies()
        assert "with 9 records" in home.run("backup", self.backup).stdout
        rows = "id,title,subject\n0,left,blue\n1,came,red\n2,edit,blue\n9,back,red\nnew,new,red\n"
        home.run("import", "-", input=rows)
        home.run("delete", PREFIX + "3")
        self.after = self.copies()

    def copies(self):
        self.clock.tick()
        copies = [dict(mirror.update()) for mirror in self.mirrors]
        self.clock.tick()
        return copies

    def stop_server(self):
        with self.app.app_context():
            db.engine.dispose()

    def kept(self):
        return sorted(self.home.folder.glob("replaced-*"))


@pytest.fixture
def make_story(make_home, books, clock):
    return lambda kind="sqlite", **more: Story(
        make_home(kind=kind, **SETTINGS, **more), books, clock
    )


@KINDS
def test_harvesters_get_just_the_difference_and_the_replaced_database_is_kept(make_story, kind):
    story = make_story(kind)
    home, stamps = story.home, story.home.stamps()
    halfway = Mirror(story.server)
    halfway.page()
    said = home.run("restore", story.backup)
    assert "Restored 9 records" in said.stdout
    assert "3 changed, 1 brought back, 2 deleted" in said.stdout
    assert said.stderr == ""
    assert story.copies() == story.before != story.after
    assert halfway.update() == story.before[0]
    assert home.moved_since(stamps) == ["0", "1", "2", "3", "9", "new"]

    [kept], stamps = story.kept(), home.stamps()
    assert (str(kept) in said.stdout, kept.stat().st_mode & 0o077) == (True, 0)
    assert "0 changed, 0 brought back, 0 deleted" in home.run("restore", story.backup).stdout
    assert home.stamps() == stamps
    home.run("restore", kept)
    assert story.copies() == story.after
    home.run("import", "-", "--set", "more", input="id,title\nlater,Later\n")
    assert story.server.names(set="more") == ["later"]


KILL = """
import os
from invenio_oaiserver.standalone.backups import progress
def die_while_loading(reporter, done, total):
    if done > total * 0.8:
        os.kill(os.getpid(), 9)
from invenio_oaiserver.cli.import_report import TerminalReporter
TerminalReporter.progress = die_while_loading
"""


@KINDS
def test_killed_restore_changes_nothing_and_can_be_run_again(make_story, kind):
    story = make_story(kind)
    stamps = story.home.stamps()
    command = [*oaiserver_after(KILL), "restore", story.backup, "--home", story.home.folder]
    assert subprocess.run(command).returncode == -signal.SIGKILL
    assert (story.copies(), story.home.stamps()) == (story.after, stamps)
    story.home.run("restore", story.backup)
    assert story.copies() == story.before
    assert list(story.home.folder.glob(".*")) == []


def zero_a_page(path, table):
    with closing(sqlite3.connect(path)) as connection:
        query = "SELECT rootpage FROM sqlite_master WHERE name = ?"
        [(page,)] = connection.execute(query, [table]).fetchall() or [(1,)]
    with path.open("r+b") as file:
        file.seek((page - 1) * 16384)
        file.write(bytes(16384))


DAMAGE = {
    "a page of records": lambda path: zero_a_page(path, "records_metadata"),
    "a page of the ledger": lambda path: zero_a_page(path, "oaiserver_item"),
    "the first page": lambda path: zero_a_page(path, None),
    "cut short": lambda path: os.truncate(path, 16384 + 100),
    "emptied": lambda path: os.truncate(path, 0),
    "removed": os.remove,
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_damaged_or_lost_file_is_replaced(make_story, damage):
    story, is_known = make_story(), damage == "a page of records"
    story.stop_server()
    with closing(sqlite3.connect(story.database)) as connection:
        connection.execute("PRAGMA wal_checkpoint(TRUNCATE)")
    DAMAGE[damage](story.database)
    earlier = story.backup.read_bytes()
    assert "oaiserver restore" in story.home.run("backup", story.backup, status=1).stderr
    assert story.backup.read_bytes() == earlier
    if damage == "a page of the ledger":
        list_them = "/oai2d?verb=ListRecords&metadataPrefix=oai_dc"
        assert story.app.test_client().get(list_them).status_code == 503
    story.clock.tick(-3600)
    said = story.home.run("restore", story.backup)
    whole = story.copies()[0]
    assert whole.pop("new", None) == (None if is_known else ("new", ["red"]))
    assert whole == story.before[0]
    assert ("may still hold records that were added" in said.stderr) != is_known
    assert ("erased after the backup is back" in said.stderr) != is_known
    assert bool(story.kept()) == (damage not in ("emptied", "removed"))
    assert "restore" not in story.home.run("status").stderr


def test_lost_file_is_not_replaced_under_a_process_that_has_it_open(make_home, books, tmp_path):
    home = make_home()
    home.run("import", books(range(2)))
    home.run("backup", tmp_path / "backup")
    with create_app(home.folder).app_context():
        (home.folder / "oaiserver.sqlite").unlink()
        command = [*oaiserver_after(""), "restore", tmp_path / "backup", "--home", home.folder]
        assert "Stop the server" in subprocess.run(command, capture_output=True, text=True).stderr


@KINDS
def test_backup_of_6_1_0_is_restored_into_a_new_home(tmp_path, request, monkeypatch, kind):
    if kind == "postgresql":
        monkeypatch.setenv("SQLALCHEMY_DATABASE_URI", request.getfixturevalue("postgres_database"))
    backup = shutil.copy(HOMES / "6.1.0" / "oaiserver.sqlite", tmp_path / "backup")
    said = CliRunner().invoke(oaiserver, ["restore", str(backup), "--home", str(tmp_path / "new")])
    assert "every record again" in said.stdout, said.output
    assert backup.read_bytes() == (HOMES / "6.1.0" / "oaiserver.sqlite").read_bytes()
    assert sorted(path.name for path in tmp_path.iterdir()) == ["backup", "new"]
    app = create_app(tmp_path / "new")
    assert app.config["OAISERVER_ID_PREFIX"] == PREFIX
    expected = json.loads((HOMES / "6.1.0.json").read_text("utf-8"))
    found = client_harvester(app).harvest()
    assert {r.identifier: [r.sets, r.title] for r in found} == {e[0]: e[2:] for e in expected}
    assert min(r.datestamp for r in found) > max(e[1] for e in expected)


def test_unfit_backup_is_refused_and_changes_nothing(make_story, tmp_path):
    story, bad = make_story(), tmp_path / "bad"
    whole, stamps = story.backup.read_bytes(), story.home.stamps()

    def altered(statement):
        bad.write_bytes(whole)
        with closing(sqlite3.connect(bad)) as connection, connection:
            connection.execute(statement)
        return bad.read_bytes()

    for content, reason in [
        (b"", "not written by"),
        (b"-- PostgreSQL database dump\n" * 99, "is no backup"),
        (whole[: len(whole) // 2], "is damaged"),
        (whole[:16384] + bytes(3 * 16384) + whole[4 * 16384 :], "is damaged"),
        (altered("DROP TABLE oaiserver_item"), "not written by"),
        (altered("UPDATE alembic_version SET version_num = 'later'"), "newer release"),
    ]:
        bad.write_bytes(content)
        assert reason in story.home.run("restore", bad, status=1).stderr
    assert "database itself" in story.home.run("restore", story.database, status=1).stderr
    assert (story.home.stamps(), story.kept()) == (stamps, [])


def test_backup_never_replaces_one_that_knows_more_records(make_home, books, tmp_path):
    home, remade, backup = make_home(), make_home("remade"), tmp_path / "backup"
    home.run("import", books(range(3)))
    home.run("backup", backup)
    earlier = backup.read_bytes()
    assert "is missing" in remade.run("backup", backup, status=1).stderr
    remade.run("sync")
    assert "knows 3 records" in remade.run("backup", backup, status=1).stderr
    assert backup.read_bytes() == earlier
    for name in ("oaiserver.sqlite", "oaiserver.sqlite-wal", "oaiserver.toml", "."):
        assert "name another file" in home.run("backup", home.folder / name, status=1).stderr
    home.run("delete", PREFIX + "0")
    assert "with 2 records" in home.run("backup", backup).stdout


def test_format_that_the_restored_record_lacks_gets_a_deleted_header(make_home, clock, tmp_path):
    home = make_home(OAISERVER_EXTRA_FORMATS=["datacite"])
    home.run("import", "-", input="id,title\n1,One\n")
    home.run("backup", tmp_path / "backup")
    assert home.names(metadataPrefix="datacite") == []
    whole = "id,title,creator,publisher,date,identifier\n1,One,Ann,Press,2020,doi:10.1234/a\n"
    home.run("import", "-", input=whole)
    assert home.names(metadataPrefix="datacite") == ["1"]
    clock.tick()
    since = home.ask("Identify").date
    home.run("restore", tmp_path / "backup")
    assert home.deleted(metadataPrefix="datacite", from_=since) == ["1"]


@KINDS
def test_record_that_was_erased_after_the_backup_stays_erased(make_home, tmp_path, kind):
    home, backup = make_home(kind=kind), tmp_path / "backup"
    home.run("import", "-", input="id,title\n1,Slanderous\n2,Harmless\n")
    home.run("backup", backup)
    home.run("delete", "--erase", PREFIX + "1")
    home.run("import", "-", input="id,title\n1,Corrected\n")
    assert "still erased: 1 record." in home.run("restore", backup).stdout
    assert (home.names(), home.deleted()) == (["2"], ["1"])
    home.run("backup", home.folder / "afterwards")
    held = b"".join(path.read_bytes() for path in home.folder.iterdir() if path.is_file()).lower()
    assert (b"harmless" in held, b"slanderous" in held) == (True, False)
    home.run("restore", next(home.folder.glob("replaced-*")))
    assert home.record("1").title == "Corrected"
    assert "a restore has kept; remove it" in home.run("delete", "--erase", PREFIX + "1").stderr


@KINDS
def test_restore_after_an_erasure_gives_harvesters_only_the_difference(make_home, tmp_path, kind):
    home, backup = make_home(kind=kind), tmp_path / "backup"
    home.run("import", "-", input="id,title\n1,Slanderous\n2,Harmless\n")
    home.run("backup", backup)
    home.run("delete", "--erase", PREFIX + "1")
    result = home.run("restore", backup)
    assert "the difference: 0 changed, 0 brought back, 0 deleted." in result.stdout
    assert "is back" not in result.stderr


@KINDS
def test_restore_refuses_while_a_run_is_under_way(make_home, tmp_path, kind):
    home, backup = make_home(kind=kind), tmp_path / "backup"
    home.run("sync")
    home.run("backup", backup)
    with (
        create_app(home.folder).app_context(),
        recording(current_backend(), Reporter(), RunKind.IMPORT, subject="books"),
    ):
        assert "Run 1 (import) is under way" in home.run("restore", backup, status=1).stderr


def test_search_index_follows_a_restore(make_story, search_url, request):
    index = f"restored-{uuid4().hex}"
    story = make_story(
        OAISERVER_BACKEND="search", SEARCH_HOSTS=search_url, OAISERVER_RECORD_INDEX=index
    )
    cluster = story.app.extensions["invenio-search"].client
    request.addfinalizer(lambda: cluster.indices.delete(index=f"*{index}*"))
    story.home.run("delete", "--erase", PREFIX + "4")
    del story.before[0]["4"]
    story.home.run("restore", story.backup)
    assert story.copies() == story.before
    assert Mirror(story.server).update() == story.before[0]


def test_host_apps_database_is_not_restored(sqlite_site, tmp_path):
    sqlite_site.save("a")
    assert "with 1 record," in sqlite_site.run("backup", tmp_path / "backup").stdout
    assert "the host app's" in sqlite_site.run("restore", tmp_path / "backup").stderr
    assert db.session.scalar(sa.text("SELECT count(*) FROM oaiserver_item")) == 1

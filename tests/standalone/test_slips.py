"""A lost or damaged database, a mistyped home, and the files' modes."""

import json
import os
import shutil
import sqlite3
from contextlib import closing

import pytest
import sqlalchemy as sa
from click.testing import CliRunner
from invenio_db import db

from invenio_oaiserver.cli import oaiserver
from invenio_oaiserver.standalone.app import create_app
from tests.standalone.test_released_homes import HOMES, SAMPLE
from tests.support.standalone import Home

MAKE_A_HOME = {"import", "sets add", "serve", "sync", "restore"}
FURTHER_ARGUMENTS = {
    "sets edit": ["--name", "x"],
    "sources edit": ["--full"],
    "sources run": ["--due"],
    "restamp": ["--all"],
}


def commands(group=oaiserver, words=()):
    """Every command that takes a home, with something for each argument that it needs."""
    for name, command in group.commands.items():
        if hasattr(command, "commands"):
            yield from commands(command, (*words, name))
        elif any(each.name == "home" for each in command.params):
            path = " ".join((*words, name))
            needed = ["1" for each in command.params if each.required]
            yield path, [*words, name, *needed, *FURTHER_ARGUMENTS.get(path, ())]


def run(home, arguments):
    return CliRunner().invoke(oaiserver, [*arguments, "--home", str(home)], catch_exceptions=False)


@pytest.fixture
def home(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Home(tmp_path / "home")


def test_only_commands_that_add_content_or_serve_make_a_home(tmp_path, home):
    for name, arguments in commands():
        if name not in MAKE_A_HOME:
            assert "is no server's folder" in run(tmp_path / "typo", arguments).stderr, name
    assert os.listdir(tmp_path) == ["home"]
    for n, arguments in enumerate([["import", str(SAMPLE)], ["sets", "add", "a"], ["sync"]]):
        assert run(tmp_path / f"new-{n}", arguments).exit_code == 0


def test_every_command_refuses_a_lost_database(home, tmp_path):
    home.run("import", SAMPLE)
    home.run("backup", "1")
    backup, database = (tmp_path / "1").read_bytes(), home.folder / "oaiserver.sqlite"
    database.unlink()
    for name, arguments in commands():
        if name != "restore":
            result = run(home.folder, arguments)
            assert (result.exit_code, f"{database} is missing" in result.stderr) == (1, True), name
            assert "oaiserver restore" in result.stderr
    assert not database.exists()
    assert (tmp_path / "1").read_bytes() == backup


@pytest.mark.parametrize("loss", ["emptied", "all of its files", "of 6.1.0", "tables dropped"])
def test_other_losses_are_refused_too(home, loss):
    home.run("sync")
    database = home.folder / "oaiserver.sqlite"
    for each in home.folder.glob("oaiserver.sqlite*"):
        each.unlink()
    if loss == "emptied":
        database.touch()
    elif loss == "of 6.1.0":
        (home.folder / "used-databases").unlink()
    elif loss == "tables dropped":
        with closing(sqlite3.connect(database)) as connection:
            connection.execute("CREATE TABLE other (a)")
    assert "oaiserver restore" in home.run("import", SAMPLE, status=1).stderr


def test_emptied_postgresql_database_is_refused(tmp_path, postgres_database):
    home = Home(tmp_path, f'SQLALCHEMY_DATABASE_URI = "{postgres_database}"')
    with create_app(home.folder).app_context():
        db.session.execute(sa.text("DROP SCHEMA public CASCADE; CREATE SCHEMA public"))
        db.session.commit()
    assert "is empty, so nothing was done" in home.run("sync", status=1).stderr


def test_running_server_does_not_make_a_lost_database_anew(home):
    app = create_app(home.folder)
    with app.app_context():
        db.engine.dispose()
    (home.folder / "oaiserver.sqlite").unlink()
    assert app.test_client().get("/oai2d?verb=Identify").status_code == 503
    assert not (home.folder / "oaiserver.sqlite").exists()


def open_to_others(folder):
    return [path.name for path in folder.rglob("*") if path.stat().st_mode & 0o077]


def test_files_are_closed_to_other_users(tmp_path, request):
    request.addfinalizer(lambda before=os.umask(0o022): os.umask(before))  # noqa: B008
    assert run(tmp_path / "new", ["import", str(SAMPLE), "--source", "s"]).exit_code == 0
    assert run(tmp_path / "new", ["backup", str(tmp_path / "copy")]).exit_code == 0
    client = create_app(tmp_path / "new").test_client()
    assert client.get("/oai2d?verb=ListRecords&metadataPrefix=oai_dc").status_code == 200
    assert open_to_others(tmp_path) == []
    shutil.copytree(HOMES / "6.1.0", tmp_path / "old")
    (tmp_path / "old" / "oaiserver.sqlite").chmod(0o644)
    assert run(tmp_path / "old", ["status"]).exit_code == 0
    assert set(open_to_others(tmp_path / "old")) <= {"oaiserver.toml"}  # its operator's own file


def pages_of(path):
    """The number of a page of each kind that each table and index has, and a long value's last."""
    query = "SELECT max(pageno), name, pagetype FROM dbstat GROUP BY name, pagetype"
    with closing(sqlite3.connect(path)) as connection:
        try:
            return connection.execute(query).fetchall()
        except sqlite3.OperationalError:
            pytest.skip("not applicable: this SQLite cannot list its pages")


def test_status_reports_any_zeroed_page(home, tmp_path):
    home.run("import", "-", input=f"id,title\n1,{os.urandom(40_000).hex()}\n")
    home.run("backup", "whole")
    whole, size = (tmp_path / "whole").read_bytes(), 16384
    wanted = ("sqlite_schema", "sqlite_master", "records_metadata", "oaiserver_rendition")
    wanted += ("oaiserver_item", "ix_oaiserver_item_stamp", "oaiserver_state", "alembic_version")
    pages = [page for page in pages_of(tmp_path / "whole") if page[1] in wanted]
    assert "overflow" in {kind for _, _, kind in pages}
    for number, *what in pages:
        damaged = Home(tmp_path / f"page-{number}")
        zeroed = whole[: (number - 1) * size] + bytes(size) + whole[number * size :]
        (damaged.folder / "oaiserver.sqlite").write_bytes(zeroed)
        result = run(damaged.folder, ["status"])
        assert "oaiserver restore" in result.stderr, what
        if what[0] == "oaiserver_item":
            report = json.loads(run(damaged.folder, ["status", "--json"]).stdout)
            assert "oaiserver restore" in report["problems"][0]
    assert home.run("status").stderr == ""

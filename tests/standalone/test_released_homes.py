"""A home folder that any release wrote opens, whole, in this one. Never rewrite those in homes/.

Each has the sample, a set with a pattern, a spreadsheet's row in a set without one, and a deletion.
Beside it is what a harvester got then: identifier, datestamp, sets and title.
"""

import json
import shutil
import signal
import sqlite3
import subprocess
from contextlib import closing
from pathlib import Path

import pytest

from invenio_oaiserver.core.packing import unpack
from invenio_oaiserver.standalone.app import create_app
from tests.support.programs import oaiserver_after
from tests.support.site import PREFIX
from tests.support.standalone import Home

HOMES = Path(__file__).parent / "homes"
SAMPLE = Path(__file__).parents[2] / "examples" / "sample" / "records.xml"


@pytest.mark.parametrize("release", ["6.1.0", "6.2.0"])
def test_released_home_is_harvested_whole_and_goes_on_working(release, tmp_path):
    home = Home(tmp_path)
    shutil.copytree(HOMES / release, tmp_path, dirs_exist_ok=True)
    expected = json.loads((HOMES / f"{release}.json").read_text("utf-8"))
    assert [[r.identifier, r.datestamp, r.sets, r.title] for r in home.harvest()] == expected
    assert len(home.names(metadataPrefix="marc21")) == 12
    home.run("sync")
    assert (home.names(set="picks"), home.deleted(set="fiction")) == (["sheet-1"], ["sample-7"])
    home.run("import", SAMPLE)
    assert (len(home.names()), len(home.names(set="fiction"))) == (13, 6)


def test_home_of_6_2_0_keeps_its_source_history_and_words(tmp_path):
    home = Home(tmp_path, "OAISERVER_HISTORY_DAYS = 100_000")
    shutil.copytree(
        HOMES / "6.2.0", tmp_path, dirs_exist_ok=True, ignore=shutil.ignore_patterns("*.toml")
    )
    assert "picks" in home.run("sources", "list").stdout
    found = create_app(tmp_path).test_client().get("/oai2d/browse?q=SPREADSHEET").text
    assert "sheet-1" in found
    assert "sample-1" not in found
    home.run("undo")
    assert "sample-7" in home.names(set="fiction")


# Dies when the migration has written all but its revision, with some of that spilled to the log.
DIE_IN_MIGRATION = """
import os, sqlalchemy as sa
@sa.event.listens_for(sa.Engine, "before_cursor_execute")
def watch(connection, cursor, statement, *_):
    if statement == "BEGIN IMMEDIATE":
        cursor.execute("PRAGMA cache_size = 1")
    if statement.startswith("UPDATE alembic_version"):
        os.kill(os.getpid(), 9)
"""


def tables(folder):
    with closing(sqlite3.connect(folder / "oaiserver.sqlite")) as database:
        names = database.execute("SELECT name FROM sqlite_master WHERE rootpage AND type = 'table'")
        return {name: database.execute(f"SELECT * FROM {name}").fetchall() for (name,) in [*names]}


def test_migration_survives_a_kill_and_changes_no_row(tmp_path):
    home = Home(tmp_path)
    shutil.copytree(HOMES / "6.1.0", tmp_path, dirs_exist_ok=True)
    before = tables(tmp_path)
    command = [*oaiserver_after(DIE_IN_MIGRATION), "status", "--home", tmp_path]
    assert subprocess.run(command).returncode == -signal.SIGKILL
    assert (tmp_path / "oaiserver.sqlite-wal").stat().st_size
    assert tables(tmp_path) == before
    assert home.run("status").stderr == ""
    after = tables(tmp_path)
    assert after.keys() > before.keys()
    assert [name for name, rows in before.items() if after[name] != rows] == ["alembic_version"]


def renditions(folder):
    """Each live item's stored XML, by its name and prefix."""
    query = """SELECT identifier, prefix, body FROM oaiserver_rendition
        JOIN oaiserver_item ON id = item_id WHERE NOT deleted"""
    with closing(sqlite3.connect(folder / "oaiserver.sqlite")) as database:
        rows = database.execute(query).fetchall()
    return {(name.removeprefix(PREFIX), p): xml and unpack(xml) for name, p, xml in rows}


@pytest.mark.parametrize("settings", ["", 'OAISERVER_PRIVATE_FIELDS = ["880"]'])
def test_upgrade_moves_the_datestamps_of_just_the_items_whose_bytes_change(settings, tmp_path):
    shutil.copytree(HOMES / "6.1.0", tmp_path, dirs_exist_ok=True)
    before, home = renditions(tmp_path), Home(tmp_path, settings)
    stamps = home.stamps()
    home.run("sync")
    after = renditions(tmp_path)
    changed = sorted({name for (name, prefix), xml in before.items() if after[name, prefix] != xml})
    assert home.moved_since(stamps) == changed
    assert len(changed) < 12
    assert changed or not settings

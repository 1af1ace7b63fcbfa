"""``oaiserver move``."""

import signal
import sqlite3
import subprocess
from contextlib import closing

import pytest
import sqlalchemy as sa

from invenio_oaiserver.standalone.backups import move
from invenio_oaiserver.standalone.backups.rows import copied_tables
from tests.reliability.test_databases import run_sql
from tests.reliability.test_restore import KILL
from tests.standalone.test_released_homes import SAMPLE
from tests.support.programs import oaiserver_after
from tests.support.site import PREFIX

NUMBERS = '{"id": "n", "title": "Zürich 🏔", "sizes": [1e3, 1.50, 1e100, -0.0, 0.1, 1E-7]}\n'


@pytest.fixture
def home(make_home, books):
    home = make_home()
    home.run("import", SAMPLE)  # records that are long enough to be stored packed
    home.run("import", books(range(5)), "--source", "books", "--set", "picked")
    home.run("import", "-", input=NUMBERS)
    home.run("sets", "add", "red", "--pattern", "subject:red")
    home.run("delete", PREFIX + "3")
    return home


def everything(home):
    harvests = [home.harvest(), home.harvest(set="red"), home.harvest(metadataPrefix="marc21")]
    return (
        [[(r.identifier, r.datestamp, r.sets, r.title) for r in each] for each in harvests],
        home.stamps(),
        [home.run(*words).stdout for words in (["sets", "list"], ["history"])],
    )


def dump(home):
    with closing(sqlite3.connect(home.folder / "oaiserver.sqlite")) as connection:
        return [connection.execute(f"SELECT * FROM {t.name}").fetchall() for t in copied_tables()]


def table_names(url):
    return sa.inspect(sa.create_engine(url, poolclass=sa.NullPool)).get_table_names()


def test_everything_arrives_even_after_a_kill(home, make_home, books, postgres_database, clock):
    expected, old = everything(home), dump(home)
    given = home.ask("Identify").date
    command = [*oaiserver_after(KILL), "move", postgres_database, "--home", home.folder]
    assert subprocess.run(command).returncode == -signal.SIGKILL
    assert table_names(postgres_database) == []
    said = home.run("move", postgres_database).stdout
    assert "now holds 17 records and 1 deleted" in said
    assert f"SQLALCHEMY_DATABASE_URI to that URL in {home.folder}/oaiserver.toml" in said
    assert "already holds" in home.run("move", postgres_database).stdout
    assert dump(home) == old

    clock.tick(-3600)
    moved = make_home("moved", SQLALCHEMY_DATABASE_URI=postgres_database)
    assert moved.ask("Identify").date == given
    clock.tick(3600)
    assert everything(moved) == expected
    assert "0 added, 0 changed" in moved.run("import", SAMPLE).stdout
    moved.run("import", books(range(5, 7)), "--set", "later")  # each needs a free id
    assert moved.names(set="later") == ["5", "6"]
    assert "holds other records" in home.run("move", postgres_database, status=1).stderr


@pytest.mark.parametrize("fault", ["a wrong value", "a change meanwhile", "a refused value"])
def test_copy_that_is_not_exact_is_not_kept(
    make_home, books, postgres_database, monkeypatch, fault
):
    home, copy_rows = make_home(), move.copy_rows
    home.run("import", books(range(2)))
    old_url = f"sqlite:///{home.folder}/oaiserver.sqlite"

    def disturbed(source, target, progress):
        copy_rows(source, target, progress)
        if fault == "a wrong value":
            target.execute(sa.text("UPDATE oaiserver_item SET stamp = stamp + 1 WHERE id = 1"))
        else:
            run_sql(old_url, "UPDATE oaiserver_state SET stamp = stamp + 1")

    if fault == "a refused value":
        run_sql(old_url, r"""UPDATE records_metadata SET json = '{"title": "\u0000"}'""")
    monkeypatch.setattr(move, "copy_rows", disturbed)
    reasons = {
        "a wrong value": "copy of oaiserver_item is not exact",
        "a change meanwhile": "changed during the copy",
        "a refused value": "refuses a value in records_metadata",
    }
    assert reasons[fault] in home.run("move", postgres_database, status=1).stderr
    assert table_names(postgres_database) == []


def test_only_an_empty_postgresql_is_taken(make_home, postgres_database, tmp_path):
    home = make_home()
    home.run("sync")
    run_sql(postgres_database, "CREATE TABLE invoices (id integer)")
    for url, reason in [
        (postgres_database, "has the table invoices"),
        (f"sqlite:///{tmp_path}/other", "URL of a PostgreSQL database"),
        ("books", "URL of a PostgreSQL database"),
        ("mysql://127.0.0.1/books", "MySQL is not supported"),
        (postgres_database + "_absent", "does not exist"),
    ]:
        assert reason in home.run("move", url, status=1).stderr

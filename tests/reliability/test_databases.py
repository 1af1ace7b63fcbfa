"""Databases that are refused, pooled, read-only or have a known bug."""

import sqlite3
from contextlib import closing
from uuid import uuid4

import pytest
import sqlalchemy as sa
from flask import Flask

from invenio_oaiserver import InvenioOAIServer
from invenio_oaiserver.core.database import db
from invenio_oaiserver.errors import SettingError
from invenio_oaiserver.standalone import sqlite
from invenio_oaiserver.standalone.app import create_app
from tests.support.mirror import Mirror
from tests.support.services import PgBouncer, Postgres, Standby
from tests.support.site import PREFIX, Site


def run_sql(url, statement):
    engine = sa.create_engine(url, isolation_level="AUTOCOMMIT", poolclass=sa.NullPool)
    with engine.connect() as connection:
        connection.exec_driver_sql(statement)


@pytest.mark.parametrize(
    ("scheme", "name"), [("mysql", "MySQL"), ("mysql+pymysql", "MySQL"), ("mariadb", "MariaDB")]
)
def test_other_databases_are_refused_by_name(make_home, scheme, name):
    url = f"{scheme}://someone:hush@127.0.0.1/books"
    message = make_home(SQLALCHEMY_DATABASE_URI=url).run("status", status=1).stderr
    assert f"{name} is not supported" in message
    assert "hush" not in message
    app = Flask("host")
    app.config.update(SQLALCHEMY_DATABASE_URI=url, OAISERVER_ID_PREFIX=PREFIX)
    with pytest.raises(SettingError, match=f"{name} is not supported"):
        InvenioOAIServer(app)


@pytest.mark.parametrize("encoding", ["SQL_ASCII", "LATIN1"])
def test_database_that_cannot_hold_unicode_is_refused(make_home, postgres_url, request, encoding):
    name = f"test_{uuid4().hex}"
    run_sql(
        postgres_url, f"CREATE DATABASE {name} ENCODING {encoding} LOCALE 'C' TEMPLATE template0"
    )
    request.addfinalizer(lambda: run_sql(postgres_url, f"DROP DATABASE {name} WITH (FORCE)"))
    url = sa.make_url(postgres_url).set(database=name).render_as_string(hide_password=False)
    result = make_home(SQLALCHEMY_DATABASE_URI=url).run("import", "-", input="id\n", status=1)
    assert f"has the encoding {encoding}" in result.stderr
    if encoding == "SQL_ASCII":
        with closing(Site(url)) as host:
            assert "has the encoding SQL_ASCII" in host.run("status").stderr


def test_everything_works_through_pgbouncer(make_home, books, start, postgres_database):
    name = sa.make_url(postgres_database).database
    run_sql(postgres_database, f"ALTER DATABASE {name} SET timezone = 'Asia/Tokyo'")
    home = make_home(SQLALCHEMY_DATABASE_URI=start(PgBouncer, postgres_database).url)
    home.run("import", books(range(4)))
    mirror = Mirror(home)
    mirror.update()
    home.run("sets", "add", "red", "--pattern", "subject:red")
    home.run("delete", PREFIX + "1")
    expected = {"0": ("first 0", ["red"]), "2": ("first 2", []), "3": ("first 3", ["red"])}
    assert mirror.update() == expected
    home.run("backup", home.folder / "backup")
    home.run("delete", PREFIX + "2")
    home.run("restore", home.folder / "backup")
    assert mirror.update() == expected
    with create_app(home.folder).app_context():
        assert db.session.scalar(sa.text("SHOW timezone")) == "UTC"
        locks = "SELECT count(*) FROM pg_locks JOIN pg_database d ON d.oid = database"
        mine = f" WHERE locktype = 'advisory' AND datname = '{name}'"
        assert db.session.scalar(sa.text(locks + mine)) == 0


def test_standby_serves_what_needs_no_write_and_else_gives_503(
    make_home, books, start, search_url, request, caplog
):
    primary, index = start(Postgres, fsync=False), f"standby-{uuid4().hex}"
    search = {"OAISERVER_BACKEND": "search", "SEARCH_HOSTS": search_url}
    search["OAISERVER_RECORD_INDEX"] = index
    home = make_home(SQLALCHEMY_DATABASE_URI=primary.url, **search)
    cluster = create_app(home.folder).extensions["invenio-search"].client
    request.addfinalizer(lambda: cluster.indices.delete(index=f"*{index}*"))
    home.run("import", books(range(2)))
    standby = start(Standby, primary)
    plain = make_home("plain", SQLALCHEMY_DATABASE_URI=standby.url)
    assert plain.names() == ["0", "1"]
    assert "read-only, as a standby is" in plain.run("delete", PREFIX + "0", status=1).stderr

    # A harvest must note a record that it serves before the reconciler has seen it.
    home.run("import", books(range(3)))
    app = create_app(make_home("search", SQLALCHEMY_DATABASE_URI=standby.url, **search).folder)
    late = {"_oai": {"id": PREFIX + "late"}, "_updated": "2020-01-01T00:00:00Z"}
    cluster.index(index=index, id=str(uuid4()), body=late, refresh=True)
    response = app.test_client().get("/oai2d?verb=ListRecords&metadataPrefix=oai_dc")
    assert (response.status_code, response.headers["Retry-After"]) == (503, "10")
    assert "read-only transaction" in caplog.text


@pytest.mark.parametrize(
    ("version", "has_bug"),
    [
        *((v, True) for v in [(3, 40, 1), (3, 44, 5), (3, 45, 9), (3, 50, 6), (3, 51, 2)]),
        *((v, False) for v in [(3, 44, 6), (3, 50, 7), (3, 51, 3), (3, 53, 0)]),
    ],
)
def test_releases_with_the_wal_reset_bug_are_known(monkeypatch, version, has_bug):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", version)
    assert sqlite.has_wal_reset_bug() == has_bug


def test_with_that_bug_nobody_can_write_during_a_checkpoint(make_home, monkeypatch):
    home, could_write = make_home(), []
    path, connect = home.folder / "oaiserver.sqlite", sqlite.connect

    def try_to_write(statement):
        with closing(connect(path, timeout=0)) as other:
            if "wal_checkpoint" in statement:
                try:
                    could_write.append(bool(other.execute("BEGIN IMMEDIATE")))
                except sqlite3.OperationalError:
                    could_write.append(False)

    def watched(*arguments, **options):
        connection = connect(*arguments, **options)
        connection.set_trace_callback(try_to_write)
        return connection

    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 40, 1))
    monkeypatch.setattr(sqlite, "connect", watched)
    with create_app(home.folder).app_context():
        assert db.session.scalar(sa.text("PRAGMA wal_autocheckpoint")) == 0
        db.session.execute(sa.text("CREATE TABLE filler (bytes)"))
        for _ in range(8):
            db.session.execute(sa.text("INSERT INTO filler VALUES (zeroblob(5000000))"))
            db.session.commit()
        assert could_write == [False, False]
        assert path.with_name("oaiserver.sqlite-wal").stat().st_size < 25_000_000

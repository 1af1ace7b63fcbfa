"""Migrations, in a host app and in the standalone server."""

import sqlite3
from contextlib import closing

import pytest
import sqlalchemy as sa
from alembic.config import Config
from alembic.runtime.environment import EnvironmentContext
from invenio_db import db

from invenio_oaiserver.standalone import database
from invenio_oaiserver.standalone.app import create_app
from tests.support.standalone import Home

OLD_PACKAGE = "f9b1e3f7d3b1"


@pytest.fixture(params=["sqlite", "postgresql"])
def url(request, tmp_path):
    is_sqlite = request.param == "sqlite"
    return f"sqlite:///{tmp_path}/db" if is_sqlite else request.getfixturevalue("postgres_database")


def migrate(engine, direction, target):
    scripts = database._scripts()

    def steps(revision, _):
        return getattr(scripts, f"_{direction}_revs")(target, revision)

    with engine.begin() as connection, EnvironmentContext(Config(), scripts, fn=steps) as context:
        context.configure(connection, target_metadata=db.metadata)
        context.run_migrations()


def schema(engine):
    """Our tables as the database describes them."""
    inspector, found = sa.inspect(engine), {}
    for name in inspector.get_table_names():
        if name.startswith("oaiserver_words_fts"):  # only on SQLite
            found.setdefault("oaiserver_words", []).append(name)
        elif name.startswith("oaiserver_"):
            parts = [
                *inspector.get_columns(name),
                *inspector.get_indexes(name),
                *inspector.get_unique_constraints(name),
                inspector.get_pk_constraint(name),
                inspector.get_table_options(name) if engine.name == "sqlite" else {},
            ]
            found[name] = sorted(map(described, parts))
    return found


def described(part):
    options = {key: str(value) for key, value in part.get("dialect_options", {}).items()}
    return repr({**part, "dialect_options": options})


def test_migrations_give_the_schema_of_create_all_and_can_be_undone(url, tmp_path):
    home = Home(tmp_path / "home", f'SQLALCHEMY_DATABASE_URI = "{url}"')
    with create_app(home.folder).app_context():
        created = schema(db.engine)
        migrate(db.engine, "downgrade", "759d47cbdba7")
        assert schema(db.engine) == {}
        migrate(db.engine, "upgrade", "invenio_oaiserver@head")
        assert schema(db.engine) == created
        assert {"oaiserver_set", "oaiserver_item", "oaiserver_clock"} < created.keys()
        db.engine.dispose()


def test_older_database_is_migrated_at_the_start_and_keeps_its_sets(url, tmp_path):
    home = Home(tmp_path / "home", f'SQLALCHEMY_DATABASE_URI = "{url}"')
    home.run("import", "-", "--set", "kept", input="id,title\n1,One\n")
    with create_app(home.folder).app_context():
        migrate(db.engine, "downgrade", OLD_PACKAGE)
        assert list(schema(db.engine)) == ["oaiserver_set"]
        db.engine.dispose()
    home.run("sync")
    assert home.names(set="kept") == ["1"]


def test_database_of_a_newer_release_is_refused(tmp_path):
    home = Home(tmp_path)
    home.run("status")
    with closing(sqlite3.connect(tmp_path / "oaiserver.sqlite")) as connection, connection:
        connection.execute("UPDATE alembic_version SET version_num = 'from-the-future'")
    assert "newer release" in home.run("status", status=1).stderr


@pytest.mark.parametrize("given_in", ["url", "environment"])
def test_operators_connection_options_are_kept(tmp_path, postgres_database, monkeypatch, given_in):
    url, options = sa.make_url(postgres_database), "-c statement_timeout=7min -c timezone=CET"
    if given_in == "url":
        url = url.update_query_dict({"options": options, "connect_timeout": "17"})
    else:
        monkeypatch.setenv("PGOPTIONS", options)
        monkeypatch.setenv("PGCONNECT_TIMEOUT", "17")
    home = Home(tmp_path / "home", f'SQLALCHEMY_DATABASE_URI = "{url.render_as_string(False)}"')
    with create_app(home.folder).app_context():
        show = db.session.connection().exec_driver_sql
        assert show("SHOW statement_timeout").scalar() == "7min"
        assert show("SHOW timezone").scalar() == "UTC"
        assert " connect_timeout=17" in db.session.connection().connection.dsn

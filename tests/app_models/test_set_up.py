"""Factories, several apps, formats and pages, and the tables in an app's own database."""

import subprocess
import sys
from contextvars import Context

import pytest
import sqlalchemy as sa
from flask import Flask
from flask_sqlalchemy import SQLAlchemy
from sqlalchemy.orm import DeclarativeBase, Mapped, MappedAsDataclass, mapped_column

from invenio_oaiserver import InvenioOAIServer, Resource
from invenio_oaiserver.crosswalks.resource import Title
from invenio_oaiserver.views.server import blueprint
from tests.support.gallery import OwnDbSite
from tests.support.pages import Visitor
from tests.support.site import PREFIX, client_harvester

TABLES = {
    f"oaiserver_{name}"
    for name in (
        *("clock", "item", "link", "member", "outbox", "rendition", "row", "set", "sighting"),
        *("count", "state", "words", "visit", "readiness", "readiness_value"),
    )
}


@pytest.mark.parametrize("when", ["at import", "before init_app", "after init_app", "at last"])
def test_factory_makes_any_number_of_apps(when):
    class Base(DeclarativeBase, MappedAsDataclass):
        metadata = sa.MetaData(naming_convention={"ix": "index_%(column_0_label)s"})

    db, oai = SQLAlchemy(model_class=Base), InvenioOAIServer()

    class Book(db.Model):
        id: Mapped[int] = mapped_column(primary_key=True, init=False)
        title: Mapped[str]

    def expose(now):
        if now == when:
            oai.expose(Book, metadata=lambda book: {"title": book.title})

    def create_app():
        app = Flask("books")
        app.config.update(SQLALCHEMY_DATABASE_URI="sqlite://", OAISERVER_ID_PREFIX=PREFIX)
        expose("before init_app")
        oai.init_app(app, db=db)
        db.init_app(app)
        app.register_blueprint(blueprint)
        with app.app_context():
            db.create_all()
        expose("after init_app")
        return app

    expose("at import")
    apps = {"first": create_app(), "second": create_app()}
    expose("at last")
    for title, app in apps.items():
        with app.app_context():
            db.session.add(Book(title))
            db.session.commit()
    for title, app in apps.items():
        assert [each.title for each in client_harvester(app).harvest()] == [title]


def test_apps_with_different_dbs_and_an_invenio_app_share_a_process(make_gallery, make_site):
    first, invenio, second = make_gallery(), make_site(), make_gallery()
    with first.app.app_context():
        first.hang(1, room="east")
    with invenio.app.app_context():
        invenio.save("record")
        assert "oaiserver_row" not in sa.inspect(invenio.state.db.engine).get_table_names()
    second.hang(2, room="west")
    found = [Context().run(site.harvest) for site in (first, invenio, second)]
    assert [(each.name, each.sets) for [each] in found] == [
        ("1", ["east"]),
        ("record", []),
        ("2", ["west"]),
    ]
    assert [site.config["OAISERVER_PAGE_SIZE"] for site in (first, invenio)] == [500, 10]


def test_database_gets_our_tables_and_none_of_invenios(gallery):
    names = {*sa.inspect(gallery.db.engine).get_table_names()}
    names = {name for name in names if "_words_fts" not in name}  # on SQLite
    assert names - TABLES == {"note", "painter", "picture", "tag", "tagging"}
    assert names >= TABLES


def test_app_whose_tables_are_in_a_schema(make_gallery):
    db = SQLAlchemy(metadata=sa.MetaData(schema="shop"))
    site = make_gallery("postgresql", OwnDbSite, db=db)
    site.sql("CREATE SCHEMA shop")

    class Book(db.Model):
        id = sa.Column(sa.Integer, primary_key=True)

    site.oai.expose(Book, metadata=lambda book: {"title": "A book"})
    db.create_all()
    site.add(Book())
    assert site.names() == ["1"]


@pytest.mark.parametrize(
    "metadata",
    [{"title": "Dawn <&>", "date": 1907}, Resource(titles=(Title("Dawn <&>"),))],
    ids=["names", "Resource"],
)
def test_every_built_in_format_and_the_pages_follow_from_metadata(make_gallery, metadata):
    gallery = make_gallery(
        functions={"metadata": lambda p: metadata},
        OAISERVER_EXTRA_FORMATS=["mods"],
        OAISERVER_RIGHTS="https://creativecommons.org/publicdomain/zero/1.0/",
    )
    gallery.hang(1, room="east")
    reply = gallery.ask("ListMetadataFormats", identifier=PREFIX + "1")
    assert reply.texts("//o:metadataPrefix") == ["oai_dc", "marc21", "mods"]
    for prefix in reply.texts("//o:metadataPrefix"):
        assert "Dawn <&>" in "".join(gallery.record("1", prefix).metadata.itertext())
    page = Visitor(gallery.app).get("/oai2d/browse?verb=ListRecords&metadataPrefix=oai_dc&set=east")
    assert "Dawn <&>" in page.text


@pytest.mark.parametrize("command", [("import", __file__), ("delete", PREFIX + "1")])
def test_commands_that_write_invenios_records_refuse(make_gallery, command):
    gallery = make_gallery()
    gallery.hang(1)
    refused = gallery.run(*command)
    assert (refused.exit_code, gallery.names()) == (1, ["1"])
    assert "This app serves the rows of its own models" in refused.stderr


MIGRATED_APP = """
import sys
from flask import Flask
from flask_migrate import Migrate, init, migrate, upgrade
from flask_sqlalchemy import SQLAlchemy
from invenio_oaiserver import InvenioOAIServer
from invenio_oaiserver.cli import oaiserver
from invenio_oaiserver.ledger import word_index
from invenio_oaiserver.views.server import blueprint

app = Flask("books")
app.config.update(SQLALCHEMY_DATABASE_URI=sys.argv[1], OAISERVER_ID_PREFIX="oai:example.org:")
db = SQLAlchemy(app)
Migrate(app, db)

class Book(db.Model):
    id = db.Column(db.Integer, primary_key=True)

oai = InvenioOAIServer(app, db=db)
oai.expose(Book, metadata=lambda book: {"title": "A book"}, sets=lambda book: ["books"])
app.register_blueprint(blueprint)
with app.app_context():
    for step in init, migrate, upgrade:
        step()
    assert app.test_cli_runner().invoke(oaiserver, ["sync"]).exit_code == 0
    assert word_index.is_complete()
    db.session.rollback()
    migrate()
    assert "noRecordsMatch" in app.test_client().get("/oai2d?verb=ListRecords&metadataPrefix=oai_dc").text
    db.session.add(Book())
    db.session.commit()
    print(*db.inspect(db.engine).get_table_names())
print(app.test_client().get("/oai2d?verb=ListRecords&metadataPrefix=oai_dc&set=books").text)
"""  # noqa: E501


@pytest.mark.parametrize("kind", ["sqlite", "postgresql"])
def test_flask_migrate_makes_our_tables_and_then_sees_no_difference(kind, request, tmp_path):
    database = f"sqlite:///{tmp_path}/books.sqlite"
    if kind == "postgresql":
        database = request.getfixturevalue("postgres_database")
    command = [sys.executable, "-c", MIGRATED_APP, database]  # Alembic reconfigures logging
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout + run.stderr
    assert {*run.stdout.split()} >= TABLES
    assert "<dc:title>A book</dc:title>" in run.stdout
    [migration] = [path.read_text() for path in tmp_path.glob("migrations/versions/*.py")]
    assert ("sqlite_with_rowid=False" in migration, "invenio" in migration) == (True, False)

"""Apps that have their own ``db`` and no Invenio extension, and a harvester's view of them."""

import sqlalchemy as sa
from flask import Flask
from flask_sqlalchemy import SQLAlchemy

from invenio_oaiserver import InvenioOAIServer
from invenio_oaiserver.views.server import blueprint
from tests.support.site import PREFIX, Site, client_harvester, texts


class OwnDbSite(Site):
    """An app with no model yet. A test defines some on ``db``, exposes them and creates them."""

    index = None

    def __init__(self, database, db=None, **config):
        self.app = app = Flask("gallery")
        app.config.update(
            {"TESTING": True, "SQLALCHEMY_DATABASE_URI": database, "OAISERVER_ID_PREFIX": PREFIX}
            | config
        )
        self.db = db or SQLAlchemy()
        self.db.init_app(app)
        self.oai = InvenioOAIServer(app, db=self.db)
        app.register_blueprint(blueprint)
        self._fetch = client_harvester(app)._fetch
        self.config, self.client = app.config, app.test_client()
        self.state, self.session = app.extensions["invenio-oaiserver"], self.db.session
        self._context = app.app_context()
        self._context.push()
        if self.db.engine.dialect.name == "sqlite":
            sa.event.listen(self.db.engine, "connect", _enforce_foreign_keys)

    def add(self, *rows):
        self.session.add_all(rows)
        self.session.commit()
        return rows[0]

    def sql(self, statement):
        self.session.execute(sa.text(statement))
        self.session.commit()

    def values(self, element, **arguments):
        """Each live record's values of one Dublin Core element, by its name."""
        records = self.harvest(**arguments)
        return {r.name: texts(r.metadata, f"dc:{element}") for r in records if not r.deleted}


def _enforce_foreign_keys(connection, _):
    connection.execute("PRAGMA foreign_keys = ON")


class Gallery(OwnDbSite):
    """Pictures with a painter, tags and notes. ``functions`` replace those given to ``expose``."""

    def __init__(self, database, functions=None, **config):
        super().__init__(database, **config)
        db = self.db
        tagging = db.Table(
            "tagging",
            sa.Column("picture_id", sa.ForeignKey("picture.id", ondelete="CASCADE")),
            sa.Column("tag_id", sa.ForeignKey("tag.id", ondelete="CASCADE")),
        )

        class Painter(db.Model):
            id = sa.Column(sa.Integer, primary_key=True)
            name = sa.Column(sa.Text)
            pictures = db.relationship("Picture", back_populates="painter", passive_deletes=True)

        class Picture(db.Model):
            id = sa.Column(sa.Integer, primary_key=True)
            title = sa.Column(sa.Text, default="Untitled")
            shown = sa.Column(sa.Boolean, default=True)
            room = sa.Column(sa.Text)
            views = sa.Column(sa.Integer, default=0)
            painter_id = sa.Column(sa.ForeignKey("painter.id", ondelete="SET NULL"), index=True)
            painter = db.relationship(Painter, back_populates="pictures")
            tags = db.relationship("Tag", secondary=tagging, back_populates="pictures")
            notes = db.relationship("Note", back_populates="picture", cascade="all, delete-orphan")

        class Tag(db.Model):
            id = sa.Column(sa.Integer, primary_key=True)
            word = sa.Column(sa.Text)
            pictures = db.relationship(Picture, secondary=tagging, back_populates="tags")

        class Note(db.Model):
            id = sa.Column(sa.Integer, primary_key=True)
            text = sa.Column(sa.Text)
            picture_id = sa.Column(sa.ForeignKey("picture.id", ondelete="CASCADE"))
            picture = db.relationship(Picture, back_populates="notes")

        self.Painter, self.Picture, self.Tag, self.Note = Painter, Picture, Tag, Note
        self.functions = {
            "metadata": lambda p: {
                "title": p.title,
                "creator": p.painter and p.painter.name,
                "subject": sorted(tag.word for tag in p.tags),
                "description": sorted(note.text for note in p.notes),
            },
            "public": lambda p: p.shown,
            "sets": lambda p: [p.room],
            "identifier": lambda p: p.id,
            "pictures_of": lambda painter: painter.pictures,
            **(functions or {}),
        }

        def current(name):
            return lambda row: self.functions[name](row)

        self.oai.expose(
            Picture,
            **{name: current(name) for name in ("metadata", "public", "sets", "identifier")},
            related={
                Painter: current("pictures_of"),
                Tag: lambda tag: tag.pictures,
                Note: lambda note: note.picture,
            },
            load=[
                db.joinedload(Picture.painter),
                db.selectinload(Picture.tags),
                db.selectinload(Picture.notes),
            ],
        )
        db.create_all()

    def hang(self, *numbers, **columns):
        """Commit new pictures, and return the first."""
        return self.add(*(self.Picture(id=number, **columns) for number in numbers))

    def picture(self, number):
        return self.session.get(self.Picture, number)

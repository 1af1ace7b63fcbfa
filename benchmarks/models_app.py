"""An app that serves its own models. DATABASE names its database."""

import os
from typing import Any

import sqlalchemy as sa
from flask import Flask
from flask_sqlalchemy import SQLAlchemy
from sqlalchemy.orm import joinedload

from invenio_oaiserver import InvenioOAIServer
from invenio_oaiserver.views.server import blueprint

db = SQLAlchemy()


class Painter(db.Model):
    id = sa.Column(sa.Integer, primary_key=True)
    name = sa.Column(sa.Text)
    pictures = db.relationship("Picture", back_populates="painter")


class Picture(db.Model):
    id = sa.Column(sa.Integer, primary_key=True)
    title = sa.Column(sa.Text)
    description = sa.Column(sa.Text)
    year = sa.Column(sa.Integer)
    room = sa.Column(sa.Text)
    shown = sa.Column(sa.Boolean, default=True)
    painter_id = sa.Column(sa.ForeignKey(Painter.id), index=True)
    painter = db.relationship(Painter, back_populates="pictures")


def describe(picture: Picture) -> dict[str, Any]:
    return {
        "title": picture.title,
        "creator": [picture.painter.name],
        "description": picture.description,
        "date": picture.year,
    }


def create_app(database: str | None = None, is_exposed: bool = True) -> Flask:
    app = Flask(__name__)
    app.config.update(
        SQLALCHEMY_DATABASE_URI=database or os.environ["DATABASE"],
        OAISERVER_ID_PREFIX="oai:example.org:",
    )
    db.init_app(app)
    if is_exposed:
        InvenioOAIServer(app, db=db).expose(
            Picture,
            metadata=describe,
            public=lambda picture: picture.shown,
            sets=lambda picture: [picture.room],
            related={Painter: lambda painter: painter.pictures},
            load=[joinedload(Picture.painter)],
        )
        app.register_blueprint(blueprint)
    return app

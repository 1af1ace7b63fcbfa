"""A gallery's own Flask app, which serves its pictures over OAI-PMH.

Install the package. Then, in this folder::

    flask fill
    flask run

People start at http://127.0.0.1:5000/, harvesters at /oai2d, and sets are managed at /admin/.
The database is in ``instance/``.
"""

import secrets

from flask import Flask, redirect, request, url_for
from flask_sqlalchemy import SQLAlchemy
from sqlalchemy import ForeignKey
from sqlalchemy.orm import DeclarativeBase, Mapped, joinedload, mapped_column, relationship

from invenio_oaiserver import InvenioOAIServer
from invenio_oaiserver.admin import add_admin
from invenio_oaiserver.views.server import blueprint


class Base(DeclarativeBase):
    pass


app = Flask(__name__)
app.config.update(
    SECRET_KEY=secrets.token_hex(),  # a real app keeps its key, so that tokens outlast a restart
    TRUSTED_HOSTS=["127.0.0.1", "localhost"],
    SQLALCHEMY_DATABASE_URI="sqlite:///gallery.sqlite",
    OAISERVER_REPOSITORY_NAME="Example Gallery",
    OAISERVER_ID_PREFIX="oai:example.org:",
)
db = SQLAlchemy(app, model_class=Base)


class Painter(db.Model):
    id: Mapped[int] = mapped_column(primary_key=True)
    name: Mapped[str]
    pictures: Mapped[list["Picture"]] = relationship(back_populates="painter")


class Picture(db.Model):
    id: Mapped[int] = mapped_column(primary_key=True)
    title: Mapped[str]
    year: Mapped[int]
    room: Mapped[str]
    shown: Mapped[bool] = mapped_column(default=True)
    painter_id: Mapped[int] = mapped_column(ForeignKey("painter.id"), index=True)
    painter: Mapped[Painter] = relationship(back_populates="pictures")


oai = InvenioOAIServer(app, db=db)
oai.expose(
    Picture,
    metadata=lambda picture: {
        "title": picture.title,
        "creator": picture.painter.name,
        "date": picture.year,
        "type": "StillImage",
    },
    public=lambda picture: picture.shown,
    sets=lambda picture: [picture.room],
    related={Painter: lambda painter: painter.pictures},
    load=[joinedload(Picture.painter)],
)
app.register_blueprint(blueprint)

# A real app asks its own login here. Behind a proxy, every request would come from this machine.
add_admin(app, is_allowed=lambda: request.remote_addr == "127.0.0.1")


@app.route("/")
def home():
    return redirect(url_for("invenio_oaiserver.browse"))


@app.cli.command()
def fill():
    """Make the tables anew, with four pictures, one of which is not shown."""
    db.drop_all()
    db.create_all()
    hokusai, morisot = Painter(name="Katsushika, Hokusai"), Painter(name="Morisot, Berthe")
    hokusai.pictures = [
        Picture(title="Under the Wave off Kanagawa", year=1831, room="Print room"),
        Picture(title="Fine Wind, Clear Morning", year=1831, room="Print room"),
    ]
    morisot.pictures = [
        Picture(title="The Cradle", year=1872, room="East wing"),
        Picture(title="Summer's Day", year=1879, room="Store", shown=False),
    ]
    db.session.add_all([hokusai, morisot])
    db.session.commit()

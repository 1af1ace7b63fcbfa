"""An app with its own ``db`` and with Celery set up by hand, for processes of its own.

It is configured by variables that begin with FLASK_.
"""

from celery import Celery, Task
from flask import Flask
from flask_sqlalchemy import SQLAlchemy

from invenio_oaiserver import InvenioOAIServer

app = Flask("gallery")
app.config.update(OAISERVER_ID_PREFIX="oai:example.org:")
app.config.from_prefixed_env()
db = SQLAlchemy(app)


class Picture(db.Model):
    id = db.Column(db.Integer, primary_key=True)
    title = db.Column(db.Text)


class InAppContext(Task):
    def __call__(self, *arguments, **options):
        with app.app_context():
            return self.run(*arguments, **options)


app.extensions["celery"] = Celery("gallery", broker=app.config["BROKER"], task_cls=InAppContext)
InvenioOAIServer(app, db=db).expose(Picture, metadata=lambda picture: {"title": picture.title})

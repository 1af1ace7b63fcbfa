"""Functions of the app's that raise, and calls of ``expose`` that cannot work."""

import json
from contextlib import suppress

import pytest
import sqlalchemy as sa
from flask import Flask
from flask_sqlalchemy import SQLAlchemy

from invenio_oaiserver import InvenioOAIServer
from invenio_oaiserver.errors import SettingError
from tests.support.gallery import OwnDbSite
from tests.support.site import PREFIX


def break_for_first(gallery, name, fault):
    """Have a function fail for picture 1. Returns a function that mends it."""
    sound = gallery.functions[name]
    gallery.functions[name] = lambda p: fault() if p.id == 1 else sound(p)
    return lambda: gallery.functions.update({name: sound})


def retitle(gallery):
    for number in 1, 2:
        gallery.picture(number).title = "second"
    gallery.session.commit()
    gallery.session.remove()
    assert gallery.picture(1).title == "second"


@pytest.mark.parametrize("name", ["metadata", "sets", "identifier"])
def test_failing_row_is_saved_and_listed_and_returns_once_mended(gallery, name):
    gallery.hang(1, 2, title="first", room="east")
    mend = break_for_first(gallery, name, lambda: 1 / 0)
    retitle(gallery)
    assert (gallery.values("title"), gallery.deleted()) == ({"2": ["second"]}, [])
    reply = gallery.ask("GetRecord", identifier=PREFIX + "1", metadataPrefix="oai_dc")
    assert reply.errors == ["cannotDisseminateFormat"]
    status = json.loads(gallery.run("status", "--json").stdout)
    reason = f"{name} raised ZeroDivisionError: division by zero"
    assert {(f["identifier"], f["reason"]) for f in status["failures"]} == {(PREFIX + "1", reason)}
    assert f"Picture 1 ({PREFIX}1) is not served: {reason}." in status["problems"][0]
    assert gallery.run("sync").exit_code == 1
    mend()
    stamps = gallery.stamps()
    assert (gallery.run("sync").exit_code, gallery.moved_since(stamps)) == (0, ["1"])
    assert gallery.values("title", set="east") == {"1": ["second"], "2": ["second"]}


def test_row_whose_public_raises_is_not_served(gallery):
    gallery.hang(1, 2)
    break_for_first(gallery, "public", lambda: {}["key"])
    retitle(gallery)
    assert (gallery.names(), gallery.deleted()) == (["2"], ["1"])
    assert "Picture 1 is not served: public raised KeyError" in gallery.run("status").stderr
    gallery.session.delete(gallery.picture(1))
    gallery.session.commit()
    assert gallery.run("status").stderr == ""


def test_failing_query_of_a_function_does_not_abort_the_apps_transaction(gallery):
    gallery.hang(1, 2)
    break_for_first(gallery, "metadata", lambda: gallery.session.execute(sa.text("SELECT nothing")))
    retitle(gallery)
    assert gallery.values("title") == {"2": ["second"]}
    assert "nothing" in gallery.run("sync").stderr


def test_failing_query_that_a_function_catches_does_not_abort_it_either(make_gallery):
    gallery = make_gallery("postgresql")

    def metadata(picture):
        with suppress(sa.exc.DBAPIError):
            gallery.session.execute(sa.text("SELECT nothing"))
        return {"title": "100%(sure)s; 'quoted'"}

    gallery.functions["metadata"] = metadata
    gallery.hang(1)
    assert gallery.values("title") == {"1": ["100%(sure)s; 'quoted'"]}


@pytest.mark.parametrize(
    ("name", "returned", "reason"),
    [
        ("metadata", {"titel": "Dawn"}, "titel"),
        ("metadata", None, "give a dict"),
        ("public", print, "it returned a function"),
        ("public", sa.column("shown"), "it returned SQL"),
        ("public", "draft", "it returned 'draft'; compare that"),
        ("sets", [object()], "a set's name is text"),
        ("identifier", None, "not NoneType"),
        ("identifier", "", "is empty"),
        ("identifier", "x" * 255, "over 255 characters"),
    ],
)
def test_unusable_answer_is_a_failure(make_gallery, name, returned, reason):
    gallery = make_gallery(functions={name: lambda p: returned})
    gallery.hang(1)
    assert gallery.harvest() == []
    assert reason in gallery.run("status").stderr


@pytest.mark.parametrize(
    ("function", "reason"),
    [
        (lambda painter: 1 / 0, "ZeroDivisionError"),
        (lambda painter: [1], "Picture objects, not int"),
    ],
)
def test_failing_related_function_is_listed_until_a_sync(gallery, function, reason):
    painter = gallery.hang(1, painter=gallery.Painter(name="one")).painter
    gallery.functions["pictures_of"] = function
    painter.name = "renamed"
    gallery.session.commit()
    said = gallery.run("status").stderr
    assert "for a changed Painter, records may be out of date" in said
    assert reason in said
    assert (gallery.run("sync").exit_code, gallery.values("creator")) == (0, {"1": ["renamed"]})


def test_row_that_cannot_be_loaded_costs_no_other(make_gallery):
    gallery = make_gallery()
    sa.event.listen(gallery.Picture, "load", lambda row, _: 1 / (row.id - 1))
    gallery.hang(1, 2)
    assert gallery.names() == ["2"]
    assert "Picture 1 is not served: loading it raised" in gallery.run("status").stderr


async def awaited(row):
    return False


@pytest.mark.parametrize(
    ("arguments", "advice"),
    [
        (lambda g: {"model": g.Tag(), "metadata": vars}, "expose(Book, metadata="),
        (lambda g: {"model": g.db.Model, "metadata": vars}, "a model class with a table"),
        (lambda g: {"metadata": None}, 'metadata=lambda row: {"title": row.title}'),
        (lambda g: {"metadata": {"title": "word"}}, "metadata=lambda row"),
        (lambda g: {"public": g.Tag.word}, "public=lambda row"),
        (lambda g: {"public": False}, "public=lambda row"),
        (lambda g: {"public": awaited}, "a plain function"),
        (lambda g: {"sets": lambda: ["all"]}, "sets=lambda row"),
        (lambda g: {"set": vars}, "no argument 'set'; write sets=lambda row"),
        (lambda g: {"identifier": "word"}, "identifier=lambda row"),
        (lambda g: {"related": [g.Picture]}, "related={Author: lambda"),
        (lambda g: {"related": {"Picture": vars}}, "related={Author: lambda"),
        (lambda g: {"load": ["pictures"]}, "joinedload"),
        (lambda g: {"load": [g.db.joinedload(g.Picture.painter)]}, "does not fit the model"),
        (lambda g: {"model": g.Picture}, "Picture is exposed already"),
    ],
)
def test_wrong_call_of_expose_says_what_to_write(make_gallery, arguments, advice):
    gallery = make_gallery()
    with pytest.raises(SettingError) as refusal:
        gallery.oai.expose(**{"model": gallery.Tag, "metadata": vars, **arguments(gallery)})
    assert advice in str(refusal.value)


def test_model_of_another_database_is_refused(make_gallery):
    site = make_gallery("sqlite", OwnDbSite, SQLALCHEMY_BINDS={"other": "sqlite://"})

    class Elsewhere(site.db.Model):
        __bind_key__ = "other"
        id = sa.Column(sa.Integer, primary_key=True)

    with pytest.raises(SettingError, match="no __bind_key__"):
        site.oai.expose(Elsewhere, metadata=vars)


def bare_app(**config):
    app = Flask("bare")
    app.config.update(OAISERVER_ID_PREFIX=PREFIX, **config)
    return app


def test_expose_without_a_db_fails_in_either_order(make_gallery):
    Tag = make_gallery().Tag
    with pytest.raises(SettingError, match=r"InvenioOAIServer\(app, db=db\)"):
        InvenioOAIServer(bare_app()).expose(Tag, metadata=vars)
    oai = InvenioOAIServer()
    oai.expose(Tag, metadata=vars)
    with pytest.raises(SettingError, match=r"init_app\(app, db=db\)"):
        oai.init_app(bare_app())


@pytest.mark.parametrize(
    ("db", "config", "advice"),
    [
        (SQLAlchemy().session, {}, "write db = SQLAlchemy(app)"),
        (SQLAlchemy(), {"OAISERVER_BACKEND": "search"}, "only the database back end"),
        (SQLAlchemy(), {"SQLALCHEMY_DATABASE_URI": "mysql:///shop"}, "PostgreSQL, not mysql"),
    ],
)
def test_set_up_that_cannot_work_stops_the_start(db, config, advice):
    with pytest.raises(SettingError) as refusal:
        InvenioOAIServer(bare_app(**config), db=db)
    assert advice in str(refusal.value)

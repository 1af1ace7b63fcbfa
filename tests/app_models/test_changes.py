"""What an app does to its rows reaches harvesters with its commit."""

import pytest
import sqlalchemy as sa
from flask_sqlalchemy import SQLAlchemy
from sqlalchemy.orm import Session

from tests.support.site import PREFIX


def test_commit_is_news_and_a_rollback_is_not(gallery):
    picture = gallery.hang(1, title="Dawn", painter=gallery.Painter(name="Af Klint, Hilma"))
    assert gallery.values("creator") == {"1": ["Af Klint, Hilma"]}
    stamps = gallery.stamps()
    picture.title = "Undone"
    gallery.session.add(gallery.Picture(id=2))
    gallery.session.flush()
    gallery.session.rollback()
    gallery.session.commit()
    assert gallery.moved_since(stamps) == []
    picture.title = "Dusk"
    gallery.session.commit()
    assert (gallery.moved_since(stamps), gallery.values("title")) == (["1"], {"1": ["Dusk"]})


def test_change_that_no_function_reads_moves_nothing(gallery):
    picture = gallery.hang(1)
    stamps = gallery.stamps()
    picture.views += 1
    gallery.session.commit()
    assert gallery.moved_since(stamps) == []


def test_deleted_or_hidden_row_leaves_a_header_and_no_content(make_gallery):
    gallery = make_gallery(OAISERVER_ALLOW_DELETED_DATA=True)
    gallery.hang(1, 2, room="east", title="Secret")
    gallery.session.delete(gallery.picture(1))
    gallery.picture(2).shown = False
    gallery.session.commit()
    found = gallery.harvest(**{"x-withDeletedData": "true"})
    assert {(r.name, r.deleted, *r.sets, r.metadata) for r in found} == {
        ("1", True, "east", None),
        ("2", True, "east", None),
    }
    gallery.picture(2).shown = True
    gallery.session.commit()
    assert (gallery.names(), gallery.deleted()) == (["2"], ["1"])


def test_row_that_was_never_public_does_not_exist(gallery):
    picture = gallery.hang(1, shown=False, room="vault")
    for value in True, False:  # public only in the middle of a transaction
        picture.shown = value
        gallery.session.flush()
    gallery.session.commit()
    assert gallery.run("sync").exit_code == 0
    gallery.session.delete(gallery.picture(1))
    gallery.session.commit()
    assert gallery.harvest() == []
    reply = gallery.ask("GetRecord", identifier=PREFIX + "1", metadataPrefix="oai_dc")
    assert (reply.errors, gallery.ask("ListSets").errors) == (
        ["idDoesNotExist"],
        ["noSetHierarchy"],
    )


def test_savepoint_that_is_rolled_back_leaves_nothing(gallery):
    gallery.hang(1, 2, title="first")
    stamps = gallery.stamps()
    with gallery.session.begin_nested():
        gallery.picture(1).title = "kept"
    savepoint = gallery.session.begin_nested()
    gallery.session.delete(gallery.picture(2))
    gallery.session.add(gallery.Picture(id=3))
    gallery.session.flush()
    savepoint.rollback()
    gallery.session.commit()
    assert gallery.values("title") == {"1": ["kept"], "2": ["first"]}
    assert gallery.moved_since(stamps) == ["1"]


def test_related_row_reaches_its_pictures_and_no_others(gallery):
    one, other = gallery.Painter(name="one"), gallery.Painter(name="other")
    gallery.hang(1, 2, painter=one)
    gallery.hang(3, painter=other)
    stamps = gallery.stamps()
    one.name = "renamed"
    gallery.session.commit()
    assert gallery.moved_since(stamps) == ["1", "2"]
    other.pictures.append(gallery.picture(2))
    gallery.session.commit()
    assert gallery.values("creator") == {"1": ["renamed"], "2": ["other"], "3": ["other"]}
    gallery.session.expire_all()
    gallery.session.delete(other)  # the database, not the ORM, empties the foreign keys
    gallery.session.commit()
    assert gallery.values("creator") == {"1": ["renamed"], "2": [], "3": []}


def test_new_picture_does_not_have_all_of_its_painters_read(make_gallery):
    seen = []
    gallery = make_gallery(functions={"public": lambda p: not seen.append(p.id)})
    painter = gallery.hang(1, 2, painter=gallery.Painter(name="one")).painter
    seen.clear()
    gallery.hang(3, painter=painter)
    assert seen == [3]


def test_child_row_that_is_added_moved_and_orphaned(gallery):
    gallery.hang(1, 2)
    note = gallery.add(gallery.Note(picture_id=1, text="cracked"))
    assert gallery.values("description") == {"1": ["cracked"], "2": []}
    note.picture_id = 2
    gallery.session.commit()
    assert gallery.values("description") == {"1": [], "2": ["cracked"]}
    second = gallery.picture(2)
    second.notes.clear()
    gallery.session.commit()
    assert gallery.values("description") == {"1": [], "2": []}


def test_many_to_many_from_either_side(gallery):
    first, tag = gallery.hang(1, 2), gallery.Tag(word="sea")
    first.tags.append(tag)
    gallery.session.commit()
    tag.pictures.append(gallery.picture(2))
    gallery.session.commit()
    assert gallery.values("subject") == {"1": ["sea"], "2": ["sea"]}
    tag.word = "ocean"
    tag.pictures.remove(gallery.picture(1))
    gallery.session.commit()
    assert gallery.values("subject") == {"1": [], "2": ["ocean"]}
    gallery.session.delete(tag)
    gallery.session.commit()
    assert gallery.values("subject") == {"1": [], "2": []}


def test_bulk_update_and_delete_of_a_model_are_seen_at_once(gallery):
    Picture, session = gallery.Picture, gallery.session
    gallery.hang(1, 2, 3, 4, title="first", painter=gallery.Painter(name="one"))
    gallery.picture(1).room = "store"  # not flushed yet
    Picture.query.filter_by(room="store").update({"shown": False})
    session.execute(sa.delete(Picture).where(Picture.id == sa.bindparam("n")), {"n": 2})
    session.execute(sa.update(Picture), [{"id": 3, "title": "second"}])
    session.commit()
    assert gallery.values("title") == {"3": ["second"], "4": ["first"]}
    gallery.Painter.query.update({"name": "renamed"})
    session.commit()
    assert gallery.values("creator") == {"3": ["renamed"], "4": ["renamed"]}
    gallery.Painter.query.delete()
    session.commit()
    assert (gallery.values("creator"), gallery.deleted()) == ({"3": [], "4": []}, ["1", "2"])


def test_sync_finds_what_plain_sql_and_bulk_inserts_did(gallery):
    gallery.hang(1, 2, 3, 4, title="first")
    gallery.sql("UPDATE picture SET title = 'second', room = 'new' WHERE id = 1")
    gallery.sql("DELETE FROM picture WHERE id = 2")
    gallery.sql("UPDATE picture SET shown = false WHERE id = 3")
    gallery.session.execute(sa.insert(gallery.Picture), [{"id": 5}, {"id": 6, "shown": False}])
    gallery.session.commit()
    stamps = gallery.stamps()
    assert gallery.run("sync").exit_code == 0
    assert gallery.values("title") == {"1": ["second"], "4": ["first"], "5": ["Untitled"]}
    assert (gallery.deleted(), gallery.names(set="new")) == (["2", "3"], ["1"])
    assert gallery.moved_since(stamps) == ["1", "2", "3", "5"]
    stamps = gallery.stamps()
    gallery.run("sync")
    assert gallery.moved_since(stamps) == []


def test_sync_makes_no_query_for_each_row(make_gallery):
    gallery, statements = make_gallery(OAISERVER_PAGE_SIZE=2000), []
    gallery.session.execute(sa.insert(gallery.Painter), [{"name": "one"}] * 1100)
    rows = [{"painter_id": n + 1, "room": f"r{n % 3}"} for n in range(1100)]
    gallery.session.execute(sa.insert(gallery.Picture), rows)
    sa.event.listen(gallery.db.engine, "before_cursor_execute", lambda *a: statements.append(a[2]))
    assert "1,100" in gallery.run("sync").stdout
    assert len(statements) < 200


def test_commit_of_an_edit_takes_three_round_trips_for_our_tables(make_gallery):
    gallery, statements = make_gallery("postgresql"), []
    picture = gallery.hang(1, title="Dawn")
    picture.title = "Noon"
    gallery.session.commit()
    sa.event.listen(gallery.db.engine, "before_cursor_execute", lambda *a: statements.append(a[2]))
    picture.title = "Dusk"
    gallery.session.commit()
    assert len([text for text in statements if "FROM oaiserver_" in text]) == 3
    assert gallery.values("title") == {"1": ["Dusk"]}


@pytest.mark.parametrize("option", ["autoflush", "expire_on_commit"])
def test_record_is_made_from_the_database_not_from_stale_objects(make_gallery, option):
    gallery = make_gallery(db=SQLAlchemy(session_options={option: False}))
    other = gallery.add(gallery.Painter(name="other"))
    picture = gallery.hang(1, painter=gallery.Painter(name="one"))
    assert picture.painter.name == "one"
    picture.painter_id = other.id  # the relationship still holds the first
    gallery.session.commit()
    assert gallery.values("creator") == {"1": ["other"]}


def test_session_that_the_app_makes_itself_is_followed(gallery):
    with Session(gallery.db.engine) as session, session.begin():
        session.add(gallery.Picture(id=1, painter=gallery.Painter(id=1, name="one")))
    with Session(gallery.db.engine) as session, session.begin():
        session.get(gallery.Painter, 1).name = "renamed"
    assert gallery.values("creator") == {"1": ["renamed"]}


def test_change_by_the_apps_own_commit_listener_is_in_that_commit(gallery):
    picture = gallery.hang(1)

    @sa.event.listens_for(gallery.session(), "before_commit", once=True)
    def edit(session):
        picture.title, picture.room = "late", "annex"

    gallery.hang(2)
    assert gallery.values("title", set="annex") == {"1": ["late"]}
    assert gallery.ask("ListSets").texts("//o:setSpec") == ["annex"]


def test_without_record_signals_only_sync_serves_a_row(make_gallery):
    gallery = make_gallery(OAISERVER_REGISTER_RECORD_SIGNALS=False)
    gallery.hang(1)
    assert gallery.names() == []
    gallery.run("sync")
    assert gallery.names() == ["1"]

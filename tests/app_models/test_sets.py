"""Sets from ``sets=``, from patterns and from the admin, in an app with its own ``db``."""

import enum

import flask_admin
import pytest
from flask_babel import Babel

from invenio_oaiserver.admin import OAISetModelView, add_admin
from invenio_oaiserver.models import OAISet
from tests.support.pages import Visitor
from tests.support.site import PREFIX


class Floor(enum.Enum):
    GROUND = "ground floor"


def listed(site):
    reply = site.ask("ListSets")
    return dict(zip(reply.texts("//o:setSpec"), reply.texts("//o:setName"), strict=True))


def test_sets_are_made_as_they_appear_and_not_by_a_rollback(gallery):
    picture = gallery.hang(1, room="east")
    gallery.hang(2)
    gallery.session.add(gallery.Picture(id=3, room="undone"))
    gallery.session.flush()
    gallery.session.rollback()
    picture.room = "west:upper"
    gallery.session.commit()
    assert [*listed(gallery)] == ["east", "west", "west:upper"]
    assert (gallery.names(set="east"), gallery.names(set="west")) == ([], ["1"])
    assert gallery.record("2").sets == []


def test_any_name_gives_a_legal_set_of_its_own(gallery):
    names = [
        "Måleri",
        "Maleri",
        "Målerí",
        "Зал",
        "大厅",
        "C++",
        "C#",
        ":",
        "a::b",
        "<b>&",
        "x" * 300,
    ]
    gallery.functions["sets"] = lambda p: [*names, "Room 1", 7, Floor.GROUND, "Art: modern", " "]
    gallery.hang(1)
    by_name = {name: spec for spec, name in listed(gallery).items()}
    assert len({by_name[name[:255]] for name in names}) == len(names)
    assert by_name["Måleri"].startswith("Maleri-")
    plain = [by_name[name] for name in ("Maleri", "Room 1", "7", "ground floor", "Art: modern")]
    assert plain == ["Maleri", "Room_1", "7", "ground_floor", "Art:modern"]
    assert len(gallery.record("1").sets) == len(names) + 4
    assert gallery.names(set=by_name["Зал"]) == ["1"]


def test_one_name_is_one_set(make_gallery):
    gallery = make_gallery(functions={"sets": lambda p: p.room})
    gallery.hang(1, room="east")
    assert gallery.record("1").sets == ["east"]


def test_pattern_set_is_filled_followed_and_emptied(gallery):
    gallery.hang(1, title="Red sky", room="east")
    gallery.hang(2, title="Blue sky")
    gallery.hang(3, title="Red herring", shown=False)
    gallery.add(OAISet(spec="red", search_pattern="title:red"))
    assert (gallery.names(set="red"), gallery.record("1").sets) == (["1"], ["east", "red"])
    gallery.picture(2).title = "Red sea"
    gallery.session.commit()
    assert gallery.names(set="red") == ["1", "2"]
    OAISet.query.filter_by(spec="red").one().search_pattern = "title:sea"
    gallery.session.commit()
    assert gallery.names(set="red") == ["2"]
    assert gallery.run("sets", "remove", "red").exit_code == 0
    assert "It holds 0 records" in gallery.run("sets", "add", "red").stdout


def test_named_set_keeps_the_admins_name_and_returns_if_it_is_deleted(gallery):
    gallery.add(OAISet(spec="east", name="The east wing"))
    gallery.hang(1, room="east")
    assert listed(gallery) == {"east": "The east wing"}
    gallery.run("sets", "remove", "east")
    assert (listed(gallery), gallery.names(set="east")) == ({"east": "east"}, ["1"])


@pytest.mark.second_env
@pytest.mark.parametrize("has_own_admin", [True, False])
def test_admin_makes_sets_and_adds_rows_by_hand(make_gallery, has_own_admin):
    gallery = make_gallery(SECRET_KEY="secret")
    if has_own_admin:
        Babel(gallery.app)
        given = gallery.session if flask_admin.__version__.startswith("1.") else gallery.db
        flask_admin.Admin(gallery.app).add_view(OAISetModelView(OAISet, given, name="Sets"))
    else:
        add_admin(gallery.app, lambda: True)
    gallery.hang(1, 2, title="Dawn", room="east")
    gallery.hang(3, shown=False)
    sets = Visitor(gallery.app).get("/admin/oaiset/")
    assert "2 Live records" in sets.follow("Overview").text
    form = sets.follow("New set")
    page = form.submit("Create the set", spec="dawn", search_pattern="title:dawn")
    assert "Holds 2 records" in page.text

    page = form.submit("Create the set", spec="picks")
    refused = page.submit("Add to the set", identifiers=f"{PREFIX}1\n{PREFIX}3")
    assert refused.errors("identifiers") == [f"{PREFIX}3: no record has this identifier."]
    assert gallery.names(set="picks") == []
    assert "Added 1 record." in page.submit("Add to the set", identifiers=PREFIX + "1").text
    gallery.picture(1).title = "Dusk"
    gallery.session.commit()
    gallery.run("sync")
    assert gallery.record("1").sets == ["east", "picks"]
    page.submit("Remove from the set", identifiers=PREFIX + "1")
    assert gallery.record("1").sets == ["east"]

    refused = sets.follow("east").submit("Remove from the set", identifiers=PREFIX + "1")
    assert "the app puts it in this set" in refused.text

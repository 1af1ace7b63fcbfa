"""Primary keys of every kind, inheritance, and identifiers that change or clash."""

import enum
from datetime import date
from decimal import Decimal
from uuid import UUID

import pytest
import sqlalchemy as sa
from sqlalchemy_utils import UUIDType

from invenio_oaiserver.errors import SettingError
from tests.support.gallery import OwnDbSite
from tests.support.site import PREFIX

ID = "0b1c2d3e-4f50-4172-8394-a5b6c7d8e9f0"


class Wing(enum.Enum):
    EAST = "e"


@pytest.fixture(params=["sqlite", "postgresql"])
def site(request, make_gallery):
    return make_gallery(request.param, OwnDbSite)


def model(site, name, *key_types):
    key = {
        f"k{n}": sa.Column(kind, primary_key=True, autoincrement=key_types == (sa.Integer,))
        for n, kind in enumerate(key_types)
    }
    return type(name, (site.db.Model,), {**key, "title": sa.Column(sa.Text, default=name)})


def titled(row):
    return {"title": row.title}


@pytest.mark.filterwarnings("ignore:Dialect sqlite.*Decimal")
def test_key_of_any_type_gives_the_identifier_and_is_found_again(site):
    cases = {
        "7": ([sa.Integer], ["7"]),  # as a form gives it
        "NM%201/%C3%A5%25%23": ([sa.String(20)], ["NM 1/å%#"]),
        ID: ([sa.Uuid], [UUID(ID)]),
        ID.replace("0b", "1b"): ([UUIDType], [ID.replace("0b", "1b").upper()]),
        "a%2Fb/2": ([sa.String(20), sa.Integer], ["a/b", 2]),
        "2031-03-01/EAST": ([sa.Date, sa.Enum(Wing)], [date(2031, 3, 1), Wing.EAST]),
        "1.50": ([sa.Numeric(4, 2)], [Decimal("1.5")]),
    }
    rows = []
    for number, (kinds, values) in enumerate(cases.values()):
        Thing = model(site, f"Thing{number}", *kinds)
        site.oai.expose(Thing, metadata=titled)
        rows.append(Thing(**{f"k{n}": value for n, value in enumerate(values)}))
    site.db.create_all()
    site.add(*rows)
    assert site.names() == sorted(cases)
    stamps = site.stamps()
    assert site.run("sync").exit_code == 0
    assert site.moved_since(stamps) == []
    for row in rows:
        site.session.delete(row)
    site.session.commit()
    assert (site.names(), site.deleted()) == ([], sorted(cases))


def test_sync_walks_a_composite_key_past_its_first_chunk(site):
    Sheet = model(site, "Sheet", sa.Uuid, sa.Integer)
    site.oai.expose(Sheet, metadata=titled, public=lambda row: row.k1 in (0, 999, 1000, 1001))
    site.db.create_all()
    site.session.execute(sa.insert(Sheet), [{"k0": UUID(ID), "k1": n} for n in range(1002)])
    site.run("sync")
    assert site.names() == [f"{ID}/{n}" for n in (0, 1000, 1001, 999)]


def test_new_key_deletes_the_old_identifier(gallery):
    gallery.hang(1).id = 2
    gallery.session.commit()
    assert (gallery.names(), gallery.deleted()) == (["2"], ["1"])


def test_own_identifier_follows_its_function_and_outlasts_a_new_key(gallery):
    gallery.functions["identifier"] = lambda p: f"picture/{p.title}"
    picture = gallery.hang(1, title="Dawn")
    picture.id = 2
    gallery.session.commit()
    gallery.sql("UPDATE picture SET id = 3")
    gallery.run("sync")
    assert (gallery.names(), gallery.deleted()) == (["picture/Dawn"], [])
    gallery.picture(3).title = "Late dusk"
    gallery.session.commit()
    assert (gallery.names(), gallery.deleted()) == (["picture/Late%20dusk"], ["picture/Dawn"])


def test_two_numbered_models_are_refused_at_start_up(make_gallery):
    site = make_gallery("sqlite", OwnDbSite)
    site.oai.expose(model(site, "Picture", sa.Integer), metadata=titled)
    Statue = model(site, "Statue", sa.Integer)
    with pytest.raises(SettingError, match=r'Picture and Statue.*identifier=.*"statue/\{row.k0\}"'):
        site.oai.expose(Statue, metadata=titled)
    site.oai.expose(Statue, metadata=titled, identifier=lambda row: f"statue/{row.k0}")


def test_clash_names_both_rows_and_the_first_keeps_the_identifier_until_it_goes(site, caplog):
    Map, Print = model(site, "Map", sa.String(9)), model(site, "Print", sa.String(9))
    for each in Map, Print:
        site.oai.expose(each, metadata=titled)
    site.db.create_all()
    first = site.add(Print(k0="x"))
    site.add(Map(k0="x"))
    clash = f"Map x and Print x have the same identifier, {PREFIX}x"
    assert clash in caplog.text
    synced = site.run("sync")
    assert (synced.exit_code, site.values("title")) == (1, {"x": ["Print"]})
    assert f"{clash}. Print x keeps it." in synced.stderr
    site.session.delete(first)
    site.session.commit()
    assert (site.values("title"), site.run("status").stderr) == ({"x": ["Map"]}, "")


@pytest.mark.parametrize("is_joined", [False, True], ids=["single-table", "joined"])
def test_row_is_served_by_its_nearest_exposed_class(site, is_joined):
    class Work(site.db.Model):
        id = sa.Column(sa.Integer, primary_key=True)
        kind = sa.Column(sa.Text)
        __mapper_args__ = {"polymorphic_on": kind, "polymorphic_identity": "work"}  # noqa: RUF012

    def subclass(name, base, **columns):
        if is_joined:
            columns["id"] = sa.Column(sa.ForeignKey(base.id), primary_key=True)
        return type(name, (base,), {"__mapper_args__": {"polymorphic_identity": name}, **columns})

    Painting = subclass("Painting", Work, medium=sa.Column(sa.Text))
    Fresco, Loan = subclass("Fresco", Painting), subclass("Loan", Work)
    site.oai.expose(Painting, metadata=lambda row: {"title": f"in {row.medium}"})
    site.oai.expose(Fresco, metadata=lambda row: {"title": "a fresco"})
    Miniature = subclass("Miniature", Painting)
    site.db.create_all()
    oil = site.add(Painting(id=1, medium="oil"), Fresco(id=2), Loan(id=3), Work(id=4))
    site.add(Miniature(id=5, medium="ivory"))
    oil.medium = "tempera"
    site.session.commit()
    expected = {"1": ["in tempera"], "2": ["a fresco"], "5": ["in ivory"]}
    assert site.values("title") == expected
    stamps = site.stamps()
    site.run("sync")
    assert (site.values("title"), site.moved_since(stamps)) == (expected, [])


def test_rows_that_a_cascade_deletes_leave_headers(site):
    db = site.db

    class Album(db.Model):
        id = sa.Column(sa.Integer, primary_key=True)
        photos = db.relationship("Photo", cascade="all, delete-orphan", passive_deletes=True)

    class Photo(db.Model):
        id = sa.Column(sa.Integer, primary_key=True)
        album_id = sa.Column(sa.ForeignKey(Album.id, ondelete="CASCADE"))

    related = {Album: lambda album: Photo.query.filter_by(album_id=album.id)}
    site.oai.expose(Photo, metadata=lambda row: {"title": row.album_id}, related=related)
    db.create_all()
    first, second = Album(id=1, photos=[Photo(id=n) for n in (1, 2, 3)]), Album(id=2)
    site.add(first, second)
    orphan, moved, _ = sorted(first.photos, key=lambda photo: photo.id)
    assert second.photos == []
    first.photos.remove(orphan)
    first.photos.remove(moved)
    second.photos.append(moved)
    site.session.commit()
    assert (site.values("title"), site.deleted()) == ({"2": ["2"], "3": ["1"]}, ["1"])
    site.session.delete(first)
    site.session.commit()
    assert (site.names(), site.deleted()) == (["2"], ["1", "3"])

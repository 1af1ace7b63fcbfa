"""Finding records by their words, at /oai2d/browse?q=."""

import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path
from uuid import uuid4

import pytest
import sqlalchemy as sa

from benchmarks.records import small
from invenio_oaiserver.backends import finding
from invenio_oaiserver.core.database import db
from invenio_oaiserver.ledger import word_index, word_search
from invenio_oaiserver.standalone.app import create_app
from tests.support.pages import Visitor
from tests.support.site import PREFIX
from tests.support.standalone import Home

QUERIES = [
    *('"', "'", "*", "(", "a AND", "NOT", "NEAR(a b)", "title:", "-x", "^x", "\\", "/[/", "%_"),
    *("a:* | !b", "\0", "\u0301", "§complete", "😀", "w " * 900, "é" * 900, "<script>x</script>"),
]


def search(app, q, **arguments):
    page = Visitor(app).get("/oai2d/browse", query_string={"q": q, **arguments})
    assert page.status == 200
    return page


def names(page):
    return [text.removeprefix(PREFIX) for text in page.texts("//ol/li/p/code")]


def all_pages(page):
    pages = [page]
    while following := pages[-1].texts("//a[@rel='next']"):
        pages.append(pages[-1].follow(following[0]))
    return pages


def found(app, q, **arguments):
    return sorted(name for page in all_pages(search(app, q, **arguments)) for name in names(page))


def marc(title, **notes):
    fields = [
        {tag[1:]: {"ind1": "0", "ind2": " ", "subfields": [{"a": text}]}}
        for tag, text in {"f245": title, **notes}.items()
    ]
    return {"leader": "00000nam a2200000 a 4500", "fields": fields}


@pytest.fixture
def no_scan(monkeypatch):
    """Fail a search that reads every record instead of an index."""
    monkeypatch.delattr("invenio_oaiserver.backends.base.Backend.candidates")


@pytest.fixture(params=["sqlite", "postgresql", "search"])
def home(request, tmp_path):
    settings = ""
    if request.param == "postgresql":
        settings = f'SQLALCHEMY_DATABASE_URI = "{request.getfixturevalue("postgres_database")}"\n'
    elif request.param == "search":
        from invenio_search.engine import SearchEngine

        url, index = request.getfixturevalue("search_url"), f"home-{uuid4().hex}"
        settings = f'OAISERVER_BACKEND = "search"\nOAISERVER_RECORD_INDEX = "{index}"\n'
        settings += f'SEARCH_HOSTS = ["{url}"]\n'
    yield Home(tmp_path / "home", settings)
    if request.param == "search":
        SearchEngine([url]).indices.delete(index=f"*{index}*")


def test_search_follows_saves_and_ignores_case_accents_and_syntax(site, no_scan):
    site.add_set("maps:old", "type:map")
    site.save("a", title="Rivers of Łódź", type="Map", creator="Müller, Zoë")
    site.save("b", title="Straße und RIVERS", date=1850)
    site.save("c", title="東京都の歴史", description="Cafe\u0301")
    site.save("d", "e", title="Rivers")
    site.delete("d")
    site.save("e", title="Lakes")
    expected = {"rivers": "ab", "lodz MULLER": "a", "zoë rivers": "a", "strasse 1850": "b"}
    expected |= {"歴史": "c", "京東": "", "café": "c", "lakes": "e", "river": "", "lodz lakes": ""}
    assert {q: "".join(found(site.app, q)) for q in expected} == expected
    assert found(site.app, '"rivers" (lodz*)') == found(site.app, "rivers", set="maps") == ["a"]
    assert (
        found(site.app, "rivers", set="map") == found(site.app, "rivers", until="2001-01-01") == []
    )
    for query in QUERIES:
        page = search(site.app, query)
        assert "No records were found" in page.text
        assert not page.root.xpath("//script")


def test_only_text_that_is_served_is_found(site, monkeypatch):
    site.save("a", title="Atlas", marc=marc("Atlas", f541="Donor", f590="Shelf"), staff="Secret")
    site.save("b", title="Atlas", marc=marc("Atlas", f998="no"))
    assert (found(site.app, "donor"), found(site.app, "secret")) == ([], [])
    assert found(site.app, "shelf") == ["a"]
    with monkeypatch.context() as patch:
        patch.setattr(finding, "SEARCH_SECONDS", 0)
        page = search(site.app, "secret")
        assert ("took too long" in page.text, "after=" in page.response.text) == (True, False)
    site.config.update(OAISERVER_PRIVATE_FIELDS=["590", "-541/0"])
    site.config.update(OAISERVER_HIDDEN_RECORDS=["998$a=no"])
    for _ in ("at once", "after the periodic task"):
        assert [found(site.app, q) for q in ("shelf", "donor", "atlas")] == [[], ["a"], ["a"]]
        site.upkeep()


def test_search_class_decides_what_is_found(make_site, search_url):
    from invenio_search import RecordsSearch
    from invenio_search.api import DefaultFilter
    from invenio_search.engine import dsl

    class Open(RecordsSearch):
        class Meta:
            default_filter = DefaultFilter(dsl.Q("match", access="open"))

    site = make_site("search", OAISERVER_SEARCH_CLS=Open)
    site.save("a", "b", title="Atlas", access="open")
    site.reconciles = False
    site.save("b", access="closed")
    site.save("c", title="Atlas", access="open")
    assert found(site.app, "atlas") == ["a", "c"]


def test_imported_records_are_found_in_pages_of_25(home, no_scan, monkeypatch):
    monkeypatch.setattr(word_search, "CHUNK", 40)
    home.run("sets", "add", "maps", "--pattern", "type:map")
    home.run("import", "-", input=b"".join(small(range(110))))
    noted = marc("Atlas", f880="東京の地図", f541="Donor")
    noted["fields"].append({"001": "m"})
    home.run("import", "-", input=json.dumps(noted))
    app = create_app(home.folder)
    pages = all_pages(search(app, "swe edition"))
    assert [len(names(page)) for page in pages] == [25, 25, 5]
    assert sorted(name for page in pages for name in names(page)) == [
        f"{n:08}" for n in range(1, 110, 2)
    ]
    assert "Records 51–55 of 55" in pages[2].text
    assert "Records 1–25 of " in pages[0].text
    assert found(app, "report", set="maps") == ["00000000", "00000050", "00000100"]
    assert (found(app, "地図"), found(app, "donor")) == (["m"], [])
    assert found(app, PREFIX + "00000007") == ["00000007"]
    assert "no longer works" in search(app, "swe", after="x").text
    assert "not available" in search(app, "swe", metadataPrefix="x").text


def test_forms_search_and_an_empty_query_lists_all(sqlite_site):
    site = sqlite_site
    site.add_set("s", "title:old")
    site.save("a", title="Old map")
    site.save("b", title="New map")
    about = Visitor(site.app).get("/oai2d/browse")
    page = about.submit("Search", q="map")
    assert (names(page), page.value("q")) == (["a", "b"], "map")
    assert names(page.submit("Show", set="s")) == ["a"]
    assert names(about.submit("Search", q=" ")) == names(page.submit("Show", q="")) == ["a", "b"]


def test_rows_of_an_apps_own_models_are_found(gallery, no_scan):
    gallery.hang(1, 2, title="Sjölandskap")
    gallery.hang(3, title="Sjölandskap", shown=False)
    gallery.picture(2).title = "Portrait"
    gallery.session.commit()
    assert (found(gallery.app, "sjolandskap"), found(gallery.app, "portrait")) == (["1"], ["2"])


def test_home_of_an_earlier_release_gets_its_index(tmp_path, request):
    homes = Path(__file__).parents[1] / "standalone" / "homes"
    shutil.copytree(homes / "6.1.0", tmp_path, dirs_exist_ok=True)
    home = Home(tmp_path)
    name, _, _, title = json.loads((homes / "6.1.0.json").read_text("utf-8"))[0]
    stamps, app = home.stamps(), create_app(tmp_path)
    before = found(app, title)
    assert name.removeprefix(PREFIX) in before
    with app.app_context():
        assert not word_index.is_complete()
    home.run("sync")
    request.getfixturevalue("no_scan")
    assert found(app, title) == before
    assert len(home.moved_since(stamps)) < 12  # only those that a newer crosswalk changes


@pytest.mark.parametrize("kind", ["sqlite", "postgresql"])
def test_lost_index_is_done_without_and_then_rebuilt(make_site, kind, monkeypatch, request):
    site = make_site(kind)
    names_ = [f"{number:02}" for number in range(30)]
    site.save(*names_, title="Atlas")
    site.save("other")
    stamps = site.stamps()
    word_index.clear(db.session.connection())
    db.session.commit()
    monkeypatch.setattr(finding, "SEARCH_SECONDS", 0)
    assert "Search further" in search(site.app, "other").text
    assert (found(site.app, "other"), found(site.app, "atlas")) == (["other"], names_)
    site.upkeep()
    request.getfixturevalue("no_scan")
    assert (found(site.app, "atlas"), site.moved_since(stamps)) == (names_, [])


@pytest.mark.parametrize("kind", ["sqlite", "postgresql"])
def test_host_app_saves_and_searches_before_it_has_the_tables(make_site, kind):
    site = make_site(kind)
    db.metadata.tables["oaiserver_words"].drop(db.engine)
    site.save("a")
    site.upkeep()
    assert found(site.app, "a") == ["a"]
    db.session.rollback()
    db.create_all()
    site.save("b", title="a")
    site.upkeep()
    assert (word_index.is_complete(), found(site.app, "a")) == (True, ["a", "b"])


def test_purge_leaves_no_word_of_a_deleted_record_or_an_earlier_version(sqlite_site, no_scan):
    site = sqlite_site
    site.save("a", title="qqearlier common")
    site.save("b", title="zzdeleted common")
    site.save("a", title="xxpresent common")
    site.delete("b")

    def in_index():
        with closing(sqlite3.connect(db.engine.url.database)) as database:
            stored = repr([*database.execute("SELECT * FROM oaiserver_words_fts_data")])
        return [word for word in ("earlier", "deleted", "present") if word in stored]

    assert in_index() == ["earlier", "deleted", "present"]
    word_index.purge()
    db.session.commit()
    assert in_index() == ["present"]
    assert db.session.execute(sa.text("SELECT count(*) FROM oaiserver_words")).scalar() == 2
    site.save("c", title="common")
    assert found(site.app, "common") == ["a", "c"]


@pytest.mark.parametrize("kind", ["sqlite", "postgresql"])
def test_record_with_more_words_than_an_entry_takes_is_saved_and_found(make_site, kind, no_scan):
    site = make_site(kind)
    site.save("long", description=" ".join(f"{number:040}" for number in range(30_000)))
    site.save("short")
    assert (found(site.app, f"{29_999:040}"), found(site.app, "short")) == (["long"], ["short"])

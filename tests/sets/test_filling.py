"""Filling a set in bulk, from the candidates that the word index proposes."""

import json

import pytest
import sqlalchemy as sa
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from benchmarks.records import small
from invenio_oaiserver.backends import set_candidates, set_filling
from invenio_oaiserver.backends.database import DatabaseBackend
from invenio_oaiserver.core.database import db
from invenio_oaiserver.ledger import read, word_index, word_search
from invenio_oaiserver.ledger.tables import item, member
from invenio_oaiserver.models import OAISet
from invenio_oaiserver.sets.pattern_words import required_words
from invenio_oaiserver.sets.patterns import Matcher, OnePattern
from invenio_oaiserver.sets.record_words import words_of
from invenio_oaiserver.standalone.app import create_app
from tests.support.site import PREFIX
from tests.support.standalone import Home

TEXTS = [
    "O'Brien",
    "brien",
    "Été",
    "3.14",
    "1e3",
    "1000",
    "true",
    "東京",
    "a b",
    "x²",
    "&",
    "y" * 45,
]
VALUES = st.sampled_from([*TEXTS, 1000, 1000.0, 3.14, -3, True, "x" * 255 + "y" * 45])
DOCUMENTS = st.dictionaries(
    st.sampled_from(["title", "own", "own.inner", "_own"]),
    VALUES | st.lists(VALUES) | st.fixed_dictionaries({"inner": VALUES}),
)
TERMS = st.builds(
    "{}{}".format,
    st.sampled_from(["", "title:", "title.keyword:", "own:", "own.inner:", "_own:"]),
    st.sampled_from([*TEXTS, *(f'"{text}"' for text in TEXTS), "bri*", "O'B*", "*", "[1 TO 5]"]),
)
PATTERNS = st.recursive(
    TERMS,
    lambda inner: st.builds(
        "({} {} {})".format, inner, st.sampled_from(["AND", "OR", "AND NOT", "OR NOT"]), inner
    ),
    max_leaves=3,
)


def is_proposed(query, words):
    def has(part):
        if not isinstance(part, str):
            return is_proposed(part, words)
        return any(word.startswith(part) for word in words) if query.is_prefix else part in words

    return {"AND": all, "OR": any}[query.operator](map(has, query.parts))


@settings(max_examples=120)
@given(PATTERNS, st.lists(DOCUMENTS, min_size=8, max_size=8))
def test_index_proposes_every_record_that_matches(pattern, documents):
    one, matcher = OnePattern(pattern), Matcher({"s": pattern})
    query = required_words(one.condition)
    assert [*map(one.matches, documents)] == [bool(matcher.match(each)) for each in documents]
    assume(query)
    for document in filter(one.matches, documents):
        assert is_proposed(query, words_of("", document).split())


@pytest.fixture(params=["sqlite", "postgresql"])
def make_home(request, tmp_path, monkeypatch):
    for module in (set_candidates, read):
        monkeypatch.setattr(module, "CHUNK", 7)
    monkeypatch.setattr(word_search, "_WINDOW", 10)
    monkeypatch.setattr(word_search, "_FEW", 5)

    def make(name="home", settings=""):
        if request.param == "postgresql" and name == "home":
            url = request.getfixturevalue("postgres_database")
            settings += f'SQLALCHEMY_DATABASE_URI = "{url}"'
        home = Home(tmp_path / name, settings)
        long = {"id": "long", "language": "eng", "description": "word " * 400}
        home.run("import", "-", input=b"".join(small(range(20))) + json.dumps(long).encode())
        return home

    return make


class OneByOne(DatabaseBackend):
    """A subclass has each record refreshed."""


def contents(home):
    """The items with their memberships, and the records but for the time in their tags."""
    with create_app(home.folder).app_context():
        query = sa.select(item.c.identifier, item.c.sets, member.c.spec, member.c.departed)
        query = query.add_columns(member.c.stamp == item.c.stamp)
        rows = db.session.execute(query.outerjoin(member, member.c.item_id == item.c.id)).all()
        records = sa.select(db.metadata.tables["records_metadata"].c["json", "version_id"])
        stored = {
            json["_oai"]["id"]: ({**json, "_oai": json["_oai"]["sets"]}, version)
            for json, version in db.session.execute(records)
        }
        db.session.remove()
        db.engine.dispose()
    return sorted(rows, key=repr), stored


def test_bulk_changes_of_sets_equal_those_of_one_record_at_a_time(make_home):
    bulk = make_home()
    single = make_home("single", f'OAISERVER_BACKEND = "{__name__}:OneByOne"\n')
    for command, size in (
        (["add", "a:b", "--pattern", "language:eng"], 11),
        (["add", "a:c", "--pattern", "date:[1805 TO 1812]"], 8),
        (["edit", "a:b", "--pattern", "language:swe OR type:map"], 11),
        (["edit", "a:b", "--pattern", "repor*"], 20),
        (["remove", "a:b"], 0),
    ):
        moved = []
        for home in (bulk, single):
            stamps = home.stamps()
            home.run("sets", *command)
            moved.append(home.moved_since(stamps))
        assert moved[0] == moved[1] != []
        assert contents(bulk) == contents(single)
        assert len(bulk.names(set=command[1])) == size


def test_only_candidates_are_read_and_nothing_is_rendered(make_home, monkeypatch):
    home, parsed = make_home(), []
    monkeypatch.setattr(set_filling, "parse", lambda text: parsed.append(text) or json.loads(text))
    monkeypatch.delattr(DatabaseBackend, "refresh")
    assert "holds 0 records" in home.run("sets", "add", "none", "--pattern", "title:zebra").stdout
    home.run("sets", "add", "by-hand")
    assert not parsed
    home.run("sets", "add", "maps", "--pattern", "type:map AND language:eng")
    assert (len(parsed), home.names(set="maps")) == (1, ["00000000"])


def test_set_is_filled_while_the_index_is_incomplete(site):
    site.save("a", "b", title="red")
    word_index.clear(db.session.connection())
    db.session.commit()
    site.add_set("red", "red")
    assert site.names(set="red") == ["a", "b"]


@pytest.mark.parametrize("kind", ["sqlite", "postgresql"])
@pytest.mark.parametrize("change", ["record", "pattern"])
def test_change_during_the_filling_wins(make_site, kind, change, monkeypatch):
    site = make_site(kind)
    site.save("a", "b", title="red", count=2**70)
    write_tags = set_filling.write_tags

    def overtaken(*arguments):
        monkeypatch.undo()
        with site.app.app_context():  # another session
            if change == "record":
                site.save("a", title="blue")
            else:
                OAISet.query.one().search_pattern = f'_oai.id:"{PREFIX}b"'
                db.session.commit()
        return write_tags(*arguments)

    monkeypatch.setattr(set_filling, "write_tags", overtaken)
    site.add_set("red", "red")
    site.upkeep()
    assert site.names(set="red") == ["b"]
    assert [site.load(name)["_oai"]["sets"] for name in "ab"] == [[], ["red"]]
    assert site.load("b")["count"] == 2**70

"""What requests and imports cost the database, in query plans and counts of statements."""

import re
from contextlib import contextmanager

import pytest
import sqlalchemy as sa
from invenio_db import db
from invenio_records import Record

from benchmarks.records import small
from invenio_oaiserver.ledger.sql import rows_by_index
from invenio_oaiserver.ledger.tables import item
from invenio_oaiserver.models import OAISet
from invenio_oaiserver.standalone.app import create_app
from tests.support.site import PREFIX, client_harvester
from tests.support.standalone import Home

RECORDS = 2000
PAGE = 30
DATES = {"from_": "2000-01-01", "until": "2999-01-01"}
SELECTIONS = [{}, DATES, {"set": "large"}, {"set": "rare", **DATES}, {"set": "unanalysed"}]


@pytest.fixture(params=["sqlite", "postgresql"])
def home(request, tmp_path):
    settings = f"OAISERVER_PAGE_SIZE = {PAGE}\n"
    if request.param == "postgresql":
        settings += f'SQLALCHEMY_DATABASE_URI = "{request.getfixturevalue("postgres_database")}"'
    made = Home(tmp_path / "home", settings)
    made.run("sets", "add", "large", "--pattern", "language:eng")
    made.run("sets", "add", "rare", "--pattern", "type:map")
    return made


def add(home, numbers):
    home.run("import", "-", input=b"".join(small(numbers)))


@contextmanager
def listening(listener):
    sa.event.listen(sa.Engine, "before_cursor_execute", listener)
    try:
        yield
    finally:
        sa.event.remove(sa.Engine, "before_cursor_execute", listener)


def count_statements(action, *arguments, **options):
    seen = []
    with listening(lambda *details: seen.append(details)):
        action(*arguments, **options)
    return len(seen)


def ask_with_plan(harvester, verb, **arguments):
    """The reply, and the plan of the one query that reads renditions."""
    plans = []

    def explain(connection, cursor, statement, parameters, *_):
        if "oaiserver_rendition.fingerprint" in statement:
            is_sqlite = connection.dialect.name == "sqlite"
            prefix = "EXPLAIN QUERY PLAN" if is_sqlite else "EXPLAIN (COSTS OFF)"
            cursor.execute(f"{prefix} {statement}", parameters)
            plans.append("\n".join(row[-1] for row in cursor.fetchall()))

    with listening(explain):
        reply = harvester.ask(verb, **arguments)
    [plan] = plans
    return reply, plan


def check_seeks_by_index(plan):
    assert not re.search(r"\bSCAN\b|TEMP B-TREE|Sort|Seq Scan|Bitmap", plan), plan
    assert re.search(r"\(stamp,(item_)?id\)>\(\?,\?\)|Cond: .*ROW\(stamp, (item_)?id\) >", plan), (
        plan
    )


def test_requests_seek_their_rows_by_index_at_any_depth(home):
    add(home, range(RECORDS))
    app = create_app(home.folder)
    harvester = client_harvester(app)
    with app.app_context():
        db.session.execute(sa.text("ANALYZE"))
        db.session.commit()
    home.run("sets", "add", "unanalysed", "--pattern", "date:18*")
    for arguments in SELECTIONS:
        reply, plan = ask_with_plan(harvester, "ListRecords", metadataPrefix="oai_dc", **arguments)
        check_seeks_by_index(plan)
        total = int(reply.text("//@completeListSize"))
        app.config["OAISERVER_PAGE_SIZE"] = total - 5
        token = harvester.ask("ListIdentifiers", metadataPrefix="oai_dc", **arguments).token
        app.config["OAISERVER_PAGE_SIZE"] = PAGE
        reply, plan = ask_with_plan(harvester, "ListIdentifiers", resumptionToken=token)
        assert len(reply.records) == 5
        check_seeks_by_index(plan)
    one = {"identifier": f"{PREFIX}00000007", "metadataPrefix": "oai_dc"}
    plan = ask_with_plan(harvester, "GetRecord", **one)[1]
    assert not re.search(r"\bSCAN\b|Seq Scan", plan), plan


@pytest.mark.parametrize("home", ["postgresql"], indirect=True)
def test_page_starts_no_parallel_workers(home, monkeypatch):
    add(home, range(10))
    with create_app(home.folder).app_context():
        version = db.session.connection().dialect.server_version_info
    # The planner then uses workers wherever it may, as it does on a million records.
    name = "debug_parallel_query" if version >= (16,) else "force_parallel_mode"
    monkeypatch.setenv("PGOPTIONS", f"-c {name}=on")
    harvester = client_harvester(create_app(home.folder))
    for arguments in ({}, {"set": "large"}):
        plan = ask_with_plan(harvester, "ListRecords", metadataPrefix="oai_dc", **arguments)[1]
        assert "Gather" not in plan, plan


@pytest.mark.parametrize("home", ["postgresql"], indirect=True)
def test_page_leaves_the_planner_as_it_was(home):
    add(home, range(2))
    with create_app(home.folder).app_context():
        before = db.session.execute(sa.text("SHOW ALL")).all()
        for after, count in ((0, 2), (2, 0)):
            query = sa.select(item.c.id).where(item.c.id > after).order_by(item.c.id).limit(5)
            assert len(rows_by_index(query, {})) == count
            assert db.session.execute(sa.text("SHOW ALL")).all() == before


def test_page_takes_the_same_few_statements_whatever_its_size(home):
    add(home, range(450))
    app = create_app(home.folder)
    harvester, counts = client_harvester(app), set()
    for size in (2, 100):
        app.config["OAISERVER_PAGE_SIZE"] = size
        for arguments in ({}, {"set": "large"}):
            token = harvester.ask("ListRecords", metadataPrefix="marc21", **arguments).token
            counts.add(count_statements(harvester.ask, "ListRecords", resumptionToken=token))
    [count] = counts
    assert count <= (6 if "postgresql" in app.config["SQLALCHEMY_DATABASE_URI"] else 3)


def test_import_takes_the_same_statements_for_few_records_as_for_a_chunk(home):
    add(home, range(2))
    few, many = range(100, 110), range(1000, 1400)
    first = [count_statements(add, home, numbers) for numbers in (few, many)]
    again = [count_statements(add, home, numbers) for numbers in (few, many)]
    assert first[0] == first[1] > again[0] == again[1]


def test_save_takes_the_same_statements_however_many_sets_there_are(home):
    app = create_app(home.folder)

    def save(name):
        Record.create({"title": "Atlas", "type": "Map", "_oai": {"id": PREFIX + name}})
        db.session.commit()

    with app.app_context():
        save("first")
        with_few = count_statements(save, "few")
        db.session.add_all(OAISet(spec=f"s{n}", search_pattern=f"title:w{n}") for n in range(200))
        db.session.commit()
        save("next")
        assert count_statements(save, "many") == with_few

"""The harvesters' log, and its page."""

import re
import sqlite3
import threading
import time
from contextlib import closing
from contextvars import Context
from dataclasses import replace
from pathlib import Path

import pytest
import sqlalchemy as sa

from invenio_oaiserver.admin import add_admin
from invenio_oaiserver.core.database import db
from invenio_oaiserver.core.datestamps import DAY, HOUR, SECOND
from invenio_oaiserver.errors import SettingError, UnavailableError
from invenio_oaiserver.monitoring import harvest_log, storage, tables
from invenio_oaiserver.monitoring.exchanges import Exchange
from invenio_oaiserver.monitoring.harvest_log import HarvestLog
from invenio_oaiserver.monitoring.harvesters import LogReader
from tests.support.pages import Visitor
from tests.support.site import PREFIX, Harvester, Site

PAGE = "/admin/harvesters/"
ON = {"OAISERVER_HARVEST_LOG_DAYS": 30, "OAISERVER_PAGE_SIZE": 2}


@pytest.fixture
def logged(request, make_site, manage):
    """A site with five records, the log and the admin."""
    site = make_site(getattr(request, "param", "sqlite"), **ON)
    site.admin = manage(site)
    site.add_set("maps", "title:*")
    site.save(*"abcde")
    site.log = site.state.monitor.log
    yield site
    site.log.flush(is_last=True)


on_both_databases = pytest.mark.parametrize("logged", ["sqlite", "postgresql"], indirect=True)


def client_of(site, agent="Bot/1.0", address="192.0.2.77"):
    client = site.app.test_client()
    client.environ_base.update(HTTP_USER_AGENT=agent, REMOTE_ADDR=address)
    return client


def harvester(site, *who, method="GET"):
    client, place = client_of(site, *who), "query_string" if method == "GET" else "data"
    return Harvester(
        lambda query: Context().run(client.open, "/oai2d", method=method, **{place: query}).data
    )


def rows(page, section="visits"):
    """Each row's text, with TIME for a time."""
    found = page.texts(f"//*[@id='{section}']//tbody/tr")
    return [re.sub(r"\d{4}-\d\d-\d\d \d\d:\d\d", "TIME", row) for row in found]


def stored():
    with storage.transaction(db.engine) as connection:
        return LogReader(connection, 0, None).visits(0, 100_000)[::-1]


def now():
    return time.time_ns() // 1000


def page_request(number, at, of=3, agent="Bot", address="192.0.2.1", **arguments):
    arguments = {"metadataPrefix": "oai_dc", **arguments}
    return Exchange(
        *(at, 0.01, agent, address, "ListRecords", arguments, number > 1, []),
        *(number, 2 * number, 2 * of, number == of),
    )


def store(log, *exchanges):
    for exchange in exchanges:
        log.note(exchange)
    assert log.flush()


@on_both_databases
def test_page_shows_who_came_for_what_and_how_it_ended(logged):
    harvester(logged, "Whole/1", "192.0.2.77", method="POST").harvest(set="maps")
    next(harvester(logged, "Half/1", "2001:db8:1:2::9").pages("ListIdentifiers"))
    harvester(logged, "Daily/1", "::ffff:198.51.100.3").harvest(from_="2999-01-01")
    wrong = harvester(logged, "", "@socket")
    for _ in range(2):
        wrong.ask("ListRecords", metadataPrefix="lido")
    for name in "aby":
        harvester(logged).ask("GetRecord", identifier=PREFIX + name, metadataPrefix="oai_dc")
    page = logged.admin.get(PAGE)
    assert rows(page)[::-1] == [
        "Whole/1 192.0.2.0/24 TIME 3 requests ListRecords in oai_dc set maps Finished 5 records",
        "Half/1 2001:db8:1::/48 TIME 1 request ListIdentifiers in oai_dc"
        " Not finished yet 2 of 5 records",
        "Daily/1 198.51.100.0/24 TIME 1 request ListRecords in oai_dc from 2999-01-01"
        " Finished No record matched (noRecordsMatch)",
        "No user agent Unknown address TIME 2 requests ListRecords in lido"
        " Failed cannotDisseminateFormat, 2 times",
        "Bot/1.0 192.0.2.0/24 TIME 3 requests GetRecord in oai_dc"
        " Answered 2 records idDoesNotExist",
    ]
    assert page.texts("//*[@class='figure']") == ["2", "2", "2", "10"]
    assert "kept for 30 days" in page.text
    assert "192.0.2.77" not in repr(stored())
    alone = page.follow("Whole/1")
    assert rows(alone, "who") == ["Whole/1 192.0.2.0/24 TIME TIME 1 0"]
    assert len(rows(alone)) == 1


def test_chart_stacks_each_day_of_visits(logged):
    noon = now() // DAY * DAY - 2 * DAY + 12 * HOUR
    harvests = (page_request(1, noon, of, set=f"s{n}") for n, of in enumerate([1, 1, 3]))
    store(logged.log, *harvests, replace(page_request(1, noon + DAY), verb="Identify"))
    page = logged.admin.get(PAGE)
    assert page.texts("//svg[@role='img']/@viewbox") == ["0 0 310 3"]  # 30 days ago, to today
    assert page.texts("//svg/path/@d") == ["M281 3h8v-2h-8z", "M281 1h8v-1h-8z", "M291 3h8v-1h-8z"]
    assert [line[12:] for line in page.texts("//*[@class='figures']/li")] == [
        "0 finished, 0 unfinished, 1 other",
        "2 finished, 1 unfinished, 0 other",
    ]


def test_errors_within_a_harvest_count_for_it(logged, monkeypatch):
    def fail(*_):
        raise UnavailableError("down")

    asker = harvester(logged)
    token = next(asker.pages()).token
    asker.ask("ListRecords", resumptionToken=token[:-3])
    with monkeypatch.context() as patch:
        patch.setattr(logged.state.backend, "items", fail)
        query = {"verb": "ListRecords", "resumptionToken": token}
        assert client_of(logged).get("/oai2d", query_string=query).status_code == 503
        assert client_of(logged).post("/oai2d", data=query).status_code == 503
    while token:
        token = asker.ask("ListRecords", resumptionToken=token).token
    [row] = rows(logged.admin.get(PAGE))
    assert row.endswith(
        "6 requests ListRecords in oai_dc Finished 5 records badResumptionToken HTTP 503, 2 times"
    )


def test_harvest_that_starts_over_is_a_new_visit(logged):
    next(harvester(logged).pages())
    harvester(logged).harvest()
    harvester(logged).harvest()
    logged.log.flush()
    assert [(v.requests, v.finished) for v in stored()] == [(1, False), (3, True), (3, True)]


@on_both_databases
def test_pages_that_two_processes_store_out_of_order_are_one_harvest(logged):
    first, second = (HarvestLog(logged.state.repository.settings, lambda: engine) for _ in "12")
    engine, start = db.engine, now() - SECOND
    store(first, page_request(1, start - HOUR // 2))  # an earlier one, which was broken off
    with second._storing, first._storing:  # keeps their threads from choosing the order
        waiting = second._store([page_request(2, start + 2)], is_last=False)
        waiting += first._store([page_request(1, start), page_request(3, start + 3)], is_last=False)
        assert second._store(waiting, is_last=True) == []
    assert [(v.requests, v.records, v.finished) for v in stored()] == [(1, 2, False), (3, 6, True)]


def test_start_that_is_stored_late_joins_its_later_pages(logged):
    start = now() - HOUR
    store(logged.log, page_request(3, start + 2 * SECOND))
    store(logged.log, page_request(1, start), page_request(2, start + SECOND))
    assert [(v.began, v.requests, v.finished) for v in stored()] == [(start, 3, True)]


def test_app_with_its_own_models_has_the_log_and_readiness(make_gallery, manage):
    gallery = make_gallery("postgresql", **ON)
    admin = manage(gallery)
    gallery.hang(1, 2, 3)
    harvester(gallery).harvest()
    assert rows(admin.get(PAGE))[0].endswith("Finished 3 records")
    assert "BASE 100% 3 of 3 pass" in admin.get("/admin/readiness/").text


def test_database_in_memory_has_a_log_in_memory():
    with closing(Site("sqlite://", **ON)) as site:
        site.save("a")
        site.harvest()
        assert site.state.monitor.log.flush()
        assert [visit.records for visit in stored()] == [1]


def test_like_harvests_at_one_time_both_finish(logged):
    start = now() - HOUR
    store(logged.log, *(page_request(n // 2 + 1, start + n) for n in range(6)))
    assert [(v.records, v.finished) for v in stored()] == [(6, True)] * 2


def test_harvest_that_has_stopped_is_not_finished(logged):
    store(logged.log, page_request(1, now() - HOUR), page_request(2, now() - HOUR + 120 * SECOND))
    assert rows(logged.admin.get(PAGE)) == [
        "Bot 192.0.2.0/24 TIME 2 requests in 2 min ListRecords in oai_dc"
        " Not finished 4 of 6 records"
    ]


@on_both_databases
def test_what_a_client_sends_stays_short_text(logged):
    markup = "<img src=x onerror=alert(1)>"
    agent = f"{markup}\x00\x1b é\u202e{'x' * 9000}".encode().decode("latin-1")
    query = {"verb": markup, "metadataPrefix": f"{markup}\x00", "set": "s" * 4000, "from": "\n"}
    client_of(logged, agent).get("/oai2d", query_string=query)
    page = logged.admin.get(PAGE)
    [visit] = stored()
    assert visit.agent == f"{markup}\ufffd\ufffd é\ufffd".ljust(255, "x")
    assert (visit.verb, visit.errors, len(visit.set_spec)) == ("other", {"badVerb": 1}, 255)
    assert page.root.xpath("//img") == []
    assert markup in rows(page.follow(visit.agent))[0]
    for query in ("agent=%00&network=%ff", "page=-1", f"page={10**30}", "harvesters=x"):
        assert logged.admin.get(f"{PAGE}?{query}").status == 200


@on_both_databases
def test_flood_is_bounded_and_pushes_out_no_other_harvester(logged, monkeypatch):
    monkeypatch.setattr(harvest_log, "MAX_VISITS", 50)
    start = now() - 20 * DAY
    weekly = [page_request(1, start + n * 7 * DAY, 1, "Weekly", "203.0.113.1") for n in range(2)]
    store(logged.log, *weekly, page_request(1, start, 1, "Neighbour", "192.0.2.200"))
    store(logged.log, *(page_request(1, now(), 1, set=f"s{n}") for n in range(80)))
    store(logged.log, *(page_request(1, now(), 1, f"A{n}", "198.51.100.1") for n in range(80)))
    agents = [visit.agent for visit in stored()]
    assert len(agents) <= 50
    assert (agents.count("Weekly"), agents.count("Neighbour")) == (2, 1)
    page = logged.admin.get(PAGE)
    assert len({*rows(page, "who"), *rows(page.follow("More harvesters"), "who")}) == 20
    assert rows(page.follow("Earlier visits").follow("Earlier visits"))[-1].startswith(
        ("Weekly", "Neighbour")
    )


def test_client_that_starts_without_end_adds_few_rows(logged):
    store(logged.log, *(page_request(1, now(), of=1) for _ in range(500)))
    assert [visit.requests for visit in stored()] == [1] * 9 + [491]


@on_both_databases
@pytest.mark.parametrize(("days", "left"), [(10, ["New"]), (0, [])])
def test_periodic_task_deletes_visits_that_are_past_their_time(logged, days, left):
    old = page_request(1, now() - 20 * DAY, agent="Old")
    store(logged.log, old, replace(old, time=now() - DAY, agent="New"))
    logged.config["OAISERVER_HARVEST_LOG_DAYS"] = days
    assert [row.split()[0] for row in rows(logged.admin.get(PAGE))] == left
    logged.upkeep()
    assert [visit.agent for visit in stored()] == left


@on_both_databases
def test_request_writes_nothing_and_a_thread_stores_it(logged):
    own_thread, statements = threading.current_thread(), []

    def note(connection, cursor, statement, *_):
        if threading.current_thread() is own_thread:
            statements.append(statement)

    sa.event.listen(sa.Engine, "before_cursor_execute", note)
    try:
        harvester(logged).harvest()
    finally:
        sa.event.remove(sa.Engine, "before_cursor_execute", note)
    assert statements
    assert [s for s in statements if re.search("^(INSERT|UPDATE|DELETE)|_visit", s)] == []
    deadline = time.monotonic() + 60
    while not any(visit.finished for visit in stored()):
        assert time.monotonic() < deadline
        time.sleep(0.05)


def test_log_is_written_while_an_import_holds_the_database(logged):
    with closing(sqlite3.connect(db.engine.url.database)) as importer:
        importer.execute("BEGIN IMMEDIATE")
        harvester(logged).harvest()
        assert logged.log.flush()
    assert [visit.finished for visit in stored()] == [True]


def drop_table(file):
    with closing(sqlite3.connect(file)) as connection:
        connection.execute("DROP TABLE oaiserver_visit")


@pytest.mark.parametrize("damage", [Path.unlink, lambda f: f.write_bytes(b"?" * 9000), drop_table])
def test_lost_or_damaged_file_is_made_anew(logged, tmp_path, damage):
    store(logged.log, page_request(1, now()))
    damage(tmp_path / "site.sqlite-oaimonitor")
    assert len(harvester(logged).harvest()) == 5
    assert logged.log.flush() or logged.log.flush()
    assert [visit.records for visit in stored()] == [5]
    damage(tmp_path / "site.sqlite-oaimonitor")
    assert "5 of 5 pass" in logged.admin.get("/admin/readiness/").text


def test_file_that_cannot_be_opened_fails_no_harvest(logged, tmp_path, caplog):
    (tmp_path / "site.sqlite-oaimonitor").mkdir()
    for _ in range(2):
        assert len(harvester(logged).harvest()) == 5
        assert not logged.log.flush()
    logged.upkeep()
    assert caplog.text.count("log cannot be written") == 1
    assert "The log cannot be read. Harvests go on" in logged.admin.get(PAGE).text
    (tmp_path / "site.sqlite-oaimonitor").rmdir()


@pytest.mark.parametrize("logged", ["postgresql"], indirect=True)
def test_host_that_has_not_run_the_migration_serves_and_is_told(logged):
    db.session.rollback()
    db.metadata.drop_all(db.engine, tables.ALL)
    assert len(harvester(logged).harvest()) == 5
    assert not logged.log.flush()
    logged.upkeep()
    for page in (PAGE, "/admin/readiness/"):
        assert "alembic upgrade" in logged.admin.get(page).text
    db.metadata.create_all(db.engine, tables.ALL)


def test_log_is_off_in_a_host_app(sqlite_site, manage, tmp_path):
    admin = manage(sqlite_site)
    sqlite_site.harvest()
    sqlite_site.upkeep()
    assert "set OAISERVER_HARVEST_LOG_DAYS" in admin.get(PAGE).text
    assert sqlite_site.app.wsgi_app.__self__ is sqlite_site.app
    assert list(tmp_path.glob("*monitor*")) == []


@pytest.mark.parametrize("days", [-1, 1.5, "30", True])
def test_days_must_be_a_whole_number(make_site, days):
    with pytest.raises(SettingError, match=r"HARVEST_LOG_DAYS.*0 for no log"):
        make_site(OAISERVER_HARVEST_LOG_DAYS=days)


def test_pages_need_access(make_site):
    site = make_site(**ON, SECRET_KEY="secret")
    add_admin(site.app, lambda: False)
    stranger = Visitor(site.app)
    for page in (PAGE, "/admin/readiness/", "/admin/readiness/records/?for=base&rule=link"):
        assert stranger.get(page).status == 403
    assert stranger.post("/admin/readiness/check/").status == 403

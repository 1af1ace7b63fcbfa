"""The admin's first page."""

from datetime import UTC, datetime, timedelta

import pytest
from invenio_db import db
from lxml import etree

from invenio_oaiserver.jobs import runner
from invenio_oaiserver.ledger import outbox
from tests.ledger.test_background_storing import offer, served, slow  # noqa: F401 - a fixture


def fussy(pid, record):
    if record["_source"]["title"] == "broken":
        raise ValueError("<b>no year</b>")
    return etree.Element("{urn:x}record")


def test_counts_and_changes_per_day(sqlite_site, manage):
    manager, site, now = manage(sqlite_site), sqlite_site, datetime.now(UTC)
    site.save("a", "b", "c", "d", "e")
    site.delete("e")
    site.add_set("s")
    last_week = now - timedelta(days=7)
    site.backdate(a=last_week, b=now - timedelta(days=40))
    page = manager.get("/admin/")
    assert page.texts("//ul[@class='tiles']/li") == [
        *("4 Live records", "1 Deleted records", "1 Sets", "0 Pending jobs")
    ]
    assert page.texts("//rect/title")[0] == f"{last_week.date()}: 1"
    assert page.texts("//rect/@height") == ["33", "100"]
    assert "Needs attention" not in page.text


def test_record_that_fails_to_serialize_is_listed_with_its_reason(make_site, manage):
    entry = {"schema": "urn:x", "namespace": "urn:x", "serializer": fussy, "version": "1"}
    site = make_site(OAISERVER_METADATA_FORMATS={"x": entry})
    manager = manage(site)
    site.save("sound", "broken")
    identifier, prefix, reason = manager.get("/admin/").texts("//*[@id='failures']//td")
    assert (identifier, prefix) == ("oai:example.org:broken", "x")
    assert "<b>no year</b>" in reason


def test_pending_and_failing_work_shows_until_it_is_done(sqlite_site, manage):
    manager, site = manage(sqlite_site), sqlite_site
    with runner.running_own_jobs():  # and then does not, like a worker that has stopped
        site.add_set("outer")
        site.add_set("other")
        site.upkeep()
        site.add_set("outer:inner", "*")
    outbox.fail(outbox.next_due(), OSError("No space left on device"))
    with runner.running_own_jobs():
        db.session.commit()
    page = manager.get("/admin/")
    assert "1 Pending jobs" in page.text
    assert "being updated: outer:inner." in page.text
    assert "No space left on device" in page.texts("//*[@id='problems']")[0]
    rows = ["other", "outer Updating", "outer:inner Updating"]
    assert page.follow("Sets").texts("//tbody//th") == rows
    assert "still being worked out" in page.follow("Sets").follow("outer").text
    site.upkeep()
    assert "Needs attention" not in manager.get("/admin/").text
    assert "Updating" not in page.follow("Sets").text


@pytest.mark.usefixtures("slow")
def test_progress_of_a_format_that_is_stored_in_the_background(sqlite_site, manage):
    manager = manage(offer(sqlite_site))
    sqlite_site.save("a", "b")
    served(sqlite_site)
    assert manager.get("/admin/").texts("//*[@id='storing']//dl/*") == ["slow", "0 of 2 records"]
    sqlite_site.upkeep()
    assert manager.get("/admin/").texts("//*[@id='storing']//dd") == ["2 of 2 records"]


def test_reconciler_that_does_not_run_shows(make_site, manage):
    site = make_site("search")
    manager, site.reconciles = manage(site), False
    site.save("a")
    site.add_set("all", "*")
    assert "The reconciler has not run" in manager.get("/admin/").texts("//*[@id='problems']")[0]
    assert manager.get("/admin/oaiset/").texts("//tbody//td[3]") == ["1"]
    site.upkeep()
    assert "Needs attention" not in manager.get("/admin/").text


def test_empty_repository_says_what_to_do_next(importing):
    site, manager = importing()
    assert manager.get("/admin/").follow("Import a file").url == "/admin/import/"
    site.config["OAISERVER_ADMIN_CHANGES_RECORDS"] = False
    assert "Publish records in your app" in manager.get("/admin/").text
    site.save("a")
    assert not manager.get("/admin/").texts("//*[@id='first-run']")


def test_overview_warns_of_each_setting_until_it_is_set(sqlite_site, manage):
    manager = manage(sqlite_site)
    settings = {
        "OAISERVER_REPOSITORY_NAME": "Harbour Museum",
        "OAISERVER_ADMIN_EMAILS": ["archive@museum.example"],
        "OAISERVER_BASE_URL": "https://museum.example/oai2d",
    }
    for name in list(settings):
        assert manager.get("/admin/").texts("//*[@id='unset']//li/code") == list(settings)
        sqlite_site.config[name] = settings.pop(name)
    assert not manager.get("/admin/").texts("//*[@id='unset']")

"""The readiness check, and its pages."""

import json
import threading
from pathlib import Path

import pytest
from click.testing import CliRunner
from werkzeug.serving import make_server

from invenio_oaiserver.admin import readiness as page_module
from invenio_oaiserver.cli import oaiserver
from invenio_oaiserver.errors import UnavailableError
from invenio_oaiserver.monitoring import readiness, readiness_results, readiness_rules
from invenio_oaiserver.standalone.app import create_app
from tests.support.site import PREFIX
from tests.support.standalone import Home

PAGE = "/admin/readiness/"
EXAMPLES = Path(__file__).parents[2] / "examples"
LINK = "https://example.org/"
SETTINGS = """
OAISERVER_PAGE_SIZE = 7
[OAISERVER_RECORD_DEFAULTS]
accessRights = "open access"
rights = "http://rightsstatements.org/vocab/InC/1.0/"
dataProvider = "Town Library"
provider = "County Hub"
link = "https://example.org/r/{id}"
"""


def shares(page):
    return page.texts("//*[contains(@class, 'shares')]/li")


def count_link(page, aggregator, rule):
    return page.texts(f"//*[@id='{aggregator}']//*[@data-rule='{rule}']/a/@href")[0]


def listed(page):
    return [row.removeprefix(PREFIX) for row in page.texts("//*[@id='records']//tbody/tr")]


def verdict(aggregator):
    check, _ = readiness_results.read_result()
    return next(each for each in check.verdicts if each.aggregator == aggregator)


@pytest.fixture
def in_steps(monkeypatch):
    """Treat any site as a large one, of which a step checks two records."""
    monkeypatch.setattr(page_module, "SMALL", -1)
    monkeypatch.setattr(page_module, "_SECONDS_IN_REQUEST", 0)
    monkeypatch.setattr(readiness, "BATCH", 2)


@pytest.mark.parametrize("formats", [["oai_openaire", "oai_qdc", "edm"], []])
def test_findings_are_those_of_the_check_command(tmp_path, monkeypatch, formats):
    home = Home(tmp_path, f"OAISERVER_EXTRA_FORMATS = {formats}{SETTINGS}")
    home.run("import", EXAMPLES / "sample" / "records.xml", "--set", "openaire:books")
    home.run("import", *(EXAMPLES / "aggregators").glob("p[hu]*.csv"))
    app = create_app(tmp_path)
    monkeypatch.setattr(readiness, "BATCH", 5)
    # Readiness leaves the protocol out, so spare its many requests.
    monkeypatch.setattr("invenio_oaiserver.conformance.check_consistency", lambda _: None)
    monkeypatch.setattr("invenio_oaiserver.conformance.check_bad_requests", lambda *_: None)
    with app.app_context():
        backend = app.extensions["invenio-oaiserver"].backend
        readiness.begin(backend)
        while readiness_results.read_progress():
            readiness.advance(backend, 0)
        verdicts = readiness_results.read_result()[0].verdicts
    server = make_server("127.0.0.1", 0, app)
    threading.Thread(target=server.serve_forever, args=[0.01]).start()
    try:
        for ours in verdicts:
            command = ["check", f"http://127.0.0.1:{server.port}/oai2d", "--all", "--json"]
            output = CliRunner().invoke(oaiserver, [*command, "--for", ours.aggregator]).stdout
            theirs = json.loads(output)["aggregator"]
            assert {slug: each.records for slug, each in ours.findings.items()} == {
                each["rule"]: each["records"] for each in theirs["findings"]
            }
            assert ours.tested or not formats
            assert (ours.profile, ours.prefix, ours.set_spec, ours.tested, ours.grades) == tuple(
                theirs[name] for name in ("profile", "prefix", "set", "records", "tiers")
            )
            assert ours.passed == theirs["records"] - theirs["blocked"]
    finally:
        server.shutdown()
        server.server_close()


def test_page_gives_shares_and_links_to_the_records(site, manage):
    admin = manage(site)
    site.save("a", "b", identifier=LINK + "same")
    site.save("c", "d", "gone")
    site.delete("gone")
    page = admin.get(PAGE)
    assert shares(page)[:2] == ["OpenAIRE – Its format is not offered", "BASE 100% 4 of 4 pass"]
    assert shares(page)[2] == "DPLA 0% 0 of 4 pass"
    assert "Checked just now. Nothing has changed since." in page.text
    assert 'add "edm" to OAISERVER_EXTRA_FORMATS' in page.texts("//*[@id='europeana']")[0]
    assert len(listed(admin.get(count_link(page, "base", "own-link")))) == 1
    records = admin.get(count_link(page, "base", "link"))
    assert sorted(row.split()[0] for row in listed(records)) == ["c", "d"]
    assert admin.get(records.texts("//*[@id='records']//th/a/@href")[0]).status == 200


def test_records_page_says_what_is_wrong_now(make_site, manage, monkeypatch, tmp_path):
    monkeypatch.setattr(readiness_results, "MAX_LISTED", 3)
    monkeypatch.setattr(page_module, "_RECORDS", 2)
    site = make_site(OAISERVER_EXTRA_FORMATS=["edm"])
    admin = manage(site)
    for name in "abcd":
        site.save(name, language="<b>Elvish</b> & co")
    page = admin.get(PAGE)
    assert "it lacks " in listed(admin.get(count_link(page, "europeana", "lacks-format")))[0]
    url = count_link(page, "base", "language")
    site.save("a", language="en")
    site.delete("b")
    first = admin.get(url)
    assert "4 records at the last check The first 3 are listed" in first.text
    assert listed(first) == ["a Mended since the check", "b No longer served"]
    [row] = listed(last := first.follow("Next"))
    assert "Elvish" in row
    assert last.root.xpath("//b") == []
    assert b"Elvish" not in (tmp_path / "site.sqlite-oaimonitor").read_bytes()
    assert admin.get(PAGE + "records/?for=base&rule=%00").status == 404


@pytest.mark.usefixtures("in_steps")
def test_large_site_is_checked_in_the_background_and_shows_the_stored_result(site, manage):
    admin = manage(site)
    site.save(*"abcde", identifier=LINK)
    page = admin.get(PAGE)
    assert "have not been checked yet" in page.text
    assert page.submit("Check the records", csrf_token="wrong").root.xpath("//progress") == []
    assert "Checking: 2 of 5 records" in page.submit("Check the records").text
    while readiness_results.read_progress():
        site.upkeep()
    assert shares(admin.get(PAGE))[1] == "BASE 100% 5 of 5 pass"
    assert verdict("base").findings["own-link"].records == 4  # across the steps
    site.save("f")
    page = admin.get(PAGE)
    assert "Records or settings have changed since" in page.text
    assert shares(page.submit("Check again"))[1] == "BASE 100% 5 of 5 pass"


@pytest.fixture
def begun(sqlite_site, manage, in_steps):
    """A site whose check has done two of five records."""
    sqlite_site.admin = manage(sqlite_site)
    for name in "abcde":
        sqlite_site.save(name, identifier=LINK + name)
    sqlite_site.admin.get(PAGE).submit("Check the records")
    return sqlite_site


def finish(site):
    while readiness_results.read_progress():
        readiness.advance(site.state.backend, 0)


def test_record_that_changes_during_a_check_is_not_counted_twice(begun):
    begun.save("a", title="Another")
    finish(begun)
    assert verdict("base").records == 5
    assert "have changed since" in begun.admin.get(PAGE).text


def test_check_starts_over_with_other_settings(begun):
    begun.config["OAISERVER_EXTRA_FORMATS"] = ["edm"]
    finish(begun)
    assert (verdict("europeana").prefix, verdict("europeana").records) == ("edm", 5)


@pytest.mark.parametrize("error", [UnavailableError("down"), KeyboardInterrupt()])
def test_step_that_is_cut_off_is_done_again(begun, monkeypatch, error):
    def check_and_fail(*arguments):
        check_records(*arguments)
        raise error

    check_records = readiness_rules.check_records
    with monkeypatch.context() as patch:
        patch.setattr(readiness_rules, "check_records", check_and_fail)
        with pytest.raises(type(error)):
            readiness.advance(begun.state.backend, 0)
    finish(begun)
    assert verdict("base").records == 5
    assert "own-link" not in verdict("base").findings


def test_check_that_cannot_work_is_given_up_and_says_why(begun, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(readiness_rules, "check_records", lambda *_: 1 / 0)
        begun.upkeep()
    page = begun.admin.get(PAGE)
    assert "The last check failed: ZeroDivisionError" in page.text
    assert "Checking: 2 of 5" in page.submit("Check the records").text


def test_records_that_lack_the_format_lower_the_share_and_do_not_block(make_site, manage):
    defaults = {"accessRights": "open access"}
    site = make_site(OAISERVER_EXTRA_FORMATS=["oai_openaire"], OAISERVER_RECORD_DEFAULTS=defaults)
    admin = manage(site)
    site.save("whole", creator="Berg, A.", date="2020", type="article", identifier=LINK + "1")
    site.save("bare")
    page = admin.get(PAGE)
    assert shares(page)[0] == "OpenAIRE 50% 1 of 2 pass"
    assert page.texts("//*[@id='openaire']/div/span") == ["Ready for 1 of 2 records"]


def test_empty_repository_is_not_ready(sqlite_site, manage):
    page = manage(sqlite_site).get(PAGE)
    assert shares(page)[1] == "BASE – No records"
    assert page.texts("//*[@id='base']//*[contains(@class, 'tag')]") == ["Not ready", "Blocking"]

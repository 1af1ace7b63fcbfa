"""The pages for harvesters and readiness in Chromium, by keyboard."""

from threading import Thread

import pytest
from playwright.sync_api import expect
from werkzeug.serving import make_server

from invenio_oaiserver.admin import readiness as readiness_page
from invenio_oaiserver.monitoring import readiness
from invenio_oaiserver.standalone.app import create_app
from tests.support.browser import check, press, tab_to
from tests.support.site import PREFIX
from tests.support.standalone import Home

AGENT = f"<script>alert(1)</script>{'Wide' * 60}"


@pytest.fixture
def app(tmp_path):
    sheet = tmp_path / "maps.csv"
    sheet.write_text("id,title\n" + "".join(f"{n},Map {n}\n" for n in range(3)))
    Home(tmp_path / "home", 'OAISERVER_ADMIN_PASSWORD = "open sesame"').run("import", sheet)
    return create_app(tmp_path / "home")


@pytest.fixture
def endpoint(app):
    server = make_server("127.0.0.1", 0, app, threaded=True)
    Thread(target=server.serve_forever, args=[0.01]).start()
    yield f"http://127.0.0.1:{server.port}/oai2d"
    server.shutdown()
    server.server_close()


def test_librarian_sees_who_came_and_which_records_to_mend(page, app, monkeypatch):
    monkeypatch.setattr(readiness_page, "SMALL", 0)
    monkeypatch.setattr(readiness_page, "_SECONDS_IN_REQUEST", 0)
    monkeypatch.setattr(readiness, "BATCH", 2)
    query = "/oai2d?verb=ListRecords&metadataPrefix=oai_dc"
    app.test_client().get(query, headers={"User-Agent": AGENT})
    page.goto("/admin/harvesters/")
    page.fill("#password", "open sesame")
    page.keyboard.press("Enter")
    check(page, "Harvesters")
    expect(page.locator("#visits")).to_contain_text(AGENT[:200])
    assert page.locator("path.finished").bounding_box()["height"] > 100

    press(page, "link", "Readiness")
    press(page, "button", "Check the records")
    expect(page.locator("#progress-text")).to_have_text("Checking: 2 of 3 records")
    state = app.extensions["invenio-oaiserver"]
    with state.outside_requests():
        readiness.advance(state.backend, 60)
    expect(page.locator(".shares")).to_contain_text("3 of 3 pass")  # with no key pressed
    check(page, "Readiness")
    press(page, "link", "3 records for BASE, rule link")
    check(page, "Records that break a rule")
    tab_to(page, "link", f"{PREFIX}0")

"""The standalone server's pages in Chromium."""

from importlib.resources import files

import pytest
from lxml import etree
from playwright.sync_api import expect

from tests.support.browser import check, press, type_in
from tests.support.data import shared_file
from tests.support.site import PREFIX
from tests.support.standalone import Home, http_harvester, serve_command, serving

SETTINGS = """
OAISERVER_ADMIN_PASSWORD = "open sesame"
OAISERVER_EXTRA_FORMATS = ["mods"]
OAISERVER_PAGE_SIZE = 20
"""
SCRIPTS = {"Hebrew": "rtl", "Arabic": "rtl", "Han": "ltr", "Hangul": "ltr"}
DIRECTIONS = """script => [...document.querySelectorAll("dd > div[dir], dd bdi")]
    .filter(e => new RegExp(`^\\\\P{L}*\\\\p{Script=${script}}`, "u").test(e.textContent))
    .map(e => getComputedStyle(e).direction)"""


@pytest.fixture(scope="module")
def endpoint(tmp_path_factory):
    home = Home(tmp_path_factory.mktemp("home"), SETTINGS)
    home.run("import", shared_file("marc/bib/loc-multiscript.xml"), "--set", "books:world")
    with serving(serve_command(home.folder)) as url:
        yield url


def test_manager_makes_harvests_edits_and_deletes_a_set_by_keyboard(page, endpoint):
    harvester = http_harvester(endpoint)
    page.goto("/admin/")
    check(page, "Log in")
    type_in(page, "Password", "open sesame")
    press(page, "button", "Log in")
    check(page, "Overview")
    press(page, "link", "Sets")
    check(page, "Sets")
    press(page, "link", "New set")

    type_in(page, "Spec", "hebrew")
    type_in(page, "Name", "ספרים בעברית")
    type_in(page, "Pattern", "language:(heb")
    expect(page.locator("#preview")).to_contain_text("syntax error")
    press(page, "button", "Create the set")
    expect(page.locator("#search_pattern-error")).to_contain_text("closing bracket")
    expect(page.get_by_label("Name")).to_have_value("ספרים בעברית")
    check(page, "New set")
    type_in(page, "Pattern", "language:heb")
    expect(page.locator("#preview")).to_contain_text("3 records match.")
    previewed = page.locator("#preview code").all_inner_texts()
    check(page, "New set")
    press(page, "button", "Create the set")

    def settled():
        while page.get_by_text("still being worked out").count():
            page.reload()

    settled()
    check(page, "ספרים בעברית")
    assert sorted(each.identifier for each in harvester.harvest(set="hebrew")) == sorted(previewed)

    press(page, "link", "Edit")
    expect(page.get_by_label("Spec")).not_to_be_editable()
    type_in(page, "Pattern", f'_oai.id:"{previewed[0]}"')
    expect(page.locator("#preview")).to_contain_text("1 record matches.")
    press(page, "button", "Save")
    settled()
    assert harvester.names(set="hebrew") == [previewed[0].removeprefix(PREFIX)]

    press(page, "link", "Delete")
    check(page, "Delete")
    expect(page.locator("main")).to_contain_text("holds 1 record.")
    press(page, "button", "Delete the set")
    assert harvester.ask("ListSets").texts("//o:setSpec") == ["books", "books:world"]
    press(page, "link", "books:world")
    check(page, "books:world")

    press(page, "link", "Edit")
    page.context.clear_cookies()
    type_in(page, "Pattern", "*")
    expect(page.locator("#preview")).to_contain_text("You are logged out.")


def test_reader_browses_records_in_several_scripts_by_keyboard(page):
    page.goto("/")
    check(page, "Invenio-OAIServer")
    press(page, "link", "Formats")
    check(page, "Formats")
    press(page, "link", "Sets")
    check(page, "Sets")
    press(page, "link", "books")
    check(page, "Records in books")
    found = {script: {*page.evaluate(DIRECTIONS, script)} for script in SCRIPTS}
    press(page, "link", "Next page")
    expect(page.locator("main")).to_contain_text("Records 26–")
    found = {script: {*seen, *page.evaluate(DIRECTIONS, script)} for script, seen in found.items()}
    assert found == {script: {direction} for script, direction in SCRIPTS.items()}

    hebrew = page.locator("li.sheet", has=page.get_by_text("heb", exact=True)).first
    press(page, "link", hebrew.locator("h2").inner_text())
    for prefix in ("mods", "marc21"):
        press(page, "link", prefix)
        check(page, "")
    assert page.locator("dd > div:dir(rtl)").count() > 0

    press(page, "link", "Records")
    page.get_by_label("Changed until").fill("2001-01-01")
    press(page, "button", "Show")
    expect(page.locator("main")).to_contain_text("No records were found")
    check(page, "Records")


def test_page_that_the_stylesheet_makes(page, endpoint):
    """Not every Chromium has XSLT, so libxslt, which it was built on, does that step."""
    stylesheet = files("invenio_oaiserver") / "static/xsl/oai-pmh.xsl"
    first = http_harvester(endpoint).harvest("ListIdentifiers")[0].identifier
    url = f"{endpoint}?verb=GetRecord&metadataPrefix=marc21&identifier={first}"
    made = etree.XSLT(etree.parse(stylesheet))(etree.fromstring(page.request.get(url).body()))
    page.route(
        lambda asked: asked == url,
        lambda route: route.fulfill(body=str(made), content_type="text/html"),
    )
    page.goto(url)
    check(page, "Record")
    expect(page.locator(".masthead")).to_have_css("background-color", "rgb(23, 57, 77)")

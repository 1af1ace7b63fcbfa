"""The standalone server's pages in Chromium."""

import shutil
from importlib.resources import files

import pytest
from axe_playwright_python.sync_playwright import Axe
from lxml import etree
from playwright.sync_api import expect, sync_playwright

from tests.support.data import shared_file
from tests.support.site import PREFIX
from tests.support.standalone import Home, http_harvester, serve_command, serving

SETTINGS = """
OAISERVER_ADMIN_PASSWORD = "open sesame"
OAISERVER_EXTRA_FORMATS = ["mods"]
OAISERVER_PAGE_SIZE = 20
"""
PHONE, DESK = {"width": 320, "height": 640}, {"width": 1200, "height": 800}
PATIENCE_MS = 60_000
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


@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium") or pytest.skip("needs chromium")
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def page(browser, endpoint):
    """A page that must log no error, such as a breach of the CSP, and ask no other host."""
    address, faults = endpoint.removesuffix("oai2d"), []
    with browser.new_context(base_url=address, viewport=DESK) as context:
        context.set_default_timeout(PATIENCE_MS)
        page = context.new_page()
        page.on("console", lambda line: line.type == "error" and faults.append(line.text))
        page.on("pageerror", lambda error: faults.append(error))
        page.on("request", lambda sent: sent.url.startswith(address) or faults.append(sent.url))
        yield page
    assert not faults


def check(page, heading):
    """Wait for a page, which must pass axe-core and fit a phone."""
    expect(page.locator("h1")).to_contain_text(heading)
    page.wait_for_load_state()
    # To preload, axe-core would fetch the stylesheet again, from a script.
    results = Axe().run(page, options={"preload": False, "resultTypes": ["violations"]})
    assert not results.violations_count, results.generate_report()
    page.set_viewport_size(PHONE)
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    page.set_viewport_size(DESK)


def tab_to(page, role, name):
    target = page.get_by_role(role, name=name, exact=True).first
    target.wait_for()
    for _ in range(60):
        if target.evaluate("element => element === document.activeElement"):
            assert target.evaluate("element => getComputedStyle(element).outlineStyle") == "solid"
            return
        page.keyboard.press("Tab")
    pytest.fail(f"The keyboard does not reach {name!r}")


def press(page, role, name):
    tab_to(page, role, name)
    with page.expect_navigation():
        page.keyboard.press("Enter")


def type_in(page, name, text):
    tab_to(page, "textbox", name)
    page.keyboard.press("Control+A")
    page.keyboard.type(text)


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
    expect(page.locator("main")).to_contain_text("Records 21–")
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

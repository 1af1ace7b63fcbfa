"""Chromium, driven by keyboard. A module that uses ``page`` supplies the fixture ``endpoint``."""

import shutil

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect, sync_playwright

PHONE, DESK = {"width": 320, "height": 640}, {"width": 1200, "height": 800}
PATIENCE_MS = 60_000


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
    size = page.viewport_size
    page.set_viewport_size(PHONE)
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    page.set_viewport_size(size)


def tab_to(page, role, name):
    target = page.get_by_role(role, name=name, exact=True).first
    target.wait_for()
    for _ in range(100):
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

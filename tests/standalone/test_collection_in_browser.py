"""Running a collection from the browser: from an empty home to a harvest and an undo."""

import csv
from pathlib import Path

import pytest
from openpyxl import Workbook
from playwright.sync_api import expect

from tests.support.browser import PHONE, check, press, tab_to, type_in
from tests.support.importing import SHEET
from tests.support.site import texts
from tests.support.standalone import Home, http_harvester, serve_command, serving

SETTINGS = 'OAISERVER_ADMIN_PASSWORD = "open sesame"\nOAISERVER_UPLOAD_LIMIT_MB = 1'


@pytest.fixture
def endpoint(tmp_path):
    with serving(serve_command(Home(tmp_path / "home", SETTINGS).folder)) as url:
        yield url


def workbook(path, table):
    book = Workbook()
    for line in table.splitlines():
        book.active.append(line.split(";"))
    book.save(path)
    return path


def choose_file(page, path):
    page.wait_for_load_state()
    with page.expect_file_chooser() as chooser:
        tab_to(page, "button", "File")
        page.keyboard.press("Space")
    chooser.value.set_files(path)


def test_librarian_imports_a_sheet_and_undoes_an_update_by_keyboard_on_a_phone(
    page, endpoint, tmp_path
):
    def served(element):
        live = (each for each in http_harvester(endpoint).harvest() if not each.deleted)
        return {each.name: texts(each.metadata, f"dc:{element}") for each in live}

    page.set_viewport_size(PHONE)
    page.goto("/admin/")
    type_in(page, "Password", "open sesame")
    press(page, "button", "Log in")
    expect(page.locator("main")).to_contain_text("no records yet")
    check(page, "Overview")
    press(page, "link", "Import a file")
    check(page, "Import")

    (large := tmp_path / "large.csv").write_bytes(b"x" * (2**20 + 1))
    choose_file(page, large)
    expect(page.locator("#upload-status")).to_contain_text("larger than the limit of 1 MB")
    choose_file(page, workbook(tmp_path / "Bestand.xlsx", SHEET))
    press(page, "button", "Upload")
    check(page, "Map the columns")
    expect(page.locator("#file")).to_contain_text("An XLSX workbook")
    tab_to(page, "combobox", "Field of Standort")
    page.keyboard.type("Place")
    press(page, "button", "Show the preview")
    check(page, "Preview")
    expect(page.locator("#counts")).to_contain_text("3 To add")
    expect(page.locator("#records")).to_contain_text("Regal 2")
    assert served("title") == {}

    press(page, "button", "Import the records")
    check(page, "Import report")  # the page of the progress gives way to it by itself
    first = {"A-1": ["Regal 4"], "A-2": ["Regal 4"], "A-5": ["Regal 2"]}
    assert served("coverage") == first
    tab_to(page, "link", "Download the skipped rows")
    with page.expect_download() as download:
        page.keyboard.press("Enter")
    rows = list(csv.reader(Path(download.value.path()).read_text("utf-8-sig").splitlines()))
    assert [row[:2] for row in rows[1:]] == [["Bestand.xlsx", "sheet 'Sheet', row 5"]]

    press(page, "link", "Sources")
    check(page, "Sources")
    press(page, "link", "Upload a new file to bestand")
    newer = SHEET.replace("Regal 2", "Saal 1") + "A-6;Das neue Dock;;1951;;fertig;Saal 2\n"
    choose_file(page, workbook(tmp_path / "Export.xlsx", newer))
    press(page, "button", "Upload")
    expect(page.locator("#counts")).to_contain_text("1 To add 1 To change")
    press(page, "button", "Import the records")
    expect(page.locator("h1")).to_have_text("Import report")
    assert served("coverage") == {**first, "A-5": ["Saal 1"], "A-6": ["Saal 2"]}

    press(page, "link", "History")
    check(page, "History")
    press(page, "link", "Undo run 2")
    check(page, "Undo run 2?")
    press(page, "button", "Undo the run")
    check(page, "Run 3: Undo of run 2")
    assert served("coverage") == first
    assert [each.name for each in http_harvester(endpoint).harvest() if each.deleted] == ["A-6"]

"""The admin's page of sources, and the jobs behind its imports."""

import pytest
from sqlalchemy.exc import OperationalError

from invenio_oaiserver import tasks
from invenio_oaiserver.core.database import db
from invenio_oaiserver.errors import OAIServerError
from invenio_oaiserver.imports import actions, sources
from invenio_oaiserver.imports.job_folders import JobFolders
from invenio_oaiserver.imports.options import Reporter
from invenio_oaiserver.proxies import current_oaiserver
from tests.support.importing import (
    SHEET,
    confirm,
    counts,
    error,
    imported,
    preview,
    settled,
    upload,
)

SOURCES = "/admin/sources/"


def by_command(name, path, **given):
    given = {"locations": [str(path)], **given}
    return actions.import_records(current_oaiserver.backend, name, given, Reporter())


def shown(page, name):
    path = f"//*[@id='source-{name}']//"
    return dict(zip(page.texts(f"{path}dt"), page.texts(f"{path}dd"), strict=True))


def folders():
    return JobFolders(current_oaiserver.repository)


def test_new_file_is_read_with_the_remembered_mapping(importing):
    site, manager = importing()
    imported(manager, SHEET, **{"field-6": "coverage.spatial"}, set_spec="art")
    page = manager.get(SOURCES)
    assert shown(page, "bestand")["Reads"] == "Uploaded files"
    url = page.follow("Upload a new file to bestand").url
    page = upload(manager, SHEET.replace("Regal 2", "Saal 1") + "A-6;Neu;;;;Entwurf;\n", "x", url)
    assert counts(page) == [0, 1, 0, 2, 1]
    confirm(manager, page)
    assert site.names(set="art") == ["A-1", "A-2", "A-5"]
    assert "1 changed" in shown(manager.get(SOURCES), "bestand")["Result"]


def test_new_file_without_the_column_that_hides_rows_is_not_imported_unasked(importing):
    _, manager = importing()
    imported(manager, SHEET)
    page = upload(manager, SHEET.replace("Status", "Stand"), source="bestand")
    assert "has no column 'status'" in error(page)
    assert not page.texts("//form[contains(@action, '/confirm/')]/button")
    page = preview(manager, page.follow("Adjust the mapping"))
    assert "so such rows become public" in page.text


def test_file_of_a_known_name_makes_a_second_source_unless_the_user_says_so(importing):
    _, manager = importing()
    imported(manager, SHEET)
    page = upload(manager, SHEET, "Bestand (1).csv")
    assert page.value("source") == "bestand-2"
    assert "There is a source 'bestand' already" in error(preview(manager, page, source="bestand"))
    assert counts(settled(manager, page.submit("Update bestand"))) == [0, 0, 0, 3, 1]


def test_source_of_a_command_shows_its_runs_and_runs_now(importing, tmp_path):
    site, manager = importing()
    (path := tmp_path / "a.csv").write_text("id,title\n1,A\n")
    by_command("nightly", path, every="1d")
    path.write_text("id,title\n1,A\n2,B\n")
    page = manager.get(SOURCES)
    assert shown(page, "nightly")["Next run"].endswith("UTC every 1d")
    assert counts(settled(manager, page.submit("Run now: nightly"))) == [1, 0, 0, 1, 0]
    assert site.names() == ["1", "2"]
    path.unlink()
    assert "cannot be opened" in error(settled(manager, page.submit("Run now: nightly")))
    page = manager.get(SOURCES)
    assert ("nightly Failed" in page.text, "cannot be opened" in page.text) == (True, True)
    assert "no such source" in page.submit("Run now: nightly", name="../x").text


def test_source_with_a_path_cannot_be_made_or_changed_in_the_browser(importing, tmp_path):
    site, manager = importing()
    (path := tmp_path / "a.csv").write_text("id,title\n1,A\n")
    page = preview(manager, upload(manager, SHEET), source="nightly", locations=str(path))
    by_command("nightly", path)
    before = sources.get_source("nightly").source
    assert "takes no upload" in error(confirm(manager, page))
    assert "takes no upload" in error(upload(manager, SHEET, source="nightly"))
    db.session.rollback()
    assert (sources.get_source("nightly").source, site.names()) == (before, ["1"])


def test_source_of_uploads_cannot_run_without_a_file(importing):
    site, manager = importing()
    imported(manager, SHEET, full="on")
    backend = current_oaiserver.backend
    with pytest.raises(OAIServerError, match="reads uploaded files"):
        actions.run_source(backend, "bestand", {"allow_deletions": True}, Reporter())
    with pytest.raises(OAIServerError, match="on a schedule"):
        actions.edit_source(backend, "bestand", {"every": "1d"}, Reporter())
    assert len(site.names()) == 3


@pytest.fixture
def confirmed(importing):
    """A site with a confirmed import that its worker has not taken yet, and that import's page."""
    site, manager = importing()
    current_oaiserver.dispatcher.has_job_runner = True
    page = preview(manager, upload(manager, SHEET)).submit("Import the records")
    assert ("Starting" in page.text, site.names()) == (True, [])
    return site, lambda: manager.get(page.url)


def test_periodic_task_of_a_host_runs_a_waiting_import(confirmed):
    site, page = confirmed
    tasks.upkeep()
    assert (len(site.names()), counts(page())[0]) == (3, 3)


def test_import_waits_for_its_source_and_for_the_database(confirmed, monkeypatch):
    site, page = confirmed
    monkeypatch.setattr("invenio_oaiserver.jobs.import_jobs._RETRY_SECONDS", 0)
    with sources.locked("bestand"):
        tasks.run_sources()
    assert "tried again. The source 'bestand' is running" in page().text

    def lose_connection(*_):
        raise OperationalError("", {}, OSError("connection lost"))

    with monkeypatch.context() as patch:
        patch.setattr(actions, "import_files", lose_connection)
        tasks.run_sources()
    assert "connection lost" in page().text
    tasks.run_sources()
    assert len(site.names()) == 3


def test_import_that_keeps_killing_its_process_is_given_up(confirmed, monkeypatch):
    _, page = confirmed

    def die(*_):
        raise SystemExit

    monkeypatch.setattr(actions, "import_records", die)
    for _ in range(5):
        with pytest.raises(SystemExit):
            tasks.run_sources()
    tasks.run_sources()
    assert "interrupted 5 times" in error(page())
    assert folders().waiting() == []

"""Imports that are large enough to be rendered in other processes."""

import os
import signal
import subprocess
from pathlib import Path

import pytest
import sqlalchemy as sa
from invenio_db import db
from lxml import etree

from benchmarks.records import multiplied, small
from invenio_oaiserver.backends import ledger_batch
from invenio_oaiserver.backends.database import DatabaseBackend
from invenio_oaiserver.backends.dissemination import render, view_of
from invenio_oaiserver.core.items import Selection
from invenio_oaiserver.imports import pipeline
from invenio_oaiserver.imports.render_process import Renderer
from invenio_oaiserver.ledger.write import find_rows
from invenio_oaiserver.standalone.app import create_app
from tests.support.data import shared_file
from tests.support.programs import OAISERVER, eventually
from tests.support.services import children
from tests.support.standalone import Home

TITLES_ONLY = """
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:template match="/*">
    <xsl:if test="*[local-name() = 'language'] = 'eng'">
      <title xmlns="urn:example:title"><xsl:value-of select="*[local-name() = 'title']"/></title>
    </xsl:if>
    <xsl:if test="*[local-name() = 'date'] = 1801"><xsl:message terminate="yes"/></xsl:if>
  </xsl:template>
</xsl:stylesheet>
"""
OWN_FORMATS = """
[OAISERVER_METADATA_FORMATS.titles]
schema = "urn:example:title.xsd"
namespace = "urn:example:title"
xslt = "titles.xsl"
source = "oai_dc"

[OAISERVER_METADATA_FORMATS.tagged]
schema = "urn:example:tag.xsd"
namespace = "urn:example:tag"
serializer = "tests.imports.test_pipeline:tagged"
version = 1
"""


def tagged(pid, record):
    element = etree.Element("{urn:example:tag}sets")
    element.text = " ".join(record["_source"]["_oai"]["sets"])
    return element


@pytest.fixture
def renderers(monkeypatch):
    """The processes that imports start, on a machine taken to have two cores."""
    started = []

    def start(settings):
        started.append(Renderer(settings))
        return started[-1]

    monkeypatch.setattr(os, "cpu_count", lambda: 2)
    monkeypatch.setattr(pipeline, "Renderer", start)
    return started


@pytest.fixture
def under_lock(monkeypatch):
    """The prefix of each rendition that was not made ahead."""
    prefixes, original = [], ledger_batch.rendition_of

    def counted(each, source):
        prefixes.append(each.prefix)
        return original(each, source)

    monkeypatch.setattr(ledger_batch, "rendition_of", counted)
    return prefixes


def compare_stored_with_fresh(home):
    """How many stored renditions each format has. Each is checked against one made now."""
    app, counts = create_app(home.folder), {}
    with app.app_context():
        backend = app.extensions["invenio-oaiserver"].backend
        for prefix, each in backend.repository.formats().items():
            [items] = backend.items(Selection(prefix), view_of(backend, each, True), None, 10_000)
            sources = backend.sources(items)
            for item in items:
                assert item.metadata == render(backend, sources[item.identifier], each)
            counts[prefix] = len(items)
    return counts


def test_stored_and_fresh_bytes_of_real_records_are_equal(tmp_path, renderers, under_lock):
    home = Home(tmp_path, 'OAISERVER_EXTRA_FORMATS = ["mods"]')
    records = multiplied(shared_file("marc/bib/uva-mixed.marc8.mrc"), 600)
    home.run("import", "-", input=b"".join(records))
    assert (len(renderers), under_lock) == (2, [])
    assert compare_stored_with_fresh(home) == {"oai_dc": 600, "marc21": 600, "mods": 600}


def test_host_code_and_failures_are_left_to_the_importer(tmp_path, renderers, under_lock):
    (tmp_path / "titles.xsl").write_text(TITLES_ONLY)
    home = Home(tmp_path, OWN_FORMATS)
    home.run("import", "-", "--set", "picks", input=b"".join(small(range(1000))))
    assert sorted(under_lock) == ["tagged"] * 1000 + ["titles"] * 5
    counts = compare_stored_with_fresh(home)
    assert counts == {"oai_dc": 1000, "marc21": 1000, "titles": 500, "tagged": 1000}


def test_changed_records_are_rendered_ahead_too(tmp_path, renderers, under_lock):
    home = Home(tmp_path)
    for edition in ("first", "second"):
        home.run("import", "-", input=b"".join(small(range(2100), edition)))
    assert (len(renderers), under_lock) == (4, [])
    assert compare_stored_with_fresh(home) == {"oai_dc": 2100, "marc21": 2100}
    assert home.record("00002099").title == "Report 2099, second edition"


def ledger_of(home):
    """Each record as it is stored, and its item, without what depends on the time."""
    app = create_app(home.folder)
    with app.app_context():
        backend = app.extensions["invenio-oaiserver"].backend
        rows = backend.records.load(i for ids in backend.records.all_ids() for i in ids).values()
        documents = {row.document["_oai"]["id"]: row.document for row in rows}
        items = {
            row.identifier: (row.sets, row.digest) for row in find_rows("identifier", documents)
        }
        query = "SELECT identifier, checksum FROM oaiserver_words JOIN oaiserver_item AS i"
        words = dict(db.session.execute(sa.text(f"{query} ON i.id = item_id")).all())
    for document in documents.values():
        del document["_oai"]["updated"]
    return {name: list(document.items()) for name, document in documents.items()}, items, words


def test_work_done_ahead_gives_what_saving_alone_would(tmp_path, renderers, monkeypatch):
    def record(number):
        fields = ["=LDR  00000nam a2200000 i 4500", f"=001  {number}", f"=245  00$aPart {number}"]
        fields += ["=541  0\\$aDonor"] * (number % 3 == 0) + ["=942  \\\\$n1"] * (number % 7 == 0)
        return "\n".join([*fields, f"=650  \\0$a{'Tides' if number % 2 else 'Maps'}", "", ""])

    def imported(folder):
        (tmp_path / folder).mkdir()
        home = Home(tmp_path / folder)
        home.run("sets", "add", "tides", "--pattern", "subject:tides")
        home.run("import", "-", "--set", "picks", input="".join(map(record, range(560))))
        return ledger_of(home)

    documents, items, words = ahead = imported("ahead")
    assert (len(renderers), len(documents), len(items), len(words)) == (2, 560, 480, 480)
    assert {sets for sets, _ in items.values()} == {"picks", "picks tides"}
    monkeypatch.setattr(DatabaseBackend, "renders_on_save", False)
    assert imported("alone") == ahead


def test_the_format_that_records_came_in_is_rendered_ahead_once_known(tmp_path, under_lock):
    record = (
        '<mods xmlns="http://www.loc.gov/mods/v3"><titleInfo><title>Tides</title></titleInfo>'
        "<recordInfo><recordIdentifier>{}</recordIdentifier></recordInfo></mods>"
    )
    home = Home(tmp_path)
    for number in (1, 2):
        under_lock.clear()
        home.run("import", "-", input=record.format(number))
    assert under_lock == []
    assert compare_stored_with_fresh(home) == {"oai_dc": 2, "marc21": 2, "mods": 2}


def test_small_or_unchanged_import_starts_no_process(tmp_path, renderers):
    home = Home(tmp_path)
    for count in (400, 800, 800):
        home.run("import", "-", input=b"".join(small(range(count))))
    assert renderers == []


def test_record_that_is_still_being_rendered_can_be_deleted(tmp_path, renderers):
    record = '<record><leader>00000{}am a2200000 i 4500</leader><controlfield tag="001">{}'
    records = [*(("n", number) for number in range(1000)), ("d", 999)]
    text = "".join(f"{record.format(*each)}</controlfield></record>" for each in records)
    home = Home(tmp_path)
    assert (
        "999 added, 0 changed, 0 unchanged, 1 deleted" in home.run("import", "-", input=text).stdout
    )
    assert home.record("999").deleted


@pytest.fixture
def importer(tmp_path):
    """An import that has started its renderers, and waits for more on standard input."""
    if os.cpu_count() == 1:
        pytest.skip("not applicable: one core renders in the importer")
    command = [*OAISERVER, "import", "-", "--home", Home(tmp_path).folder]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with subprocess.Popen(command, **pipes) as process:
        process.stdin.write(b"".join(small(range(1000), edition="long " * 300)))
        process.stdin.flush()
        eventually(lambda: len(children(process.pid)) >= 2)
        yield process
        process.kill()


def is_gone(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2].startswith("Z")
    except OSError:
        return True


def test_renderers_end_quietly_with_a_killed_importer(importer):
    started = children(importer.pid)
    importer.kill()
    eventually(lambda: all(map(is_gone, started)))
    assert importer.stdout.read() == b""


def test_import_outlives_its_renderers(importer, tmp_path):
    for pid in children(importer.pid):
        os.kill(pid, signal.SIGKILL)
    output = importer.communicate(b"".join(small(range(1000, 2100))))[0]
    assert (importer.returncode, output[:11]) == (0, b"2,100 added")
    assert compare_stored_with_fresh(Home(tmp_path)) == {"oai_dc": 2100, "marc21": 2100}

"""Linked changes reach the harvester, on every back end."""

from contextlib import contextmanager

import pytest
import sqlalchemy as sa
from invenio_db import db
from invenio_records import Record

from invenio_oaiserver.backends.ledger_batch import Candidate, LedgerBatch
from invenio_oaiserver.core.items import ExposedRecord
from invenio_oaiserver.core.tags import digest
from invenio_oaiserver.jobs import runner
from invenio_oaiserver.ledger import links, outbox
from tests.support.site import PREFIX, nodes
from tests.support.union import (
    ON,
    PREFIXES,
    authority,
    book,
    get,
    holding,
    holdings,
    listed,
    put,
    text,
)

WITH_DATA = {"x-withDeletedData": "true"}


@contextmanager
def moving(site, *names):
    """Check that just these records' datestamps move."""
    stamps = site.stamps()
    yield
    assert site.moved_since(stamps) == sorted(names)


@contextmanager
def statements():
    sent = []

    def note(connection, cursor, statement, *_):
        sent.append(statement)

    sa.event.listen(db.engine, "before_cursor_execute", note)
    yield sent
    sa.event.remove(db.engine, "before_cursor_execute", note)


def save_together(site, records):
    made = []
    for record in records:
        name = record["fields"][0]["001"]
        made.append(Record.create({"marc": record, "_oai": {"id": PREFIX + name}}))
        site.ids[name] = made[-1].id
    site.commit(*made)


def test_an_authority_moves_the_records_that_embed_it(union):
    put(union, book("b1", "(X)a1"), book("b2"), holding("h1", "b1", "S"))
    with moving(union, "a1", "b1"):
        put(union, authority("a1", "Twain", "Clemens"))
    assert "Clemens" in text(get(union, "b1", "marcxml_expanded"))
    with moving(union):
        put(union, authority("a1", "Twain", "Clemens"))
    with moving(union, "a1", "b1"):
        put(union, authority("a1", "Twain", "Snodgrass"))
    for prefix in PREFIXES:
        assert ("Snodgrass" in text(get(union, "b1", prefix))) == prefix.endswith("_expanded")
    with moving(union, "a1", "b1"):
        union.delete("a1")
    assert "Twain" not in listed(union, metadataPrefix="jsonld_expanded")


def test_a_holdings_record_moves_its_bibliographic_record(union):
    put(union, book("b1"), book("b2"))
    with moving(union, "h1", "b1"):
        put(union, holding("h1", "b1", "S"))
    with moving(union, "h1", "b1"):
        put(union, holding("h1", "b1", "S", "Attic"))
    assert "Attic" in text(get(union, "b1", "oai_dc_includehold"))
    with moving(union, "h1", "b1", "b2"):
        put(union, holding("h1", "b2", "S"))
    assert holdings(get(union, "b1", "marcxml_includehold")) == []
    assert holdings(get(union, "b2", "marcxml_includehold")) == [("S", "h1")]
    assert (union.names(set="bib:S"), union.deleted(set="bib:S")) == (["b2"], ["b1"])
    with moving(union, "h1", "b2"):
        put(union, book("b2", title="Retitled"))
    assert "Retitled" in text(get(union, "h1", "marcxml_expanded"))
    with moving(union, "h1", "b2"):
        union.delete("h1")
    assert outbox.count() == 0


def test_the_last_holding_to_go_leaves_a_deleted_header_in_the_librarys_set(union):
    union.config.update(OAISERVER_ALLOW_DELETED_DATA=True, OAISERVER_MIXED_GRANULARITY=True)
    put(union, holding("h1", "b1", "S"), holding("h2", "b1", "S"), holding("h3", "b1", "s"))
    put(union, book("b1", title="Walden"))
    assert union.record("b1").sets == ["bib", "bib:S", "bib:s"]
    union.delete("h1")
    assert union.names(set="bib:S") == ["b1"]
    union.delete("h2")
    assert (union.names(set="bib:S"), union.deleted(set="bib:S")) == ([], ["b1"])
    assert union.names(set="bib") == union.names(set="bib:s") == ["b1"]
    assert union.deleted(set="hold:S") == ["h1", "h2"]
    request = {
        "metadataPrefix": "marcxml_includehold_expanded",
        "from": "2018-02-13",
        "until": "2118-02-14T12:00:00Z",
        "set": "bib:S",
    }
    assert "Walden" not in listed(union, **request)
    [page] = union.pages(**request, **WITH_DATA)
    assert [(r.deleted, "Walden" in text(r.metadata)) for r in page.records] == [(True, True)]
    assert "x-withDeletedData" not in nodes(page.root, "o:request")[0].attrib
    put(union, holding("h4", "b1", "S"))
    assert (union.names(set="bib:S"), union.deleted(set="bib:S")) == (["b1"], [])


def test_deleted_data_is_never_that_of_a_hidden_or_purged_record(union):
    union.config.update(OAISERVER_ALLOW_DELETED_DATA=True, OAISERVER_PAGE_SIZE=1)
    put(union, authority("a1", "Twain", "Clemens"))
    for name in ("deleted", "purged", "hidden"):
        put(union, book(name, "a1", title=f"Was {name}"), holding(f"h-{name}", name, "S"))
        union.delete(f"h-{name}")
    union.delete("deleted")
    union.delete("purged", force=True)
    hidden = union.load("hidden")
    del hidden["_oai"]
    union.commit(hidden.commit())
    for spec in ("bib", "bib:S"):
        found = union.harvest(metadataPrefix="rdfxml_includehold_expanded", set=spec, **WITH_DATA)
        shown = {r.name: r.metadata is not None and "Clemens" in text(r.metadata) for r in found}
        assert shown == {"deleted": True, "purged": False, "hidden": False}
    assert "Was deleted" in text(get(union, "deleted", "marcxml", **WITH_DATA))


def test_the_departures_are_off_unless_asked_for(make_site):
    site = make_site(**ON, OAISERVER_SET_DEPARTURES=False)
    put(site, book("b1"), holding("h1", "b1", "S"))
    site.delete("h1")
    assert site.harvest(set="bib:S") == []
    assert next(site.pages(**WITH_DATA)).errors == ["badArgument"]
    assert next(site.pages(from_="2018-02-13", until="2118-02-14T12:00:00Z")).errors == [
        "badArgument"
    ]


def test_a_withdrawn_record_is_not_served_inside_another_while_jobs_wait(union):
    put(union, authority("a1", "Twain", "Clemens"), book("b1", "a1"), holding("h1", "b1", "S"))
    union.reconciles, union.state.dispatcher.has_job_runner = False, True
    union.delete("a1")
    union.delete("h1")
    assert outbox.count() > 0
    for prefix in ("marcxml_includehold_expanded", "oai_dc_includehold_expanded"):
        for served in (listed(union, metadataPrefix=prefix), text(get(union, "b1", prefix))):
            assert "A title" in served
            assert "Clemens" not in served
            assert "Stacks" not in served


def test_a_page_costs_the_same_queries_however_many_links_it_has(union):
    def cost():
        with statements() as sent:
            [page] = union.pages(metadataPrefix="jsonld_includehold_expanded", set="bib")
        assert not [each for each in sent if "records_metadata" in each]
        return len(sent), len(holdings(page.root))

    put(union, authority("a", "Twain"), book("b", "a"), holding("h", "b", "S"))
    cost()
    queries, _ = cost()
    numbers = range(5)
    save_together(
        union,
        [authority(f"a{n}", f"Name {n}") for n in numbers]
        + [book(f"b{n}", *(f"a{m}" for m in numbers)) for n in numbers]
        + [holding(f"h{n}-{m}", f"b{n}", f"L{m}") for n in numbers for m in numbers],
    )
    assert cost() == (queries, 26)


def test_an_authority_with_many_records_is_passed_on_in_chunks(union, monkeypatch):
    monkeypatch.setattr(links, "CHUNK", 4)
    union.config["OAISERVER_CELERY_TASK_CHUNK_SIZE"] = 3
    books = [f"b{n}" for n in range(12)]
    save_together(union, [book(name, "a1") for name in books])
    sizes, refresh = [], union.state.backend.refresh

    def counting(record_ids, *arguments, **options):
        sizes.append(len(record_ids))
        refresh(record_ids, *arguments, **options)

    monkeypatch.setattr(union.state.backend, "refresh", counting)
    with moving(union, "a1", *books):
        put(union, authority("a1", "Twain", "Clemens"))
    assert (sum(sizes), max(sizes)) == (12, 3)
    assert listed(union, metadataPrefix="oai_dc_expanded", set="bib").count("Clemens") == 12


@pytest.mark.parametrize("kind", ["sqlite", "postgresql"])
def test_an_authority_that_changes_while_a_new_record_is_prepared_reaches_it(make_site, kind):
    site = make_site(kind, **ON)
    put(site, authority("a1", "Twain", "Clemens"))
    backend, document = (
        site.state.backend,
        {"marc": book("b1", "a1"), "_oai": {"id": PREFIX + "b1"}},
    )
    site.state.follows_records = False
    record_id = Record.create(document).id
    db.session.commit()
    site.state.follows_records = True
    ledger_batch = LedgerBatch(backend.repository, [record_id])
    source = ExposedRecord(PREFIX + "b1", record_id, document)
    ledger_batch.expose([Candidate(source, digest(document), ())], backend.documents)
    put(site, authority("a1", "Twain", "Snodgrass"))
    ledger_batch.write()
    db.session.commit()
    runner.run_pending(backend)
    assert "Snodgrass" in text(get(site, "b1", "marcxml_expanded"))


def test_a_stylesheet_that_changes_only_the_holdings_moves_their_bibliographic_record(
    make_site, tmp_path
):
    def formats(word):
        path = tmp_path / f"{word}.xsl"
        path.write_text(f"""
            <stylesheet xmlns="http://www.w3.org/1999/XSL/Transform" version="1.0"
                xmlns:o="http://www.openarchives.org/OAI/2.0/oai_dc/"
                xmlns:dc="http://purl.org/dc/elements/1.1/">
              <template match="/">
                <o:dc><if test="//*[@tag='852']"><dc:title>{word}</dc:title></if></o:dc>
              </template>
            </stylesheet>""")
        namespace = "http://www.openarchives.org/OAI/2.0/oai_dc/"
        return {"oai_dc": {"xslt": path, "namespace": namespace, "schema": "urn:x:schema"}}

    site = make_site(**ON, OAISERVER_METADATA_FORMATS=formats("Before"))
    put(site, book("b1"), book("b2"), holding("h1", "b1", "S"))
    with moving(site, "b1", "h1"):
        site.config["OAISERVER_METADATA_FORMATS"] = formats("After")
        assert "After" in text(get(site, "b1", "oai_dc_includehold"))
        site.upkeep()

"""A page ends at about 16 MB, with a token, and what follows it is not loaded."""

import random
import tracemalloc

import pytest
from lxml import etree

from invenio_oaiserver.backends import dissemination, item_store
from invenio_oaiserver.backends.base import Backend
from invenio_oaiserver.ledger import read
from invenio_oaiserver.protocol import pages

# Against a limit of 25,000 bytes: one alone is too large, and the last would make a page so.
LENGTHS = [10_000, 10_000, 30_000, 10, 10_000, 10_000, 10, 10_000]
PAGES = [["0", "1"], ["2"], ["3", "4", "5", "6"], ["7"]]


@pytest.fixture
def small_pages(monkeypatch):
    for module in (item_store, read, pages):
        monkeypatch.setattr(module, "PAGE_BYTES", 25_000)
    read._page_query.cache_clear()
    yield
    read._page_query.cache_clear()


def fill(site):
    for number, length in enumerate(LENGTHS):
        text = random.Random(number).randbytes(length // 2).hex()  # too random to be compressed
        site.save(str(number), description=text, type="Text")


def names_by_page(site, **arguments):
    found, cursor = [], 0
    for page in site.pages(**arguments):
        assert page.text("//@cursor") == str(cursor)
        assert page.text("//@completeListSize") == str(len(LENGTHS))
        found.append([record.name for record in page.records])
        cursor += len(page.records)
    return found


def described(pid, record):
    element = etree.Element("{urn:example}text")
    element.text = record["_source"]["description"]
    return element


def test_page_ends_before_the_record_that_would_make_it_too_large(site, small_pages):
    site.add_set("all", "type:text")
    fill(site)
    assert names_by_page(site) == names_by_page(site, set="all") == PAGES
    assert len(site.ask("ListIdentifiers", metadataPrefix="oai_dc").records) == len(LENGTHS)


def test_records_that_only_the_index_has_are_cut_alike(make_site, search_url, small_pages):
    site = make_site("search")
    site.reconciles = False
    fill(site)
    assert names_by_page(site) == PAGES


def test_format_that_is_rendered_on_request_loads_little_more_than_a_page(
    make_site, small_pages, monkeypatch
):
    own = {"serializer": described, "namespace": "urn:example", "schema": "urn:example"}
    site, loaded, sources = make_site(OAISERVER_METADATA_FORMATS={"own": own}), [], Backend.sources
    site.strict = False
    fill(site)
    monkeypatch.setattr(dissemination, "DOCUMENTS_AT_ONCE", 2)
    assert names_by_page(site, metadataPrefix="own") == PAGES
    monkeypatch.setattr(Backend, "sources", lambda *a: loaded.extend(a[1]) or sources(*a))
    site.ask("ListRecords", metadataPrefix="own")
    assert len(loaded) == 4


def test_about_containers_count_too(make_site, small_pages):
    site = make_site(OAISERVER_ABOUT=[described])
    site.strict = False
    fill(site)
    assert names_by_page(site) == [["0"], ["1"], ["2"], ["3", "4"], ["5", "6"], ["7"]]


def test_postgresql_sends_no_body_past_the_page(make_site, postgres_url, small_pages, monkeypatch):
    site, sent, items = make_site("postgresql"), [], read._items
    fill(site)
    monkeypatch.setattr(read, "_items", lambda rows, room: sent.extend(rows) or items(rows, room))
    site.ask("ListRecords", metadataPrefix="oai_dc")
    bodies = [row[-1] is not None for row in sent]
    assert bodies == [True] * 3 + [False] * 5


def test_records_of_500_kb_come_in_pages_of_16_mb(make_site, tmp_path):
    stylesheet = tmp_path / "large.xsl"  # quicker than to index so much text in each record
    stylesheet.write_text(
        '<xsl:transform version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">'
        f'<xsl:template match="/"><text xmlns="urn:example">{"x" * 500_000}</text></xsl:template>'
        "</xsl:transform>"
    )
    large = {"xslt": str(stylesheet), "namespace": "urn:example", "schema": "urn:example"}
    site = make_site(OAISERVER_PAGE_SIZE=500, OAISERVER_METADATA_FORMATS={"large": large})
    site.strict = False
    site.save(*map(str, range(80)))
    assert [len(page.records) for page in site.pages(metadataPrefix="large")] == [31, 31, 18]
    tracemalloc.start()
    try:
        size = len(site.client.get("/oai2d?verb=ListRecords&metadataPrefix=large").data)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert 15_000_000 < size < 16_100_000
    assert peak < 40_000_000  # all 80 records alone are as much

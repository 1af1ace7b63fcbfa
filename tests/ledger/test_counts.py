"""The counts that a large ledger keeps, and pages whose work does not grow with it."""

import itertools
from dataclasses import replace

import pytest
import sqlalchemy as sa

from benchmarks.records import small
from invenio_oaiserver.admin import add_admin
from invenio_oaiserver.core.database import db
from invenio_oaiserver.core.items import Selection
from invenio_oaiserver.ledger import counts, read, statistics, word_search
from tests.support.pages import Visitor
from tests.support.site import PREFIX

PAGES = (
    *(f"/oai2d/browse?q={q}" for q in ("00000007", "report", "report+swe", "report&set=all")),
    "/oai2d/browse?verb=ListRecords&metadataPrefix=oai_dc",
    "/oai2d/browse?verb=ListRecords&metadataPrefix=oai_dc&set=all",
    *("/admin/", "/admin/oaiset/", "/admin/oaiset/details/?id=1", "/admin/record/?q=report"),
    *(f"/admin/record/?identifier={PREFIX}00000007", "/admin/history/run/?run=1"),
    *(f"/admin/{name}/" for name in ("history", "import", "sources", "readiness", "harvesters")),
)


@pytest.fixture(autouse=True)
def is_large_soon(monkeypatch):
    monkeypatch.setattr(counts, "LARGE", 2)


def figures():
    views = [replace(read.LIVE_HEADERS, deletions=shown) for shown in (False, True)]
    selections = [Selection("", spec) for spec in (None, "a", "a:b", "a:c")]
    return [
        *itertools.starmap(read.count, itertools.product(selections, views)),
        *map(statistics.count_items, (False, True)),
        statistics.count_members("a"),
        statistics.changes_per_day(2),
    ]


@pytest.mark.parametrize("kind", ["sqlite", "postgresql"])
def test_kept_counts_are_the_true_ones_after_each_kind_of_change(make_site, kind, monkeypatch):
    site = make_site(kind)
    site.save("1", "2", "3", title="red")
    site.backdate(**{"1": "2001-01-01T00:00:00Z"})
    site.upkeep()
    for change, is_kept in (
        (lambda: site.add_set("a:b", "red"), True),
        (lambda: site.save("4", "2", title="blue"), True),
        (lambda: site.add_set("a:c", "red OR blue"), True),
        (lambda: site.delete("3"), True),
        (lambda: site.run("sets", "remove", "a:c"), True),
        (lambda: site.backdate(**{"2": "2999-01-01T00:00:00Z"}), False),  # by another writer
        (lambda: site.save("5"), False),
        (site.upkeep, True),
    ):
        change()
        assert (counts.read() is not None) == is_kept
        with monkeypatch.context() as patch:
            patch.setattr(counts, "read", lambda *names: None)
            counted = figures()
        assert figures() == counted


def test_no_page_takes_sqlite_more_steps_with_more_records(make_site, tmp_path, monkeypatch):
    monkeypatch.setattr(word_search, "CHUNK", 30)
    site = make_site(
        SECRET_KEY="secret",
        OAISERVER_ADMIN_CHANGES_RECORDS=True,
        OAISERVER_HARVEST_LOG_DAYS=30,
        OAISERVER_UPLOAD_FOLDER=str(tmp_path),
    )
    add_admin(site.app, lambda: True)
    site.add_set("all", "*")
    visitor, taken = Visitor(site.app), []

    def watch(connection, *_):
        connection.set_progress_handler(lambda: taken.append(1), 1)

    def steps(address):
        visitor.get(address)
        taken.clear()
        assert visitor.get(address).status == 200
        return len(taken)

    def with_more(numbers):
        site.run("import", "-", input=b"".join(small(numbers)))
        db.engine.dispose()
        sa.event.listen(db.engine, "connect", watch)
        found = {address: steps(address) for address in PAGES}
        sa.event.remove(db.engine, "connect", watch)
        db.engine.dispose()
        return found

    few, many = with_more(range(70)), with_more(range(70, 470))
    assert min(few.values()) > 0
    assert {page: n for page, n in many.items() if n >= few[page] + 400} == {}

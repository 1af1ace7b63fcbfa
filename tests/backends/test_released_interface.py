"""Back ends written for 6.1.0 keep working.

The classes here use only that release's names and signatures, and this file passes on it too.
"""

import time
from dataclasses import replace

import pytest
from invenio_db import db

from invenio_oaiserver import receivers
from invenio_oaiserver.admin import add_admin
from invenio_oaiserver.backends.base import (
    Backend,
    Catalog,
    Change,
    Document,
    Item,
    Position,
    RecordTable,
    Rendition,
    Repository,
    Selection,
    Source,
    Stamp,
    Stored,
    View,
)
from invenio_oaiserver.backends.database import DatabaseBackend
from tests.support.pages import Visitor
from tests.support.site import PREFIX


class InMemory(Backend):
    """Keeps its items in a dict. A pattern is a word of the title."""

    def __init__(self, repository: Repository):
        super().__init__(repository)
        self.held: dict[str, Item] = {}

    def get(self, identifier: str, view: View):
        return replace(self.held[identifier]) if identifier in self.held else None

    def items(self, selection: Selection, view: View, after: Position | None, size: int):
        yield [
            replace(item)
            for _, item in sorted(self.held.items())
            if selection.covers(item.stamp)
            and selection.set_spec in (None, *item.sets)
            and (view.deletions or not item.deleted)
            and (after is None or list(item.position) > list(after))
        ]

    def count(self, selection, view):
        return len(next(self.items(selection, view, None, 1)))

    def earliest(self) -> Stamp | None:
        return min((item.stamp for item in self.held.values()), default=None)

    def documents(self, record_ids) -> dict[object, Document]:
        rows = self.records.load(record_ids).values()
        return {row.id: row.document for row in rows if row.document}

    def check_pattern(self, pattern):
        pass

    def match(self, catalog: Catalog, documents):
        return [
            {spec for spec, word in catalog.patterns.items() if word in each["title"].split()}
            for each in documents
        ]

    def matching(self, pattern, limit):
        return 0, False, []

    def affected(self, spec, patterns, after):
        return [row.id for row in self.records.after(None)], None

    def saved(self, changes: list[Change]):
        for change in changes:
            self._hold(change.record_id, change.after or change.before, change.after is None)

    def refresh(self, record_ids, restamp, spec):
        rows: list[Stored] = [row for row in self.records.load(record_ids).values() if row.document]
        sets = self.sets_of(self.repository.catalog(), [row.document for row in rows])
        for record_id, document in self.retag(rows, sets, spec).items():
            self._hold(record_id, document, deleted=False)

    def sync(self, allow_deletions):
        for record_ids in self.records.all_ids():
            self.refresh(record_ids, restamp=False, spec=None)
            db.session.commit()

    def catch_up(self, full=False):
        pass

    def _hold(self, record_id, document, deleted):
        name, specs = document["_oai"]["id"], " ".join(document["_oai"]["sets"])
        now = time.time_ns() // 1000
        self.held[name] = Item(
            identifier=name,
            stamp=now,
            specs=specs,
            deleted=deleted,
            record_key=record_id.bytes,
            place=[name],
        )


def test_subclass_of_backend_serves_records_sets_and_deletions(make_site):
    site = make_site(OAISERVER_BACKEND=InMemory, OAISERVER_PAGE_SIZE=2)
    site.save("a", "b", title="red fox")
    site.add_set("red", "red")
    site.save("c", title="red kite")
    site.save("d", title="blue tit")
    site.delete("b")
    assert (site.names(), site.deleted()) == (["a", "c", "d"], ["b"])
    assert (site.names(set="red"), site.record("c").title) == (["a", "c"], "red kite")
    site.state.backend.held.clear()
    assert site.run("sync").exit_code == 0
    assert site.names(set="red") == ["a", "c"]


class Watched(DatabaseBackend):
    """Overrides every member, and notes which are used."""

    def __init__(self, repository):
        super().__init__(repository)
        self.used = set()

    def _super(self, name):
        self.used.add(name)
        return getattr(super(), name)

    @property
    def records(self) -> RecordTable:
        self.used.add("records")
        return RecordTable(self.repository.record_model)

    def get(self, identifier, view):
        return self._super("get")(identifier=identifier, view=view)

    def items(self, selection, view, after, size):
        return self._super("items")(selection=selection, view=view, after=after, size=size)

    def count(self, selection, view):
        return self._super("count")(selection=selection, view=view)

    def earliest(self):
        return self._super("earliest")()

    def documents(self, record_ids):
        return self._super("documents")(record_ids=record_ids)

    def check_pattern(self, pattern):
        return self._super("check_pattern")(pattern=pattern)

    def match(self, catalog, documents):
        return self._super("match")(catalog=catalog, documents=documents)

    def matching(self, pattern, limit):
        return self._super("matching")(pattern=pattern, limit=limit)

    def affected(self, spec, patterns, after):
        return self._super("affected")(spec=spec, patterns=patterns, after=after)

    def saved(self, changes):
        assert all(isinstance(made, Rendition) for c in changes for made in c.renditions.values())
        return self._super("saved")(changes=changes)

    def refresh(self, record_ids, restamp, spec):
        return self._super("refresh")(record_ids=record_ids, restamp=restamp, spec=spec)

    def sync(self, allow_deletions):
        return self._super("sync")(allow_deletions=allow_deletions)

    def catch_up(self, full=False):
        return self._super("catch_up")(full=full)

    def store_pattern(self, spec, pattern):
        return self._super("store_pattern")(spec=spec, pattern=pattern)

    def withheld(self, linked):
        return self._super("withheld")(linked=linked)

    def deleted_record(self):
        return self._super("deleted_record")()

    def problems(self):
        return [*self._super("problems")(), "The host's own warning."]

    def is_outage(self, error):
        return isinstance(error, ConnectionError) or self._super("is_outage")(error=error)

    def sets_of(self, catalog, documents):
        return self._super("sets_of")(catalog=catalog, documents=documents)

    def tag(self, edits):
        return self._super("tag")(edits=edits)

    def commit_step(self, changes):
        return self._super("commit_step")(changes=changes)

    def sources(self, items):
        return {
            name: Source(name, source.record_id, source.document, linked=source.linked)
            for name, source in self._super("sources")(items=items).items()
        }

    def with_links(self, sources):
        return self._super("with_links")(sources=sources)

    def retag(self, rows, sets, spec):
        rows = [Stored(id=row.id, version=row.version, document=row.document) for row in rows]
        return self._super("retag")(rows=rows, sets=sets, spec=spec)


def marc(number, kind, *fields):
    return {"leader": f"00000n{kind}m a2200000 a 4500", "fields": [{"001": number}, *fields]}


def test_every_member_that_a_subclass_overrides_is_used(make_site, monkeypatch):
    site = make_site(OAISERVER_BACKEND=Watched, OAISERVER_PAGE_SIZE=1, SECRET_KEY="secret")
    add_admin(site.app, lambda: True)
    site.save("a", "b")
    receivers.after_insert_oai_set(None, None, site.add_set("first", "title:a"))
    assert (site.names(), site.names(set="first")) == (["a", "b"], ["a"])
    assert site.ask("Identify").text("//o:deletedRecord") == "persistent"
    formats = site.ask("ListMetadataFormats", identifier=PREFIX + "a").texts("//o:metadataPrefix")
    assert "oai_dc" in formats
    visitor = Visitor(site.app)
    form = visitor.get("/admin/oaiset/new/")
    [token] = form.texts("//input[@name='csrf_token']/@value")
    preview = visitor.post(
        "/admin/oaiset/preview/", data={"search_pattern": "title:b", "csrf_token": token}
    )
    assert PREFIX + "b" in preview.text
    assert "The host's own warning." in site.run("sync").stderr
    with monkeypatch.context() as patched:
        patched.setattr(DatabaseBackend, "earliest", lambda self: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            site.ask("Identify")

    union = make_site(OAISERVER_BACKEND=Watched, OAISERVER_UNION_CATALOGUE=True)
    union.save("book", marc=marc("book", "a"))
    union.save("copy", marc=marc("copy", "x", {"004": "book"}))
    union.strict = False
    assert "book" in union.names(metadataPrefix="marcxml_includehold")

    overridden = {name for name in vars(Watched) if not name.startswith("_")}
    assert overridden - site.state.backend.used - union.state.backend.used == set()

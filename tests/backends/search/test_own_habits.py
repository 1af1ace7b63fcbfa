"""An app with InvenioRDM's habits.

It sends no signals, has no ``_oai`` and a strict mapping, brings its own fetchers and serializer,
and its search class is the only access control on lists.
"""

from uuid import uuid4

import pytest
from flask import g
from flask_login import LoginManager, UserMixin, current_user
from invenio_db import db
from invenio_pidstore.errors import PersistentIdentifierError, PIDDoesNotExistError
from invenio_pidstore.fetchers import FetchedPID
from invenio_pidstore.models import PersistentIdentifier
from invenio_records import Record
from lxml import etree
from werkzeug.local import LocalProxy

from tests.support.search import LONG_AGO, Mirror, create_index, intercepted, numbered, status_of
from tests.support.site import NS, PREFIX

invenio_search = pytest.importorskip("invenio_search", reason="needs a search client library")

from invenio_search.api import DefaultFilter  # noqa: E402
from invenio_search.engine import dsl  # noqa: E402

OAI_DC = "http://www.openarchives.org/OAI/2.0/oai_dc/"
TYPES = {
    **dict.fromkeys(("pid", "access", "community"), "keyword"),
    **dict.fromkeys(("created", "updated"), "date"),
    "title": "text",
    "has_draft": "boolean",
    "stats": "long",
}
# No record has a value in `uuid`.
MAPPING = {
    "dynamic": "strict",
    "properties": {name: {"type": kind} for name, kind in TYPES.items()}
    | {"uuid": {"type": "keyword"}},
}


class Deposit(Record):
    send_signals = False


class Withdrawn(Exception):
    pass


def what_the_user_may_see():
    return dsl.Q() if current_user.is_authenticated else dsl.Q("term", access="public")


class Visible(invenio_search.RecordsSearch):
    class Meta:
        default_filter = DefaultFilter(what_the_user_may_see)


def fetch_id(record_id, document):
    if "pid" not in document:
        raise PersistentIdentifierError
    return FetchedPID(None, "oai", document["pid"])


def fetch_record(record_id):
    record = Deposit.get_record(record_id)
    if record["access"] == "withdrawn":
        raise Withdrawn
    if record["access"] != "public" and not current_user.is_authenticated:
        raise PIDDoesNotExistError("recid", None)
    return dict(record)


def serialize(pid, record):
    root = etree.Element(f"{{{OAI_DC}}}dc")
    etree.SubElement(root, f"{{{NS['dc']}}}title").text = record["_source"]["title"]
    return root


class Curator(UserMixin):
    id = "curator"


@pytest.fixture
def depot(host):
    """The site, whose `deposit` creates or edits a record and indexes it, keeping its date."""
    oai_dc = {"serializer": serialize, "namespace": OAI_DC, "schema": OAI_DC[:-1] + ".xsd"}
    host.config.update(
        OAISERVER_RECORD_INDEX=LocalProxy(lambda: host.index),
        OAISERVER_RECORD_CLS=Deposit,
        OAISERVER_SEARCH_CLS=Visible,
        OAISERVER_ID_FETCHER=fetch_id,
        OAISERVER_GETRECORD_FETCHER=fetch_record,
        OAISERVER_LAST_UPDATE_KEY="updated",
        OAISERVER_CREATED_KEY="created",
        OAISERVER_METADATA_FORMATS={"oai_dc": oai_dc},
    )
    LoginManager(host.app).user_loader(lambda _: None)
    create_index(host, mappings=MAPPING)

    def deposit(name, **fields):
        if name not in host.ids:
            host.ids[name] = record_id = uuid4()
            PersistentIdentifier.create("oai", PREFIX + name, None, "R", "rec", record_id)
            dates = {"created": "2019-01-01T00:00:00Z", "updated": LONG_AGO}
            data = {"pid": PREFIX + name, "title": name, "access": "public", "stats": 0, **dates}
            Deposit.create(data, id_=record_id)
        record = Deposit.get_record(host.ids[name])
        record.update(fields)
        record.commit()
        db.session.commit()
        host.cluster.index(index=host.index, id=str(record.id), body=dict(record), refresh=True)

    host.deposit = deposit
    return host


def errors_for(site, name):
    return [
        *site.ask("GetRecord", identifier=PREFIX + name, metadataPrefix="oai_dc").errors,
        *site.ask("ListMetadataFormats", identifier=PREFIX + name).errors,
    ]


def test_nothing_is_written_to_its_records_or_their_index(depot):
    depot.deposit("a", community="physics")
    before = dict(depot.load("a")), depot.load("a").revision_id
    with intercepted(depot) as requests:
        depot.add_set("physics", "community:physics")
        assert depot.run("sync").exit_code == 0
        assert depot.names(set="physics") == ["a"]
    assert (dict(depot.load("a")), depot.load("a").revision_id) == before
    asked = {path.split("/")[2] for _, path, _ in requests if path.startswith(f"/{depot.index}/")}
    assert asked <= {"_search", "_count", "_field_caps", "_settings", "_stats", "_refresh"}


def test_deletions_are_claimed_only_once_the_reconciler_runs(depot):
    depot.deposit("a")
    identify = depot.ask("Identify")
    assert identify.text("//o:earliestDatestamp") == "2019-01-01T00:00:00Z"
    assert identify.text("//o:deletedRecord") == "transient"
    depot.upkeep()
    assert depot.ask("Identify").text("//o:deletedRecord") == "persistent"


def test_records_of_one_date_come_once_each_though_a_field_for_ties_is_unused(depot):
    for name in numbered(7):
        depot.deposit(name)
    assert depot.names() == numbered(7)


@pytest.mark.parametrize(
    ("access", "stored"), [("restricted", False), ("restricted", True), ("withdrawn", True)]
)
def test_hidden_record_is_never_served_and_gets_a_deleted_header(depot, access, stored):
    if stored:
        depot.config["OAISERVER_METADATA_FORMATS"]["oai_dc"]["version"] = "1"
    depot.config["OAISERVER_ALLOW_DELETED_DATA"] = True
    depot.add_set("physics", "community:physics")
    depot.deposit("a", community="physics")
    depot.upkeep()
    mirror = Mirror(depot, set="physics")
    assert mirror.update() == {"a": "a"}
    depot.deposit("a", access=access)
    assert (depot.names(), depot.names(set="physics"), depot.record("a").metadata) == ([], [], None)
    depot.upkeep()
    assert mirror.update() == {}
    [gone] = depot.harvest(**{"x-withDeletedData": "true"})
    assert (gone.deleted, gone.sets, gone.metadata) == (True, ["physics"], None)
    depot.deposit("a", access="public")
    assert (depot.names(), depot.record("a").title) == (["a"], "a")
    depot.upkeep()
    assert mirror.update() == {"a": "a"}


def test_record_that_was_never_public_leaves_no_trace_whoever_asks(depot, reconcile):
    g._login_user = Curator()
    depot.deposit("secret", access="restricted")
    reconcile()
    assert depot.harvest() == []
    assert errors_for(depot, "secret") == ["idDoesNotExist"] * 2
    depot.load("secret").delete(force=True)
    db.session.commit()
    reconcile()
    assert (depot.harvest(), depot.stamps()) == ([], {})


def test_record_served_early_and_restricted_before_the_next_run_is_deleted(depot):
    depot.add_set("physics", "community:physics")
    depot.upkeep()
    depot.deposit("brief", community="physics")
    mirror = Mirror(depot, set="physics")
    assert mirror.update() == {"brief": "brief"}
    depot.deposit("brief", access="restricted")
    depot.deposit("unseen")
    depot.deposit("unseen", access="restricted")
    depot.upkeep()
    assert (mirror.update(), depot.deleted()) == ({}, ["brief"])


def test_joining_and_leaving_a_set_move_the_datestamp_though_the_date_stays(depot):
    depot.config["OAISERVER_SET_DEPARTURES"] = True
    depot.add_set("physics", "community:physics")
    depot.deposit("a")
    depot.upkeep()
    mirror = Mirror(depot, set="physics")
    for community, members in (("none", {}), ("physics", {"a": "a"}), ("none", {})):
        depot.deposit("a", community=community)
        assert depot.names(set="physics") == list(members)
        depot.upkeep()
        assert mirror.update() == members


@pytest.mark.parametrize(
    ("unharvested", "edit", "moved"),
    [
        (None, {"stats": 7, "has_draft": True}, []),
        (None, {"stats": 7, "updated": "2020-01-02T00:00:00Z"}, ["a"]),
        ([], {"stats": 7}, ["a"]),
    ],
)
def test_unharvested_fields_move_no_datestamp_without_a_save(depot, unharvested, edit, moved):
    if unharvested is not None:
        depot.config["OAISERVER_UNHARVESTED_FIELDS"] = unharvested
    depot.deposit("a")
    depot.upkeep()
    stamps = depot.stamps()
    depot.deposit("a", **edit)
    depot.harvest()
    depot.upkeep()
    assert depot.moved_since(stamps) == moved
    assert depot.record("a").datestamp == depot.harvest()[0].datestamp


@pytest.mark.parametrize("fetcher", ["lax", "default"])
def test_fetcher_that_checks_nothing_does_not_undo_the_search_class(depot, fetcher):
    depot.config["OAISERVER_GETRECORD_FETCHER"] = {
        "lax": lambda record_id: dict(Deposit.get_record(record_id)),
        "default": "invenio_oaiserver.utils:getrecord_fetcher",
    }[fetcher]
    depot.deposit("secret", access="restricted")
    depot.deposit("closed")
    depot.deposit("open")
    depot.upkeep()
    depot.deposit("closed", access="restricted")
    depot.upkeep()
    assert errors_for(depot, "secret") == ["idDoesNotExist"] * 2
    assert (depot.record("closed").deleted, depot.record("open").title) == (True, "open")
    depot.cluster.indices.delete(index=depot.index)
    assert depot.record("closed").deleted
    status = status_of(depot, "GetRecord", identifier=PREFIX + "open")
    assert status == {"lax": 200, "default": 503}[fetcher]


def test_sets_of_a_page_take_one_percolator_request(depot, monkeypatch):
    from invenio_oaiserver.backends.search.percolation import patterns

    monkeypatch.setattr(patterns, "RECHECK_SECONDS", 3600)
    for name in "abc":
        depot.add_set(name, f"title:{name}")
        depot.deposit(name)
    depot.harvest()
    with intercepted(depot) as requests:
        assert sorted(each.sets for each in depot.harvest()) == [["a"], ["b"], ["c"]]
    assert sum("-percolators" in path for _, path, _ in requests) == 1

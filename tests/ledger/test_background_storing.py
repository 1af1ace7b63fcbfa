"""A slow serializer's output, stored in the background. A stand-in takes InvenioRDM's place."""

import json
import sys
from types import ModuleType

import pytest
import sqlalchemy as sa
from invenio_db import db
from lxml import etree

from invenio_oaiserver import tasks
from invenio_oaiserver.core.datestamps import DAY
from invenio_oaiserver.errors import SettingError, UnavailableError
from invenio_oaiserver.jobs import storing
from invenio_oaiserver.ledger import lock
from invenio_oaiserver.repository import serializer_inputs
from tests.support.formats import own_format

RDM_SERIALIZER = "invenio_rdm_records.oai:dublincore_etree"


class StandIn:
    """Writes a title and a label that comes from outside the record, and counts its calls."""

    def __init__(self):
        self.label, self.calls, self.error = "old", [], None

    def __call__(self, pid, record):
        title = record["_source"]["title"]
        self.calls.append(title)
        if self.error:
            raise self.error
        if title == "broken":
            raise ValueError("no such type")
        element = etree.Element("{urn:slow}slow")
        element.text = title if title.startswith("plain") else f"{title} {self.label}"
        return element


@pytest.fixture
def slow(monkeypatch):
    module = ModuleType("invenio_rdm_records.oai")
    module.dublincore_etree = StandIn()
    monkeypatch.setitem(sys.modules, "invenio_rdm_records", ModuleType("invenio_rdm_records"))
    monkeypatch.setitem(sys.modules, module.__name__, module)
    return module.dublincore_etree


@pytest.fixture
def later(monkeypatch):
    """Moves the database's clock forward by some microseconds."""
    real, ahead = lock.clock, []
    monkeypatch.setattr(storing, "clock", lambda: real() + sum(ahead))
    return ahead.append


def offer(site, **entries):
    """Offer only InvenioRDM's kind of format: by default one, with the prefix "slow"."""
    site.strict, site.reconciles = False, False
    base = {"serializer": RDM_SERIALIZER, "namespace": "urn:slow", "schema": "urn:slow.xsd"}
    site.config["OAISERVER_METADATA_FORMATS"] = {
        prefix: base | entry for prefix, entry in (entries or {"slow": {}}).items()
    }
    return site


def served(site, prefix="slow"):
    records = site.harvest(metadataPrefix=prefix)
    return {each.name: None if each.deleted else each.metadata.text for each in records}


def calls_of(slow, action, *arguments):
    slow.calls.clear()
    action(*arguments)
    return sorted(slow.calls)


def progress(site):
    found = json.loads(site.run("status", "--json").stdout)["storing"]
    return {" ".join(each["prefixes"]): each["done"] for each in found}


def test_output_is_served_at_once_and_stored_later_with_no_new_datestamp(site, slow):
    offer(site).save("a", "b")
    site.state.backend.catch_up()
    assert slow.calls == []  # neither a save nor the reconciler waits for it
    stamps = site.stamps()
    assert (served(site), progress(site)) == ({"a": "a old", "b": "b old"}, {"slow": 0})
    assert calls_of(slow, site.upkeep) == ["a", "b"]
    slow.calls.clear()
    assert (served(site), progress(site)) == ({"a": "a old", "b": "b old"}, {"slow": 2})
    assert site.record("a", "slow").metadata.text == "a old"
    site.upkeep()
    assert (slow.calls, site.moved_since(stamps)) == ([], [])
    assert "slow: 2 of 2 records" in site.run("status").stdout


def test_changed_record_never_shows_its_stored_output_and_is_stamped_once(site, slow):
    offer(site).save("a", "b", "c")
    site.upkeep()
    site.save("a", title="edited")
    site.delete("b")
    assert {name: text for name, text in served(site).items() if text} == {
        "a": "edited old",
        "c": "c old",
    }
    assert site.record("a", "slow").metadata.text == "edited old"
    site.state.backend.catch_up()
    stamps = site.stamps()
    assert calls_of(slow, site.upkeep) == ["edited"]
    assert served(site) == {"a": "edited old", "b": None, "c": "c old"}
    assert (slow.calls, site.moved_since(stamps)) == (["edited"], [])


def test_record_that_returns_is_listed_before_it_is_stored_again(sqlite_site, slow):
    site = offer(sqlite_site)
    tag = site.save("a")["_oai"]
    site.upkeep()
    site.save("a", _oai={})
    assert served(site) == {"a": None}
    site.save("a", _oai=tag)
    stamps = site.stamps()
    assert served(site) == {"a": "a old"}
    site.upkeep()
    assert (served(site), site.moved_since(stamps)) == ({"a": "a old"}, [])


@pytest.mark.parametrize("cause", ["setting", "package"])
def test_other_inputs_end_the_stored_output_and_move_only_other_bytes(
    make_site, slow, monkeypatch, cause
):
    site = offer(make_site())
    site.save("a", "plain")
    site.upkeep()
    stamps, slow.label = site.stamps(), "new"
    if cause == "setting":
        site.config["SITE_UI_URL"] = "https://example.org"
    else:
        monkeypatch.setattr(serializer_inputs, "_releases", lambda: {"invenio-rdm-records": "99"})
        site = offer(make_site())  # a restart
    assert (served(site), progress(site)) == ({"a": "a new", "plain": "plain"}, {"slow": 0})
    site.upkeep()
    assert (site.moved_since(stamps), calls_of(slow, served, site)) == (["a"], [])


@pytest.mark.parametrize("kind", ["sqlite", "postgresql"])
def test_edited_term_is_followed_at_once_and_again_after_rdms_cache(make_site, kind, slow, later):
    site = offer(make_site(kind))
    site.app.extensions["invenio-vocabularies"] = object()
    columns = sa.Column("id", sa.Integer), sa.Column("json", sa.JSON)
    terms = sa.Table("vocabularies_metadata", sa.MetaData(), *columns)
    terms.create(db.engine)

    def set_term(title, eurepo):
        term = {"type": {"id": "resourcetypes"}, "title": title, "props": {"eurepo": eurepo}}
        db.session.execute(terms.delete())
        db.session.execute(terms.insert(), {"id": 1, "json": term})
        db.session.commit()

    set_term("Dataset", "old")
    site.save("a", "plain")
    site.upkeep()
    stamps = site.stamps()
    set_term("Data", "old")  # a title reaches the output through the record's own document
    assert calls_of(slow, site.upkeep) == []
    set_term("Data", "new")
    assert calls_of(slow, site.upkeep) == ["a", "plain"]
    assert (served(site)["a"], site.moved_since(stamps)) == ("a old", [])
    slow.label = "new"  # the cached term expires
    later(301_000_000)
    site.upkeep()
    assert (served(site)["a"], site.moved_since(stamps)) == ("a new", ["a"])
    assert calls_of(slow, site.upkeep) == []


def test_change_that_nothing_shows_is_mended_within_seven_days(site, slow, later, monkeypatch):
    monkeypatch.setattr(storing, "LEAST_SHARE", 1)
    names = [f"r{number:02}" for number in range(13)]
    offer(site).save(*names, "plain")
    site.upkeep()
    stamps, slow.label = site.stamps(), "new"
    assert calls_of(slow, site.upkeep) == []
    for _ in range(7):
        later(DAY)
        assert len(calls_of(slow, site.upkeep)) == 2
    assert served(site) == {"plain": "plain", **{name: f"{name} new" for name in names}}
    assert site.moved_since(stamps) == names


def test_full_run_and_sync_recheck_a_share_and_render_all_the_whole(sqlite_site, slow, monkeypatch):
    monkeypatch.setattr(storing, "LEAST_SHARE", 1)
    site = offer(sqlite_site)
    site.save(*"abcde")
    site.upkeep()
    assert calls_of(slow, tasks.upkeep.run, True) == ["a"]
    assert calls_of(slow, site.run, "sync") == ["b"]
    assert calls_of(slow, site.run, "sync", "--render-all") == list("abcde")


def test_run_is_bounded_and_changes_go_before_the_backlog(sqlite_site, slow, later, monkeypatch):
    monkeypatch.setattr(storing, "RUN_SECONDS", 0)
    monkeypatch.setattr(storing, "STEP", 2)
    site = offer(sqlite_site)
    for name in "abcdef":
        site.save(name)
    assert (calls_of(slow, site.upkeep), progress(site)) == (["a", "b"], {"slow": 2})
    site.save("f", title="edited")
    assert calls_of(slow, site.upkeep) == ["edited"]
    assert calls_of(slow, site.run, "sync") == ["a", "b", "c", "d", "e"]
    assert progress(site) == {"slow": 6}
    for _ in range(2):
        assert "more than a day" not in site.run("status").output
        later(DAY)
        site.upkeep()
    assert "recheck of the stored slow takes more than a day" in site.run("status").output


def test_large_site_stores_only_what_harvesters_list(sqlite_site, slow, monkeypatch):
    monkeypatch.setattr(storing, "SMALL_SITE", 1)
    site = offer(sqlite_site, slow={}, twin={}, other={"schema": "urn:other.xsd"})
    site.save("a", "b")
    site.record("a", "other")
    assert calls_of(slow, site.upkeep) == []
    served(site, "twin")
    assert calls_of(slow, site.upkeep) == ["a", "b"]
    assert progress(site) == {"slow twin": 2, "other": 0}
    assert calls_of(slow, served, site, "slow") == calls_of(slow, served, site, "twin") == []
    assert "other: not begun, as no harvester has asked" in site.run("status").stdout


def test_small_site_stores_first_what_harvesters_list(sqlite_site, slow, monkeypatch):
    monkeypatch.setattr(storing, "RUN_SECONDS", 0)
    site = offer(sqlite_site, other={"schema": "urn:other.xsd"}, slow={})
    site.save("a")
    served(site)
    site.upkeep()
    assert progress(site) == {"slow": 1, "other": 0}


def test_failure_shows_in_status_and_ends_with_the_records_next_change(site, slow):
    offer(site).save("a", title="broken")
    site.upkeep()
    assert served(site) == {}
    assert "a as slow: ValueError: no such type" in site.run("status").stdout
    site.save("a", title="mended")
    site.state.backend.catch_up()
    assert served(site) == {"a": "mended old"}
    assert "Fail to serialize: 0" in site.run("status").stdout


def test_service_that_is_down_marks_no_record_as_failed(sqlite_site, slow):
    site = offer(sqlite_site)
    site.save("a")
    slow.error = ConnectionRefusedError("the cache is down")
    with pytest.raises(UnavailableError, match="the cache is down"):
        site.upkeep()
    stamps, slow.error = site.stamps(), None
    site.upkeep()
    assert (progress(site), site.moved_since(stamps)) == ({"slow": 1}, [])


@pytest.mark.parametrize(
    ("entry", "when"),
    [
        ({}, "later"),
        ({"store": False}, "never"),
        ({"version": 1}, "on save"),
        ({"serializer": "site.oai:serialize"}, "never"),
        ({"serializer": "site.oai:serialize", "store": True}, "later"),
        ({"serializer": "site.oai:serialize", "store": True, "version": 1}, "later"),
        ({"serializer": "site.oai:serialize", "store": False, "version": 1}, "never"),
    ],
)
def test_only_rdms_serializers_are_stored_without_a_setting(entry, when):
    each = own_format(**{"serializer": RDM_SERIALIZER, **entry})
    assert ("later" if each.stored_later else "on save" if each.fingerprint else "never") == when


def test_other_serializer_is_stored_if_the_site_opts_in(sqlite_site):
    own = StandIn()
    site = offer(sqlite_site, slow={"serializer": own, "store": True})
    site.save("a")
    assert calls_of(own, site.upkeep) == ["a"]
    assert calls_of(own, served, site) == []


def test_store_that_is_no_switch_is_refused():
    with pytest.raises(SettingError, match="'store' is 'yes'; give True or False"):
        own_format(serializer=RDM_SERIALIZER, store="yes")

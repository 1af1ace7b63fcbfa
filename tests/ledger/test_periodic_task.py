"""Runs of the periodic task that overlap, and runs after the privacy settings have changed."""

import subprocess
import sys

import pytest
from invenio_db import db

from invenio_oaiserver import tasks
from invenio_oaiserver.ledger.state import read_state
from invenio_oaiserver.ledger.tables import state
from tests.support.formats import field, marc

STUCK_RUN = """
import sys
from invenio_oaiserver import tasks
from tests.support.site import Site

def catch_up(full=False):
    print("running", flush=True)
    sys.stdin.read()

Site(sys.argv[1]).state.backend.catch_up = catch_up
tasks.upkeep.run()
"""
UNSTORED = {
    "oai_dc": {
        "serializer": lambda pid, record: "<title xmlns='urn:title'/>",
        "namespace": "urn:title",
        "schema": "urn:title.xsd",
    }
}


@pytest.mark.parametrize("kind", ["sqlite", "postgresql"])
def test_second_run_leaves_at_once_and_a_killed_run_blocks_none(
    make_site, kind, monkeypatch, request
):
    site, runs = make_site(kind), []
    monkeypatch.setattr(site.state.backend, "catch_up", lambda full=False: runs.append(full))
    command = [sys.executable, "-c", STUCK_RUN, site.config["SQLALCHEMY_DATABASE_URI"]]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(command, cwd=request.config.rootpath, **pipes) as first:
        assert first.stdout.readline() == b"running\n"
        tasks.upkeep.run()
        tasks.upkeep.run(full=True)
        site.save("a")  # saves do not wait either
        assert runs == []
        first.kill()
    for _ in range(200):  # PostgreSQL takes a moment to see that the connection has ended
        if not runs:
            tasks.upkeep.run()
    assert runs == [True, False]  # the full run that was asked for is not lost
    tasks.upkeep.run()
    assert runs == [True, False, False]


@pytest.fixture(params=["sqlite", "postgresql"])
def library(request, make_site):
    """A site that stores no format, with a record that Koha hides and one with a local mark."""
    site = make_site(request.param, OAISERVER_METADATA_FORMATS=UNSTORED)
    site.strict = False
    site.save("koha", **marc(field("942", "  ", "n1")))
    site.save("local", **marc(field("990", "  ", "ahide")))
    site.save("open", **marc(field("500", "  ", "aA note")))
    return site


def test_changed_rules_bring_records_back_and_hide_others(library):
    stamps = library.stamps()
    library.config["OAISERVER_HIDDEN_RECORDS"] = ["990$a=hide"]
    tasks.upkeep.run()
    assert (library.names(), library.deleted()) == (["open"], ["local"])
    library.config["OAISERVER_HIDDEN_RECORDS"] = []
    tasks.upkeep.run()
    assert (library.names(), library.deleted()) == (["koha", "local", "open"], [])
    assert library.moved_since(stamps) == ["koha", "local"]


def test_same_rules_read_no_record(library, monkeypatch):
    monkeypatch.setattr(library.state.backend, "sync", lambda **_: pytest.fail("a full pass"))
    tasks.upkeep.run()
    assert library.names() == ["local", "open"]


def test_record_saved_under_other_rules_meanwhile_comes_back(library):
    tasks.upkeep.run()
    rules = library.config["OAISERVER_HIDDEN_RECORDS"]
    library.config["OAISERVER_HIDDEN_RECORDS"] = ["990$a=hide"]
    library.save("local", title="edited")
    assert library.deleted() == ["local"]
    library.config["OAISERVER_HIDDEN_RECORDS"] = rules
    tasks.upkeep.run()
    assert library.names() == ["local", "open"]


def test_ledger_of_an_earlier_release_is_checked_against_the_rules(library):
    db.session.execute(state.update().values(progress=None))
    db.session.commit()
    library.config["OAISERVER_HIDDEN_RECORDS"] = ["990$a=hide"]
    tasks.upkeep.run()
    assert (library.deleted(), read_state().progress) == (["local"], None)


def test_field_that_becomes_private_moves_only_the_records_that_have_it(sqlite_site):
    site = sqlite_site
    site.save("noted", **marc(field("500", "  ", "aA note")))
    site.save("bare", **marc(field("245", "00", "aA title")))
    tasks.upkeep.run()
    stamps = site.stamps()
    site.config["OAISERVER_PRIVATE_FIELDS"] = ["500"]
    tasks.upkeep.run()
    assert site.moved_since(stamps) == ["noted"]
    assert "A note" not in "".join(site.record("noted", "marc21").metadata.itertext())

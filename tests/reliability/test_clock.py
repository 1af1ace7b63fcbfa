"""A clock that steps back."""

import pytest
import sqlalchemy as sa

from invenio_oaiserver.core.database import db
from invenio_oaiserver.ledger import outbox
from invenio_oaiserver.reports.status import read_status
from tests.support.mirror import Mirror


@pytest.mark.parametrize("seconds", [2, 3600, 400 * 86_400])
def test_change_is_not_missed_and_no_date_goes_back(database_site, clock, seconds):
    site, mirror = database_site, Mirror(database_site)
    site.save("old", "gone")
    clock.tick(600)  # so the last date given out is a responseDate, and no datestamp
    mirror.update()
    given = mirror.since
    clock.tick(-seconds)
    assert site.ask("Identify").date == given
    site.save("new")
    site.delete("gone")
    assert site.record("new").datestamp == given
    assert sorted(mirror.update()) == ["new", "old"]
    [problem] = read_status(site.state.backend).problems
    assert "is behind" in problem
    assert given in problem
    clock.tick(seconds + 5)
    assert site.ask("Identify").date > given
    assert read_status(site.state.backend).problems == []


def test_response_date_is_not_before_a_datestamp(database_site, clock):
    database_site.save("a")
    clock.tick(-60)
    assert database_site.ask("Identify").date == database_site.record("a").datestamp


@pytest.mark.parametrize("kind", ["sqlite", "postgresql"])
def test_other_processes_know_the_date(make_home, books, clock, kind):
    home = make_home(kind=kind)  # each of its requests and commands has an app of its own
    given = home.ask("Identify").date
    clock.tick(-3600)
    home.run("import", books(range(1)))
    assert home.names(from_=given) == ["0"]
    assert "is behind" in home.run("status").stderr


def test_job_from_before_the_step_does_not_wait_for_the_clock(sqlite_site, clock):
    outbox.add(outbox.Kind.LINKS, {"keys": [], "after": 0}, pause=30)
    assert outbox.next_due() is None
    clock.tick(-3600)
    assert outbox.next_due() is not None


def test_host_app_serves_and_saves_before_its_migration(database_site):
    db.session.execute(sa.text("DROP TABLE oaiserver_clock"))
    database_site.save("a")
    assert database_site.names() == ["a"]

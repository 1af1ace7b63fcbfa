import json

import pytest
import sqlalchemy as sa

from invenio_oaiserver.core.datestamps import DAY, SECOND, to_stamp
from invenio_oaiserver.ledger import lock
from tests.support.services import NotInstalledError
from tests.support.standalone import Home
from tests.support.threads import Writer


class Clock:
    """The database's time, which moves only when told to.

    Datestamps have whole seconds, so within one second any order of events would come out right.
    """

    def __init__(self):
        self.set("2031-03-01T12:00:00Z")

    def set(self, moment):
        self.now = to_stamp(moment)

    def tick(self, seconds=5):
        self.now += int(seconds * SECOND)

    def near_midnight(self):
        """Go on to half a minute before the end of a day that no date has reached."""
        self.now = (max(self.now, lock.latest_given()) // DAY + 2) * DAY - 30 * SECOND


@pytest.fixture
def clock(monkeypatch):
    steered = Clock()
    query = sa.select(sa.bindparam("now", type_=sa.BigInteger, callable_=lambda: steered.now))
    monkeypatch.setattr(lock, "_SQLITE_CLOCK", query)
    monkeypatch.setattr(lock, "_POSTGRESQL_CLOCK", query)
    return steered


@pytest.fixture(params=["sqlite", "postgresql"])
def database_site(request, make_site):
    """A site on the database back end, on each database."""
    return make_site(request.param)


@pytest.fixture
def make_writer(request):
    """Make a second writer for a site."""

    def make(site):
        writer = Writer(site.app)
        request.node.addfinalizer(writer.close)  # before the site is closed
        return writer

    return make


@pytest.fixture
def start(request):
    """Start a server or a program, given its class, for as long as the test lasts."""

    def run(kind, *arguments, **options):
        try:
            server = kind(*arguments, **options)
        except NotInstalledError as error:
            pytest.skip(str(error))
        request.node.addfinalizer(server.close)
        request.node.addfinalizer(server.kill)
        server.start()
        return server

    return run


@pytest.fixture
def make_home(request, tmp_path):
    """Make a home folder of the standalone server. Keywords are its settings."""

    def make(name="home", kind="sqlite", **settings):
        if kind == "postgresql":
            settings["SQLALCHEMY_DATABASE_URI"] = request.getfixturevalue("postgres_database")
        lines = [f"{name} = {json.dumps(value)}\n" for name, value in settings.items()]
        return Home(tmp_path / name, "".join(lines))

    return make


@pytest.fixture
def books(tmp_path):
    """Write a file of numbered records. Every third is red."""

    def write(numbers, edition="first"):
        path = tmp_path / f"{edition}-{numbers.start}-{numbers.stop}.csv"
        rows = [f"{n},{edition} {n},{'blue' if n % 3 else 'red'}\n" for n in numbers]
        path.write_text("id,title,subject\n" + "".join(rows))
        return path

    return write

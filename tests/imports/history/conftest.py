import pytest
from invenio_db import db

from invenio_oaiserver.cli import oaiserver
from invenio_oaiserver.standalone.app import create_app
from tests.reliability.conftest import clock  # noqa: F401
from tests.support.site import Site, client_harvester
from tests.support.standalone import Home


class OpenHome(Home):
    """A home whose commands and harvests share one app, which is several times as quick."""

    def __init__(self, folder, settings=""):
        own = "OAISERVER_SET_DEPARTURES = true\nOAISERVER_HARVEST_LOG_DAYS = 0\n"
        super().__init__(folder, own + settings)
        self.app = create_app(folder)
        self._fetch = client_harvester(self.app)._fetch

    def run(self, *arguments, status=0):
        runner = self.app.test_cli_runner()
        result = runner.invoke(oaiserver, [*map(str, arguments)], catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result

    def stamps(self):
        with self.app.app_context():
            return Site.stamps(self)

    def close(self):
        with self.app.app_context():
            db.engine.dispose()


@pytest.fixture
def home(tmp_path):
    yield (made := OpenHome(tmp_path / "home"))
    made.close()


@pytest.fixture(params=["sqlite", "postgresql"])
def any_home(request, tmp_path):
    url = request.getfixturevalue("postgres_database") if request.param == "postgresql" else None
    yield (made := OpenHome(tmp_path / "home", f'SQLALCHEMY_DATABASE_URI = "{url}"' if url else ""))
    made.close()


def held(harvester, **arguments):
    """Each live record's title and sets."""
    found = harvester.harvest(**arguments)
    return {each.name: (each.title, each.sets) for each in found if not each.deleted}

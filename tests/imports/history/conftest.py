import pytest

from invenio_oaiserver.standalone.app import create_app
from tests.reliability.conftest import clock  # noqa: F401
from tests.support.site import client_harvester
from tests.support.standalone import Home


@pytest.fixture(params=["sqlite", "postgresql"])
def any_home(request, tmp_path):
    """A home on each database, whose harvests all go to one app."""
    url = request.getfixturevalue("postgres_database") if request.param == "postgresql" else None
    settings = "OAISERVER_SET_DEPARTURES = true\n"
    home = Home(tmp_path / "home", settings + (f'SQLALCHEMY_DATABASE_URI = "{url}"' if url else ""))
    home._fetch = client_harvester(create_app(home.folder))._fetch
    return home


def held(harvester, **arguments):
    """Each live record's title and sets."""
    found = harvester.harvest(**arguments)
    return {each.name: (each.title, each.sets) for each in found if not each.deleted}

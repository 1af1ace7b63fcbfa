import pytest

from invenio_oaiserver.core import http_client
from tests.cli.conftest import home, marcxml  # noqa: F401
from tests.imports.origin import Origin, served
from tests.support.standalone import Home


@pytest.fixture(autouse=True)
def _quick_and_direct(monkeypatch):
    monkeypatch.setenv("no_proxy", "*")
    monkeypatch.setattr(http_client, "BACK_OFF_SECONDS", (0.001, 0.002))


@pytest.fixture(params=["sqlite", "postgresql"])
def any_home(request, tmp_path):
    url = request.getfixturevalue("postgres_database") if request.param == "postgresql" else None
    return Home(tmp_path / "home", f'SQLALCHEMY_DATABASE_URI = "{url}"' if url else "")


@pytest.fixture
def origin():
    """A stand-in with the items 0 to 9."""
    origin = Origin()
    origin.save(*range(10))
    with served(origin) as origin.url:
        yield origin

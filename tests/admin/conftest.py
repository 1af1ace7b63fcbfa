import pytest

from invenio_oaiserver.admin import add_admin
from tests.support.pages import Visitor


@pytest.fixture
def manage():
    """Give a site the admin, and give someone who may use it."""

    def add(site):
        site.config["SECRET_KEY"] = "secret"
        add_admin(site.app, lambda: True)
        return Visitor(site.app)

    return add


@pytest.fixture
def importing(make_site, manage, tmp_path):
    """Make a site whose admin may import; give it, and its manager."""

    def make(kind="sqlite", **config):
        site = make_site(
            kind,
            OAISERVER_ADMIN_CHANGES_RECORDS=True,
            OAISERVER_UPLOAD_FOLDER=str(tmp_path / "uploads"),
            **config,
        )
        return site, manage(site)

    return make

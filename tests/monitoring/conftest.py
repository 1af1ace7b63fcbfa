import pytest

from invenio_oaiserver.admin import add_admin
from tests.support.pages import Visitor


@pytest.fixture
def manage():
    """Give a site the admin, and give someone who may use it."""

    def add(site, is_allowed=lambda: True):
        site.config["SECRET_KEY"] = "secret"
        add_admin(site.app, is_allowed)
        return Visitor(site.app)

    return add

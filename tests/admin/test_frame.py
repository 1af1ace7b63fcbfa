"""What every page gets from the admin: a place, the access check, CSRF, and the host's switch."""

import pytest
from flask_admin import Admin
from flask_babel import Babel
from invenio_db import db

from invenio_oaiserver.admin import OAISetModelView, routing
from invenio_oaiserver.admin.page import AdminPage, route
from invenio_oaiserver.models import OAISet
from tests.support.pages import Visitor

pytestmark = pytest.mark.second_env


@pytest.fixture
def calls(monkeypatch):
    made = []

    class Sample(AdminPage):
        name, label = "sample", "Sample"

        @route()
        def index(self):
            return self.render("expired.html")

        @route("/change/", ("POST",), changes_records=True)
        def change(self):
            made.append("change")
            return self.done("Changed.")

    monkeypatch.setattr(routing, "PAGES", [Sample])
    return made


def token_of(visitor):
    return {"csrf_token": visitor.get("/admin/oaiset/new/").texts("//*[@name='csrf_token']/@value")}


def test_change_needs_the_setting_and_a_token(make_site, manage, calls):
    site = make_site()
    visitor = manage(site)
    assert visitor.get("/admin/").follow("Sample").texts("//a[@aria-current]") == ["Sample"]
    assert visitor.post("/admin/sample/change/", data=token_of(visitor)).status == 404
    site.config["OAISERVER_ADMIN_CHANGES_RECORDS"] = True
    assert visitor.post("/admin/sample/change/").status == 400
    assert calls == []
    assert "Changed." in visitor.post("/admin/sample/change/", data=token_of(visitor)).text
    assert calls == ["change"]


@pytest.mark.filterwarnings("ignore:Passing a session object")
def test_page_in_a_hosts_admin_has_the_access_check_of_its_view(make_site, calls):
    site = make_site(SECRET_KEY="secret")
    Babel(site.app)
    view = OAISetModelView(OAISet, db.session)
    Admin(site.app, name="Host").add_view(view)
    page = Visitor(site.app).get("/admin/oaiset/").follow("Sample")
    assert page.url == "/admin/oaiset/sample/"
    assert page.texts("//a[contains(@class, 'brand')]") == ["Host"]
    view.is_accessible = lambda: False
    assert Visitor(site.app).get(page.url).status == 403

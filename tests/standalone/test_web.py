"""The standalone server's first page, its headers and its closed admin."""

from invenio_oaiserver.standalone.app import create_app
from tests.support.pages import Visitor
from tests.support.standalone import Home


def test_first_page_leads_to_the_browse_pages_or_else_to_identify(tmp_path):
    app = create_app(tmp_path)
    page = Visitor(app).get("/")
    assert page.url == "/oai2d/browse?verb=Identify"
    assert "Admin" not in page.texts("//nav/a")
    for response in (page.response, app.test_client().get("/oai2d?verb=Identify")):
        assert response.headers["Content-Security-Policy"] == "default-src 'self'"
    app.config["OAISERVER_BROWSE"] = False
    assert app.test_client().get("/").location == "/oai2d?verb=Identify"


def test_admin_is_closed_until_a_password_is_set(tmp_path):
    visitor = Visitor(create_app(Home(tmp_path, 'OAISERVER_ADMIN_PASSWORD = ""').folder))
    for url in ("/admin", "/admin/", "/admin/login", "/admin/oaiset/", "/admin/oaiset/preview/"):
        for page in (visitor.get(url), visitor.post(url, data={"password": ""})):
            assert page.status == 403
            assert "set OAISERVER_ADMIN_PASSWORD" in page.text

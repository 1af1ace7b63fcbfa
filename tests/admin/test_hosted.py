"""The view inside a host's own Flask-Admin, and inside Invenio-Admin."""

from importlib.metadata import entry_points

import pytest
from flask import request
from flask_admin import Admin
from flask_babel import Babel
from flask_login import LoginManager, UserMixin, login_user
from invenio_db import db

from invenio_oaiserver.admin import OAISetModelView, set_adminview
from invenio_oaiserver.models import OAISet
from tests.support.importing import confirm, preview, upload
from tests.support.pages import Visitor

pytestmark = pytest.mark.second_env


@pytest.mark.filterwarnings("ignore:Passing a session object")
def test_view_stands_in_the_hosts_menu_and_layout_and_does_not_delete(make_site):
    site, rest = make_site(SECRET_KEY="secret"), dict(set_adminview)
    Babel(site.app)
    assert rest.pop("modelview") is OAISetModelView
    Admin(site.app, name="Host").add_view(OAISetModelView(rest.pop("model"), db.session, **rest))
    visitor = Visitor(site.app)
    page = visitor.get("/admin/")
    assert "OAI-PMH" in page.text
    page = page.follow("Sets").follow("New set").submit("Create the set", spec="s")
    assert page.texts("//a[contains(@class, 'brand')]") == ["Host"]
    assert page.text.count("Created the set s.") == 1
    assert "Delete" not in page.text
    assert "0 Live records" in page.follow("Overview").text
    [token] = page.texts("//input[@name='csrf_token']/@value")
    refused = visitor.post("/admin/oaiset/delete/", data={"id": 1, "csrf_token": token})
    assert "cannot be deleted" in refused.text
    assert OAISet.query.count() == 1


class User(UserMixin):
    def __init__(self, name):
        self.id = name


def test_invenio_admin_finds_the_view_and_asks_for_its_permission(make_site, monkeypatch, tmp_path):
    ext = pytest.importorskip("invenio_admin.ext", reason="needs Invenio-Admin")
    from flask_principal import Identity, Principal, identity_changed, identity_loaded
    from invenio_admin.permissions import action_admin_access

    site = make_site(SECRET_KEY="secret", ADMIN_LOGIN_ENDPOINT="login")
    app = site.app
    Babel(app)
    Principal(app)
    LoginManager(app).user_loader(User)

    @app.route("/login")
    def login():
        if name := request.args.get("user"):
            login_user(User(name))
            identity_changed.send(app, identity=Identity(name))
        return "The login"

    @identity_loaded.connect_via(app, weak=True)
    def grant(sender, identity):
        if identity.id == "manager":
            identity.provides.add(action_admin_access)

    # Other packages' views would need their own extensions.
    monkeypatch.setattr(
        ext, "entry_points", lambda group: entry_points(group=group, name="invenio_oaiserver")
    )
    ext.InvenioAdmin(app).load_entry_point_group("invenio_admin.views")
    stranger, reader, manager = Visitor(app), Visitor(app), Visitor(app)
    reader.get("/login?user=reader")
    manager.get("/login?user=manager")

    rules = [rule for rule in app.url_map.iter_rules() if rule.endpoint.startswith("oaiset.")]
    assert len(rules) >= 7
    for rule in rules:
        send = Visitor.post if "POST" in rule.methods else Visitor.get
        assert send(stranger, rule.rule).text == "The login"
        assert send(reader, rule.rule).status == 403

    site.save("a", "b")
    form = manager.get("/admin/").follow("Sets").follow("New set")
    page = form.submit("Create the set", spec="s", search_pattern="title:a")
    assert "Holds 1 record" in page.text
    assert "Delete" not in page.text
    assert site.names(set="s") == ["a"]

    assert manager.get("/admin/oaiset/import/").status == 404
    site.config.update(OAISERVER_ADMIN_CHANGES_RECORDS=True, OAISERVER_UPLOAD_FOLDER=str(tmp_path))
    confirm(
        manager, preview(manager, upload(manager, "id,title\nc,C\n", url="/admin/oaiset/import/"))
    )
    assert site.names() == ["a", "b", "c"]


@pytest.mark.parametrize("middleware", ["CSRFTokenMiddleware", "CSRFProtectMiddleware"])
def test_endpoint_and_pages_work_beside_invenios_csrf_middleware(make_site, middleware):
    csrf = pytest.importorskip("invenio_rest.csrf", reason="needs Invenio-Admin's environment")
    site = make_site(SECRET_KEY="secret")
    getattr(csrf, middleware)(site.app)
    assert site.client.post("/oai2d", data={"verb": "Identify"}).status_code == 200
    assert site.client.get("/oai2d/browse?verb=Identify").status_code == 200

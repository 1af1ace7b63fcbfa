"""The login of the standalone server's admin."""

import time

import pytest

from invenio_oaiserver.standalone.app import create_app
from tests.support.pages import Visitor
from tests.support.standalone import Home

PASSWORD = "pass wörd"


@pytest.fixture
def home(tmp_path):
    return Home(tmp_path, f'OAISERVER_ADMIN_PASSWORD = "{PASSWORD}"').folder


def log_in(visitor, password=PASSWORD, url="/admin/login", **options):
    return visitor.get(url).submit("Log in", password=password, **options)


def test_every_admin_address_leads_a_stranger_to_the_login(home):
    app = create_app(home)
    urls = [rule.rule for rule in app.url_map.iter_rules() if rule.rule.startswith("/admin")]
    assert "/admin/oaiset/preview/" in urls
    for url in [*urls, "/admin", "/admin/unknown"]:
        for send in (Visitor.get, Visitor.post):
            assert send(Visitor(app), url).texts("//h1") == ["Log in"], url


@pytest.mark.second_env
def test_login_leads_to_the_page_asked_for_and_logout_ends_it(home):
    visitor = Visitor(create_app(home))
    assert log_in(visitor, "wrong").errors("password") == ["That is not the password."]
    assert "expired" in log_in(visitor, csrf_token=None).text
    page = log_in(visitor, url="/admin/oaiset/?search=a%26b")
    assert page.value("search") == "a&b"
    assert page.response.headers["X-Frame-Options"] == "DENY"
    assert page.submit("Log out", csrf_token=None).texts("//h1") == ["Overview"]
    page.submit("Log out")
    assert visitor.get("/admin/").texts("//h1") == ["Log in"]


def test_login_follows_no_redirect_to_another_site(home):
    visitor = Visitor(create_app(home))
    for target in ("//example.org/admin/", "https://example.org", "/admin/..//x", "/admin/?%0AX:1"):
        assert log_in(visitor, url=f"/admin/login?next={target}").url == "/admin/"


def test_session_holds_in_every_worker_until_the_password_changes(home, monkeypatch):
    visitor = Visitor(create_app(home))
    log_in(visitor)
    visitor.client.application = create_app(home)
    assert visitor.get("/admin/").texts("//h1") == ["Overview"]
    monkeypatch.setenv("OAISERVER_ADMIN_PASSWORD", "another")
    visitor.client.application = create_app(home)
    assert visitor.get("/admin/").texts("//h1") == ["Log in"]


def test_login_behind_a_proxy_keeps_its_path_and_has_a_secure_cookie(home):
    client = create_app(home).test_client()
    headers = {"X-Forwarded-Proto": "https", "X-Forwarded-Prefix": "/library"}
    assert client.get("/admin/", headers=headers).location == "/library/admin/login?next=/admin/"
    cookie = client.get("/admin/login", headers=headers).headers["Set-Cookie"]
    assert {"Secure", "HttpOnly", "SameSite=Lax", "Path=/library"} <= set(cookie.split("; "))
    assert (
        "Secure" not in client.application.test_client().get("/admin/login").headers["Set-Cookie"]
    )


@pytest.mark.parametrize(
    ("peer", "forwarded_for"),
    [
        ("198.51.100.1", "192.0.2.{}"),  # not a proxy of ours
        ("127.0.0.1", "192.0.2.{}, 198.51.100.1"),
        ("127.0.0.1", "198.51.100.1:400{}"),
        ("::1", "2001:db8::{}"),
        ("::1", "[2001:db8::1]:400{}"),
        ("::1", "no address {}"),
    ],
)
def test_attempts_are_limited_for_each_client_across_workers(
    home, monkeypatch, peer, forwarded_for
):
    workers = [create_app(home), create_app(home)]

    def stranger(number):
        address = forwarded_for.format(number)
        return Visitor(workers[number % 2], REMOTE_ADDR=peer, HTTP_X_FORWARDED_FOR=address)

    for number in range(5):
        assert log_in(stranger(number), "wrong").status == 200
    page = log_in(stranger(5))
    assert (page.status, page.texts("//h1")) == (429, ["Log in"])
    assert 0 < int(page.response.headers["Retry-After"]) <= 300
    assert log_in(Visitor(workers[0], HTTP_X_FORWARDED_FOR="::ffff:192.0.2.9")).url == "/admin/"
    later = time.time() + 301
    monkeypatch.setattr(time, "time", lambda: later)
    assert log_in(stranger(6)).url == "/admin/"


def test_form_past_the_limit_is_refused(home):
    assert log_in(Visitor(create_app(home)), "x" * 2**21).status == 413

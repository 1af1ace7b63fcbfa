"""HTTP around the protocol."""

import gzip
import zlib

import pytest
from flask_wtf import CSRFProtect

from tests.support.site import Reply


@pytest.mark.parametrize(
    ("accepted", "encoding"),
    [
        ("gzip", "gzip"),
        ("deflate", "deflate"),
        ("gzip;q=0.1, deflate", "deflate"),
        ("gzip;q=0", None),
        ("gzip;q=0.5, identity", None),
        ("br", None),
        ("", None),
    ],
)
def test_response_is_compressed_on_request(sqlite_site, accepted, encoding):
    response = sqlite_site.client.get("/oai2d?verb=Identify", headers={"Accept-Encoding": accepted})
    unpack = {"gzip": gzip.decompress, "deflate": zlib.decompress, None: bytes}[encoding]
    assert (response.content_encoding, response.mimetype) == (encoding, "text/xml")
    assert Reply(unpack(response.data)).errors == []
    assert "Accept-Encoding" in response.vary


def test_post_needs_no_csrf_token(make_site):
    site = make_site(SECRET_KEY="secret")
    CSRFProtect(site.app)
    site.app.add_url_rule("/form", "form", lambda: "", methods=["POST"])
    assert Reply(site.client.post("/oai2d", data={"verb": "Identify"}).data).errors == []
    assert site.client.post("/form").status_code == 400


def test_base_url_follows_the_request(sqlite_site):
    response = sqlite_site.client.get("/oai2d?verb=Identify", base_url="https://example.org:8443/a")
    assert Reply(response.data).text("//o:baseURL") == "https://example.org:8443/a/oai2d"


@pytest.mark.parametrize(
    ("body", "status", "reason"),
    [
        ("verb=Identify&a=" + "x" * 70_000, 413, "at most 65536 bytes"),
        ("verb=ListSets&resumptionToken=" + "x" * 4097, 400, "at most 4096 characters"),
        ("verb=Identify" + "&a=1" * 50, 400, "at most 50 arguments"),
    ],
    ids=["size", "argument", "arguments"],
)
def test_request_past_a_limit_is_refused_with_the_limit(sqlite_site, body, status, reason):
    form = "application/x-www-form-urlencoded"
    posted = sqlite_site.client.post("/oai2d", data=body, content_type=form)
    for response in (posted, sqlite_site.client.get(f"/oai2d?{body}")):
        assert response.status_code == status
        assert reason in Reply(response.data).text("o:error")

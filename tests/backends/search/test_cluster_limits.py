"""Clusters with lowered limits, and clusters that deny a permission."""

import json
import threading
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import urlsplit

import pytest

from invenio_oaiserver.errors import PatternError, SettingError, UnavailableError
from tests.support.search import create_index, fill, numbered, status_of
from tests.support.services import HOST, search_engine
from tests.support.site import PREFIX

NAMES = numbered(25)


@pytest.fixture
def search_url(small_cluster_url):
    return small_cluster_url


def test_low_result_window_and_terms_count_lose_nothing(host, reconcile):
    host.config["OAISERVER_PAGE_SIZE"] = 12
    create_index(host, max_result_window=5, max_terms_count=3)
    fill(host, NAMES)
    reconcile()
    host.add_set("all", "title:*")
    assert host.names() == host.names(set="all") == NAMES
    assert host.record(NAMES[0]).sets == ["all"]
    assert host.state.backend.matching("title:*", 8)[:2] == (25, True)
    assert host.run("sync").exit_code == 0
    assert sorted(host.stamps()) == NAMES


def test_result_window_is_lowered_during_a_harvest(host):
    fill(host, NAMES)
    host.upkeep()
    pages = host.pages()
    first = next(pages)
    host.cluster.indices.put_settings(index=host.index, body={"max_result_window": 2})
    assert sorted(each.name for page in (first, *pages) for each in page.records) == NAMES


def test_documents_past_the_body_limit_are_percolated_in_parts(host):
    host.add_set("higgs", "title:higgs")
    create_index(host)
    for name in NAMES[:8]:
        fill(host, [name], title="higgs " * 12_000)
    host.upkeep()
    assert host.names(set="higgs") == sorted(host.stamps()) == NAMES[:8]


def test_single_document_past_the_body_limit_names_the_setting(host):
    host.add_set("higgs", "title:higgs")
    with pytest.raises(SettingError, match=r"http\.max_content_length"):
        host.state.backend.sets_of(host.state.repository.catalog(), [{"title": "higgs " * 50_000}])


def test_set_with_more_descendants_than_a_query_may_have_clauses_is_listed(host, reconcile):
    host.state.dispatcher.has_job_runner = True  # so that their jobs stay pending
    fill(host, ["w1", "w69", "other"])
    reconcile()
    for number in range(70):
        host.add_set(f"all:w{number}", f"title:w{number}")
    host.config["OAISERVER_PAGE_SIZE"] = 1
    assert host.names(set="all") == ["w1", "w69"]


def test_pattern_past_the_clause_limit_names_the_setting(host):
    pattern = " OR ".join(f"title:w{number}" for number in range(70))
    host.add_set("long", pattern)  # there is no index yet to refuse it
    fill(host, ["w1"])
    host.upkeep()
    problems = host.run("status").stderr
    assert "The set 'long' is empty" in problems
    assert "indices.query.bool.max_clause_count" in problems
    with pytest.raises(PatternError, match=r"indices\.query\.bool\.max_clause_count"):
        host.add_set("longer", pattern + " OR title:x")


def test_refused_pattern_is_tried_again_by_sync_once_the_limit_is_raised(host):
    if search_engine() != "opensearch":
        pytest.skip("not applicable: Elasticsearch 7 changes this limit only at a restart")
    host.add_set("long", " OR ".join(f"title:w{number}" for number in range(70)))
    fill(host, ["w1"])
    host.upkeep()
    assert host.record("w1").sets == []

    def set_limit(clauses):
        body = {"transient": {"indices.query.bool.max_clause_count": clauses}}
        host.cluster.cluster.put_settings(body=body)

    set_limit(1024)
    try:
        assert host.run("sync").exit_code == 0
        assert host.names(set="long") == ["w1"]
    finally:
        set_limit(None)


@contextmanager
def denying(site, url, ending, permission):
    """A proxy that refuses one kind of request, in the words of OpenSearch's security plugin."""
    reason = f"no permissions for [{permission}] and User [name=oai, backend_roles=[]]"
    cause = {"type": "security_exception", "reason": reason}
    refusal = json.dumps({"error": {"root_cause": [cause], **cause}, "status": 403}).encode()

    class Proxy(BaseHTTPRequestHandler):
        def forward(self):
            body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            status, reply = 403, refusal
            if ending not in self.path:
                with closing(HTTPConnection(urlsplit(url).netloc)) as connection:
                    connection.request(self.command, self.path, body, dict(self.headers))
                    response = connection.getresponse()
                    status, reply = response.status, response.read()
            self.send_response(status)
            self.send_header("Content-Type", "application/json")
            self.end_headers()
            self.wfile.write(reply)

        do_GET = do_POST = do_PUT = do_DELETE = forward

        def log_message(self, *_):
            pass

    transport = site.cluster.transport
    with ThreadingHTTPServer((HOST, 0), Proxy) as server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        transport.set_connections([{"host": HOST, "port": server.server_port}])
        try:
            yield
        finally:
            transport.set_connections(transport.hosts)
            server.shutdown()


@pytest.mark.parametrize(
    ("ending", "permission", "status"),
    [
        ("/_search", "indices:data/read/search", 503),
        ("/_field_caps", "indices:data/read/field_caps", 503),
        ("/_settings", "indices:monitor/settings/get", 503),
        ("-percolators", "indices:admin/get", 503),
        ("/_stats", "indices:monitor/stats", 200),
        ("/_refresh", "indices:admin/refresh", 200),
    ],
)
def test_denied_request_is_a_503_and_status_names_the_permission(
    host, search_url, ending, permission, status
):
    host.add_set("higgs", "title:higgs")
    fill(host, ["higgs"])
    host.upkeep()
    fill(host, ["quark"])
    with denying(host, search_url, ending, permission):
        assert status_of(host) == status
        assert status_of(host, "GetRecord", identifier=PREFIX + "higgs") in (200, 503)
        assert permission in host.run("status").stderr
        with pytest.raises(UnavailableError, match=permission):
            host.upkeep()
    host.upkeep()
    assert sorted(host.stamps()) == ["higgs", "quark"]


def test_harvest_before_the_first_run_needs_none_of_the_reconcilers_permissions(host, search_url):
    fill(host, ["a"])
    with denying(host, search_url, "/_stats", "indices:monitor/stats"):
        assert host.names() == ["a"]

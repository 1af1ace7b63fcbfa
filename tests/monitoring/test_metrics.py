"""``/metrics`` on the standalone server."""

import asyncio
import os
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

import pytest
import sqlalchemy as sa
from prometheus_client.parser import text_string_to_metric_families

from invenio_oaiserver.core.database import db
from invenio_oaiserver.errors import UnavailableError
from invenio_oaiserver.monitoring import storage
from invenio_oaiserver.monitoring.harvesters import LogReader
from invenio_oaiserver.standalone import gateway
from invenio_oaiserver.standalone.app import create_app
from tests.support.standalone import Home, http_harvester, serve_command, serving

ROOT = Path(__file__).parents[2]
SHEET = ROOT / "examples" / "aggregators" / "photographs.csv"


def samples(text):
    """Each sample's value, by its name without the prefix, and its labels' values."""
    found = [each for family in text_string_to_metric_families(text) for each in family.samples]
    assert all(each.name.startswith("oaiserver_") for each in found)
    return {
        " ".join([each.name.removeprefix("oaiserver_"), *each.labels.values()]): each.value
        for each in found
    }


def scrape(app):
    response = app.test_client().get("/metrics")
    assert response.content_type.startswith("text/plain; version=")
    return samples(response.text)


@pytest.fixture(scope="module")
def guarded(tmp_path_factory):
    folder = tmp_path_factory.mktemp("home")
    Home(folder, 'OAISERVER_METRICS_TOKEN = "sésame"')
    return create_app(folder)


def test_requests_errors_and_the_repository(tmp_path):
    home, before = Home(tmp_path), time.time()
    home.run("import", SHEET, "--source", "photos")
    app = create_app(tmp_path)
    client, names = app.test_client(), scrape(app).keys()
    for query in ("verb=Identify", "verb=Identify&x=1", 'verb=a"}%0A', "verb=ListSets&set=%ff"):
        client.get(f"/oai2d?{query}")
    client.post("/oai2d", data={"verb": "ListRecords", "metadataPrefix": "<nothing>"})
    client.put("/oai2d")
    client.get("/oai2d/browse?verb=Identify")
    found = scrape(app)
    assert found.keys() == names  # no request adds a label
    assert {k: v for k, v in found.items() if k.startswith(("requests", "errors")) and v} == {
        "requests_total Identify": 2,
        "requests_total ListRecords": 1,
        "requests_total ListSets": 1,
        "requests_total other": 2,
        "errors_total badArgument Identify": 1,
        "errors_total badArgument ListRecords": 1,
        "errors_total badArgument ListSets": 1,
        "errors_total badVerb other": 1,
        "errors_total other other": 1,
    }
    assert found["request_duration_seconds_bucket +Inf Identify"] == 2
    assert 0 < found["request_duration_seconds_sum Identify"] < time.time() - before
    gauges = ("records", "deleted_records", "pending_jobs", "reconciler_age_seconds", "database_up")
    assert [found[name] for name in gauges] == [3, 0, 0, 0, 1]
    assert before - 1 < found["source_last_success_timestamp_seconds photos"] < time.time() + 1
    page = (ROOT / "docs" / "monitoring.rst").read_text()
    for name in {key.split()[0] for key in found if "duration" not in key}:
        assert f"``{name}``" in page


def test_outage_is_counted_and_can_be_scraped(tmp_path):
    def fail(*_):
        raise UnavailableError("down")

    Home(tmp_path)
    app = create_app(tmp_path)
    with app.app_context():
        sa.event.listen(db.engine, "before_cursor_execute", fail)
    assert app.test_client().get("/oai2d?verb=ListSets").status_code == 503
    found = scrape(app)
    assert (found["errors_total 503 ListSets"], found["database_up"]) == (1, 0)


def test_request_that_the_server_gives_up_counts_once_and_as_503(tmp_path, monkeypatch):
    Home(tmp_path)
    app, sent, is_frozen, is_thawed = create_app(tmp_path), [], threading.Event(), threading.Event()
    state = app.extensions["invenio-oaiserver"]
    with app.app_context():
        engine = db.engine
    sa.event.listen(engine, "before_cursor_execute", lambda *_: is_frozen.set() or is_thawed.wait())
    server = gateway.Gateway(state)

    async def is_well():
        return not is_frozen.is_set()

    async def receive():
        return {"type": "http.request"}

    async def send(message):
        sent.append(message)

    monkeypatch.setattr(gateway, "ANSWER_SECONDS", 0.01)
    monkeypatch.setattr(server, "_is_well", is_well)
    scope = {"type": "http", "method": "GET", "http_version": "1.1", "root_path": ""}
    scope |= {"path": "/oai2d", "query_string": b"verb=ListRecords&metadataPrefix=oai_dc"}
    scope |= {"client": ("127.0.0.1", 1), "headers": [(b"x-forwarded-for", b"192.0.2.9")]}
    try:
        asyncio.run(server(scope, receive, send))
    finally:
        is_thawed.set()
        server._public.executor.shutdown()
    found = scrape(app)
    assert sent[0]["status"] == 503
    assert found["requests_total ListRecords"] == found["errors_total 503 ListRecords"] == 1
    state.monitor.log.flush()
    with storage.transaction(engine) as connection:
        [visit] = LogReader(connection, 0, None).visits(0, 9)
    assert (visit.network, visit.finished, visit.errors) == ("192.0.2.0/24", False, {"503": 1})


def test_refusal_by_the_rate_limit_is_counted(tmp_path):
    Home(tmp_path, 'OAISERVER_RATE_LIMIT = "1/hour"')
    app = create_app(tmp_path)
    statuses = [app.test_client().get("/oai2d?verb=Identify").status_code for _ in range(3)]
    assert statuses == [200, 503, 503]
    assert scrape(app)["errors_total 503 Identify"] == 2


def test_counters_that_cannot_be_written_fail_no_request(tmp_path, caplog):
    home = Home(tmp_path)
    (tmp_path / "metrics").touch()
    assert home.ask("Identify").errors == []
    assert "not counted" in caplog.text


def test_counts_add_up_over_forks_and_ended_processes(tmp_path):
    Home(tmp_path, "OAISERVER_HARVEST_LOG_DAYS = 0")
    app = create_app(tmp_path)
    for _ in range(3):
        app.test_client().put("/oai2d")  # needs no connection, which a fork must not share
        if (child := os.fork()) == 0:
            app.test_client().put("/oai2d")
            os._exit(0)
        os.waitpid(child, 0)
    assert scrape(app)["requests_total other"] == 6
    assert len(list((tmp_path / "metrics").iterdir())) == 2


def test_several_workers_give_exact_metrics_and_one_visit_a_harvest(tmp_path):
    Home(tmp_path, "OAISERVER_PAGE_SIZE = 1").run("import", SHEET)
    fetch = build_opener(ProxyHandler({})).open
    with serving([*serve_command(tmp_path), "--workers", "3"]) as url:
        with ThreadPoolExecutor(8) as pool:
            while len(list(tmp_path.glob("metrics/*"))) < 2:  # until a second worker has answered
                list(pool.map(lambda _: http_harvester(url).ask("Identify"), range(16)))
            starts = [f"2000-01-{day:02}" for day in range(1, 25)]
            list(pool.map(lambda start: http_harvester(url).harvest(from_=start), starts))
        for _ in range(6):
            with fetch(url.replace("oai2d", "metrics")) as response:
                assert samples(response.read().decode())["requests_total ListRecords"] == 72
    # The workers have stored the last requests as they stopped.
    with storage.transaction(sa.create_engine(f"sqlite:///{tmp_path}/oaiserver.sqlite")) as log:
        visits = [each for each in LogReader(log, 0, None).visits(0, 100) if each.is_harvest]
    assert sorted((v.start, v.requests, v.finished) for v in visits) == [
        (start, 3, True) for start in starts
    ]


@pytest.mark.parametrize(
    "environ",
    [
        {"REMOTE_ADDR": "192.0.2.1"},
        {"REMOTE_ADDR": "192.0.2.1", "HTTP_X_FORWARDED_FOR": "127.0.0.1"},
        {"HTTP_X_FORWARDED_FOR": "127.0.0.1"},
        {"HTTP_X_FORWARDED_FOR": ""},
        {"HTTP_X_FORWARDED_PROTO": "https"},
        {"HTTP_FORWARDED": "for=192.0.2.1"},
        {"HTTP_X_REAL_IP": "192.0.2.1"},
        {"HTTP_VIA": "1.1 proxy"},
        {"HTTP_HOST": "example.org"},
        {"SERVER_PROTOCOL": "HTTP/1.0"},
    ],
    ids=lambda environ: " ".join(environ),
)
def test_other_than_direct_local_clients_need_the_token(guarded, environ):
    def status(authorization):
        header = {"HTTP_AUTHORIZATION": authorization.encode().decode("latin-1")}
        response = guarded.test_client().get("/metrics", environ_overrides=environ | header)
        assert ("oaiserver_records" in response.text) == (response.status_code == 200)
        return response.status_code

    assert {status(each) for each in ("", "Bearer ", "Bearer sesame", "Basic sésame")} == {401}
    assert status("Bearer sésame") == 200


@pytest.mark.parametrize(("address", "host"), [("::1", "[::1]:80"), ("127.0.0.1", "127.0.0.1:80")])
def test_direct_local_client_needs_no_token(guarded, address, host):
    environ = {"REMOTE_ADDR": address, "HTTP_HOST": host}
    assert guarded.test_client().get("/metrics", environ_overrides=environ).status_code == 200


def test_no_token_fits_while_none_is_set(guarded, monkeypatch):
    for unset in ("", None):
        monkeypatch.setitem(guarded.config, "OAISERVER_METRICS_TOKEN", unset)
        headers = {"Via": "1.1 proxy", "Authorization": f"Bearer {unset}"}
        assert guarded.test_client().get("/metrics", headers=headers).status_code == 401


def test_age_of_the_reconciler(make_site):
    site = make_site("search")
    assert site.state.backend.reconciler_age() == float("inf")
    before = time.time()
    site.save("a")
    assert 0 <= site.state.backend.reconciler_age() < time.time() - before

"""The check stays within its limits, whatever the server does."""

import socket
from email.utils import formatdate
from threading import Event

import pytest

from invenio_oaiserver.conformance import HttpClient, check_endpoint
from invenio_oaiserver.core import http_client
from tests.conformance.repository import Repository, sample_items


def findings(report):
    return [(finding.level, finding.rule.slug, finding.detail) for finding in report.findings]


def busy(times, retry_after, status=503, **headers):
    left = iter(range(times))

    def alter(exchange):
        if next(left, None) is not None:
            exchange.status, exchange.text = status, "Busy"
            exchange.headers |= {"Retry-After": retry_after, **headers}

    return alter


def redirect(status, target):
    def alter(exchange):
        if exchange.path.startswith("/oai"):
            exchange.status = status
            exchange.headers["Location"] = exchange.path.replace("/oai", target, 1)

    return alter


@pytest.mark.parametrize("status", [429, 503])
def test_retry_after_is_honoured(run, waits, status):
    assert findings(run(alter=busy(2, "7", status))) == []
    assert waits == [7, 7]


def test_retry_after_may_be_a_date(run, waits):
    assert findings(run(alter=busy(1, formatdate(0, usegmt=True)))) == []
    assert waits == [0]


def test_server_that_stays_busy_ends_the_check(run, waits):
    report = run(alter=busy(100, "1"))
    assert findings(report) == [("failure", "answer", "still busy after 6 attempts")]
    assert (report.requests, waits) == (6, [1] * 5)


@pytest.mark.parametrize(("seconds", "waited"), [("400", [400, 400]), ("9" * 400, [])])
def test_waiting_is_bounded(run, waits, seconds, waited):
    [(_, _, detail)] = findings(run(alter=busy(100, seconds)))
    assert detail == "Retry-After asks for more than 900 seconds in all"
    assert waits == waited


def test_temporary_redirect_is_followed(run):
    assert findings(run(alter=redirect(302, "/mirror"))) == []


def test_permanent_redirect_is_one_warning(run):
    [(level, _, detail)] = findings(run(alter=redirect(301, "/moved")))
    assert level == "warning"
    assert "/moved" in detail


def test_redirect_loop_fails(run):
    assert findings(run(alter=redirect(302, "/oai"))) == [
        ("failure", "answer", "redirected 6 times")
    ]


def test_redirect_to_a_file_is_not_followed(run, tmp_path):
    [(_, _, detail)] = findings(run(alter=redirect(302, (tmp_path / "page.xml").as_uri())))
    assert "no http or https address" in detail


def test_entity_is_not_read_from_a_file(run, tmp_path):
    (tmp_path / "private").write_text("private words")
    doctype = f'?><!DOCTYPE x [<!ENTITY e SYSTEM "{(tmp_path / "private").as_uri()}">]>'

    def alter(exchange):
        exchange.text = exchange.text.replace("?>", doctype, 1).replace(">2.0<", ">&e;<")

    details = [detail for _, _, detail in findings(run(alter=alter))]
    assert "protocolVersion is '', not 2.0" in details


def test_closed_port_fails():
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        report = check_endpoint(HttpClient(f"http://127.0.0.1:{reserved.getsockname()[1]}/oai"))
    [(level, rule, detail)] = findings(report)
    assert (level, rule, report.requests) == ("failure", "answer", 1)
    assert "refused" in detail


def test_response_that_trickles_times_out(run, monkeypatch):
    monkeypatch.setattr(http_client, "ANSWER_SECONDS", 0.2)
    done = Event()

    def trickle():
        while not done.wait(0.02):
            yield b" "

    try:
        report = run(alter=lambda exchange: setattr(exchange, "chunks", trickle()))
    finally:
        done.set()
    assert findings(report) == [("failure", "answer", "no whole response in 0.2 seconds")]


def test_check_stops_after_three_requests_without_an_answer(run):
    def cut_off(exchange):
        if exchange.arguments != {"verb": "Identify"}:
            exchange.headers["Content-Length"] = "99999"

    report = run(alter=cut_off)
    assert report.requests == 4
    assert report.notes == ["The check stopped early: the server does not answer."]


@pytest.mark.parametrize("encoding", ["identity", "gzip"])
def test_oversized_response_is_a_warning(run, monkeypatch, encoding):
    monkeypatch.setattr(http_client, "RESPONSE_BYTES", 10_000)

    def pad(exchange):
        if exchange.encoding == encoding and "<ListRecords>" in exchange.text:
            exchange.text += " " * 10_000

    detail = "the response is over 10,000 bytes, and was not read"
    assert findings(run(alter=pad)) == [("warning", "answer", detail)]


def test_requests_and_findings_are_bounded_in_a_large_faulty_repository(run):
    def miscount(exchange):
        exchange.text = exchange.text.replace('cursor="', 'cursor="1')

    specs = tuple(f"set{number:02}" for number in range(60))
    items = sample_items(300)
    for item in items:
        item.sets = specs[:8]
    report = run(Repository("", items, specs, page_size=2), miscount)
    assert 150 < report.requests <= 250
    assert [rule for _, rule, _ in findings(report)].count("token-attributes") == 5
    assert "Long lists were read only in part." in report.notes


def test_waiting_is_bounded_over_the_whole_check(run, waits):
    count = iter(range(1000))

    def every_other(exchange):
        if next(count) % 2 == 0:
            busy(1, "400")(exchange)

    report = run(alter=every_other)
    assert waits == [400, 400]
    assert report.notes[-1] == "The check stopped early: the server does not answer."

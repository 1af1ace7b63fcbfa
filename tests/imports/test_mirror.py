"""Mirroring an endpoint that behaves, and one that does not."""

import re
import subprocess
import threading
from datetime import timedelta

import pytest

from invenio_oaiserver.core import http_client
from tests.imports.origin import offset
from tests.imports.test_sources import problems, shown
from tests.support.programs import OAISERVER


def mirror(home, origin, *options, status=0):
    return home.run("import", origin.url, "--source", "far", *options, status=status)


def held(home):
    return {int(record.identifier.rpartition(":")[2]): record.title for record in home.harvest()}


def offered(origin):
    return {number: item.title for number, item in origin.items.items()}


def times(count, where, reply):
    """A fault that strikes so many requests for the page at some offset."""
    struck = []

    def fault(query, body):
        if offset(query) == where and query["verb"] == "ListRecords" and len(struck) < count:
            struck.append(query)
            return reply(body) if callable(reply) else reply
        return None

    return fault


def test_later_runs_ask_from_the_origins_date_and_follow_its_changes(any_home, origin):
    home = any_home
    origin.save(1, sets=("a", "b"))
    origin.delete(9)
    assert mirror(home, origin).stdout.startswith("9 added, 0 changed, 0 unchanged, 1 deleted")
    assert "from" not in origin.lists()[0]
    stamps = home.stamps()
    origin.save(1, sets=("b", "c"))
    origin.save(2, 10, title="New")
    origin.delete(3)
    assert "1 added, 2 changed, 0 unchanged, 1 deleted" in home.run("sources", "run", "far").stdout
    assert origin.lists()[0]["from"] == "2020-01-01T12:12:00Z"
    assert held(home) == offered(origin)
    assert len(home.moved_since(stamps)) == 4
    reply = home.ask("GetRecord", identifier="oai:origin.example:1", metadataPrefix="oai_dc")
    assert reply.records[0].sets == ["b", "c"]
    assert reply.texts("//o:about/*/*/*")[:2] == [origin.url, "oai:origin.example:1"]
    stamps = home.stamps()
    assert "11 unchanged" in home.run("sources", "run", "far", "--full").stdout
    assert home.stamps() == stamps


@pytest.mark.parametrize("admits_it", [True, False])
def test_origin_that_takes_only_days_is_asked_in_days(home, origin, admits_it):
    origin.granularity = "YYYY-MM-DD"
    if not admits_it:
        origin.fault = lambda _, body: body.replace("-DD<", "-DDThh:mm:ssZ<")
    mirror(home, origin)
    origin.now += timedelta(days=1)
    origin.save(10)
    origin.lists()
    assert "1 added, 0 changed" in mirror(home, origin).stdout
    assert [query["from"] for query in origin.lists() if "from" in query][-1] == "2020-01-01"


def test_sets_get_the_origins_texts_but_keep_those_written_here(home, origin):
    origin.sets = {"a": ("Maps &amp; plans", "Old ones"), "b": ("Books", ""), "c c": ("Bad", "")}
    origin.save(1, sets=("a",))
    mirror(home, origin)
    home.run("sets", "edit", "b", "--name", "Ours")
    origin.sets = {"a": ("Maps", "Old ones"), "b": ("Volumes", "Bound")}
    mirror(home, origin)
    reply = home.ask("ListSets")
    assert reply.texts("//o:setName") == ["Maps", "Ours"]
    assert reply.texts("//dc:description") == ["Old ones", "Bound"]


def test_remote_set_limits_the_copy_and_a_change_of_it_harvests_anew(home, origin):
    origin.sets = {spec: (spec.upper(), "") for spec in "abc"}
    origin.save(1, sets=("a",))
    origin.save(2, sets=("b",))
    mirror(home, origin, "--remote-set", "a", "--set", "hub")
    assert (list(held(home)), home.ask("ListSets").texts("//o:setName")) == ([1], ["A", "hub"])
    mirror(home, origin, "--remote-set", "b", "--full", "--allow-deletions")
    assert held(home) == {1: None, 2: "Title 2"}


def test_full_finds_the_deletions_of_an_origin_that_keeps_none(home, origin):
    origin.deleted_record = "no"
    assert "--full finds them" in mirror(home, origin).stderr
    del origin.items[4]
    assert "0 deleted" in mirror(home, origin).stdout
    assert "1 deleted" in mirror(home, origin, "--full").stdout
    origin.items.clear()
    assert "would delete 9 of 9" in mirror(home, origin, "--full", status=1).stderr


def test_two_origins_with_the_same_identifiers_are_kept_apart_by_a_prefix(home, origin):
    mirror(home, origin)
    result = home.run("import", origin.url, "--source", "twin", status=1)
    assert "--id-prefix" in result.stderr
    home.run("import", origin.url, "--source", "twin", "--id-prefix", "twin:")
    assert home.names()[9:11] == ["oai:origin.example:9", "twin:oai:origin.example:0"]


def without_token(body):
    return re.sub("(<resumptionToken.*?>).*?<", r"\1<", body)


PASSING_FAULTS = {
    "busy": lambda origin: times(2, 3, (503, {"Retry-After": "0"}, "")),
    "bad gateway": lambda origin: times(4, 3, (502, {}, "<html>Bad gateway</html>")),
    "cut off": lambda origin: times(2, 3, lambda body: body[:-90]),
    "page of HTML": lambda origin: times(1, 3, "<html><title>Wait</title></html>"),
    "expired token": lambda origin: times(1, 6, origin.error("badResumptionToken")),
    "expired with 422": lambda origin: times(1, 6, (422, {}, origin.error("badResumptionToken"))),
    "expired with 404": lambda origin: times(1, 6, (404, {}, "")),
    "always expired": lambda origin: times(999, 6, origin.error("badResumptionToken")),
    "early end": lambda origin: times(1, 3, without_token),
    "no match on the way": lambda origin: times(1, 6, origin.error("noRecordsMatch")),
    "loop": lambda origin: (
        lambda query, body: (
            offset(query) == 6
            and origin.answer({**query, "resumptionToken": query["resumptionToken"][:-2] + "3}"})
        )
    ),
    "warning before the XML": lambda origin: lambda _, body: f"<br><b>Notice</b>: {body}",
}


@pytest.mark.parametrize("fault", PASSING_FAULTS)
def test_copy_is_exact_in_spite_of(home, origin, fault):
    origin.save(4, 0, 7, 2)  # so that the list is not in the order of its datestamps
    origin.fault = PASSING_FAULTS[fault](origin)
    assert mirror(home, origin).stdout == "10 added, 0 changed, 0 unchanged, 0 deleted, 0 skipped\n"
    assert held(home) == offered(origin)


def test_retry_after_is_waited_for(home, origin):
    origin.fault = times(1, 3, (503, {"Retry-After": "1"}, ""))
    assert "trying again in 1 s" in mirror(home, origin).stderr


def test_empty_list_sent_with_422_is_no_failure(home, origin):
    origin.fault = lambda _, body: "<error" in body and (422, {}, body)
    mirror(home, origin)
    assert mirror(home, origin).stdout.startswith("0 added")
    result = mirror(home, origin, "--metadata-prefix", "mods", status=1)
    assert "--metadata-prefix may be one of oai_dc" in result.stderr


def test_forbidden_characters_cost_nothing_and_a_malformed_record_only_itself(home, origin):
    origin.sets = {"a": ("Form\x0cfeed", "")}
    origin.save(1, title="a\x00b\x1bc&#11;d&#xFFFE;e\ufffff<![CDATA[&#11;]]>")
    origin.save(2, title="Café Noël \udce9")
    origin.save(4, title="<b>Unclosed")
    result = mirror(home, origin, status=1)
    assert "page 2, record 2" in result.stderr
    copy = held(home)
    assert (copy[1], copy[2], len(copy)) == ("abcdef&#11; 1", "Café Noël \ufffd 2", 9)
    assert home.ask("ListSets").texts("//o:setName") == ["Formfeed"]
    assert mirror(home, origin).stdout.startswith("0 added")  # the date has moved


LASTING_FAULTS = {
    "HTTP 500": (500, {}, "Oops"),
    "is damaged": lambda body: body[:-90],
    "no ListRecords element": lambda body: body.replace("ListRecords>", "Other>"),
    "over 5,000 bytes": lambda body: body + " " * 5000,
    "more than 900 seconds": (503, {"Retry-After": "86400"}, ""),
}


@pytest.mark.parametrize("reason", LASTING_FAULTS)
def test_failed_run_deletes_nothing_and_keeps_its_date(home, origin, reason, monkeypatch):
    monkeypatch.setattr(http_client, "RESPONSE_BYTES", 5000)
    mirror(home, origin)
    date = shown(home, "far")["Asks from"]
    origin.delete(0)
    origin.save(1, 2, 3, 4, title="New")
    origin.fault = times(999, 3, LASTING_FAULTS[reason])
    assert reason in home.run("sources", "run", "far", status=1).stderr
    assert (home.deleted(), shown(home, "far")["Asks from"]) == ([], date)
    assert reason in problems(home)[0]
    origin.fault = lambda *_: None
    home.run("sources", "run", "far")
    assert (held(home), problems(home)) == (offered(origin), [])


def test_loop_that_no_date_range_avoids_is_a_failure(home, origin):
    first = origin.answer({"verb": "ListRecords", "metadataPrefix": "oai_dc"})
    origin.fault = lambda query, _: query["verb"] == "ListRecords" and first
    assert "go round in a circle" in mirror(home, origin, status=1).stderr
    assert len(origin.lists()) < 20
    assert "Asks from" not in shown(home, "far")


def test_full_distrusts_a_list_that_is_shorter_than_it_says(home, origin):
    mirror(home, origin)
    origin.fault = times(999, 6, without_token)
    assert "ended after 9 of the 10" in mirror(home, origin, "--full", status=1).stderr
    assert home.deleted() == []


def test_address_of_a_web_page_is_named_as_such(home, origin):
    origin.fault = lambda *_: (404, {}, "<html><title>Not here</title></html>")
    assert "HTTP 404 and an HTML page ('Not here')" in mirror(home, origin, status=1).stderr


@pytest.mark.parametrize("options", [(), ("--full",)])
def test_killed_run_is_resumed_and_never_runs_twice(any_home, origin, options):
    home, reached, killed = any_home, threading.Event(), threading.Event()
    origin.delete(1)
    origin.fault = times(1, 6, lambda _: reached.set() or (killed.wait(60) and None))
    command = [*OAISERVER, "import", origin.url, "--source", "far", "--home", home.folder]
    with subprocess.Popen([*command, *options]) as process:
        assert reached.wait(60)
        for other in ("run", "remove"):
            assert "running already" in home.run("sources", other, "far", status=1).stderr
        assert ("running" in shown(home, "far")["Last run"], problems(home)) == (True, [])
        process.kill()
    killed.set()
    assert "was interrupted" in problems(home)[0]
    assert list(held(home)) == [0, 2, 3, 4, 5]
    origin.save(0, title="Changed in between")
    origin.lists()
    assert "4 added, 0 changed, 0 unchanged, 1 deleted" in home.run("sources", "run", "far").stdout
    assert [offset(query) for query in origin.lists()] == [6, 9]
    home.run("sources", "run", "far")
    assert held(home) == offered(origin)


def test_dry_run_needs_no_source_and_stores_nothing(home, origin):
    assert "Not applied: 10 added" in home.run("import", origin.url, "--dry-run").stdout
    assert home.harvest() == []


def test_richest_format_is_taken_and_oai_dc_for_the_items_that_lack_it(home, origin):
    def rich():
        return len(home.ask("ListRecords", metadataPrefix="oai_dc").texts("//dc:description"))

    origin.in_mods = {0, 2, 4, 6}
    origin.fault = times(6, 6, (500, {}, ""))  # within the second list, which is then resumed
    assert "harvesting rich" in mirror(home, origin, status=1).stderr
    mirror(home, origin)
    assert (held(home), rich()) == (offered(origin), 4)
    origin.save(2, title="New")
    origin.lists()
    assert "1 changed" in mirror(home, origin).stdout
    assert [query["metadataPrefix"] for query in origin.lists()] == ["rich"]
    origin.delete(1)
    assert "9 unchanged, 1 deleted" in mirror(home, origin, "--full").stdout
    assert (held(home), rich()) == (offered(origin), 4)


def test_added_values_reach_every_record_also_when_they_are_edited(home, origin):
    mirror(home, origin, "--add", "rights=Open")
    home.run("sources", "edit", "far", "--add", "rights=Closed")
    assert "10 changed" in home.run("sources", "run", "far").stdout
    assert home.ask("ListRecords", metadataPrefix="oai_dc").texts("//dc:rights") == ["Closed"] * 10

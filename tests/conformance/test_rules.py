"""Each rule fails for a server that breaks it, and for no correct one."""

import random
import re
from pathlib import Path

import pytest

from invenio_oaiserver.conformance.rules import Rule
from tests.conformance.repository import Item, Repository, now, sample_items
from tests.support.xsd import check_response

DAYS = "YYYY-MM-DD"


def rules(report, level="failure"):
    return {finding.rule.slug for finding in report.findings if finding.level == level}


def swap(pattern, replacement, **when):
    """Rewrite the responses to requests that have the arguments ``when``."""

    def alter(exchange):
        if when.items() <= exchange.arguments.items():
            exchange.text = re.sub(pattern, replacement, exchange.text)

    return {"alter": alter}


def http(condition=lambda exchange: True, **changes):
    return {"alter": lambda exchange: condition(exchange) and vars(exchange).update(changes)}


def fault(name, **settings):
    return {"repository": lambda: Repository(name, **settings)}


def with_item(*values, **settings):
    return fault("", items=[*sample_items(), Item(*values)], **settings)


def is_post(exchange):
    return exchange.method == "POST"


def is_error(exchange):
    return "<error" in exchange.text


def is_sets(exchange):
    return exchange.arguments == {"verb": "ListSets"}


def declare_entity(exchange):
    exchange.text = exchange.text.replace("?>", '?><!DOCTYPE x [<!ENTITY e "Sample">]>', 1)
    exchange.text = exchange.text.replace(">Sample<", ">&e;<")


OLD = "2020-01-11T12:30:00Z"
ERROR = '<error code="badVerb"/>'
# Only two items share a datestamp, and the first page ends between them.
LONG_LIST = [
    Item(f"{1900 + n - (n == 4)}-01-01T00:00:00Z", f"oai:example.org:{n:03}") for n in range(80)
]
NO_VERB = Repository().answer([])

# The name of the case: the rules that fail, and the server.
FAILURES = {
    "POST not allowed": ("post", http(is_post, status=405, text="No")),
    "POST loses its body": ("post base-url", http(is_post, text=NO_VERB)),
    "cut off": ("answer", http(is_sets, headers={"Content-Length": "99999"})),
    "served as HTML": ("content-type", http(headers={"Content-Type": "text/html"})),
    "crashes on errors": ("http-status", http(is_error, status=500, text="Oops")),
    "503 without Retry-After": ("http-status", http(is_sets, status=503, text="Busy")),
    "always gzip": ("compression", http(encoding="gzip")),
    "bad gzip": ("compression", http(lambda e: e.encoding == "gzip", chunks=[b"plain"])),
    "gzip cut off": ("compression", http(lambda e: e.encoding == "gzip", chunks=[b"\x1f\x8b"])),
    "no namespace": ("structure", swap("<setName>", '<setName xmlns="">')),
    "no such day": ("datestamp", swap("01-13T", "02-31T")),
    "control character": ("xml", swap("Report oai:example.org:010", "\x0b")),
    "Latin-1": ("xml", swap("UTF-8", "ISO-8859-1")),
    "own entity": ("xml", {"alter": declare_entity}),
    "unescaped echo": ("xml", swap("&lt;", "<")),
    "another root": ("root", http(text="<feed/>")),
    "own schema": ("root", swap("OAI-PMH.xsd", "ours.xsd")),
    "responseDate without Z": ("response-date", swap("Z</responseDate", "</responseDate")),
    "responseDate in local time": ("response-date", fault("local time")),
    "no echo": ("request-echo", swap("<request [^>]*>", "<request>")),
    "echo of a bad request": ("request-echo", swap("<request>", '<request verb="Identify">')),
    "no set name": ("structure", swap("<setName>.*?</setName>", "")),
    "markup in a name": ("structure", swap(">Sample<", "><b>Sample</b><")),
    "wrong error code": ("error-code", swap("badResumptionToken", "noRecordsMatch")),
    "takes seconds at day granularity": ("error-code", fault("takes seconds", granularity=DAYS)),
    "unknown format is no item": (
        "error-code",
        swap("cannotDisseminateFormat", "idDoesNotExist", verb="GetRecord"),
    ),
    "empty set is an error": ("error-code", swap("noRecordsMatch", "noSetHierarchy", set="empty")),
    "Identify refused": ("identify", swap("(<request)[^>]*(.*)<Identify>.*y>", rf"\1\2{ERROR}")),
    "old protocol": ("identify", swap(">2.0<", ">1.1<")),
    "bad e-mail address": ("identify", swap("oai@example.org", "root@localhost")),
    "bad deletedRecord": ("identify", swap("persistent", "yes")),
    "bad granularity": ("identify", swap("YYYY-MM-DDThh:mm:ssZ", "seconds")),
    "coarse earliestDatestamp": ("identify", swap("T08:00:00Z</earliest", "</earliest")),
    "baseURL from behind the proxy": ("base-url", swap("/oai</baseURL", "/inner</baseURL")),
    "request from behind the proxy": ("base-url", swap("/oai</request", "/inner</request")),
    "repository identifier": ("oai-identifier", swap(">example.org<", ">localhost<")),
    "two oai-identifiers": ("oai-identifier", swap("<description>.*</description>", r"\g<0>" * 2)),
    "oai-identifier namespace": ("oai-identifier", swap("2.0/oai-identifier", "3/oai-identifier")),
    "earliest ignores deletions": ("earliest-datestamp", fault("earliest is live")),
    "identifier is no URI": ("identifier", with_item(OLD, "17")),
    "datestamp with an offset": ("datestamp", swap("(13T12:30:00)Z", r"\1+01:00")),
    "datestamp in local time": ("datestamp", with_item(now(hours=9), "oai:example.org:new")),
    "GetRecord has no sets": ("same-header", swap("<setSpec>.*</setSpec>", "", verb="GetRecord")),
    "deletions denied": ("deleted", swap("persistent", "no")),
    "live without metadata": ("deleted", swap("<metadata>.*?</metadata>", "")),
    "deleted with metadata": ("deleted", swap("<header>", '<header status="deleted">')),
    "unknown status": ("deleted", swap("<header>", '<header status="live">')),
    "no oai_dc": ("dublin-core", swap("<metadataFormat><metadataPrefix>oai_dc.*?Format>", "")),
    "item without oai_dc": (
        "dublin-core",
        swap("<metadataFormat>.*?</metadataFormat>(?=<m)", "", identifier="oai:example.org:001"),
    ),
    "wrong namespace": ("metadata", swap('<mods xmlns="', '<mods xmlns="x')),
    "no schema location": ("metadata", swap('(<dc [^ ]*) xsi:schemaLocation="[^"]*"', r"\1")),
    "GetRecord forgets deletions": ("get-record", fault("forgets deletions")),
    "GetRecord gives another": ("get-record", swap(":001</id", ":002</id", verb="GetRecord")),
    "space in a set spec": ("set-spec", fault("", sets=("a", "a:b", "ab", "c", "d e"))),
    "set not listed": ("set-listed", fault("", sets=("a", "a:b", "ab"))),
    "takes ab for a": ("set-members", fault("takes ab for a")),
    "header names one set": ("set-members", fault("names one set")),
    "parent omits children": ("set-complete", fault("omits children")),
    "ignores from": ("date-range", fault("ignores from")),
    "until drops its day": ("date-inclusive", fault("until drops its day")),
    "from is exclusive": ("date-inclusive", fault("from is exclusive")),
    "token never works": ("token-accepted", fault("token never works")),
    "token forgets its set": ("token-selection", fault("token forgets set")),
    "token forgets its dates": ("token-selection", fault("token forgets until")),
    "token works once": ("token-reuse", fault("token works once")),
    "cursor starts at 1": ("token-attributes", swap('cursor="0"', 'cursor="1"')),
    "expired token": ("token-attributes", swap('(expirationDate=")....', r"\g<1>2001")),
    "bad expirationDate": ("token-attributes", swap('(expirationDate=")....', r"\1")),
    "empty last page": ("empty-page structure", fault("empty last page")),
    "error for last page": ("empty-page", fault("error for last page")),
    "no empty token": ("last-page", swap("<resumptionToken [^>]*/>", "")),
    "repeats ties": ("repeated", fault("repeats ties")),
    "skips ties": ("lost empty-page", fault("skips ties")),
    "skips ties in a long list": ("lost", fault("skips ties", items=LONG_LIST)),
}
WARNINGS = {
    "errors with status 422": ("http-status", http(is_error, status=422)),
    "slow clock": ("response-date", fault("slow clock")),
    "token on only page": ("last-page", fault("token on only page")),
    "wrong size": ("token-attributes", swap('Size="12"', 'Size="13"')),
}
CORRECT = {
    "usual": {},
    "empty": {"items": []},
    "empty without sets": {"items": [], "sets": ()},
    "no sets": {"items": [Item(OLD, "oai:example.org:1")], "sets": ()},
    "only deletions": {"items": sample_items(1)},
    "day granularity": {"granularity": DAYS},
    "one item a page": {"page_size": 1},
    "one page": {"page_size": 100},
    "year 1": {"items": [Item("0001-01-01T00:00:00Z", "oai:example.org:1")]},
    "identifier to escape": {"items": [Item(OLD, "oai:example.org:a&b=c+d%20{é}")]},
}


def check(run, server):
    return run(server.get("repository", Repository)(), server.get("alter", lambda exchange: None))


@pytest.mark.parametrize("case", FAILURES)
def test_fault_fails_its_rule(run, case):
    expected, server = FAILURES[case]
    assert rules(check(run, server)) == set(expected.split())


@pytest.mark.parametrize("case", WARNINGS)
def test_what_the_specification_tolerates_is_a_warning(run, case):
    expected, server = WARNINGS[case]
    report = check(run, server)
    assert (rules(report), rules(report, "warning")) == (set(), {expected})


def test_every_rule_has_a_faulty_server():
    tripped = {slug for expected, _ in FAILURES.values() for slug in expected.split()}
    assert tripped == {rule.slug for rule in Rule}


def test_every_rule_is_in_the_manual():
    page = (Path(__file__).parents[2] / "docs" / "checking.rst").read_text()
    listed = re.findall(r"^``([a-z-]+)`` +([\d.]+) +(.+)$", page, re.MULTILINE)
    assert listed == [(rule.slug, rule.section, rule.text) for rule in Rule]


@pytest.mark.parametrize("case", CORRECT)
def test_correct_repository_has_no_finding(run, case):
    assert run(Repository(**CORRECT[case])).findings == []


def test_correct_repository_is_valid_by_the_official_schemas(run):
    responses = []
    run(alter=lambda exchange: responses.append(exchange.text))
    assert len([check_response(text.encode()) for text in responses]) > 50


def test_notice_that_an_item_left_a_set_is_no_finding(run):
    notice = '<header status="deleted"><identifier>oai:example.org:005</identifier>'
    notice += f"<datestamp>{OLD}</datestamp><setSpec>ab</setSpec></header>"
    assert check(run, swap("<ListIdentifiers>", rf"\g<0>{notice}", set="ab")).findings == []


@pytest.mark.parametrize("granularity", [DAYS, "YYYY-MM-DDThh:mm:ssZ"])
@pytest.mark.parametrize("rate", [0.05, 0.3, 1])
@pytest.mark.parametrize("seed", range(3))
def test_changing_repository_has_no_failure(run, granularity, rate, seed):
    repository = Repository(items=sample_items(24), granularity=granularity)
    items, chance = repository.items, random.Random(seed)

    def change(exchange):
        if chance.random() < rate:
            index = chance.randrange(len(items))
            identifier = items.pop(index).identifier
            if chance.random() < 0.2:  # one goes without trace, and another comes
                identifier = f"oai:example.org:{chance.random()}"
            sets = tuple(chance.sample(repository.sets, chance.randrange(3)))
            items.append(Item(now(), identifier, sets, deleted=chance.random() < 0.2))

    report = run(repository, change)
    assert rules(report) == set()
    assert rate < 1 or rules(report, "warning")


def test_fault_in_old_records_fails_while_others_change(run):
    repository = Repository("omits children")
    busy = repository.items[-1]
    report = run(repository, lambda exchange: setattr(busy, "datestamp", now()))
    assert rules(report) == {"set-complete"}

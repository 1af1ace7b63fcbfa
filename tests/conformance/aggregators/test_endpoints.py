"""``oaiserver check --for`` on an endpoint: its own rules, the choice of format, and the report."""

import json
import re
from importlib import import_module
from pathlib import Path

import pytest
from click.testing import CliRunner

from invenio_oaiserver.cli.check import check
from invenio_oaiserver.conformance import harvest
from invenio_oaiserver.conformance.aggregators import PROFILES
from invenio_oaiserver.conformance.aggregators.profile import RecordRule
from invenio_oaiserver.crosswalks.content_models.prefixes import NAMESPACES
from tests.conformance.aggregators.samples import PAGE, PREFIXES, Collection
from tests.conformance.aggregators.test_record_rules import IN_A_RESPONSE
from tests.conformance.repository import now

PROVENANCE = f"""<about><provenance xmlns="{NAMESPACES["provenance"]}">
<originDescription harvestDate="2020-01-01" altered="false"><baseURL>https://example.com</baseURL>
<identifier>oai:example.com:1</identifier><datestamp>2019-01-01</datestamp>
<metadataNamespace>urn:x</metadataNamespace></originDescription></provenance></about>"""


@pytest.fixture
def invoke(serve, monkeypatch, waits):
    monkeypatch.setattr(import_module("invenio_oaiserver.cli.check"), "_wait", waits.append)

    def run(profile, repository, *options, alter=None):
        url = serve(repository, alter or (lambda exchange: None))
        arguments = [url, "--for", profile.partition("-")[0], *options]
        return CliRunner().invoke(check, arguments, catch_exceptions=False)

    return run


@pytest.fixture
def report(invoke):
    """The aggregator's part of the JSON report, with its findings by rule."""

    def run(profile, repository, *options, alter=None):
        result = invoke(profile, repository, "--json", *options, alter=alter)
        whole = json.loads(result.stdout)
        found = whole["aggregator"]
        is_blocked = any(each["level"] == "blocking" for each in found["findings"])
        assert (result.exit_code, whole["passed"]) == (int(is_blocked), not is_blocked)
        return found | {"findings": {each["rule"]: each for each in found["findings"]}}

    return run


def rewrite(pattern, replacement, **arguments):
    def alter(exchange):
        if arguments.items() <= exchange.arguments.items():
            exchange.text = re.sub(pattern, replacement, exchange.text)

    return alter


def refuse_post(exchange):
    if exchange.method == "POST":
        exchange.status, exchange.text = 405, "No"


def to_localhost(exchange):
    if exchange.path.startswith("/oai"):
        port = re.search(r"127\.0\.0\.1:(\d+)", exchange.text)[1]
        exchange.status = 302
        exchange.headers["Location"] = f"http://localhost:{port}/other{exchange.path}"


PAGED = {"count": 101}
WRONG_TYPE = {"alter": lambda exchange: exchange.headers.update({"Content-Type": "text/plain"})}

# The rule, the profile, and how the endpoint differs from a good one.
CASES = [
    *(("harvest", name, {"page_size": 1, "fault": "token never works"}) for name in PROFILES),
    *(("records", name, {"count": 0}) for name in PROFILES),
    *(("protocol", name, WRONG_TYPE) for name in PROFILES),
    *(
        ("lacks-format", name, {"lacking": (1,)})
        for name, profile in PROFILES.items()
        if profile.lacking_rule
    ),
    *(
        ("format", name, {"alter": rewrite("<(metadataPrefix|metadataNamespace)>", r"\g<0>x")})
        for name in PROFILES
    ),
    *(
        ("provenance", name, {"about": PROVENANCE.replace(' altered="false"', "")})
        for name in ("openaire-4", "openaire-3")
    ),
    ("prefix", "openaire-4", {"prefix": "oaire"}),
    ("prefix", "openaire-data", {"prefix": "datacite"}),
    ("set", "openaire-3", {"sets": ("OpenAIRE",)}),
    ("set", "openaire-data", {"sets": ()}),
    ("post", "base", {"alter": refuse_post}),
    ("valid-responses", "base", {"alter": rewrite("<adminEmail>.*</adminEmail>", "")}),
    ("date-ranges", "base", {"fault": "ignores from"}),
    ("list-size", "base", {**PAGED, "alter": rewrite('Size="101"', 'Size="100"')}),
    ("schema-address", "base", {"alter": rewrite("oai_dc.xsd", "gone.xsd")}),
    ("page-size", "base", {"page_size": 2}),
    ("page-size", "base", {"count": 501, "page_size": 501}),
    ("token-size", "base", {**PAGED, "alter": rewrite(r'completeListSize="\d+"', "")}),
    ("token-expiry", "base", {**PAGED, "alter": rewrite('expirationDate="[^"]+"', "")}),
    (
        "token-expiry",
        "base",
        {**PAGED, "alter": rewrite('(expirationDate=")[^"]+', rf"\g<1>{now(hours=22)}")},
    ),
    ("deletions", "base", {"alter": rewrite(">persistent<", ">no<")}),
    ("redirect", "base", {"alter": to_localhost}),
    ("own-link", "base", {"edits": {n: [(PAGE, "https://example.org/")] for n in (0, 2)}}),
    ("identifier", "dpla", {"alter": rewrite("oai:example.org:0001", "")}),
    (
        "get-record",
        "europeana",
        {
            "alter": rewrite(
                "(?s)<GetRecord>.*</GetRecord>", '<error code="badArgument"/>', metadataPrefix="edm"
            )
        },
    ),
]


@pytest.mark.parametrize("profile", PROFILES)
def test_good_endpoint_keeps_every_rule(report, profile):
    found = report(profile, Collection.of(profile, 101, about=PROVENANCE))
    assert (found["profile"], found["prefix"]) == (profile, PREFIXES[profile])
    assert (found["findings"], found["records"], found["complete"]) == ({}, 101, True)
    assert "our reading of the published rules" in found["notes"][-1]


@pytest.mark.parametrize(
    ("slug", "profile", "options"), CASES, ids=[f"{c[1]} {c[0]}" for c in CASES]
)
def test_faulty_endpoint_breaks_the_rule(report, slug, profile, options):
    options = dict(options)
    alter = options.pop("alter", None)
    found = report(profile, Collection.of(profile, **options), alter=alter)
    assert found["profile"] == profile
    assert set(found["findings"]) - {"protocol", "page-size"} | {slug} == {slug}
    assert slug in found["findings"]


@pytest.mark.parametrize("profile", PROFILES)
def test_every_rule_has_a_source_advice_a_name_of_its_own_and_a_case_that_breaks_it(profile):
    rules = PROFILES[profile].all_rules
    assert all(rule.source and rule.advice for rule in rules)
    assert len({rule.slug for rule in rules}) == len(rules)
    wanted = {rule.slug for rule in rules[1:] if not isinstance(rule, RecordRule)}
    wanted |= {slug for name, slug in IN_A_RESPONSE if name == profile}
    assert {slug for slug, name, _ in CASES if name == profile} == wanted


@pytest.mark.parametrize(
    ("profile", "level"), [("openaire-4", "blocking"), ("base", "advice"), ("dpla", "advice")]
)
def test_fault_that_stops_no_harvest_blocks_only_where_the_whole_protocol_is_asked_for(
    report, profile, level
):
    found = report(profile, Collection.of(profile), **WRONG_TYPE)
    assert found["findings"]["protocol"]["level"] == level


@pytest.mark.parametrize(
    ("profile", "prefix"),
    [("europeana", "oai_edm"), ("europeana", "museum"), ("dpla", "dcq"), ("openaire-4", "oaire")],
)
def test_format_is_found_by_its_namespace(report, profile, prefix):
    found = report(profile, Collection.of(profile, prefix=prefix))
    assert (found["prefix"], found["records"], found["blocked"]) == (prefix, 3, 0)


def test_edm_is_preferred_to_other_rdf(report):
    repository = Collection.of("europeana", prefix="a_rdf", also=["europeana"])
    assert report("europeana", repository)["prefix"] == "edm"


def test_dpla_reads_simple_dublin_core_if_there_is_nothing_better(report):
    found = report("dpla", Collection.of("base"))
    assert (found["prefix"], found["findings"]["data-provider"]["records"]) == ("oai_dc", 3)


@pytest.mark.parametrize(
    ("also", "sets", "options", "profile", "reason"),
    [
        ([], (), [], "openaire-4", "they are the current ones"),
        (["openaire-4"], ("openaire",), [], "openaire-4", "the endpoint offers oai_openaire"),
        (["openaire-data"], ("openaire",), [], "openaire-3", "the endpoint has the set openaire"),
        (["openaire-data"], (), [], "openaire-data", "the endpoint offers oai_datacite"),
        (
            ["openaire-data", "openaire-4"],
            ("openaire_data",),
            ["--set", "openaire_data"],
            "openaire-data",
            "the set openaire_data was asked for",
        ),
    ],
)
def test_openaire_profile_follows_what_is_offered(report, also, sets, options, profile, reason):
    found = report(profile, Collection.of("base", also=also, sets=sets), *options)
    assert found["profile"] == profile
    assert f"as {reason}" in found["notes"][0]


@pytest.mark.parametrize(
    ("profile", "options"), [("openaire-3", []), ("dpla", ["--set", "openaire"])]
)
def test_only_live_records_of_the_set_are_tested(report, profile, options):
    repository = Collection.of(
        profile, 5, sets=("openaire",), edits={1: ["dc:title"]}, lacking=(1,)
    )
    repository.items[1].sets, repository.items[2].deleted = (), True
    found = report(profile, repository, *options)
    assert (found["set"], found["records"], found["findings"]) == ("openaire", 3, {})


def test_sample_is_the_first_pages_and_all_is_all(report, monkeypatch):
    monkeypatch.setattr(harvest, "SAMPLE_ENTRIES", 10)
    edits = {n: ["dc:title"] for n in range(7, 30)}
    repository = Collection.of("dpla", 30, page_size=5, edits=edits)
    sample, whole = report("dpla", repository), report("dpla", repository, "--all")
    assert (sample["records"], sample["complete"], sample["blocked"]) == (10, False, 3)
    assert "Only the first 10 records were tested; --all tests all." in sample["notes"]
    assert (whole["records"], whole["complete"], whole["blocked"]) == (30, True, 23)
    title = whole["findings"]["title"]
    assert (title["records"], len(title["examples"])) == (23, 5)


@pytest.mark.parametrize(
    ("lacking", "options", "sizes", "count", "estimate"),
    [
        (range(0, 30, 3), ["--all"], True, 10, False),
        (range(0, 30, 3), [], True, 10, True),
        (range(0, 30, 3), [], False, 4, True),
        (range(25, 30), [], True, 5, True),
        (range(30), ["--all"], True, 30, False),
    ],
)
def test_items_that_lack_the_format_are_counted(
    report, monkeypatch, lacking, options, sizes, count, estimate
):
    monkeypatch.setattr(harvest, "SAMPLE_ENTRIES", 10)
    repository = Collection.of("europeana", 30, page_size=5, lacking=lacking)
    alter = None if sizes else rewrite(r'completeListSize="\d+"', "")
    found = report("europeana", repository, *options, alter=alter)
    finding = found["findings"]["lacks-format"]
    assert (found["lacking"], finding["records"], finding["estimate"]) == (count, count, estimate)
    named = [each["identifier"] for each in finding["examples"] if each["identifier"]]
    assert all(int(identifier[-4:]) in lacking for identifier in named)


def test_item_that_comes_later_in_the_other_list_does_not_count_as_lacking(report, monkeypatch):
    class OtherOrder(Collection):
        def select(self, state):
            found = super().select(state)
            if state["metadataPrefix"] == "oai_dc":
                return found
            return [(key, self.items[-1 - self.items.index(item)]) for key, item in found]

    monkeypatch.setattr(harvest, "SAMPLE_ENTRIES", 10)
    assert report("dpla", OtherOrder.of("dpla", 30, page_size=5))["findings"] == {}


def test_tokens_that_loop_end_the_harvest(report):
    class Looping(Collection):
        def resume(self, arguments):
            state = super().resume(arguments)
            return state | {"after": [], "cursor": 0} if state["cursor"] == 4 else state

    found = report("dpla", Looping.of("dpla", 9, page_size=2), "--all")
    assert found["records"] == 4
    assert "goes round in a circle" in found["findings"]["harvest"]["examples"][0]["detail"]


def test_page_that_fails_is_retried_and_what_came_before_is_reported(report, waits):
    def alter(exchange):
        if "oai_qdc:" in exchange.text and 'cursor="2"' in exchange.text:
            exchange.status, exchange.text = 500, "Sorry"

    found = report("dpla", Collection.of("dpla", page_size=2, edits={0: ["dc:title"]}), alter=alter)
    assert (list(found["findings"]), found["records"], waits) == (["harvest", "title"], 2, [2, 4])
    assert found["findings"]["harvest"]["examples"][0]["detail"].startswith("status 500 (GET ")


def test_address_of_a_web_page_is_one_blocking_fault(report):
    found = report("openaire-4", Collection.of("base"), alter=rewrite("(?s).+", "<html></html>"))
    assert found["findings"]["harvest"]["level"] == "blocking"
    assert "format" not in found["findings"]


def test_text_report_says_what_is_wrong_where_and_what_to_do(invoke):
    edits = {1: ["dc:source", (">Image<", ">\u202eodd&#10;forged<")], 2: ["dc:source"]}
    result = invoke("dpla", Collection.of("dpla", 4, edits=edits, lacking=(3,)))
    assert result.exit_code == 1
    for text in (
        "passed: 0 failures",
        "BLOCKING data-provider (2 records): A record names the institution that holds the item",
        "\n  oai:example.org:0001: it has none\n  oai:example.org:0002: it has none\n  What to do:",
        "OAISERVER_RECORD_DEFAULTS",
        "  Source: DPLA's ingestion3",
        "ADVICE type (1 record)",
        "  oai:example.org:0003: Refused.\n",
        "not the aggregator's verdict.\nDPLA: not ready. 1 blocking fault, 2 pieces of advice, "
        "3 records in oai_qdc, 2 of them blocked; the format is lacking for 1 item.\n",
    ):
        assert text in result.output
    assert "\u202e" not in result.output
    assert "\nforged" not in result.output


def test_links_of_records_are_not_followed(report, serve):
    repository, paths = Collection.of("base"), []
    repository.edits = {0: [(PAGE, serve(repository).replace("/oai", "/page"))]}
    report("base", repository, alter=lambda exchange: paths.append(exchange.path[:4]))
    assert set(paths) == {"/oai"}


@pytest.mark.parametrize("options", [["--all"], ["--set", "a"]])
def test_choice_of_records_needs_an_aggregator(serve, options):
    result = CliRunner().invoke(check, [serve(), *options])
    assert result.exit_code == 2
    assert "for --for" in result.output


def test_every_rule_is_in_the_docs():
    page = (Path(__file__).parents[3] / "docs" / "aggregator-rules.rst").read_text()
    for profile in PROFILES.values():
        section = re.split(r"\n.+\n---+\n", page.partition(f"\n{profile.title}\n---")[2])[0]
        rows = re.findall(r"``(\S+)``\n +- (\w+)\n +- ((?:.+\n)+?)(?=   \*|\n|\Z)", section)
        listed = {(slug, level, " ".join(text.split())) for slug, level, text in rows}
        assert listed == {(rule.slug, rule.level, rule.requirement) for rule in profile.all_rules}

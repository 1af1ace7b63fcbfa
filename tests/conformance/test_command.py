"""``oaiserver check`` as an operator sees it."""

import json

import pytest
from click.testing import CliRunner

from invenio_oaiserver.cli.check import check
from tests.conformance.repository import Repository


def invoke(*arguments):
    return CliRunner().invoke(check, arguments, catch_exceptions=False, color=True)


def test_correct_endpoint_passes(serve):
    url = serve()
    result = invoke(url)
    assert result.exit_code == 0
    assert result.output.startswith(f"{url} passed: 0 failures, 0 warnings, ")


def test_warning_alone_exits_with_zero(serve):
    result = invoke(serve(Repository("slow clock")))
    assert result.exit_code == 0
    assert "passed: 0 failures, 1 warning, " in result.output


def test_failure_names_the_request_the_rule_and_the_section(serve):
    url = serve(Repository("omits children"))
    result = invoke(url)
    assert result.exit_code == 1
    assert "set-complete (section 2.7.2): A set lists all of its items" in result.output
    assert f"  GET {url}?verb=ListIdentifiers&metadataPrefix=oai_dc&set=a\n" in result.output


def test_web_page_is_called_that_and_not_broken_xml(serve):
    def alter(exchange):
        exchange.text = "<!DOCTYPE html>\n<title>Our library</title><p>Welcome<br>"

    result = invoke(serve(alter=alter))
    assert result.exit_code == 1
    assert "this is a web page; a base URL often ends in /oai2d" in result.output


def test_json_report(serve):
    url = serve(Repository("forgets deletions"))
    result = invoke(url, "--json")
    report = json.loads(result.stdout)
    assert (result.exit_code, report["url"], report["passed"]) == (1, url, False)
    assert report["findings"] == [
        {
            "level": "failure",
            "rule": "get-record",
            "section": "4.1",
            "requirement": "GetRecord gives a listed item in each of its formats.",
            "request": f"GET {url}?verb=GetRecord&identifier=oai%3Aexample.org%3A000"
            "&metadataPrefix=oai_dc",
            "detail": "asking for oai:example.org:000 (deleted, 2019-06-01T08:00:00Z, sets: a) "
            "as oai_dc gave idDoesNotExist",
        }
    ]


@pytest.mark.parametrize("options", [[], ["--json"]])
def test_text_from_the_server_cannot_steer_the_terminal(serve, options):
    def alter(exchange):
        exchange.headers["Content-Encoding"] = "\x1b]0;title\x07"
        exchange.text = exchange.text.replace("badVerb", "\x9b2j\u202e&#10;forged")

    output = invoke(serve(alter=alter), *options).output
    assert "title" in output
    assert "forged" in output
    assert not any(text in output for text in ("\x1b]", "\x07", "\x9b", "\u202e", "\nforged"))


@pytest.mark.parametrize(
    "suffix", ["?verb=Identify", "#top", " x", "é"], ids=["query", "fragment", "space", "accent"]
)
def test_address_that_is_no_base_url_is_refused(serve, suffix):
    result = invoke(serve() + suffix)
    assert result.exit_code == 2
    assert "Invalid value for URL" in result.output


@pytest.mark.parametrize("start", ["", "ftp://", "http://user:secret@", "http://["])
def test_address_that_is_not_plain_http_is_refused(serve, start):
    result = invoke(serve().replace("http://", start))
    assert result.exit_code == 2
    assert "is not an http or https address" in result.output

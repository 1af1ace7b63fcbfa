"""The settings that choose a parser, and the translation of a cluster's failures."""

import pytest

from invenio_oaiserver.errors import PatternError, SettingError, UnavailableError

engine = pytest.importorskip("invenio_search.engine", reason="needs a search client library")

from invenio_oaiserver.backends.search.failures import cluster_errors, whole  # noqa: E402
from invenio_oaiserver.backends.search.queries import parse_pattern  # noqa: E402

pytestmark = pytest.mark.second_env

GRAMMAR = {"OAISERVER_QUERY_PARSER": "invenio_query_parser.parser:Main"}
TO_TREE = "invenio_query_parser.walkers.pypeg_to_ast:PypegConverter"
TO_QUERY = "invenio_query_parser.contrib.elasticsearch.walkers.dsl:ElasticSearchDSL"


@pytest.mark.parametrize("parser", [None, engine.dsl.Q, f"{engine.dsl.__name__}:Q"])
def test_default_parser_gives_a_query_string(parser):
    config = {"OAISERVER_QUERY_PARSER": parser, "OAISERVER_QUERY_PARSER_FIELDS": []}
    assert parse_pattern("a:b", config).to_dict() == {"query_string": {"query": "a:b"}}


def test_parser_gets_the_fields_if_there_are_any():
    def parser(kind, **arguments):
        assert kind == "query_string"
        return engine.dsl.Q("multi_match", **arguments)

    config = {"OAISERVER_QUERY_PARSER": parser, "OAISERVER_QUERY_PARSER_FIELDS": ["title"]}
    expected = {"multi_match": {"query": "b", "fields": ["title"]}}
    assert parse_pattern("b", config).to_dict() == expected


@pytest.mark.parametrize("walkers", [None, TO_TREE, [TO_TREE], [TO_TREE, TO_QUERY]])
def test_older_grammar_ends_in_a_query_whatever_its_last_walker(walkers):
    query = parse_pattern("title:higgs", GRAMMAR | {"OAISERVER_QUERY_WALKERS": walkers})
    assert query.to_dict() == {"multi_match": {"query": "higgs", "fields": ["title"]}}


def test_older_grammar_refuses_what_it_cannot_read():
    with pytest.raises(PatternError, match="syntax error"):
        parse_pattern("/higgs/", GRAMMAR)


@pytest.mark.parametrize("parser", ["no_such_module:parser", ":parser", 7])
def test_unusable_parser_is_blamed_on_its_setting(parser):
    with pytest.raises(SettingError, match="OAISERVER_QUERY_PARSER"):
        parse_pattern("higgs", {"OAISERVER_QUERY_PARSER": parser})


@pytest.mark.parametrize(
    "error",
    [
        engine.search.ConnectionError("N/A", "refused", OSError()),
        engine.search.ConnectionTimeout("TIMEOUT", "slow", OSError()),
        engine.search.TransportError(429, "circuit_breaking_exception", {}),
        engine.search.TransportError(503, "search_phase_execution_exception", {}),
        engine.search.RequestError(400, "index_closed_exception", {}),
        engine.search.AuthorizationException(403, "cluster_block_exception", {}),
        engine.search.SerializationError('{"hits', ValueError()),
    ],
    ids=lambda error: type(error).__name__,
)
def test_cluster_that_cannot_answer_is_unavailable(error):
    with pytest.raises(UnavailableError), cluster_errors():
        raise error


@pytest.mark.parametrize("status", [400, 404])
def test_wrong_request_is_not_taken_for_an_outage(status):
    with pytest.raises(engine.search.TransportError), cluster_errors():
        raise engine.search.TransportError(status, "wrong", {})


@pytest.mark.parametrize(
    "response",
    [
        {"timed_out": True, "hits": {}},
        {"hits": {}, "_shards": {"total": 2, "successful": 1, "failed": 1}},
        {"hits": {}, "_shards": {"total": 2, "successful": 1, "failed": 0}},
    ],
)
def test_partial_answer_is_unavailable(response):
    with pytest.raises(UnavailableError):
        whole(response)


def test_write_is_whole_without_its_unassigned_replica():
    response = {"result": "created", "_shards": {"total": 2, "successful": 1, "failed": 0}}
    assert whole(response) is response

"""The settings that choose a parser."""

import pytest

from invenio_oaiserver.errors import PatternError, SettingError

engine = pytest.importorskip("invenio_search.engine", reason="needs a search client library")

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

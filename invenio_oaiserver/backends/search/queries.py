"""Turn a set's pattern into a query, by the parser that the app has chosen."""

from collections.abc import Mapping, Sequence
from typing import Any

from invenio_search.engine import dsl

from ...core.setting_values import imported, listed
from ...errors import PatternError, SettingError

_PARSER = "OAISERVER_QUERY_PARSER"
_WALKERS = "OAISERVER_QUERY_WALKERS"


def parse_pattern(pattern: str, config: Mapping[str, Any]) -> dsl.query.Query:
    """Give the query that `OAISERVER_QUERY_PARSER` makes of a pattern.

    Raise `PatternError` if the parser rejects it. The default parser rejects nothing.
    """
    parser = imported(config.get(_PARSER) or dsl.Q, _PARSER)
    fields = listed(config.get("OAISERVER_QUERY_PARSER_FIELDS"))
    if isinstance(parser, type) and hasattr(parser, "grammar"):
        walkers = [imported(walker, _WALKERS) for walker in listed(config.get(_WALKERS))]
        return _by_grammar(pattern, parser, walkers, fields)
    if not callable(parser):
        raise SettingError(f"{_PARSER} is {parser!r}; give a callable or its import string.")
    try:
        query = parser("query_string", query=pattern, **({"fields": fields} if fields else {}))
    except (SyntaxError, ValueError) as error:
        raise PatternError(f"The pattern has a syntax error: {error}") from error
    return dsl.Q(query)


def _by_grammar(
    pattern: str, grammar: type, walkers: Sequence[Any], fields: list[str]
) -> dsl.query.Query:
    # Only apps that name a grammar have these packages.
    import pypeg2
    from invenio_query_parser.contrib.elasticsearch.walkers.dsl import ElasticSearchDSL
    from invenio_query_parser.walkers.pypeg_to_ast import PypegConverter

    try:
        tree = pypeg2.parse(pattern, grammar, whitespace="")
        for walker in walkers or [PypegConverter]:
            tree = tree.accept(walker() if isinstance(walker, type) else walker)
        if not isinstance(tree, dsl.query.Query):
            # The walker's own default, the field `_all`, left Elasticsearch in version 7.
            tree = tree.accept(ElasticSearchDSL({None: fields or ["*"]}))
    except RecursionError as error:
        raise PatternError("The pattern is too long or too deep for its grammar.") from error
    except (SyntaxError, RuntimeError) as error:
        raise PatternError(f"The pattern has a syntax error: {error}") from error
    return tree

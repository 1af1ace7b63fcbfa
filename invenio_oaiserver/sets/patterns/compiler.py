"""Turn a pattern into a condition, and refuse by name what only a cluster can evaluate."""

import re

from ...errors import PatternError
from .conditions import Between, Clauses, Condition, Exists, Phrase, Term, Wildcard
from .fields import DATE_FIELDS, KEYWORD_FIELDS, KEYWORD_SUFFIX, UNINDEXED_FIELDS
from .syntax import ANY_FIELD, EXISTS, Group, Node, Occur, Range, Value, parse

_CLUSTER_FIELDS = frozenset(
    ("_id", "_index", "_type", "_routing", "_source", "_version", "_seq_no", "_field_names")
)
_DATE_MATH = re.compile(r"^now(?:$|[-+/])|\|\|")
_EVERYTHING = Clauses()
_NOTHING = Clauses(must_not=(_EVERYTHING,))


def compile_pattern(pattern: str) -> Condition:
    """Give the condition that a pattern states, or raise `PatternError`."""
    tree = parse(pattern)
    return _compile(tree) if tree.clauses else _NOTHING


def _compile(node: Node) -> Condition:
    if isinstance(node, Group):
        return _group(node)
    if node.field == EXISTS:
        if isinstance(node, Range) or node.kind not in ("term", "phrase") or node.slop is not None:
            raise _unsupported(f"{EXISTS} with anything but a field's name", "Name one field")
        return Exists(_searchable(node.text))
    if node.field != ANY_FIELD:
        _searchable(node.field)
    return _range(node) if isinstance(node, Range) else _value(node)


def _group(group: Group) -> Condition:
    clauses: dict[Occur, list[Condition]] = {occur: [] for occur in Occur}
    wordless: list[tuple[Occur, Value]] = []
    for occur, node in group.clauses:
        condition = _compile(node)
        clauses[occur].append(condition)
        if isinstance(node, Value) and _is_wordless(condition):
            wordless.append((occur, node))
    # A cluster drops a term with no word if any record of the index has the field, and else keeps
    # it. The result is certain only if the term is optional and another clause can match.
    positive = len(clauses[Occur.MAY]) + len(clauses[Occur.MUST])
    for occur, value in wordless:
        if occur is not Occur.MAY or positive <= len(wordless):
            raise _unsupported(
                f"a term with no word in it ({value.text!r} in {value.field!r})",
                f"Leave it out, or search {value.field + KEYWORD_SUFFIX!r}",
            )
    return Clauses(clauses[Occur.MUST], clauses[Occur.MAY], clauses[Occur.MUST_NOT])


def _is_wordless(condition: Condition) -> bool:
    return (
        isinstance(condition, Term)
        and not condition.words
        and condition.path not in (ANY_FIELD, *KEYWORD_FIELDS)
        and not condition.path.endswith(KEYWORD_SUFFIX)
    )


def _value(value: Value) -> Condition:
    if value.kind == "regexp":
        raise _unsupported(
            f"a regular expression ({value.text!r})", "Use wildcards, or write \\/ for a slash"
        )
    if value.kind == "wildcard":
        if value.text == "*":
            return _EVERYTHING if value.field == ANY_FIELD else Exists(value.field)
        if "\\u" in value.text.replace("\\\\", ""):
            raise _unsupported(
                f"a \\u escape beside a wildcard ({value.text!r})", "Type the character"
            )
        return Wildcard(value.field, value.text)
    if value.kind == "phrase":
        if value.slop not in (None, "", "0"):
            raise _unsupported(f"a proximity search ({value.text!r}~)", "Use a phrase, or AND")
        return Phrase(value.field, value.text)
    if value.slop is not None:
        raise _unsupported(f"a fuzzy search ({value.text!r}~)", "List the spellings with OR")
    return Term(value.field, value.text)


def _range(bounds: Range) -> Condition:
    if bounds.field == ANY_FIELD:
        raise _unsupported("a range with no field", "Name one, as in date:[1990 TO 1999]")
    for bound in (bounds.low, bounds.high):
        if bound and _DATE_MATH.search(bound):
            raise _unsupported(f"date arithmetic ({bound!r})", "Write the date out")
    return Between(bounds)


def _searchable(path: str) -> str:
    if "*" in path:
        raise _unsupported(f"a wildcard in a field's name ({path!r})", "List the fields with OR")
    if path in DATE_FIELDS or path in _CLUSTER_FIELDS:
        raise _unsupported(f"the index's own field {path!r}", "Use a field of the record")
    if path.partition(".")[0] in UNINDEXED_FIELDS:
        raise _unsupported(f"the unindexed field {path!r}", "Use a plain field, such as title")
    return path


def _unsupported(what: str, advice: str) -> PatternError:
    return PatternError(f"The database back end cannot evaluate {what}. {advice}.")

"""Rewriting a parsed pattern so that it runs, with the documented meaning, on a given index."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from typing import Any

from ....sets.patterns.fields import takes_bare_terms
from ....sets.patterns.syntax import ANY_FIELD, EXISTS, Range, Value, outline
from .mappings import Json

NOTHING: Json = {"match_none": {}}
EMPTY_FIELD = "_oaiset.nothing"  # mapped where queries are stored, and in no document

_MOST_CLAUSES = 1024
_FEW = 16  # words
_ON_MANY_FIELDS = ("query_string", "simple_query_string", "multi_match")
_ON_ONE_FIELD = frozenset(
    ("term", "terms", "range", "prefix", "wildcard", "regexp", "fuzzy", "match", "match_phrase")
)
_HOLD_QUERIES = ("must", "should", "filter", "must_not", "queries", "query", "positive", "negative")
_SPECIAL = re.compile(r'[\s+\-!():^\[\]"{}~*?\\/&|]|^(?=(?:AND|OR|NOT)$).')


@dataclass(frozen=True, slots=True)
class Target:
    """The facts about an index that the rewriting needs.

    A search takes an unmapped field as matching nothing. The percolator refuses it, and even the
    name `*`, unless an index setting says otherwise that cannot be changed on an open index.
    So a stored query names only fields that are in `types`.
    """

    bare_fields: Sequence[str] = ()  # empty: the index's own default fields
    types: Mapping[str, str] | None = None

    def has(self, name: str) -> bool:
        return self.types is None or "*" in name or name in self.types or name in ("_id", "_index")

    def has_values(self, name: str) -> bool:
        return self.has(name) and (self.types or {}).get(name) not in ("object", "nested")


def bare_fields(types: Mapping[str, str]) -> list[str]:
    """Name the fields that a term with no field searches."""
    names = set()
    for path in filter(takes_bare_terms, types):
        top, dot, _ = path.partition(".")
        if types[top] != "percolator" and "^" not in top:
            names.add(f"{top}.*" if dot else top)
    return sorted(names) or [EMPTY_FIELD]


def is_plain(query: Json) -> bool:
    """Tell whether a query runs, and means the same, whatever the mapping."""
    if list(query) != ["query_string"]:
        return False
    text = query["query_string"]["query"]
    return len(text) < _MOST_CLAUSES and not any(
        "*" in leaf.field and not _is_everything(leaf) for leaf in _leaves(text)
    )


def may_be_past_limit(query: Json) -> bool:
    """Tell whether a query could have too many clauses for a cluster that lowers that limit."""
    return not is_plain(query) or len(re.findall(r"\w+", query["query_string"]["query"])) > _FEW


def rewrite(query: Json, target: Target) -> Json:
    """Rewrite a query for an index. Raise `PatternError` for a query string that does not parse."""
    ((kind, body),) = query.items()
    if kind in _ON_MANY_FIELDS:
        return {kind: _rewrite_text_query(kind, body, target)}
    if kind in _ON_ONE_FIELD:
        names = body.keys() - {"boost", "_name"}
        return query if all(map(target.has_values, names)) else NOTHING
    if kind == "exists":
        return query if target.has(body["field"]) else NOTHING
    if kind == "nested" and not target.has(body["path"]):
        return NOTHING
    inner = {key: _rewrite_all(body[key], target) for key in _HOLD_QUERIES if key in body}
    return {kind: body | inner}


def _rewrite_all(value: Any, target: Target) -> Any:
    if isinstance(value, list):
        return [_rewrite_all(query, target) for query in value]
    return rewrite(value, target) if isinstance(value, dict) else value


def _rewrite_text_query(kind: str, body: Json, target: Target) -> Json:
    body = {"lenient": True} | body
    named = body.pop("fields", None) or [body.pop("default_field", None)]
    if named in ([None], [ANY_FIELD]):
        named = target.bare_fields or [name for name in named if name]
    has_bare_terms = True
    if kind == "query_string":
        found = _leaves(body["query"])
        has_bare_terms = any(leaf.field == ANY_FIELD for leaf in found)
        if not all(_can_stay(leaf, target) for leaf in found) or "*:" in body["query"]:
            # Operators stay as they are, because a parser may have changed the default one.
            body["query"] = "".join(_write(piece, target) for piece in outline(body["query"]))
    if named and has_bare_terms:
        body["fields"] = [n for n in named if target.has_values(n.partition("^")[0])]
        body["fields"] = body["fields"] or [EMPTY_FIELD]
    elif target.types is not None:
        body["fields"] = [EMPTY_FIELD]  # the index's own default may name unmapped fields
    return body


def _leaves(text: str) -> list[Value | Range]:
    return [piece for piece in outline(text) if not isinstance(piece, str)]


def _is_everything(leaf: Value | Range) -> bool:
    return leaf == Value(ANY_FIELD, "wildcard", "*")


def _can_stay(leaf: Value | Range, target: Target) -> bool:
    if leaf.field == ANY_FIELD:  # with a list of fields, `*` and `>1` would mean other things
        return isinstance(leaf, Value) and not _is_everything(leaf)
    return list(_on_mapped_fields(leaf, target)) == [leaf]


def _on_mapped_fields(leaf: Value | Range, target: Target) -> Iterator[Value | Range]:
    if isinstance(leaf, Value) and leaf.field == EXISTS and leaf.kind in ("term", "phrase"):
        yield leaf if target.has(leaf.text) else replace(leaf, text=EMPTY_FIELD)
    elif isinstance(leaf, Value) and (leaf.kind, leaf.text) == ("wildcard", "*"):
        yield leaf if target.has(leaf.field) else replace(leaf, field=EMPTY_FIELD)
    elif target.types is None or leaf.field == ANY_FIELD:
        yield leaf
    elif "*" in leaf.field:
        glob = re.sub(r"[?[]", r"[\g<0>]", leaf.field)
        names = [n for n in target.types if fnmatchcase(n, glob) and not n.startswith("_")]
        for name in list(filter(target.has_values, names)) or [EMPTY_FIELD]:
            yield replace(leaf, field=name)
    else:
        yield leaf if target.has_values(leaf.field) else replace(leaf, field=EMPTY_FIELD)


def _write(piece: str | Value | Range, target: Target) -> str:
    if isinstance(piece, str):
        return f" {piece} " if piece.isalpha() else piece
    # The brackets keep Lucene from joining neighbouring terms into one value.
    return f"({' OR '.join(map(_write_leaf, _on_mapped_fields(piece, target)))})"


def _write_leaf(leaf: Value | Range) -> str:
    if _is_everything(leaf):
        return "*:*"
    field = "" if leaf.field == ANY_FIELD else f"{_escape(leaf.field)}:"
    if isinstance(leaf, Range):
        opening, closing = "{["[leaf.with_low], "}]"[leaf.with_high]
        return f"{field}{opening}{_bound(leaf.low)} TO {_bound(leaf.high)}{closing}"
    text = {"term": _escape(leaf.text), "phrase": _quote(leaf.text)}.get(leaf.kind, leaf.text)
    return field + text + ("" if leaf.slop is None else f"~{leaf.slop}")


def _escape(text: str) -> str:
    return _SPECIAL.sub(r"\\\g<0>", text)


def _quote(text: str) -> str:
    return '"' + text.replace("\\", "\\u005c").replace('"', "\\u0022") + '"'


def _bound(text: str | None) -> str:
    return "*" if text is None else _quote(text)

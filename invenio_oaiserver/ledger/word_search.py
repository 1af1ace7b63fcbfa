"""Reading the word index. Entries come in the order of their ids, so a query can stop early."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import sqlalchemy as sa

from ..core.items import Selection
from .sql import CHUNK, execute, is_sqlite
from .tables import item, member
from .word_tables import FTS, entry

_WINDOW = 2000  # entries that PostgreSQL tests one by one, to see how common some words are
_FEW = 3000  # matches that it may fetch and sort

_MEMBERS = f"SELECT item_id FROM {member.name} WHERE spec = :spec AND NOT departed"
_SQLITE = (
    f"SELECT id, item_id FROM {FTS} CROSS JOIN {entry.name} ON id = {FTS}.rowid"
    f" WHERE {FTS} MATCH :query AND {FTS}.rowid > :after AND item_id > 0"
    f" {{}} ORDER BY {FTS}.rowid LIMIT :limit"
)
_SQLITE_ALL = sa.text(_SQLITE.format(""))
_SQLITE_IN_SET = sa.text(  # the plus keeps SQLite from starting a query for each member
    _SQLITE.format(
        f"AND +{FTS}.rowid IN (SELECT id FROM {entry.name} WHERE item_id IN ({_MEMBERS}))"
    )
)
_MATCHES = "words @@ CAST(:query AS tsquery)"
_LAST_ID = sa.select(sa.func.max(entry.c.id))
# A GIN index gives all its matches at once and in no order. `coalesce` hides it from the planner.
_POSTGRESQL_WINDOW = sa.text(
    f"SELECT id, item_id FROM {entry.name} WHERE id > :after AND id <= :last"
    f" AND coalesce({_MATCHES}, false) ORDER BY id LIMIT :limit"
)
_POSTGRESQL = (
    f"SELECT id, item_id FROM (SELECT id, item_id FROM {entry.name} WHERE {_MATCHES} {{}} OFFSET 0)"
    " AS found WHERE id > :after ORDER BY id LIMIT :limit"
)
_POSTGRESQL_ALL = sa.text(_POSTGRESQL.format(""))
_POSTGRESQL_IN_SET = sa.text(_POSTGRESQL.format(f"AND id IN ({_MEMBERS})"))

_IN_SET = sa.select(member.c.departed).where(
    member.c.spec == sa.bindparam("spec"),
    member.c.stamp == item.c.stamp,
    member.c.item_id == item.c.id,
)
_SELECTED = sa.select(item.c.id, item.c.identifier, item.c.stamp).where(
    item.c.id.in_(sa.bindparam("ids", expanding=True)), ~item.c.deleted
)
_SELECTED_IN_SET = _SELECTED.where(~_IN_SET.scalar_subquery())  # a scalar is looked up, not joined


@dataclass(frozen=True, slots=True)
class WordQuery:
    """All or any of some words and other queries. It has at least one part."""

    operator: Literal["AND", "OR"]
    parts: Sequence["str | WordQuery"]
    is_prefix: bool = False  # its own words are only the beginnings of words


Match = tuple[int, int]
"""The id of an entry that has the words, and that of its item."""


class Matches(NamedTuple):
    """The next matches, and the entry to go on after; None if there are no more."""

    found: Sequence[Match]
    resume: int | None


def next_matches(query: WordQuery, after: int, limit: int, spec: str | None = None) -> Matches:
    """At most ``limit`` matches after an entry. With a ``spec``, it reads the whole set."""
    values = {"query": _spelled(query, is_sqlite()), "after": after, "limit": limit, "spec": spec}
    if is_sqlite():
        return _run(_SQLITE_IN_SET if spec else _SQLITE_ALL, values)
    if spec:
        return _run(_POSTGRESQL_IN_SET, values)
    near = _run(_POSTGRESQL_WINDOW, {**values, "last": after + _WINDOW})
    rest = (execute(_LAST_ID).scalar() or 0) - after
    if near.resume or rest <= _WINDOW:
        return near
    if len(near.found) * rest > _FEW * _WINDOW:
        return Matches(near.found, after + _WINDOW)
    return _run(_POSTGRESQL_ALL, values)


def selected(
    query: WordQuery, selection: Selection, after: int, size: int
) -> Iterator[dict[str, int]]:
    """The identifiers of the selected items that match, each with its entry, in batches."""
    resume: int | None = after
    passed = 0
    while resume is not None:
        # Where the first matches are mostly outside the set, it costs less to start from the set.
        spec = selection.set_spec if passed > 4 * CHUNK else None
        found, resume = next_matches(query, resume, CHUNK if passed else size, spec)
        chosen = _within(selection, found)
        passed += len(found) - len(chosen)
        yield chosen


def count(query: WordQuery, selection: Selection) -> tuple[int, bool]:
    """How many of the first thousand matches are selected, and whether there are no more."""
    found, resume = next_matches(query, 0, CHUNK + 1)
    is_everything = selection == Selection(selection.prefix)
    return len(found if is_everything else _within(selection, found)), resume is None


def _within(selection: Selection, matches: Iterable[Match]) -> dict[str, int]:
    entries = {item_id: entry_id for entry_id, item_id in matches}
    query = _SELECTED if selection.set_spec is None else _SELECTED_IN_SET
    rows = execute(query, {"ids": [*entries], "spec": selection.set_spec}).all() if entries else ()
    chosen = [(entries[i], identifier) for i, identifier, stamp in rows if selection.covers(stamp)]
    return {identifier: entry_id for entry_id, identifier in sorted(chosen)}


def _run(statement: sa.TextClause, values: dict[str, Any]) -> Matches:
    found = execute(statement, values).tuples().all()
    return Matches(found, found[-1][0] if len(found) == values["limit"] else None)


def _spelled(query: WordQuery, for_sqlite: bool) -> str:
    """A query in FTS5's syntax or as a ``tsquery``. A word has no quote and no backslash."""
    quote, star = ('"', "*") if for_sqlite else ("'", ":*")
    operator = query.operator if for_sqlite else {"AND": "&", "OR": "|"}[query.operator]
    return f" {operator} ".join(
        f"{quote}{part}{quote}{star * query.is_prefix}"
        if isinstance(part, str)
        else f"({_spelled(part, for_sqlite)})"
        for part in query.parts
    )

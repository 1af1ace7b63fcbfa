"""The catalog: the list of sets at one generation, with the matcher for their patterns."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict
from functools import cached_property
from typing import Any

import sqlalchemy as sa

from ..core.items import Document, SetInfo
from ..core.syntax import is_spec, lineage, set_order
from ..core.tags import tagged_sets
from ..ledger.sql import execute
from ..models import OAISet
from .patterns import Matcher


class Catalog:
    """All sets. A catalog never changes, so its matcher is compiled only once."""

    def __init__(self, generation: str | None, sets: Sequence[SetInfo]) -> None:
        self.generation = generation
        self.sets = sets
        # Other programs may have stored specs that the protocol forbids; those are not served.
        self.legal = {each.spec: each for each in sets if is_spec(each.spec)}
        self.patterns = {spec: s.pattern for spec, s in self.legal.items() if s.pattern}

    @cached_property
    def matcher(self) -> Matcher:
        """The embedded matcher for the patterns."""
        return Matcher(self.patterns)

    def added_to(self, document: Document) -> set[str]:
        """The sets without a pattern that a record was added to."""
        specs = tagged_sets(document)
        return {spec for spec in specs if spec in self.legal and spec not in self.patterns}

    def to_cache(self) -> list[dict[str, Any]]:
        """The list in a form that any cache can store."""
        return [{**asdict(each), "generation": self.generation} for each in self.sets]


def from_cache(cached: Any, generation: str) -> list[SetInfo] | None:
    """The sets in a value of ``Catalog.to_cache``; None if that is of another generation."""
    try:
        if cached[0]["generation"] == generation:
            return [SetInfo(*(each[name] for name in SetInfo.__slots__)) for each in cached]
    except (LookupError, TypeError):
        pass
    return None


def read_sets() -> list[SetInfo]:
    """The sets in the database, by spec."""
    c = OAISet.__table__.c
    rows = execute(sa.select(c.spec, c.name, c.description, c.search_pattern))
    return [
        SetInfo(spec, name, description, pattern if pattern and pattern.strip() else None)
        for spec, name, description, pattern in sorted(rows, key=lambda row: row.spec)
    ]


def hierarchy(sets: Iterable[SetInfo]) -> list[SetInfo]:
    """The sets and the ancestors that their specs imply (section 2.6), each after its parent."""
    by_spec = {each.spec: each for each in sets}
    specs = {outer for spec in by_spec for outer in lineage(spec)}
    return [by_spec.get(spec) or SetInfo(spec) for spec in sorted(specs, key=set_order)]

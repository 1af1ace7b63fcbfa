"""What a readiness check has found, and storing it.

It keeps counts and identifiers. How a record breaks a rule is worked out when it is shown, so
nothing that is deleted or made private stays behind here.
"""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import sqlalchemy as sa

from ..core.database import db
from ..core.items import Stamp
from ..ledger.sql import chunks
from . import storage
from .tables import readiness, readiness_value

MAX_LISTED = 1000
"""Identifiers that are kept for each rule."""

_EXAMPLES = 3

# The names of the rows. Those that a page reads are small.
_RESULT, _LIST, _PROGRESS, _UNFINISHED = "result", "list", "progress", "unfinished"


@dataclass(slots=True)
class Finding:
    """A rule that is broken: by some records, or else by the endpoint."""

    records: int = 0
    identifiers: list[str] = field(default_factory=list)  # of the first of them
    detail: str = ""  # for a rule on the endpoint


@dataclass(slots=True)
class Verdict:
    """How the repository stands with one aggregator."""

    aggregator: str
    profile: str
    prefix: str | None  # None if no format is offered that the aggregator takes
    set_spec: str | None
    records: int = 0  # live ones, of that set if there is one
    tested: int = 0  # those that have the format
    passed: int = 0  # those that break no blocking rule either
    findings: dict[str, Finding] = field(default_factory=dict)  # by the rule's slug
    grades: dict[str, dict[str, int]] = field(default_factory=dict)

    def add(self, slug: str, identifier: str) -> None:
        """Count a record that breaks a rule."""
        finding = self.findings.get(slug) or self.findings.setdefault(slug, Finding())
        finding.records += 1
        if len(finding.identifiers) < MAX_LISTED:
            finding.identifiers.append(identifier)


@dataclass(slots=True)
class Check:
    """A check of all records for all aggregators."""

    began: Stamp
    last_stamp: Stamp  # records that change after this are left to the next check
    last_change: Stamp  # the ledger's, to tell later whether the result is out of date
    setup: str  # a digest of the settings, formats and sets
    verdicts: list[Verdict]
    done: int = 0
    position: list[int | str] | None = None


@dataclass(frozen=True, slots=True)
class Progress:
    """How far an unfinished check is."""

    done: int
    total: int
    advanced: Stamp
    error: str = ""  # it was given up for this reason


def read_result() -> tuple[Check | None, Progress | None]:
    """The last finished check, with a few identifiers for each rule, and any later one's state."""
    rows = _read(_RESULT, _PROGRESS)
    progress = Progress(**rows[_PROGRESS]) if _PROGRESS in rows else None
    return _check(rows[_RESULT]) if _RESULT in rows else None, progress


def read_progress() -> Progress | None:
    """The state of the check that has not finished, if there is one."""
    content = _read(_PROGRESS).get(_PROGRESS)
    return Progress(**content) if content else None


def read_unfinished() -> Check | None:
    """The check that is under way."""
    content = _read(_UNFINISHED).get(_UNFINISHED)
    return _check(content) if content else None


def read_identifiers(aggregator: str, slug: str) -> list[str]:
    """The records that broke a rule in the last finished check."""
    name = f"{_LIST} {aggregator} {slug}"
    return list(_read(name).get(name, ()))


def known_hashes(hashes: Iterable[int]) -> set[int]:
    """Those of some values' hashes that the unfinished check has stored."""
    column = readiness_value.c.hash
    with storage.transaction(db.engine) as connection:
        queries = (sa.select(column).where(column.in_(some)) for some in chunks(hashes))
        return {found for query in queries for found in connection.scalars(query)}


def save_unfinished(check: Check, total: int, now: Stamp, hashes: Iterable[int] | None) -> None:
    """Store a check's state with the hashes that it has newly met; with None, a new check."""
    progress = Progress(check.done, max(total, check.done), now)
    with storage.transaction(db.engine, writes=True) as connection:
        _write(connection, {_UNFINISHED: asdict(check), _PROGRESS: asdict(progress)})
        if hashes is None:
            connection.execute(readiness_value.delete())
        elif rows := [{"hash": each} for each in hashes]:
            connection.execute(readiness_value.insert(), rows)


def save_result(check: Check) -> None:
    """Put a finished check in place of everything that is stored."""
    rows: dict[str, Any] = {_RESULT: asdict(check)}
    for verdict in rows[_RESULT]["verdicts"]:
        for slug, finding in verdict["findings"].items():
            rows[f"{_LIST} {verdict['aggregator']} {slug}"] = finding["identifiers"]
            finding["identifiers"] = finding["identifiers"][:_EXAMPLES]
    with storage.transaction(db.engine, writes=True) as connection:
        connection.execute(readiness.delete())
        connection.execute(readiness_value.delete())
        _write(connection, rows)


def give_up(progress: Progress, reason: str) -> None:
    """End the unfinished check. The last result stays."""
    with storage.transaction(db.engine, writes=True) as connection:
        connection.execute(readiness.delete().where(readiness.c.name == _UNFINISHED))
        connection.execute(readiness_value.delete())
        _write(connection, {_PROGRESS: asdict(replace(progress, error=reason))})


def _read(*names: str) -> dict[str, Any]:
    with storage.transaction(db.engine) as connection:
        rows = connection.execute(sa.select(readiness).where(readiness.c.name.in_(names)))
        return {row.name: row.content for row in rows}


def _write(connection: sa.Connection, rows: Mapping[str, Any]) -> None:
    connection.execute(readiness.delete().where(readiness.c.name.in_(list(rows))))
    values = [{"name": name, "content": content} for name, content in rows.items()]
    connection.execute(readiness.insert(), values)


def _check(content: dict[str, Any]) -> Check:
    verdicts = [Verdict(**each) for each in content["verdicts"]]
    for verdict, stored in zip(verdicts, content["verdicts"], strict=True):
        verdict.findings = {slug: Finding(**each) for slug, each in stored["findings"].items()}
    return Check(**{**content, "verdicts": verdicts})

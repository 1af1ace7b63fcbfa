"""Reading the harvesters' log."""

from dataclasses import dataclass
from datetime import date

import sqlalchemy as sa

from ..core.datestamps import DAY, from_stamp
from ..core.items import Stamp
from .tables import visit
from .visits import HARVEST_VERBS, Harvester, Visit

_C = visit.c
_IS_HARVEST = _C.verb.in_(HARVEST_VERBS)
_COUNT = sa.func.count()
_WITH_ERRORS = _COUNT.filter(_C.errors.is_not(None))


@dataclass(frozen=True, slots=True)
class HarvesterSummary:
    """All that the log has of one harvester."""

    agent: str
    network: str
    last_seen: Stamp
    last_finished: Stamp | None  # when a harvest last reached its end
    harvests: int
    with_errors: int  # visits


@dataclass(frozen=True, slots=True)
class DaySummary:
    """The visits that began on one day."""

    day: date
    finished: int = 0  # harvests
    unfinished: int = 0
    others: int = 0  # visits that are no harvests
    with_errors: int = 0
    requests: int = 0


class LogReader:
    """The log since some time: all of it, or the part of one harvester."""

    def __init__(self, connection: sa.Connection, since: Stamp, only: Harvester | None) -> None:
        self._connection, self._since = connection, since
        # "+ 0" keeps SQLite from going through an index, as nearly all rows are wanted.
        self._wanted = [_C.ended + 0 >= since]
        if only:
            self._wanted += [_C.agent == only.agent, _C.network == only.network]

    def visits(self, skip: int, limit: int) -> list[Visit]:
        """Some visits, the latest first."""
        query = sa.select(visit).where(*self._wanted).order_by(_C.ended.desc(), _C.id.desc())
        return [Visit(*row) for row in self._connection.execute(query.offset(skip).limit(limit))]

    def harvesters(self, skip: int, limit: int) -> list[HarvesterSummary]:
        """Some harvesters: first those that have finished a harvest, and among them the latest."""
        last_seen = sa.func.max(_C.ended)
        last_finished = last_seen.filter(_C.finished)
        query = (
            sa.select(_C.agent, _C.network, last_seen, last_finished)
            .add_columns(_COUNT.filter(_IS_HARVEST), _WITH_ERRORS)
            .where(*self._wanted)
            .group_by(_C.agent, _C.network)
            .order_by(last_finished.is_(None), last_seen.desc(), _C.agent, _C.network)
        )
        rows = self._connection.execute(query.offset(skip).limit(limit))
        return [HarvesterSummary(*row) for row in rows]

    def days(self, now: Stamp, most: int) -> list[DaySummary]:
        """Each of the last days, the earliest first."""
        day = sa.literal_column(f"began / {DAY}", sa.BigInteger)
        query = (
            sa.select(day, _COUNT.filter(_C.finished), _COUNT.filter(_IS_HARVEST & ~_C.finished))
            .add_columns(_COUNT.filter(~_IS_HARVEST), _WITH_ERRORS, sa.func.sum(_C.requests))
            .where(*self._wanted)
            .group_by(day)
        )
        found = {number: map(int, rest) for number, *rest in self._connection.execute(query)}
        today = now // DAY
        return [
            DaySummary(from_stamp(number * DAY).date(), *found.get(number, ()))
            for number in range(max(self._since // DAY, today - most + 1), today + 1)
        ]

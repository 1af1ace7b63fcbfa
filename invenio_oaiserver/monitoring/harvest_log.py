"""Writing the harvesters' log. A request only joins a queue, which a thread stores each second."""

import atexit
import logging
import os
import threading
import time
from collections import defaultdict, deque
from collections.abc import Callable, Iterable
from weakref import WeakSet

import sqlalchemy as sa

from ..core.datestamps import DAY, SECOND
from ..core.items import Stamp
from ..core.settings import Settings
from ..ledger.outbox import describe
from . import storage
from .exchanges import Exchange
from .tables import visit
from .visits import Harvester, RecentVisits, Visit, harvester_of

logger = logging.getLogger(__name__)

MAX_VISITS = 5000
"""The log never holds more rows."""

MAX_QUEUED = 10_000
"""So many requests wait in a process while the log cannot be written. Older ones are lost."""

_PAUSE_SECONDS = 1.0
_ATTEMPTS = 5  # in a row, before the queue is given up
_OTHERS_HAVE_STORED = 3 * SECOND
_RECENT_VISITS = 200

_C = visit.c
_RECENT = (
    sa.select(visit)
    .where(_C.agent == sa.bindparam("agent"), _C.network == sa.bindparam("network"))
    .where(_C.ended > sa.bindparam("since"))
    .order_by(_C.ended.desc())
    .limit(_RECENT_VISITS)
)
_UPDATE = visit.update().where(_C.id == sa.bindparam("known_id"))
_EXPIRE = visit.delete().where(_C.ended < sa.bindparam("oldest"))
_COUNT = sa.select(sa.func.count()).select_from(visit)

_logs: "WeakSet[HarvestLog]" = WeakSet()


class HarvestLog:
    """One app's log in one process."""

    def __init__(self, settings: Settings, find_database: Callable[[], sa.Engine]) -> None:
        self._settings = settings
        self._find_database = find_database
        self._last_problem = ""
        self._start_empty()
        _logs.add(self)

    def _start_empty(self) -> None:
        self._queue = deque[Exchange](maxlen=MAX_QUEUED)
        self._storing = threading.Lock()
        self._has_thread = threading.Lock()

    def note(self, exchange: Exchange) -> None:
        """Queue a request. This waits for nothing."""
        self._queue.append(exchange)
        if self._has_thread.acquire(blocking=False):
            try:
                threading.Thread(target=self._store_until_idle, daemon=True).start()
            except RuntimeError:
                self._has_thread.release()
                raise

    def flush(self, is_last: bool = False, is_routine: bool = False) -> bool:
        """Store the queue, and say whether that worked. A failure is logged, and not raised.

        A recent later page of a harvest may stay in the queue, unless this is the last flush. A
        routine one does not even try those, so that it handles each request only once.
        """
        with self._storing:
            taken = [self._queue.popleft() for _ in range(len(self._queue))]
            now = time.time_ns() // 1000
            due, later = list[Exchange](), list[Exchange]()
            for each in taken:
                waits = is_routine and each.is_resumed and _is_recent(each, now)
                (later if waits else due).append(each)
            try:
                taken = self._store(due, is_last) + later if due else later
            except Exception as error:
                if (problem := describe(error)) != self._last_problem:
                    logger.warning("The harvesters' log cannot be written: %s", problem)
                self._last_problem = problem
                return False
            else:
                self._last_problem = "" if due else self._last_problem
                return True
            finally:
                room = MAX_QUEUED - len(self._queue)
                self._queue.extendleft(taken[::-1][:room])

    def discard(self) -> None:
        """Give up the requests that have not been stored."""
        with self._storing:
            self._queue.clear()

    def _store_until_idle(self) -> None:
        failures = 0
        while True:
            time.sleep(_PAUSE_SECONDS)
            failures = 0 if self.flush(is_routine=True) else failures + 1
            if failures >= _ATTEMPTS:
                self.discard()
            if not self._queue:
                self._has_thread.release()
                # A request may have come just now, and found the thread still there.
                if not (self._queue and self._has_thread.acquire(blocking=False)):
                    return

    def _store(self, exchanges: list[Exchange], is_last: bool) -> list[Exchange]:
        """Store some requests, and return those that have to wait."""
        by_harvester, waiting, now = defaultdict(list), [], time.time_ns() // 1000
        for exchange in exchanges:
            by_harvester[harvester_of(exchange)].append(exchange)
        with storage.transaction(self._find_database(), writes=True) as connection:
            connection.execute(_EXPIRE, {"oldest": oldest_kept(self._settings)})
            for harvester, its_own in by_harvester.items():
                recent = RecentVisits(harvester, _recent(connection, harvester, now))
                for exchange in its_own:
                    can_wait = not is_last and _is_recent(exchange, now)
                    if not recent.add(exchange, can_wait):
                        waiting.append(exchange)
                _save(connection, recent.changed.values())
            if connection.execute(_COUNT).scalar_one() > MAX_VISITS:
                _make_room(connection)
        return waiting


def oldest_kept(settings: Settings) -> Stamp:
    """The time before which the log is forgotten."""
    return max(0, int(time.time_ns() // 1000 - settings["HARVEST_LOG_DAYS"] * DAY))


def expire(database: sa.Engine, settings: Settings) -> None:
    """Delete the visits that are past their time, which is all of them if the log is off."""
    with storage.transaction(database, writes=True) as connection:
        connection.execute(_EXPIRE, {"oldest": oldest_kept(settings)})


def _is_recent(exchange: Exchange, now: Stamp) -> bool:
    return abs(now - exchange.time) < _OTHERS_HAVE_STORED


def _recent(connection: sa.Connection, harvester: Harvester, now: Stamp) -> list[Visit]:
    rows = connection.execute(_RECENT, {**harvester._asdict(), "since": now - 2 * DAY})
    return [Visit(*row) for row in rows]


def _save(connection: sa.Connection, visits: Iterable[Visit]) -> None:
    new, known = [], []
    for each in visits:
        row = {name: getattr(each, name) for name in Visit.__slots__ if name != "id"}
        if each.id is None:
            new.append(row)
        else:
            known.append({**row, "known_id": each.id})
    for statement, rows in ((visit.insert(), new), (_UPDATE, known)):
        if rows:
            connection.execute(statement, rows)


def _make_room(connection: sa.Connection) -> None:
    """Drop the older visits of those who have most, so that a flood hides no other harvester."""
    newest_first, number = _C.ended.desc(), sa.func.row_number()
    of_harvester = number.over(partition_by=(_C.network, _C.agent), order_by=newest_first)
    ranked = sa.select(_C.id, _C.network, _C.ended, of_harvester.label("place")).subquery().c
    of_network = number.over(
        partition_by=ranked.network, order_by=(ranked.place, ranked.ended.desc())
    )
    kept = sa.select(ranked.id).order_by(of_network, ranked.ended.desc())
    connection.execute(visit.delete().where(_C.id.not_in(kept.limit(MAX_VISITS * 9 // 10))))


@atexit.register
def _flush_all() -> None:
    for log in list(_logs):
        # A thread that keeps the lock waits for a database that hangs, and the exit must not.
        if not log._last_problem and log._storing.acquire(timeout=_PAUSE_SECONDS):
            log._storing.release()
            if log.flush() and log._queue:
                time.sleep(_PAUSE_SECONDS)  # for the process that has the start of these harvests
                log.flush(is_last=True)


def _after_fork() -> None:
    for log in _logs:
        log._start_empty()  # the queue is the parent's to store, and so is its thread


os.register_at_fork(after_in_child=_after_fork)

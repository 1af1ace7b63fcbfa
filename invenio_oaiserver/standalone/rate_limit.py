"""The optional limit on the requests of one address, ``OAISERVER_RATE_LIMIT``."""

import logging
import os
import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from math import ceil
from pathlib import Path

from flask import Flask, Response, request
from limits import RateLimitItem, parse_many
from limits.storage import Storage
from limits.strategies import FixedWindowRateLimiter

from ..errors import SettingError
from .clients import counted_as

logger = logging.getLogger(__name__)

_LIMITED = ("invenio_oaiserver.response", "invenio_oaiserver.browse")
_SCHEMA = """
    PRAGMA synchronous = OFF;
    CREATE TABLE IF NOT EXISTS counts (key TEXT PRIMARY KEY, count INTEGER, expires REAL);
    CREATE INDEX IF NOT EXISTS by_expiry ON counts (expires);
"""


def add_rate_limit(app: Flask, setting: object) -> None:
    """Answer 503 with ``Retry-After`` past the limit, which is the protocol's flow control."""
    limits = _parsed(setting)
    limiter = FixedWindowRateLimiter(_SharedCounts(Path(app.instance_path, "request-counts")))

    @app.before_request
    def refuse_past_the_limit() -> Response | None:
        if request.endpoint not in _LIMITED:
            return None
        address = counted_as(request.remote_addr or "")
        try:
            if not (passed := next((x for x in limits if not limiter.hit(x, address)), None)):
                return None
            seconds = max(1, ceil(limiter.get_window_stats(passed, address)[0] - time.time()))
        except (sqlite3.Error, OSError) as error:  # a full disk must not stop harvests
            logger.warning("This request is not counted for the rate limit: %s", error)
            return None
        text = f"The limit is {passed}. Send the same request again in {seconds} seconds.\n"
        return Response(text, 503, {"Retry-After": str(seconds)}, mimetype="text/plain")


def _parsed(setting: object) -> list[RateLimitItem]:
    """The limits, shortest first: a request that one refuses does not count for the longer ones."""
    try:
        limits = parse_many(setting) if isinstance(setting, str) else []
    except ValueError:
        limits = []
    if not limits or any(each.amount < 1 or each.get_expiry() < 1 for each in limits):
        raise SettingError(
            f"OAISERVER_RATE_LIMIT is {setting!r}; it must be a rate such as '120/minute', or"
            " several, as in '5/second; 1000/hour'"
        )
    return sorted(limits, key=RateLimitItem.get_expiry)


class _SharedCounts(Storage):
    """Counts that all workers share, in an SQLite file. The library's stores need a server."""

    STORAGE_SCHEME = None

    def __init__(self, path: Path) -> None:
        super().__init__()
        self._path = path

    @property
    def base_exceptions(self) -> type[Exception]:
        return sqlite3.Error

    def incr(self, key: str, expiry: int, amount: int = 1) -> int:
        with self._transaction() as counts:
            now = time.time()
            counts.execute("DELETE FROM counts WHERE expires <= ?", [now])
            counts.execute(  # with min(), in case the clock has stepped back
                "INSERT INTO counts VALUES (:key, :amount, :expires) ON CONFLICT (key) DO UPDATE"
                " SET count = count + :amount, expires = min(expires, :expires)",
                {"key": key, "amount": amount, "expires": now + expiry},
            )
            return self._row(counts, key)[0]

    def get(self, key: str) -> int:
        with self._transaction() as counts:
            return self._row(counts, key)[0]

    def get_expiry(self, key: str) -> float:
        with self._transaction() as counts:
            return self._row(counts, key)[1]

    def check(self) -> bool:
        return os.access(self._path.parent, os.W_OK)

    def reset(self) -> int:
        with self._transaction() as counts:
            return counts.execute("DELETE FROM counts").rowcount

    def clear(self, key: str) -> None:
        with self._transaction() as counts:
            counts.execute("DELETE FROM counts WHERE key = ?", [key])

    @staticmethod
    def _row(counts: sqlite3.Connection, key: str) -> tuple[int, float]:
        query = "SELECT count, expires FROM counts WHERE key = ?"
        return counts.execute(query, [key]).fetchone() or (0, time.time())

    @contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        if not self._path.exists():  # closing a descriptor would drop other threads' locks
            self._path.touch(0o600)
        try:
            counts = sqlite3.connect(self._path, isolation_level="IMMEDIATE")
            with closing(counts), counts:
                counts.executescript(_SCHEMA)
                yield counts
        except sqlite3.DatabaseError as error:
            if error.sqlite_errorcode in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB):
                self._path.unlink(missing_ok=True)  # after a power cut; the counts start again
            raise

"""Monitoring's share of the periodic task."""

import logging
import time
from weakref import WeakKeyDictionary

from ..backends.base import Backend
from ..core.database import db
from ..ledger.outbox import describe
from . import harvest_log, readiness, storage

logger = logging.getLogger(__name__)

_EXPIRY_SECONDS = 3600.0

_expired: WeakKeyDictionary[Backend, float] = WeakKeyDictionary()
_last_problem: WeakKeyDictionary[Backend, str] = WeakKeyDictionary()


def run(backend: Backend, seconds: float) -> None:
    """Delete old visits, and go on with a readiness check. A failure is logged, and not raised."""
    try:
        if storage.exists(db.engine):
            if time.monotonic() > _expired.get(backend, float("-inf")) + _EXPIRY_SECONDS:
                _expired[backend] = time.monotonic()
                harvest_log.expire(db.engine, backend.repository.settings)
            readiness.advance(backend, seconds)
        _last_problem.pop(backend, None)
    except Exception as error:
        if (problem := describe(error)) != _last_problem.get(backend):
            logger.warning("The harvesters' log and the readiness check have to wait: %s", problem)
        _last_problem[backend] = problem

"""Running an app's Celery worker, with the periodic task."""

import os
import socket
import threading
import time
from contextlib import suppress
from contextvars import Context
from typing import Any

from celery.signals import worker_ready

from ..core.database import db
from ..errors import SettingError
from ..jobs.dispatcher import connect
from ..proxies import find_oaiserver
from ..tasks import upkeep
from .scheduler import Scheduler

_UPKEEP_SECONDS = 5

# With any of these on, a worker may stop taking tasks once Redis has been restarted.
_NO_WORKER_MESSAGING = ("--without-gossip", "--without-mingle", "--without-heartbeat")


class Worker:
    """``run()`` works until a stop signal, which lets tasks finish."""

    def __init__(self, celery: Any, concurrency: int) -> None:
        _check_broker(celery)
        db.engine.dispose()  # a connection must not be shared with the forked processes
        self._celery = celery
        self._state: Any = find_oaiserver()
        self._arguments = [
            *("worker", f"--concurrency={concurrency}", *_NO_WORKER_MESSAGING),
            f"--hostname=oaiserver-{os.getpid()}@{socket.gethostname()}",
        ]

    def run(self) -> None:
        """Work outside the caller's app context, so that each task has a session of its own."""
        # Celery's embedded beat would repeat a host's own schedule, and stays dead if it is killed.
        ticker = threading.Thread(target=self._send_upkeep, daemon=True)
        worker_ready.connect(lambda **_: ticker.start(), weak=False)
        Context().run(self._celery.worker_main, self._arguments)

    def _send_upkeep(self) -> None:
        if self._state.repository.standalone:  # in a host app, the periodic task sends sources
            Scheduler(self._state).start()
        task = self._celery.tasks[upkeep.name]
        while True:
            # The worker itself reports a broker that is down.
            with suppress(Exception), connect(self._celery) as connection:
                task.apply_async(expires=2 * _UPKEEP_SECONDS, connection=connection, retry=False)
            time.sleep(_UPKEEP_SECONDS)


def _check_broker(celery: Any) -> None:
    if celery is None:
        raise SettingError(
            "No broker is set, so the commands and `oaiserver serve` do all work themselves."
            " To use workers, set CELERY_BROKER_URL."
        )
    try:
        celery.connection_for_read().create_transport()
    except (KeyError, ValueError) as error:
        raise SettingError(
            f"CELERY_BROKER_URL must be an address such as redis://127.0.0.1:6379/0: {error}"
        ) from error
    except (ImportError, AttributeError) as error:  # Kombu has None for a module that is missing
        raise SettingError(
            f"The broker's client library is missing; for Redis, install the extra 'redis': {error}"
        ) from error

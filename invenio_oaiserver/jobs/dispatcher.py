"""After a commit: notify the Celery workers of new jobs or, with no broker, run them here."""

import logging
import time
from collections.abc import Sequence
from contextvars import Context
from typing import Any

from flask import Flask

from ..ledger.outbox import Job, Kind, describe
from . import runner

logger = logging.getLogger(__name__)

_RECORDS_TASK = "invenio_oaiserver.tasks.update_records_sets"
_SET_TASK = "invenio_oaiserver.tasks.update_affected_records"
_SOURCES_TASK = "invenio_oaiserver.tasks.run_sources"
_BROKER_TIMEOUT = 1.0
# Two for Redis, and two for AMQP.
_TIMEOUT_OPTIONS = ("socket_timeout", "socket_connect_timeout", "read_timeout", "write_timeout")
_QUIET_SECONDS = 10.0
_CELERY_EXTENSIONS = ("invenio-celery", "flask-celeryext", "celery")


def connect(celery: Any) -> Any:
    """A connection to the broker with short timeouts: a lost task only delays its job."""
    options = {
        **celery.conf.broker_transport_options,
        **dict.fromkeys(_TIMEOUT_OPTIONS, _BROKER_TIMEOUT),
        "max_retries": 0,
    }
    return celery.connection_for_write(connect_timeout=_BROKER_TIMEOUT, transport_options=options)


class Dispatcher:
    """Starts an app's jobs after a commit. If that fails, they stay in the outbox."""

    def __init__(self, server: Any) -> None:
        self._server = server
        self._quiet_until = 0.0
        self.has_job_runner = False  # another process empties the outbox every few seconds

    @property
    def celery(self) -> Any:
        """The app's Celery app, if that sends its tasks to a broker."""
        app: Flask = self._server.app
        if app.config.get("CELERY_ALWAYS_EAGER") or app.config.get("CELERY_TASK_ALWAYS_EAGER"):
            return None
        for name in _CELERY_EXTENSIONS:
            extension = app.extensions.get(name)
            celery = getattr(extension, "celery", extension)
            if celery is not None:
                return (
                    celery if celery.conf.broker_url and not celery.conf.task_always_eager else None
                )
        return None

    def dispatch(self, queued: Sequence[tuple[Job, int]]) -> None:
        """Have the pending jobs run. It never raises, as it is called within ``commit()``."""
        try:
            if celery := self.celery:
                self._notify(celery, queued)
            elif not self.has_job_runner:
                # A new context has its own session, and not the caller's user.
                Context().run(self._run_pending)
        except Exception as error:
            logger.warning("Work is left in the outbox for later: %s", describe(error))

    def start_sources(self) -> None:
        """Tell a worker, if there is a broker, that an import waits. The periodic task does too."""
        try:
            if celery := self.celery:
                with connect(celery) as connection:
                    celery.tasks[_SOURCES_TASK].apply_async(connection=connection, retry=False)
        except Exception as error:
            logger.warning("An import is left to the periodic task: %s", describe(error))

    def _run_pending(self) -> None:
        with self._server.outside_requests(), runner.running_own_jobs():
            runner.run_pending(self._server.backend)

    def _notify(self, celery: Any, queued: Sequence[tuple[Job, int]]) -> None:
        if not queued or time.monotonic() < self._quiet_until:
            return
        try:
            with connect(celery) as connection:
                for job, pause in queued:
                    if job.kind == Kind.RECORDS:
                        task, arguments = _RECORDS_TASK, [job.payload["ids"]]
                    else:
                        task, arguments = _SET_TASK, [job.spec]
                    celery.tasks[task].apply_async(
                        arguments,
                        {"job": job.id},
                        countdown=pause or None,
                        connection=connection,
                        retry=False,
                    )
        except Exception:
            self._quiet_until = time.monotonic() + _QUIET_SECONDS  # spare the next writes the wait
            raise

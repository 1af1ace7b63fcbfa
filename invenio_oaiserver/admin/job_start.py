"""Having an import job started, after the request that asked for it."""

import logging
import threading
import time
from contextvars import Context
from typing import Any

from ..imports.job_folders import ImportJob, JobFolders, Stage
from ..jobs.import_jobs import run_job, run_waiting
from ..ledger.outbox import describe
from ..proxies import find_oaiserver

logger = logging.getLogger(__name__)

_SMALL_FILE = 512 * 1024
_WAIT_SECONDS = 2.0
_LONG_WAIT_SECONDS = 20


def start(job: ImportJob) -> None:
    """Start a pending job in a thread, unless a worker will take it.

    The preview of a small file is always made here, and waited for a moment: a user who adjusts a
    mapping should not wait for a worker each time.
    """
    state: Any = find_oaiserver()
    is_small = job.stage == Stage.CHECKING and job.size <= _SMALL_FILE and not job.attempts
    if is_small or not has_worker():
        arguments = (_run, state, job.id if is_small else None)
        thread = threading.Thread(target=Context().run, args=arguments, daemon=True)
        thread.start()
        thread.join(_WAIT_SECONDS)
    elif not state.repository.standalone:
        state.dispatcher.start_sources()


def follow(job: ImportJob, folders: JobFolders) -> dict[str, Any]:
    """Give what a pending job's progress page shows, and start the job if nothing else will."""
    is_running = folders.is_running(job)
    if not (is_running or has_worker()) and job.not_before <= time.time():
        start(job)  # the process that ran it has ended
    return {
        "is_running": is_running,
        "is_overdue": time.time() - job.since > _LONG_WAIT_SECONDS,
        "progress": folders.progress(job),
    }


def has_worker() -> bool:
    """Whether the app has a broker, or runs under ``oaiserver serve``."""
    state: Any = find_oaiserver()
    return bool(state.dispatcher.has_job_runner or state.dispatcher.celery)


def _run(state: Any, job_id: str | None) -> None:
    try:
        with state.outside_requests():
            run_job(state.backend, job_id) if job_id else run_waiting(state.backend)
    except Exception as error:  # the job is still pending
        logger.warning("An import job has to wait: %s", describe(error))

"""Running the imports that the admin has asked for, with the functions that the commands use."""

import logging
import time
from contextlib import nullcontext, suppress
from dataclasses import asdict

import sqlalchemy as sa

from ..backends.base import Backend
from ..core.database import db
from ..errors import OAIServerError
from ..imports.history.undo import undo
from ..imports.job_folders import ImportJob, JobFolders, Stage
from ..imports.options import Reporter, Summary, Upload
from ..imports.sources import SourceBusyError
from ..ledger.outbox import describe
from ..proxies import current_oaiserver
from . import periodic
from .runner import running_own_jobs

logger = logging.getLogger(__name__)

_MOST_ATTEMPTS = 5  # that were killed; then it is probably the job that ends its process
_RETRY_SECONDS = 10
_PROGRESS_SECONDS = 0.5
_KEPT_SKIPS = 10
_KEPT_REMARKS = 100
_LONGEST_MESSAGE = 1000


class _JobReporter(Reporter):
    """Keeps the first messages for the job's page. The history has them all."""

    def __init__(self, folders: JobFolders, job: ImportJob) -> None:
        self._folders, self._job, self._next_note = folders, job, 0.0
        self.skips, self.remarks = list[str](), list[str]()

    def say(self, message: str) -> None:
        if len(self.remarks) < _KEPT_REMARKS:
            self.remarks.append(message[:_LONGEST_MESSAGE])

    def skip(self, message: str, quietly: bool = False) -> None:
        if len(self.skips) < _KEPT_SKIPS:
            self.skips.append(message[:_LONGEST_MESSAGE])

    def progress(self, done: int, total: int) -> None:
        if done == total or time.monotonic() >= self._next_note:
            self._next_note = time.monotonic() + _PROGRESS_SECONDS
            self._folders.note_progress(self._job, done, total)


def run_waiting(backend: Backend) -> None:
    """Run the jobs that wait, one after another, and those that come meanwhile."""
    folders, tried = JobFolders(backend.repository), set[tuple[str, float]]()
    while job := next((j for j in folders.waiting() if (j.id, j.since) not in tried), None):
        tried.add((job.id, job.since))
        run_job(backend, job.id)


def run_job(backend: Backend, job_id: str) -> None:
    """Run a job's dry run or its import, unless another process does.

    A job that is killed is still pending, and starts anew. What it had stored is then unchanged.
    """
    folders = JobFolders(backend.repository)
    with folders.held(job_id) as job:
        if job is None or not job.is_pending:
            return
        if job.attempts >= _MOST_ATTEMPTS:
            _fail(job, f"It was interrupted {job.attempts} times. The server may lack memory.")
        else:
            job.attempts += 1
            folders.save(job)
            _attempt(backend, folders, job)
        folders.save(job)
        if job.stage == Stage.DONE:
            folders.file_of(job).unlink(missing_ok=True)


def _attempt(backend: Backend, folders: JobFolders, job: ImportJob) -> None:
    reporter, is_dry = _JobReporter(folders, job), job.stage == Stage.CHECKING
    has_workers = current_oaiserver.dispatcher.celery is not None
    try:
        folders.note_progress(job, 0, 0)
        with nullcontext() if has_workers else running_own_jobs():
            summary = _import(backend, folders, job, reporter)
            if not (is_dry or has_workers):
                _finish_pending_work(backend)
    except Exception as error:
        with suppress(sa.exc.DBAPIError):  # the connection may be lost as well
            db.session.rollback()
        reason = str(error) if isinstance(error, OAIServerError) else describe(error)
        if isinstance(error, SourceBusyError) or backend.is_outage(error):
            _put_off(job, reason, has_begun=not isinstance(error, SourceBusyError))
        else:
            is_plain = isinstance(error, OAIServerError)
            logger.warning("Import job %s failed: %r", job.id, reason, exc_info=not is_plain)
            _fail(job, reason)
        return
    job.report = {
        **asdict(summary),
        "preview": (),
        "first_records": [(name, xml.decode()) for name, xml in summary.first_records],
        "skips": reporter.skips,
        "remarks": reporter.remarks,
        "was_interrupted": job.attempts > 1,
    }
    job.enter(Stage.CHECKED if is_dry else Stage.DONE)
    if job.inspection and not is_dry:  # the samples go with the file
        job.inspection["values"] = [[] for _ in job.inspection["headings"]]


def _import(backend: Backend, folders: JobFolders, job: ImportJob, reporter: Reporter) -> Summary:
    from ..imports.actions import import_records, run_source  # with all readers, which few need

    if job.undoes:
        return undo(backend, job.undoes, reporter)
    if job.file_name is None:
        return run_source(backend, job.source, {}, reporter)
    upload = Upload(str(folders.file_of(job)), job.file_name)
    given = {**job.given, "upload": upload, "dry_run": job.stage == Stage.CHECKING}
    return import_records(backend, job.source or None, given, reporter)


def _finish_pending_work(backend: Backend) -> None:
    """As a command does where there is no broker, so that the report is true for harvesters."""
    try:
        periodic.upkeep(backend)
    except Exception as error:  # the records are saved, and the work stays in the outbox
        db.session.rollback()
        logger.warning("Pending work has to wait: %s", describe(error))


def _put_off(job: ImportJob, reason: str, has_begun: bool) -> None:
    """Have a job tried again, the later the longer it has waited. It never runs out of attempts."""
    minutes = min((time.time() - job.since) / 60, 60)
    job.error, job.not_before = reason, time.time() + _RETRY_SECONDS * (1 + minutes)
    job.attempts = 1 if has_begun or job.attempts > 1 else 0


def _fail(job: ImportJob, reason: str) -> None:
    job.report = {"had_begun": job.stage == Stage.IMPORTING}
    job.enter(Stage.FAILED)
    job.error = reason[:_LONGEST_MESSAGE]

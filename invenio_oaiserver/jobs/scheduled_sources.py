"""Running a host app's import jobs, and its sources that are due, one after another."""

import logging

from ..backends.base import Backend
from ..imports.job_folders import JobFolders
from ..imports.options import Reporter
from ..imports.sources import due_sources
from ..ledger.outbox import describe
from ..ledger.run_lock import Work, try_lock
from .import_jobs import run_waiting

logger = logging.getLogger(__name__)


class _LogReporter(Reporter):
    def __init__(self, name: str) -> None:
        self._name = name

    def say(self, message: str) -> None:
        logger.warning("Source %s: %r", self._name, message)


def has_work(backend: Backend) -> bool:
    """Say whether a job waits or a source is due, and no process is working through those."""
    if not (JobFolders(backend.repository).waiting() or due_sources()):
        return False
    with try_lock(Work.SCHEDULE) as is_free:
        return is_free


def run_due(backend: Backend) -> None:
    """Run the import jobs and the sources that are due, unless another process does.

    So they take up only one of a worker's processes, and leave the others to the periodic task.
    """
    from ..imports.actions import run_if_due  # with all readers, which few processes need

    with try_lock(Work.SCHEDULE) as is_taken:
        if not is_taken:
            return
        run_waiting(backend)
        for name in due_sources():
            try:
                if summary := run_if_due(backend, name, _LogReporter(name)):
                    logger.info("Source %s: %s", name, summary)
            except Exception as error:  # the source has noted it for `status`
                logger.warning("Source %s failed: %s", name, describe(error))

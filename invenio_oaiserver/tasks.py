"""The Celery tasks. Each is safe to run twice or out of order, and none is the only copy of work.

The outbox holds the work, and a task with ``job`` only tells a worker to run that row of it.
"""

from collections.abc import Iterable
from uuid import UUID

from celery import shared_task

from .core.database import db
from .imports.job_folders import JobFolders
from .jobs import periodic, runner, scheduled_sources
from .ledger import outbox
from .proxies import current_oaiserver


@shared_task(ignore_result=True)  # type: ignore[untyped-decorator]
def update_records_sets(record_ids: Iterable[UUID | str], job: int | None = None) -> None:
    """Bring the ``_oai`` and the items of some records up to date."""
    if job is not None:
        _run(job)
        return
    with current_oaiserver.outside_requests(), runner.running_own_jobs():
        size = current_oaiserver.repository.settings["CELERY_TASK_CHUNK_SIZE"]
        outbox.add_records([UUID(str(record_id)) for record_id in record_ids], size)
        db.session.commit()
        runner.run_pending(current_oaiserver.backend)


@shared_task(ignore_result=True)  # type: ignore[untyped-decorator]
def update_affected_records(
    spec: str | None = None, search_pattern: str | None = None, job: int | None = None
) -> None:
    """Update, in chunks, the records that are in a set or that match a pattern."""
    if job is not None:
        _run(job)
        return
    patterns = [search_pattern] if search_pattern else []
    outbox.add(outbox.Kind.SET, {"patterns": patterns}, spec)
    db.session.commit()


@shared_task(ignore_result=True)  # type: ignore[untyped-decorator]
def upkeep(full: bool = False) -> None:
    """The periodic task: run the jobs that no worker was notified of, and the reconciler.

    It then stores the output of InvenioRDM's serializers, for a limited time. The reconciler makes
    a full run once a day by itself; ``full`` asks for one now. While one run of the task is under
    way, another leaves at once. In a host app it also sends ``run_sources`` when a source is due.
    """
    with current_oaiserver.outside_requests():
        periodic.run_task(current_oaiserver.backend, full)
        # The standalone server's worker starts a process for each source instead.
        if current_oaiserver.repository.standalone:
            return
        JobFolders(current_oaiserver.repository).discard_old()
        if not scheduled_sources.has_work(current_oaiserver.backend):
            return
        if celery := current_oaiserver.dispatcher.celery:
            celery.tasks[run_sources.name].apply_async()
        else:
            scheduled_sources.run_due(current_oaiserver.backend)


@shared_task(ignore_result=True)  # type: ignore[untyped-decorator]
def run_sources() -> None:
    """Run the imports that the admin has asked for, and the named sources that are due.

    While one such task runs, another leaves at once.
    """
    with current_oaiserver.outside_requests():
        scheduled_sources.run_due(current_oaiserver.backend)


def _run(job_id: int) -> None:
    with current_oaiserver.outside_requests():
        if job := outbox.find(job_id):
            runner.run(current_oaiserver.backend, job)

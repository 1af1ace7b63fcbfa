"""The named sources: how their runs went, and running one now."""

from dataclasses import dataclass

from flask import redirect, request
from flask.typing import ResponseReturnValue

from ..core.datestamps import write_stamp
from ..errors import OAIServerError
from ..ext import current_backend
from ..imports import sources
from ..imports.job_folders import ImportJob, JobFolders, Stage
from ..imports.source import write_interval
from . import job_start
from .page import AdminPage, route


@dataclass(frozen=True, slots=True)
class _Shown:
    """A source, with its times as datestamps."""

    state: sources.SourceState
    outcome: str
    last_run: str | None
    last_success: str | None
    next_run: str | None  # None if it is due, or has no schedule
    every: str | None
    job: ImportJob | None  # that waits or runs


class SourcesPage(AdminPage):
    """No form here takes a URL or a path: only a command may tell the server what to read."""

    name, label, changes_records = "sources", "Sources", True

    @route()
    def index(self) -> ResponseReturnValue:
        """List the sources."""
        jobs = _importing()
        shown = [_shown(each, jobs.get(each.source.name)) for each in sources.list_sources()]
        return self.render("sources.html", sources=shown)

    @route("/run/", ("POST",))
    def run(self) -> ResponseReturnValue:
        """Have a source run as it is remembered, as ``oaiserver sources run`` does."""
        name = request.form.get("name", "")
        try:
            state = sources.get_source(name)
        except OAIServerError:
            return self.refuse("There is no such source; it may have been removed.")
        if state.source.takes_uploads:
            return self.refuse(f"The source {name} needs a new file to run.")
        if (job := _importing().get(name)) is None:
            if state.is_running():
                return self.refuse(f"The source {name} is running already.")
            folders = JobFolders(current_backend().repository)
            try:
                folders.discard_old()
                folders.save(job := folders.new(name, None, Stage.IMPORTING))
            except OSError as error:
                return self.refuse(f"The server cannot write to its upload folder: {error}")
            job_start.start(job)
        return redirect(self.url("import.job", id=job.id), 303)


def _importing() -> dict[str, ImportJob]:
    jobs = JobFolders(current_backend().repository).jobs()
    return {job.source: job for job in jobs if job.stage == Stage.IMPORTING}


def _shown(state: sources.SourceState, job: ImportJob | None) -> _Shown:
    every, next_run = state.source.every, None if state.is_due() else state.next_run
    times = (state.last_run, state.last_success, next_run)
    last_run, last_success, then = (write_stamp(stamp) if stamp else None for stamp in times)
    interval = write_interval(every) if every else None
    return _Shown(state, state.outcome(), last_run, last_success, then, interval, job)

"""The numbered imports and deletions, and undoing one."""

from itertools import islice

from flask import abort, redirect, request
from flask.typing import ResponseReturnValue

from ..core.datestamps import write_stamp
from ..errors import OAIServerError
from ..ext import current_backend
from ..imports.history import runs
from ..imports.history.runs import Run
from ..imports.history.undo import undo
from ..imports.job_folders import ImportJob, JobFolders, Stage
from ..imports.options import Reporter
from . import job_start
from .page import GET_OR_POST, AdminPage, route
from .spreadsheet import csv_download

_RUNS = 25  # on a page
_RECORDS = 50
_MESSAGES = 50
_UNDONE_AT_ONCE = 500  # records; more are left to a job


class HistoryPage(AdminPage):
    """It calls what ``oaiserver history`` and ``oaiserver undo`` do."""

    name, label, changes_records = "history", "History", True

    @route()
    def index(self) -> ResponseReturnValue:
        """List the runs, newest first."""
        listed = runs.list_runs(request.args.get("before", type=int), _RUNS + 1)
        return self.render(
            "history/list.html",
            runs=listed[:_RUNS],
            before=listed[_RUNS - 1].number if len(listed) > _RUNS else None,
            jobs=_undo_jobs(),
            write_stamp=write_stamp,
        )

    @route("/run/")
    def run(self) -> ResponseReturnValue:
        """Show a run's records, sets and messages."""
        run = self._asked_for()
        try:
            records = runs.run_records(run.number, request.args.get("after"), _RECORDS)
        except OAIServerError:
            return redirect(self.url(".run", run=run.number))
        messages = list(islice(runs.run_messages(run.number), _MESSAGES + 1))
        return self.render(
            "history/run.html",
            run=run,
            records=records,
            sets=runs.run_sets(run.number),
            messages=messages[:_MESSAGES],
            has_more_messages=len(messages) > _MESSAGES,
            write_stamp=write_stamp,
        )

    @route("/messages/")
    def messages(self) -> ResponseReturnValue:
        """Download all of a run's messages."""
        number = self._asked_for().number
        rows = (("Skipped" if m.is_skip else "Remark", m.text) for m in runs.run_messages(number))
        return csv_download(f"messages-{number}.csv", ("Kind", "Message"), rows)

    @route("/undo/", GET_OR_POST)
    def undo(self) -> ResponseReturnValue:
        """Ask for confirmation, and then undo a run."""
        run = self._asked_for()
        if job := _undo_jobs().get(run.number):
            return redirect(self.url(".job", id=job.id), 303)
        if run.undone_by:  # as after a second click
            return self.refuse(f"Run {run.number} is undone already.", ".run", run=run.number)
        if reason := run.why_not_undoable():
            return self.refuse(reason, ".run", run=run.number)
        if request.method != "POST":
            return self.render("history/undo.html", run=run, write_stamp=write_stamp)
        try:
            if runs.run_records(run.number, limit=_UNDONE_AT_ONCE).next:
                return redirect(self.url(".job", id=_start_undo(run).id), 303)
            summary = undo(current_backend(), run.number, Reporter())
            return self._undone(run.number, summary.run, summary.skipped)
        except OAIServerError as error:
            return self.refuse(str(error), ".run", run=run.number)

    @route("/job/")
    def job(self) -> ResponseReturnValue:
        """Show the progress of a long undo, and then go to its run."""
        folders = JobFolders(current_backend().repository)
        job = folders.find(request.args.get("id", ""))
        if job is None or job.undoes is None:
            return redirect(self.url(".index"))
        if job.stage == Stage.FAILED:
            return self.refuse(f"The undo failed: {job.error}", ".run", run=job.undoes)
        if job.stage == Stage.DONE:
            return self._undone(job.undoes, job.report["run"], job.report["skipped"])
        return self.render("history/progress.html", job=job, **job_start.follow(job, folders))

    def _undone(self, number: int, by: int | None, left: int) -> ResponseReturnValue:
        message = f"Undid run {number}."
        if left:
            message += " Some records were left as they are; the messages below say why."
        return self.done(message, ".run", run=by)

    def _asked_for(self) -> Run:
        try:
            return runs.get_run(request.args.get("run", 0, type=int))
        except OAIServerError:
            abort(self.refuse("There is no such run."))  # type: ignore[arg-type]


def _undo_jobs() -> dict[int, ImportJob]:
    """The undos that wait or run, by the run that each takes back."""
    jobs = JobFolders(current_backend().repository).jobs()
    return {job.undoes: job for job in jobs if job.undoes and job.is_pending}


def _start_undo(run: Run) -> ImportJob:
    folders = JobFolders(current_backend().repository)
    try:
        job = folders.new(run.source, None, Stage.IMPORTING)
        job.undoes = run.number
        folders.save(job)
    except OSError as error:
        raise OAIServerError(f"The server cannot write to its upload folder: {error}") from error
    job_start.start(job)
    return job

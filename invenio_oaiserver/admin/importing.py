"""Importing a file: upload, mapping, preview, confirmation, progress and report."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from itertools import count
from typing import Any

from flask import abort, make_response, redirect, request
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import RequestEntityTooLarge

from ..errors import OAIServerError
from ..ext import current_backend
from ..imports import sources
from ..imports.job_folders import KEPT_DAYS, ImportJob, JobFolders, Stage
from ..imports.options import Upload
from ..imports.source import Source
from ..readers.inspection import inspect_file
from . import job_start, upload
from .field_choices import ADDED_FIELDS, FIELDS, SEPARATORS
from .import_report import Report, skipped_rows
from .mapping_form import MappingForm, given_by
from .page import GET_OR_POST, AdminPage, route
from .spreadsheet import csv_download
from .wording import for_the_form

_LISTED_JOBS = 20
_LONGEST_ENCODING = 40
_GONE = "There is no such import. It may have been discarded, or be more than a week old."
_CAN_BE_MAPPED = (Stage.MAPPING, Stage.CHECKED, Stage.FAILED)


class ImportPage(AdminPage):
    """Nothing is stored until the user has confirmed a preview."""

    name, label, changes_records = "import", "Import", True

    @property
    def _folders(self) -> JobFolders:
        return JobFolders(current_backend().repository)

    def before_form(self) -> None:
        if request.path != self.url(".index").removeprefix(request.script_root):
            return
        try:
            upload.read_request(self._folders)
        except RequestEntityTooLarge:
            abort(self._refused_upload(upload.too_large(), 413))
        except OSError as error:
            abort(self._refused_upload(_not_stored(error), 507))

    @route("/", GET_OR_POST)
    def index(self) -> ResponseReturnValue:
        """Take a file."""
        self._folders.discard_old()
        if request.method != "POST":
            return self._upload_page(request.args.get("source", ""))
        name = request.form.get("source", "")
        if not (file := request.files.get("file")):
            return self._upload_page(name, "Choose a file."), 400
        folders = self._folders
        job = folders.new("", upload.shown_name(file), Stage.MAPPING)
        try:
            upload.keep(file, folders, job)
            self._use_source(job, name) if name else self._use_new_source(job)
        except (OAIServerError, OSError) as error:
            folders.discard(job)
            reason = _not_stored(error) if isinstance(error, OSError) else str(error)
            return self._upload_page(name, for_the_form(reason)), 400
        folders.save(job)
        return self._go_on(job)

    @route("/mapping/", GET_OR_POST)
    def mapping(self) -> ResponseReturnValue:
        """Show the columns, take the mapping, and have it previewed."""
        with self._changing(*_CAN_BE_MAPPED) as job:
            if job.file_name is None:
                return redirect(self.url(".job", id=job.id))
            form = MappingForm(job)
            if request.method != "POST":
                return self._mapping_page(job, form)
            try:
                self._take(job, form)
            except OAIServerError as error:
                return self._mapping_page(job, form, for_the_form(str(error))), 400
            job.revision += 1
            self._folders.save(job)
        return self._go_on(job)

    @route("/job/")
    def job(self) -> ResponseReturnValue:
        """Show a job's progress, its preview or its report."""
        folders, job = self._folders, self._asked_for()
        if job.undoes:
            return redirect(self.url("history.job", id=job.id))
        if job.stage == Stage.MAPPING:
            return redirect(self.url(".mapping", id=job.id))
        if not job.is_pending:
            backend = current_backend()
            return self.render(
                "import/result.html",
                job=job,
                report=Report(job),
                app_indexes=not (backend.renders_on_save or backend.repository.standalone),
            )
        return self.render("import/progress.html", job=job, **job_start.follow(job, folders))

    @route("/confirm/", ("POST",))
    def confirm(self) -> ResponseReturnValue:
        """Have a file imported as it was previewed."""
        with self._changing(Stage.CHECKED) as job:
            if request.form.get("revision") != str(job.revision) or not Report(job).can_import:
                reason = "The mapping has changed since that preview. Look at this one first."
                return self.refuse(reason, ".job", id=job.id)
            job.enter(Stage.IMPORTING)
            self._folders.save(job)
        return self._go_on(job)

    @route("/discard/", ("POST",))
    def discard(self) -> ResponseReturnValue:
        """Delete an upload that is not being read."""
        with self._changing(*Stage) as job:
            self._folders.discard(job)
        if job.file_name is None:
            return self.done(f"Dropped the run of {job.source}.")
        return self.done(f"Discarded {job.file_name}.")

    @route("/skipped/")
    def skipped(self) -> ResponseReturnValue:
        """Download the rows that an import skipped."""
        job = self._asked_for()
        if job.stage != Stage.DONE or not (run := job.report.get("run")):
            return redirect(self.url(".job", id=job.id))
        return csv_download(f"skipped-{run}.csv", ("File", "Place", "Reason"), skipped_rows(job))

    def _take(self, job: ImportJob, form: MappingForm) -> None:
        if "update" in request.form:
            self._use_source(job, request.form["update"])
        elif "encoding" in request.form:
            self._inspect(job, request.form["encoding"].strip()[:_LONGEST_ENCODING])
            job.enter(Stage.MAPPING)
        else:
            form.take(request.form)
            job.given, job.source = form.given(current_backend()), form.source
            job.enter(Stage.CHECKING)

    def _use_source(self, job: ImportJob, name: str) -> None:
        """Go straight to the preview, with the mapping that a source remembers."""
        source = sources.get_source(name).source
        source.changed({"upload": Upload("", "")}).check(current_backend())
        job.source, job.is_update, job.given = name, True, given_by(source)
        self._inspect(job, source.reading.encoding or "")
        job.enter(Stage.CHECKING)

    def _use_new_source(self, job: ImportJob) -> None:
        name = upload.source_name_for(job.file_name or "")
        names = (name if number == 1 else f"{name}-{number}" for number in count(1))
        job.source = next(each for each in names if not sources.find_source(each))
        self._inspect(job, "")

    def _inspect(self, job: ImportJob, encoding: str) -> None:
        found = inspect_file(str(self._folders.file_of(job)), job.file_name or "", encoding or None)
        is_mendable = "--encoding" in (found.fault or "") and not job.inspection
        if found.fault and not is_mendable:
            raise OAIServerError(found.fault)
        job.inspection = {name: value for name, value in asdict(found).items() if name != "guess"}
        guessed = given_by(Source(reading=found.guess))
        job.given = {**job.given, "encoding": encoding} if job.is_update else guessed

    def _go_on(self, job: ImportJob) -> ResponseReturnValue:
        if job.is_pending:
            job_start.start(job)
        return redirect(self.url(".job", id=job.id), 303)

    def _asked_for(self) -> ImportJob:
        return self._folders.find(request.args.get("id", "")) or abort(self._back(_GONE))

    @contextmanager
    def _changing(self, *stages: Stage) -> Iterator[ImportJob]:
        job_id = self._asked_for().id
        with self._folders.held(job_id) as job:
            if job is None or job.stage not in stages:
                reason = "This import has gone on meanwhile, so nothing was done."
                abort(self._back(reason, ".job", id=job_id))
            yield job

    def _back(self, reason: str, target: str = ".index", **arguments: str) -> Any:
        return self.refuse(reason, target, **arguments)

    def _refused_upload(self, reason: str, status: int) -> Any:
        return make_response(self._upload_page(request.args.get("source", ""), reason), status)

    def _upload_page(self, chosen: str, error: str = "") -> str:
        return self.render(
            "import/upload.html",
            chosen=chosen,
            error=error,
            names=[s.source.name for s in sources.list_sources() if s.source.takes_uploads],
            limit=upload.size_limit(),
            too_large=upload.too_large(),
            jobs=[job for job in self._folders.jobs()[::-1] if not job.undoes][:_LISTED_JOBS],
            kept_days=KEPT_DAYS,
        )

    def _mapping_page(self, job: ImportJob, form: MappingForm, error: str = "") -> str:
        names = {s.source.name for s in sources.list_sources() if s.source.takes_uploads}
        alike = (form.source, upload.source_name_for(job.file_name or ""))
        return self.render(
            "import/mapping.html",
            job=job,
            form=form,
            error=error or for_the_form(job.inspection["fault"] or ""),
            namesake=None if job.is_update else next((n for n in alike if n in names), None),
            fields=FIELDS,
            added_fields=ADDED_FIELDS if form.columns else FIELDS,
            separators=SEPARATORS,
        )


def _not_stored(error: OSError) -> str:
    return (
        f"The server cannot store the file: {error.strerror or error}. Its operator should look at"
        " the folder that OAISERVER_UPLOAD_FOLDER names, and at the free space there."
    )

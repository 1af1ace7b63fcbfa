"""The imports that the admin asks for. Each is a folder, with its state and its uploaded file.

They are not in the outbox: an import spans many transactions, must tell its progress while one of
them is open, and has to run where its file is.
"""

import json
import os
import re
import secrets
import shutil
import time
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, field
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import Any

from flask import current_app

from ..ledger.run_lock import try_file_lock
from ..repository import Repository

KEPT_DAYS = 7
INCOMING = "incoming-"  # starts the name of a file that is still arriving

_ID = re.compile(r"[0-9a-f]{24}")
_LOCK_ATTEMPTS = 10  # `is_running` takes the lock for a moment


class Stage(StrEnum):
    """How far an import has got. Nothing is stored before ``IMPORTING``."""

    MAPPING = "mapping"  # the user is to say how the file is read
    CHECKING = "checking"  # a dry run is to be made
    CHECKED = "checked"  # the user is to confirm
    IMPORTING = "importing"
    DONE = "done"
    FAILED = "failed"  # by an error that another attempt would meet again


@dataclass(slots=True)
class ImportJob:
    """An upload on its way into the repository, a run of a source, or a long undo."""

    id: str
    source: str  # empty for the default source
    file_name: str | None  # as the user knows it; None for a source's own paths or URL
    stage: str
    is_update: bool = False  # of a source that existed, and was chosen
    size: int = 0
    given: dict[str, Any] = field(default_factory=dict)  # options, for `Source.changed`
    inspection: dict[str, Any] = field(default_factory=dict)
    revision: int = 0  # of the options, so that only what was previewed is confirmed
    since: float = field(default_factory=time.time)  # when it reached its stage
    attempts: int = 0  # in this stage
    not_before: float = 0
    error: str | None = None
    report: dict[str, Any] = field(default_factory=dict)  # of the last dry run, or of the import
    undoes: int | None = None  # the run to take back, in place of an import

    @property
    def is_pending(self) -> bool:
        """Whether it is waiting for a worker, or running."""
        return self.stage in (Stage.CHECKING, Stage.IMPORTING)

    def enter(self, stage: Stage) -> None:
        """Go on to a stage."""
        self.stage, self.since, self.error = stage, time.time(), None
        self.attempts = self.not_before = 0


class JobFolders:
    """The import jobs of one app. Change a job only while it is ``held``."""

    def __init__(self, repository: Repository) -> None:
        default = "uploads" if repository.standalone else "oaiserver-uploads"
        self.root = Path(current_app.instance_path, repository.settings["UPLOAD_FOLDER"] or default)

    def make_root(self) -> Path:
        """Give the folder of all jobs, which is made at its first use."""
        self.root.mkdir(mode=0o700, parents=True, exist_ok=True)
        return self.root

    def new(self, source: str, file_name: str | None, stage: Stage) -> ImportJob:
        """Make the folder of a job. Others see the job once it is saved."""
        job = ImportJob(secrets.token_hex(12), source, file_name, stage)
        (self.make_root() / job.id).mkdir(0o700)
        return job

    def file_of(self, job: ImportJob) -> Path:
        """Where a job's uploaded file is."""
        return self.root / job.id / "file"

    def find(self, job_id: str) -> ImportJob | None:
        """Give a job, if it exists. The id may be any text."""
        state = self._read(job_id, "job.json") if _ID.fullmatch(job_id) else None
        return ImportJob(**state) if state else None

    def jobs(self) -> list[ImportJob]:
        """Give all jobs, in the order in which they reached their stages."""
        return sorted(filter(None, map(self.find, self._names())), key=lambda job: job.since)

    def waiting(self) -> list[ImportJob]:
        """Give the jobs that should start now. Imports into one source keep their order."""
        found, busy = [], set[str]()
        for job in filter(lambda job: job.is_pending, self.jobs()):
            if job.stage == Stage.IMPORTING:
                if job.source in busy:
                    continue
                busy.add(job.source)
            if job.not_before <= time.time() and not self.is_running(job):
                found.append(job)
        return found

    def save(self, job: ImportJob) -> None:
        """Store a job's state, so that it survives a crash."""
        self._write(job.id, "job.json", asdict(job), durable=True)

    def note_progress(self, job: ImportJob, done: int, total: int) -> None:
        """Store how much a running job has read."""
        self._write(job.id, "progress.json", [done, total])

    def progress(self, job: ImportJob) -> tuple[int, int]:
        """Give how much a job has read, and how much there is; that is 0 while it is not known."""
        done, total = self._read(job.id, "progress.json") or (0, 0)
        return done, total

    @contextmanager
    def held(self, job_id: str) -> Iterator[ImportJob | None]:
        """Keep others from a job, and give it as it is now; None if it is running or gone."""
        for _ in range(_LOCK_ATTEMPTS if _ID.fullmatch(job_id) else 0):
            with self._try_lock(job_id) as is_taken:
                if is_taken:
                    yield self.find(job_id)
                    return
            time.sleep(0.05)
        yield None

    def is_running(self, job: ImportJob) -> bool:
        """Whether a process works on a job. The kernel frees the lock of one that is killed."""
        with self._try_lock(job.id) as is_free:
            return not is_free

    def discard(self, job: ImportJob) -> None:
        """Delete a job with its file."""
        (self.root / job.id / "job.json").unlink(missing_ok=True)  # first: no half job is shown
        with suppress(FileNotFoundError):
            shutil.rmtree(self.root / job.id)

    def discard_old(self) -> None:
        """Delete what nobody has touched for a week, and so also uploads that were cut off."""
        for name in self._names():
            path, is_ours = self.root / name, _ID.fullmatch(name) or name.startswith(INCOMING)
            with suppress(OSError):
                if is_ours and path.stat().st_mtime < time.time() - KEPT_DAYS * 86400:
                    job = self.find(name)
                    if not (job and job.is_pending):
                        (shutil.rmtree if path.is_dir() else os.unlink)(path)

    def erase(self, sources: Collection[str]) -> Iterator[str]:
        """Delete the uploads and reports of some sources, and yield messages for the operator."""
        for each in self.jobs():
            if each.source not in sources:
                continue
            with self.held(each.id) as job:
                if job and job.stage != Stage.IMPORTING:
                    had_file = self.file_of(job).exists()
                    self.discard(job)
                    if had_file:
                        yield f"Discarded the upload {job.file_name!r}, which was not yet imported."
                elif each.file_name:
                    yield f"The upload {each.file_name!r} is being read, and may hold the record."

    def _names(self) -> list[str]:
        try:
            return os.listdir(self.root)
        except OSError:  # not made yet, or another user's; the periodic task must go on
            return []

    @contextmanager
    def _try_lock(self, job_id: str) -> Iterator[bool]:
        try:
            descriptor = os.open(self.root / job_id / "lock", os.O_RDWR | os.O_CREAT, 0o600)
        except FileNotFoundError:  # the job is gone, so nobody holds it
            descriptor = None
        if descriptor is None:
            yield True
            return
        with try_file_lock(descriptor) as is_taken:
            yield is_taken

    def _read(self, job_id: str, name: str) -> Any:
        try:
            return json.loads((self.root / job_id / name).read_bytes())
        except (FileNotFoundError, NotADirectoryError, ValueError):
            return None

    def _write(self, job_id: str, name: str, content: Any, durable: bool = False) -> None:
        draft = self.root / job_id / f"{name}.new"
        with open(draft, "w", encoding="ascii", opener=partial(os.open, mode=0o600)) as file:
            json.dump(content, file)
            if durable:
                file.flush()
                os.fsync(file.fileno())
        draft.replace(self.root / job_id / name)

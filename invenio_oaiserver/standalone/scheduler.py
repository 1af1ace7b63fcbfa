"""Starting import jobs and due sources, for ``oaiserver serve`` and ``oaiserver worker``."""

import atexit
import logging
import os
import subprocess
import sys
import threading
import time
from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

from ..ext import STANDALONE, OAIServerState
from ..imports.job_folders import JobFolders
from ..imports.sources import due_sources
from ..jobs import scheduled_sources
from ..ledger.outbox import describe

logger = logging.getLogger(__name__)

_CHECK_SECONDS = 2
_JOB_MODULE = "invenio_oaiserver.standalone.import_process"
_MOST_PROCESSES = 3  # for sources, and as many for jobs
_PAUSE_SECONDS = 60  # after a process has failed, as it may not have got as far as to note that


class _Key(NamedTuple):
    is_job: bool
    name: str  # a job's id, or a source's name


class Scheduler:
    """Runs each import in a process of its own, so that it slows neither requests nor jobs.

    A host app cannot be started anew from here, so its sources run in this class's thread.
    """

    def __init__(self, state: OAIServerState) -> None:
        self._state = state
        self._processes: dict[_Key, subprocess.Popen[bytes]] = {}
        self._paused_until: dict[_Key, float] = {}

    def start(self) -> None:
        """Watch the schedule until this process exits, which also ends the runs."""
        atexit.register(self._end_runs)
        threading.Thread(target=self._watch, daemon=True).start()

    def _watch(self) -> None:
        last_problem = None
        while True:
            time.sleep(_CHECK_SECONDS)
            problem = None
            try:
                with self._state.outside_requests():
                    self._start_due()
            except Exception as error:
                if (problem := describe(error)) != last_problem:
                    logger.warning("Scheduled sources have to wait: %s", problem)
            last_problem = problem

    def _start_due(self) -> None:
        JobFolders(self._state.repository).discard_old()
        if (home := self._state.app.extensions.get(STANDALONE)) is None:
            if scheduled_sources.has_work(self._state.backend):
                scheduled_sources.run_due(self._state.backend)
            return
        due = self._due(home)
        self._forget_ended(due)
        for key, arguments in due.items():
            is_idle = key not in self._processes and key not in self._paused_until
            alike = sum(other.is_job == key.is_job for other in self._processes)
            if is_idle and alike < _MOST_PROCESSES:
                self._processes[key] = subprocess.Popen(
                    [sys.executable, "-P", "-m", *arguments],
                    stdin=subprocess.DEVNULL,
                    env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)},
                )

    def _due(self, home: Path) -> dict[_Key, list[str]]:
        """What should start now, each with the module that runs it and its arguments."""
        jobs = JobFolders(self._state.repository).waiting()
        run_due = ["invenio_oaiserver", "sources", "run", "--home", str(home), "--due"]
        return {
            **{_Key(True, job.id): [_JOB_MODULE, str(home), job.id] for job in jobs},
            **{_Key(False, name): [*run_due, name] for name in due_sources()},
        }

    def _forget_ended(self, due: Collection[_Key]) -> None:
        now = time.monotonic()
        self._paused_until = {key: end for key, end in self._paused_until.items() if end > now}
        for key, process in list(self._processes.items()):
            if process.poll() is not None:
                del self._processes[key]
                if process.returncode and key in due:
                    self._paused_until[key] = now + _PAUSE_SECONDS

    def _end_runs(self) -> None:
        for process in list(self._processes.values()):
            process.terminate()  # what it has committed stays, and the next run goes on from there

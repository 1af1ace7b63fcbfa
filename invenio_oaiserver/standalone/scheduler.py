"""Starting the sources that are due, for ``oaiserver serve`` and ``oaiserver worker``."""

import atexit
import logging
import os
import subprocess
import sys
import threading
import time

from ..ext import STANDALONE, OAIServerState
from ..imports.sources import due_sources
from ..jobs import scheduled_sources
from ..ledger.outbox import describe

logger = logging.getLogger(__name__)

_CHECK_SECONDS = 2
_MOST_PROCESSES = 3
_PAUSE_SECONDS = 60  # after a process has failed, as it may not have got as far as to note that


class Scheduler:
    """Runs each source in a process of its own, so that it slows neither requests nor jobs.

    A host app cannot be started anew from here, so its sources run in this class's thread.
    """

    def __init__(self, state: OAIServerState) -> None:
        self._state = state
        self._processes: dict[str, subprocess.Popen[bytes]] = {}
        self._paused_until: dict[str, float] = {}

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
        if (home := self._state.app.extensions.get(STANDALONE)) is None:
            if scheduled_sources.has_work():
                scheduled_sources.run_due(self._state.backend)
            return
        self._forget_ended()
        command = [sys.executable, "-P", "-m", "invenio_oaiserver", "sources", "run", "--due"]
        for name in due_sources():
            is_idle = name not in self._processes and name not in self._paused_until
            if is_idle and len(self._processes) < _MOST_PROCESSES:
                self._processes[name] = subprocess.Popen(
                    [*command, name, "--home", home],
                    stdin=subprocess.DEVNULL,
                    env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)},
                )

    def _forget_ended(self) -> None:
        now = time.monotonic()
        self._paused_until = {name: end for name, end in self._paused_until.items() if end > now}
        for name, process in list(self._processes.items()):
            if process.poll() is not None:
                del self._processes[name]
                if process.returncode and name in due_sources():
                    self._paused_until[name] = now + _PAUSE_SECONDS

    def _end_runs(self) -> None:
        for process in list(self._processes.values()):
            process.terminate()  # what it has committed stays, and the next run goes on from there

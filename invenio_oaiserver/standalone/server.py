"""Serving an app on gunicorn, and running the periodic task when there is no Celery."""

import fcntl
import gc
import logging
import os
import signal
import socket
import threading
import time
from collections.abc import Callable
from tempfile import TemporaryFile
from typing import Any

from flask import Flask
from gunicorn.app.base import BaseApplication
from gunicorn.arbiter import Arbiter

from ..core.database import db
from ..errors import OAIServerError
from ..jobs import periodic, runner
from ..ledger.outbox import describe
from ..proxies import EXTENSION
from .scheduler import Scheduler

logger = logging.getLogger(__name__)

_UPKEEP_SECONDS = 2
_THREADS = 4
_GC_THRESHOLD = 20_000  # objects; by default the collector would run for every page of records
_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM)


class _Arbiter(Arbiter):  # type: ignore[misc]
    handle_int = Arbiter.handle_term

    def spawn_worker(self) -> Any:
        """Block stop signals until the new worker has its handlers, or one could be lost."""
        signal.pthread_sigmask(signal.SIG_BLOCK, _STOP_SIGNALS)
        try:
            return super().spawn_worker()
        finally:
            signal.pthread_sigmask(signal.SIG_UNBLOCK, _STOP_SIGNALS)


class Server(BaseApplication):  # type: ignore[misc]
    """``run()`` serves until a stop signal, which lets requests finish."""

    def __init__(
        self, app: Flask, host: str, port: int, workers: int, announce: Callable[[str], None]
    ) -> None:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        try:
            listener = socket.create_server((host, port), family=family)
        except OSError as error:
            reason = os.strerror(error.errno) if error.errno and error.errno > 0 else error
            raise OAIServerError(
                f"Cannot listen on {host}, port {port}: {reason}. Choose another with --port or,"
                " for run-server.sh, PORT."
            ) from error
        address = f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}"
        db.engine.dispose()  # a connection must not be shared with the forked workers
        self._state = app.extensions[EXTENSION]
        self._options = {
            "bind": f"fd://{listener.detach()}",
            "workers": workers,
            "worker_class": "gthread",
            "threads": _THREADS,
            "timeout": 120,
            "loglevel": "warning",
            "limit_request_line": 8190,
            "control_socket_disable": True,  # it has one path for all servers of a user
            "when_ready": lambda _: announce(address),
            "post_worker_init": self._start_worker,
        }
        super().__init__()

    def load_config(self) -> None:
        for name, value in self._options.items():
            if name in self.cfg.settings:  # older releases have no control socket
                self.cfg.set(name, value)

    def load(self) -> Any:
        return self._state.app

    def run(self) -> None:
        gc.freeze()
        gc.set_threshold(_GC_THRESHOLD)
        with TemporaryFile() as self._upkeep_lock:
            _Arbiter(self).run()

    def _start_worker(self, worker: Any) -> None:
        signal.signal(signal.SIGINT, worker.handle_exit)  # Ctrl-C reaches the workers too
        signal.pthread_sigmask(signal.SIG_UNBLOCK, _STOP_SIGNALS)
        if self._state.dispatcher.celery is None:
            self._state.dispatcher.has_job_runner = True
            threading.Thread(target=self._run_upkeep, daemon=True).start()

    def _run_upkeep(self) -> None:
        """Run the periodic task in one worker only. If it dies, another gets the lock."""
        fcntl.lockf(self._upkeep_lock, fcntl.LOCK_EX)  # unlike flock, this is not shared by a fork
        Scheduler(self._state).start()
        last_problem = None
        while True:
            problem = None
            try:
                with self._state.outside_requests(), runner.running_own_jobs():
                    periodic.upkeep(self._state.backend)
            except Exception as error:
                if (problem := describe(error)) != last_problem:
                    logger.warning("Pending work has to wait: %s", problem)
            last_problem = problem
            time.sleep(_UPKEEP_SECONDS)

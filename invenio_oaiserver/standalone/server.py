"""Serving an app on gunicorn, and running the periodic task when there is no Celery."""

import fcntl
import gc
import logging
import os
import resource
import signal
import socket
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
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
from .access_log import AccessLog
from .gateway import Application, Gateway
from .scheduler import Scheduler

logger = logging.getLogger(__name__)

_UPKEEP_SECONDS = 2
_STALL_SECONDS = 120  # then a client that sends no more of a body, or reads no more, is dropped
_OPEN_FILES = 65_536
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
        self,
        app: Flask,
        host: str,
        port: int,
        workers: int,
        announce: Callable[[str], None],
        access_log: str | None = None,
    ) -> None:
        self._state = app.extensions[EXTENSION]
        self._gateway = Gateway(self._state)
        self._application: Application = (
            AccessLog(self._gateway, access_log) if access_log else self._gateway
        )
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
        _drop_lost_clients(listener)
        db.engine.dispose()  # a connection must not be shared with the forked workers
        self._options = {
            "bind": f"fd://{listener.detach()}",
            "workers": workers,
            "worker_class": "asgi",
            "asgi_loop": "asyncio",
            "asgi_lifespan": "off",
            "root_path": os.environ.get("SCRIPT_NAME", ""),
            "timeout": _STALL_SECONDS,
            "loglevel": "warning",
            "limit_request_line": 8190,
            "control_socket_disable": True,  # it has one path for all servers of a user
            "when_ready": lambda _: announce(address),
            "post_worker_init": self._start_worker,
        }
        super().__init__()

    def load_config(self) -> None:
        for name, value in self._options.items():
            self.cfg.set(name, value)

    def load(self) -> Any:
        return self._application

    def run(self) -> None:
        _allow_many_connections()
        gc.freeze()
        gc.set_threshold(_GC_THRESHOLD)
        # Never closed: a worker exits through here, while its thread may still wait for the lock.
        self._upkeep_lock = TemporaryFile()  # noqa: SIM115
        _Arbiter(self).run()

    def _start_worker(self, worker: Any) -> None:
        for number in _STOP_SIGNALS:  # Ctrl-C reaches the workers too
            worker.loop.add_signal_handler(number, self._stop_worker, worker)
        for listener in worker.sockets:  # asyncio is about to cut the backlog to 100
            worker.loop.call_later(0.05, listener.listen, self.cfg.backlog)
        signal.pthread_sigmask(signal.SIG_UNBLOCK, _STOP_SIGNALS)
        if self._state.dispatcher.celery is None:
            self._state.dispatcher.has_job_runner = True
            threading.Thread(target=self._run_upkeep, daemon=True).start()

    def _stop_worker(self, worker: Any) -> None:
        """Exit once the requests are answered. gunicorn would also wait for stalled clients."""
        worker.handle_exit_signal()
        if self._gateway.in_progress:
            worker.loop.call_later(0.05, self._stop_worker, worker)
        else:
            worker.handle_quit_signal()
            sys.exit()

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


def _drop_lost_clients(listener: socket.socket) -> None:
    """Have the system end a connection that is dead, or whose response is never read."""
    listener.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
    if sys.platform == "linux":
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_KEEPIDLE, _STALL_SECONDS)
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_USER_TIMEOUT, _STALL_SECONDS * 1000)


def _allow_many_connections() -> None:
    """Raise the limit on open files, which is often 1,024."""
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    wanted = _OPEN_FILES if hard == resource.RLIM_INFINITY else min(hard, _OPEN_FILES)
    if 0 <= soft < wanted:
        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))

"""The process in which the standalone server runs one import job. It takes a home and an id."""

import signal
import sys

from ..jobs.import_jobs import run_job
from ..proxies import EXTENSION
from .app import create_app

if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl-C on the server; the job starts anew later
    home, job_id = sys.argv[1:]
    state = create_app(home).extensions[EXTENSION]
    with state.outside_requests():
        run_job(state.backend, job_id)

"""A second writer, which can be stopped at the worst moment."""

import threading
from concurrent.futures import ThreadPoolExecutor

import sqlalchemy as sa

from invenio_oaiserver.core.database import db

PATIENCE = 60


class Writer:
    """Runs functions in a thread that has a session of its own, one after the other."""

    def __init__(self, app):
        context = app.test_request_context()
        self._thread = ThreadPoolExecutor(1, initializer=context.push)
        self._leave = context.pop
        self._stopped, self._go_on = threading.Event(), threading.Event()

    def start(self, function, *arguments, **options):
        return self._thread.submit(function, *arguments, **options)

    def do(self, function, *arguments, **options):
        return self.start(function, *arguments, **options).result(PATIENCE)

    def stall(self, function=lambda: db.session.commit()):
        """Run until all is stamped and written, and only the database's own commit is left."""

        def wait(connection):
            self._stopped.set()
            assert self._go_on.wait(PATIENCE)

        def run():
            sa.event.listen(db.session.connection(), "commit", wait)
            return function()

        self._stalled = self.start(run)
        assert self._stopped.wait(PATIENCE), self._stalled.result(0)

    def resume(self):
        self._go_on.set()
        return self._stalled.result(PATIENCE)

    def close(self):
        self._go_on.set()
        self.do(self._leave)
        self._thread.shutdown()

"""What one app watches, and the connection of that to its requests."""

from collections.abc import Callable
from typing import Any

import sqlalchemy as sa
from flask import Flask

from ..core.settings import Settings
from .exchanges import Exchange, Observer
from .harvest_log import HarvestLog


class Monitor:
    """Leaves an app as it is until something wants to hear of its requests."""

    def __init__(self, app: Flask, db: Any) -> None:
        self._app, self._db = app, db
        self.observer: Observer | None = None
        self._database: sa.Engine | None = None
        self.log: HarvestLog | None = None

    def start_log(self) -> None:
        """Keep the harvesters' log."""
        self.log = HarvestLog(Settings(self._app.config), self._find_database)
        self.listen(self.log.note)

    def listen(self, listener: Callable[[Exchange], None]) -> None:
        """Call a function after each request to the endpoint."""
        if self.observer is None:
            self.observer = Observer(self._app.wsgi_app)
            self._app.wsgi_app = self.observer  # type: ignore[method-assign]
        self.observer.listeners.append(listener)

    def _find_database(self) -> sa.Engine:
        if self._database is None:
            with self._app.app_context():
                self._database = self._db.engine
        return self._database

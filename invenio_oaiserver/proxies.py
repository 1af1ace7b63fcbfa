"""The extension's state for the current app."""

from typing import Any

from flask import current_app
from werkzeug.local import LocalProxy

EXTENSION = "invenio-oaiserver"

current_oaiserver: Any = LocalProxy(lambda: current_app.extensions[EXTENSION])
"""The :class:`~invenio_oaiserver.ext.OAIServerState` of the current app."""


def find_oaiserver() -> Any:
    """The current app's state; None if there is no app, or it lacks the extension."""
    return current_app.extensions.get(EXTENSION) if current_app else None

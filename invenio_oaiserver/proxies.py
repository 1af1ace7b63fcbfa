"""The extension's state for the current app."""

from typing import Any, cast

from flask import current_app
from werkzeug.local import LocalProxy

EXTENSION = "invenio-oaiserver"

_current_app = cast(Any, current_app)._get_current_object  # several times as fast as the proxy

current_oaiserver: Any = LocalProxy(lambda: current_app.extensions[EXTENSION])
"""The :class:`~invenio_oaiserver.ext.OAIServerState` of the current app."""


def find_oaiserver() -> Any:
    """The current app's state; None if there is no app, or it lacks the extension."""
    try:
        return _current_app().extensions.get(EXTENSION)
    except RuntimeError:
        return None

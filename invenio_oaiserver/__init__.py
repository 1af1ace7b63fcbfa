"""An OAI-PMH 2.0 server: a Flask extension for Invenio apps that also runs alone."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .crosswalks.resource import Resource
    from .ext import InvenioOAIServer
    from .proxies import current_oaiserver

__version__ = "6.2.0"

__all__ = ("InvenioOAIServer", "Resource", "__version__", "current_oaiserver")

_MODULES = {
    "InvenioOAIServer": ".ext",
    "Resource": ".crosswalks.resource",
    "current_oaiserver": ".proxies",
}


def __getattr__(name: str) -> Any:
    # Imported on first use, so that `oaiserver --help` does not wait for SQLAlchemy.
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_MODULES[name], __name__), name)

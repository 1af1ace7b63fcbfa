"""Managing sets in a web browser, with Flask-Admin."""

from ..models import OAISet
from .default_admin import add_admin
from .sets import OAISetModelView

__all__ = ("OAISetModelView", "add_admin", "set_adminview")

set_adminview = {
    "modelview": OAISetModelView,
    "model": OAISet,
    "category": "OAI-PMH",
    "name": "Sets",
}
"""For Invenio-Admin's entry point: ``modelview(model, db.session, **rest)`` gives the view."""

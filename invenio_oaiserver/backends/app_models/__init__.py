"""Serving the rows of an app's own SQLAlchemy models, for the database back end."""

from .exposure import Exposure
from .store import ModelStore

__all__ = ("Exposure", "ModelStore")

"""Moving to ``crosswalks.documents``."""

from ..crosswalks.documents import marc_of, title_of
from ..crosswalks.marc.plain_fields import kind_of

__all__ = ("kind_of", "marc_of", "title_of")

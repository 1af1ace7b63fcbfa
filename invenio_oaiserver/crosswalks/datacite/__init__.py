"""DataCite's metadata schema: reading, writing, checking and repairing."""

from .reader import read
from .schema import is_valid, repair
from .writer import write

__all__ = ["is_valid", "read", "repair", "write"]

"""DataCite's metadata schema: reading, writing, checking and repairing."""

from .reader import read
from .schema import is_valid, repair
from .writer import missing, write, write_unchecked

__all__ = ["is_valid", "missing", "read", "repair", "write", "write_unchecked"]

"""The Europeana Data Model, as providers deliver it: reading, writing and checking."""

from .reader import read
from .schema import is_valid
from .writer import missing, write, write_unchecked

__all__ = ["is_valid", "missing", "read", "write", "write_unchecked"]

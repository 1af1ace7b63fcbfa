"""OpenAIRE's guidelines for literature repositories, version 4: reading, writing and checking."""

from .reader import read
from .schema import is_valid
from .writer import missing, write, write_unchecked

__all__ = ["is_valid", "missing", "read", "write", "write_unchecked"]

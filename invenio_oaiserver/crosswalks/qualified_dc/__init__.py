"""Qualified Dublin Core in OCLC's ``qualifieddc`` container, which DPLA's hubs harvest."""

from .reader import is_valid, read
from .writer import write

__all__ = ["is_valid", "read", "write"]

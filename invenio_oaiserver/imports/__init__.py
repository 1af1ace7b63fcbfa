"""Storing what the importers read."""

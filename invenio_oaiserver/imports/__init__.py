"""Storing what the readers yield, and the named sources that it comes from."""

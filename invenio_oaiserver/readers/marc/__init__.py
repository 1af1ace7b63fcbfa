"""MARC records, in each of their carriers."""

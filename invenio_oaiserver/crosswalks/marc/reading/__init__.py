"""The parts of the MARC reader, each for one part of a ``Resource``."""

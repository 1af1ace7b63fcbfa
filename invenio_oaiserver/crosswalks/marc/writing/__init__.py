"""The parts of the MARC writer."""

"""Answering a request of the protocol, with no HTTP or storage in it."""

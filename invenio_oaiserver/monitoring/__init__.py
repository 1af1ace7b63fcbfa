"""Watching a running server: the harvesters' log, request counters and the readiness check.

Everything that is stored here can be lost without harm, and no harvest waits for it.
"""

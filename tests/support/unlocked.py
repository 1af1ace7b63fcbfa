"""The commit lock, taken out: to show that a test notices."""

from invenio_oaiserver.ledger import lock

WITHOUT_LOCK = {"_probe": lambda _: lock._Lock.FREE}
"""Replacements in ``ledger.lock`` by which readers never see a writer hold it."""

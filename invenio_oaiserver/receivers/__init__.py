"""Listeners that note what a transaction does to records and sets, and act on it at its commit.

They listen to the ORM rather than to invenio-records' signals, which miss an undelete, a row that
is deleted through the session, and a savepoint that is rolled back.
"""

from . import commit  # noqa: F401 - its listeners are always attached
from .app_models import listen_to_model
from .records import listen_to_records
from .sets import after_delete_oai_set, after_insert_oai_set, after_update_oai_set, listen_to_sets

__all__ = (
    "after_delete_oai_set",
    "after_insert_oai_set",
    "after_update_oai_set",
    "listen_to_model",
    "listen_to_records",
    "listen_to_sets",
)

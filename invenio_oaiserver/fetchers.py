"""The default values of the ``OAISERVER_*_FETCHER`` settings."""

from typing import Any
from uuid import UUID

from invenio_pidstore.errors import PersistentIdentifierError
from invenio_pidstore.fetchers import FetchedPID

from .core.items import Document
from .core.tags import tagged_id, tagged_sets
from .errors import SettingError
from .provider import OAIIDProvider
from .proxies import current_oaiserver


def oaiid_fetcher(record_uuid: UUID | str | None, data: Document) -> Any:
    """A record's ``_oai.id``, as a ``FetchedPID``."""
    identifier = tagged_id(data)
    if identifier is None:
        raise PersistentIdentifierError(f"record {record_uuid} has no _oai.id")
    return FetchedPID(OAIIDProvider, OAIIDProvider.pid_type, identifier)


def getrecord_fetcher(record_uuid: UUID | str) -> dict[str, Any]:
    """A record's ``dumps()``, plus the datetime ``updated``."""
    record = current_oaiserver.record_cls.get_record(record_uuid)
    return {**record.dumps(), "updated": record.updated}


def record_sets_fetcher(record: Document) -> list[str]:
    """A record's ``_oai.sets``."""
    return tagged_sets(record)


def set_records_query_fetcher(setSpec: str) -> Any:
    """The query for the records of a set and its descendants; for an unknown spec, of none."""
    if (set_query := getattr(current_oaiserver.backend, "set_query", None)) is None:
        raise SettingError(
            "set_records_query_fetcher makes a query for a search index, and this app lists its"
            " records from the database. Install a search extra, add Invenio-Search to the app,"
            ' and set OAISERVER_BACKEND = "search".'
        )
    return set_query(setSpec)

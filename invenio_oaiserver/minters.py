"""Giving a record its OAI identifier."""

from collections.abc import MutableMapping
from typing import Any
from uuid import UUID

from invenio_pidstore import current_pidstore

from .core.tags import tagged_id
from .provider import OAIIDProvider
from .proxies import current_oaiserver


def oaiid_minter(record_uuid: UUID, data: MutableMapping[str, Any]) -> Any:
    """Register ``data["_oai"]["id"]``, first making it from the control number if it is missing.

    Returns the ``PersistentIdentifier``.
    """
    identifier = tagged_id(data)
    if identifier is None:
        settings = current_oaiserver.repository.settings
        fetch = current_pidstore.fetchers[settings["CONTROL_NUMBER_FETCHER"]]
        identifier = settings.text("ID_PREFIX") + str(fetch(record_uuid, data).pid_value)
    provider = OAIIDProvider.create("rec", record_uuid, pid_value=identifier)
    data["_oai"] = {**(data.get("_oai") or {}), "id": identifier}
    return provider.pid

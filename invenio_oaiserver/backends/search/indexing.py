"""Filling the standalone server's own index. A host app fills its own."""

import json
from collections.abc import Mapping
from datetime import UTC, datetime
from importlib.resources import files
from typing import Any
from uuid import UUID

from invenio_search.engine import search

from ...core.items import Document
from ...errors import OAIServerError, UnavailableError
from ..record_table import RecordTable
from .cluster import RecordIndex
from .failures import cluster_errors, is_temporary

_TIMEOUT = 120


def create_index(index: RecordIndex) -> None:
    """Make the index unless it exists; indexing would make it with a guessed mapping."""
    if index.identities():
        return
    body = json.loads((files(__package__) / "record-index.json").read_bytes())
    try:
        with cluster_errors():
            index.client.indices.create(index=index.name, body=body)
    except search.RequestError as error:
        if error.error != "resource_already_exists_exception":
            raise


def index_records(
    index: RecordIndex,
    table: RecordTable,
    documents: Mapping[UUID, Document | None],
    versions: Mapping[UUID, int],
) -> None:
    """Index some records and remove those with no document, and make that searchable."""
    create_index(index)
    refused = _send(index, documents, versions)
    # The index has a later version than the database, which must have been restored.
    unchanged = [i for i, version in table.versions(refused).items() if version == versions[i]]
    _send(index, {record_id: documents[record_id] for record_id in unchanged}, {})


def _send(
    index: RecordIndex, documents: Mapping[UUID, Document | None], versions: Mapping[UUID, int]
) -> list[UUID]:
    """One bulk request. Returns the records of which the index has a later version."""
    lines: list[Any] = []
    for record_id, document in documents.items():
        action: dict[str, Any] = {"_id": str(record_id)}
        if record_id in versions:
            action |= {"version": versions[record_id] - 1, "version_type": "external_gte"}
        lines.append({"delete" if document is None else "index": action})
        if document is not None:
            saved = document["_oai"].get("updated") or datetime.now(UTC).isoformat()
            lines.append({**document, "_created": saved, "_updated": saved})
    if not lines:
        return []
    with cluster_errors():
        reply = index.client.bulk(
            index=index.name, body=lines, refresh="true", request_timeout=_TIMEOUT
        )
    outdated = []
    for result in (result for line in reply["items"] for result in line.values()):
        if result["status"] == 409:
            outdated.append(UUID(result["_id"]))
        elif "error" in result:
            kind = UnavailableError if is_temporary(result["status"]) else OAIServerError
            raise kind(f"The index refuses record {result['_id']}: {result['error']}")
    return outdated

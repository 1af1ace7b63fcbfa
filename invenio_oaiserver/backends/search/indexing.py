"""Filling the standalone server's own index with public views. A host app fills its own."""

import json
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from importlib.resources import files
from typing import Any
from uuid import UUID

from invenio_search.engine import search

from ...core.items import Document
from ...core.tags import digest, tagged_id
from ...errors import OAIServerError, UnavailableError
from ...sets.record_words import words_of
from ..base import Backend
from .cluster import RecordIndex
from .failures import cluster_errors, is_temporary, within_body_limit
from .hits import STORED_DIGEST, WORDS

_TIMEOUT = 120

_mapped: set[str] = set()
"""The identities of the indices whose mapping this process has checked."""


def prepare_index(index: RecordIndex) -> None:
    """Make the index, or add the fields that an earlier release did not map.

    Indexing would otherwise guess their mapping, and make them searchable.
    """
    identities = {each.identity for each in index.indices.values()}
    if identities and identities <= _mapped:
        return
    body = json.loads((files(__package__) / "record-index.json").read_bytes())
    if identities:
        fields = body["mappings"]["properties"].items()
        ours = {n: field for n, field in fields if field.get("enabled") is False or n == WORDS}
        with cluster_errors():
            mappings = index.ask(index.client.indices.get_mapping).values()
            for name, field in ours.items():
                if not any(name in each["mappings"].get("properties", ()) for each in mappings):
                    index.ask(index.client.indices.put_mapping, body={"properties": {name: field}})
        _mapped.update(identities)
        return
    try:
        with cluster_errors():
            index.client.indices.create(index=index.name, body=body)
    except search.RequestError as error:
        if error.error == "invalid_index_name_exception" and "alias" in repr(error.args):
            raise index.changed() from error
        if error.error != "resource_already_exists_exception":
            raise
    index.forget_indices()


def index_records(
    backend: Backend,
    index: RecordIndex,
    documents: Mapping[UUID, Document | None],
    versions: Mapping[UUID, int],
) -> None:
    """Index some stored records, remove those that are None or hidden, and refresh."""
    if not documents:
        return
    prepare_index(index)
    index.require_unchanged()  # writing to a name that has no index would make one
    bodies = {i: _to_index(backend, document) for i, document in documents.items()}
    refused = _send(index, bodies, versions)
    # The index has a later version than the database, which must have been restored.
    now = backend.records.versions(refused)
    _send(index, {i: bodies[i] for i, version in now.items() if version == versions[i]}, {})


def expunge_deletes(index: RecordIndex) -> None:
    """Empty the translog, and merge the segments that have many deleted documents."""
    indices, where = index.client.indices, {"index": index.name, "request_timeout": _TIMEOUT}
    with cluster_errors():
        indices.flush(**where, ignore_unavailable=True)
        indices.forcemerge(**where, ignore_unavailable=True, only_expunge_deletes=True)


def _to_index(backend: Backend, document: Document | None) -> Document | None:
    public = backend.repository.public(document)
    if document is None or public is None:
        return None
    saved = document["_oai"].get("updated") or datetime.now(UTC).isoformat()
    body = {**public, "_created": saved, "_updated": saved}
    body[WORDS] = words_of(tagged_id(document) or "", public)
    # Both back ends give the ledger the whole record's digest, so that a move restamps nothing.
    if public is not document or STORED_DIGEST in document or WORDS in document:
        body[STORED_DIGEST] = digest(document).hex()
    return body


def _send(
    index: RecordIndex, bodies: Mapping[UUID, Document | None], versions: Mapping[UUID, int]
) -> list[UUID]:
    """Write in bulk. Returns the records of which the index has a later version."""

    def send(record_ids: Sequence[UUID]) -> list[dict[str, Any]]:
        lines: list[Any] = []
        for record_id in record_ids:
            action: dict[str, Any] = {"_id": str(record_id)}
            if record_id in versions:
                action |= {"version": versions[record_id] - 1, "version_type": "external_gte"}
            body = bodies[record_id]
            lines += [{"delete": action}] if body is None else [{"index": action}, body]
        reply = index.client.bulk(
            index=index.name, body=lines, refresh="true", request_timeout=_TIMEOUT
        )
        return [result for line in reply["items"] for result in line.values()]

    with cluster_errors():
        results = within_body_limit(send, list(bodies)) if bodies else []
    outdated = []
    for result in results:
        if result["status"] == 409:
            outdated.append(UUID(result["_id"]))
        elif "error" in result:
            is_passing = is_temporary(result["status"]) or "index_closed" in repr(result["error"])
            kind = UnavailableError if is_passing else OAIServerError
            raise kind(f"The index refuses record {result['_id']}: {result['error']}")
    return outdated

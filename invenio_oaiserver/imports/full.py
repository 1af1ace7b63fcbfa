"""``--full``: which records a run covers, and how many of them it may remove for being absent."""

from collections.abc import Iterator

from ..backends.base import Backend
from ..core.items import Document
from ..core.syntax import is_within
from ..core.tags import tagged_id, tagged_sets
from .options import ImportOptions
from .ownership import DEFAULT_SOURCE, Owner, identifiers_of
from .record_rows import find_records
from .update import Update

DEFAULT_SOURCE_LIMIT = 0.5
NAMED_SOURCE_LIMIT = 0.1


def covered_records(backend: Backend, owner: Owner, outer: str | None) -> Iterator[Update]:
    """Yield, for each live record of a source, what becomes of it if the run does not bring it.

    With the set ``outer`` only its records count, and one that is also in another set stays.
    """
    catalog = backend.repository.catalog()
    for identifier, document in _live_records(backend, owner):
        if outer is None:
            yield Update(identifier, None)
        elif any(is_within(spec, outer) for spec in tagged_sets(document)):
            stays = any(not is_within(spec, outer) for spec in catalog.added_to(document))
            yield Update(identifier, None, only_from=outer if stays else None)


def refusal(
    backend: Backend, source: str, options: ImportOptions, absent: int, covered: int
) -> str | None:
    """Give the reason for refusing a run that lacks too many of the records that it covers."""
    limit = backend.repository.settings["DELETION_LIMIT"]
    if limit is None:
        limit = DEFAULT_SOURCE_LIMIT if source == DEFAULT_SOURCE else NAMED_SOURCE_LIMIT
    if options.allow_deletions or not absent or absent / covered <= limit:
        return None
    return (
        f"--full would delete {absent:,} of {covered:,} records, more than {limit * 100:g}%"
        " (OAISERVER_DELETION_LIMIT), so nothing was changed. If they are meant to go, add"
        " --allow-deletions."
    )


def _live_records(backend: Backend, owner: Owner) -> Iterator[tuple[str, Document]]:
    if owner.name != DEFAULT_SOURCE:
        for identifiers in identifiers_of(owner.name):
            for identifier, row in find_records(backend, identifiers).items():
                if row.document is not None:
                    yield identifier, row.document
        return
    rows = backend.records.after(None)
    while rows:
        documents = {name: row.document or {} for row in rows if (name := tagged_id(row.document))}
        for identifier, holder in owner.holders(documents).items():
            if holder == DEFAULT_SOURCE:
                yield identifier, documents[identifier]
        rows = backend.records.after(rows[-1].id)

"""Filling or emptying one set in bulk, on the database back end.

Only an item's sets and datestamp and its record's ``_oai`` change, so nothing is rendered, and no
other set's pattern is tested. Whatever is irregular is left to a job that refreshes the record.
"""

import logging
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from uuid import UUID

from ..core.database import db
from ..core.datestamps import datetime_to_datestamp
from ..core.tags import tagged_id, tagged_sets
from ..ledger import membership
from ..ledger.links import Links
from ..ledger.lock import hold_lock
from ..ledger.membership import Listed
from ..ledger.outbox import describe
from ..ledger.state import read_state
from ..privacy import privacy_of
from ..sets.catalog import Catalog
from ..sets.patterns import OnePattern
from .base import Backend
from .bulk_tags import Retagging, read_texts, write_tags
from .record_table import parse

logger = logging.getLogger(__name__)

_NO_LINKS = Links()


def update_set(
    backend: Backend, catalog: Catalog, spec: str, items: Sequence[Listed]
) -> list[UUID]:
    """Have each of some items join or leave a set as need be. Return the records left to a job."""
    by_key = {each.record_key: each for each in items}
    try:
        left = _update(backend, catalog, spec, by_key)
    except Exception as error:
        if backend.is_outage(error):
            raise
        db.session.rollback()
        logger.warning("Some records of %r are tried one by one: %s", spec, describe(error))
        left = {*by_key}
    return [UUID(bytes=key) for key in sorted(left)]


def _update(
    backend: Backend, catalog: Catalog, spec: str, items: Mapping[bytes, Listed]
) -> set[bytes]:
    repository, now = backend.repository, datetime_to_datestamp(datetime.now(UTC))
    is_tagging, privacy = repository.settings["TAG_RECORDS"], privacy_of(repository.settings.values)
    pattern = OnePattern(catalog.patterns[spec]) if spec in catalog.patterns else None
    moves, edits, left = dict[Listed, bool](), dict[Listed, Retagging](), {*items}
    for key, version, text in read_texts(backend.records, items):
        document, listed = parse(text), items[key]
        if not document or not tagged_id(document) or not (public := privacy.public(document)):
            continue
        is_in = pattern.matches(public) if pattern else spec in catalog.added_to(public)
        if is_in != (spec in listed.sets.split()):
            if repository.addon.links(public) != _NO_LINKS:
                continue  # its datestamp also dates the records that it embeds
            moves[listed] = is_in
        left.remove(key)
        if is_tagging and is_in != (spec in (tags := tagged_sets(document))):
            tag = {**document["_oai"], "sets": sorted({*tags} ^ {spec}), "updated": now}
            edits[listed] = Retagging(key, version, text, document["_oai"], tag)
    if not (touched := {*moves, *edits}):
        return left
    left |= write_tags(backend.records, [*edits.values()])
    hold_lock()
    if read_state().generation == catalog.generation:
        touched.difference_update(membership.listed([each.id for each in touched]))
    left |= {each.record_key for each in touched}  # another writer has overtaken these
    membership.move(spec, {i: is_in for i, is_in in moves.items() if i.record_key not in left})
    return left

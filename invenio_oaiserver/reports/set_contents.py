"""What a set or a pattern holds, as harvesters see it."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import chain, islice

from ..backends.anonymity import anonymously
from ..backends.base import Backend
from ..core.database import db
from ..core.items import Document, Selection
from ..core.tags import tagged_id, tagged_sets
from ..crosswalks.documents import title_of
from ..errors import SettingError
from ..ledger.read import LIVE_HEADERS

_PREVIEWED = 5
_LISTED = 20


@dataclass(frozen=True, slots=True)
class RecordSummary:
    """A record in a short list."""

    identifier: str
    title: str
    sets: Sequence[str]


@dataclass(frozen=True, slots=True)
class Preview:
    """What a pattern matches."""

    count: int
    is_exact: bool  # else the count is a lower bound
    first: list[RecordSummary]


def preview(backend: Backend, pattern: str) -> Preview:
    """Try a pattern on the exposed records."""
    with anonymously():
        count, is_exact, documents = backend.matching(pattern, _PREVIEWED)
    return Preview(count, is_exact, [_summary(tagged_id(each) or "", each) for each in documents])


def count_records(backend: Backend, spec: str) -> int | None:
    """How many live records a set and the sets inside it hold; None if the index is down."""
    with ignoring_outage(backend):
        return backend.count(Selection("", spec), LIVE_HEADERS)
    return None


def first_records(backend: Backend, spec: str) -> list[RecordSummary]:
    """The first live records of a set."""
    with ignoring_outage(backend):
        batches = backend.items(Selection("", spec), LIVE_HEADERS, None, _LISTED)
        records = backend.sources(list(islice(chain.from_iterable(batches), _LISTED)))
        return [_summary(identifier, record.document) for identifier, record in records.items()]
    return []


@contextmanager
def ignoring_outage(backend: Backend) -> Iterator[None]:
    """Read as an anonymous harvester; leave the block if the index is down or misconfigured.

    Sets then stay manageable during an outage.
    """
    try:
        with anonymously():
            yield
    except Exception as error:
        if not (backend.is_outage(error) or isinstance(error, SettingError)):
            raise
        db.session.rollback()


def _summary(identifier: str, document: Document) -> RecordSummary:
    return RecordSummary(identifier, title_of(document), tagged_sets(document))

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
from ..errors import SettingError
from ..formats.shapes import title_of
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
    return Preview(count, is_exact, [_entry(tagged_id(each) or "", each) for each in documents])


def count_records(backend: Backend, spec: str) -> int | None:
    """How many live records a set and the sets inside it hold; None if the index is down."""
    with as_far_as_known(backend):
        return backend.count(Selection("", spec), LIVE_HEADERS)
    return None


def first_records(backend: Backend, spec: str) -> list[RecordSummary]:
    """The first live records of a set."""
    with as_far_as_known(backend):
        batches = backend.items(Selection("", spec), LIVE_HEADERS, None, _LISTED)
        sources = backend.sources(list(islice(chain.from_iterable(batches), _LISTED)))
        return [_entry(identifier, source.document) for identifier, source in sources.items()]
    return []


@contextmanager
def as_far_as_known(backend: Backend) -> Iterator[None]:
    """Look as a harvester would. Sets stay manageable while the index is down or ill set up."""
    try:
        with anonymously():
            yield
    except Exception as error:
        if not (backend.is_outage(error) or isinstance(error, SettingError)):
            raise
        db.session.rollback()


def _entry(identifier: str, document: Document) -> RecordSummary:
    return RecordSummary(identifier, title_of(document), tagged_sets(document))

"""Making the renditions that the ledger stores."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from ..core.items import ExposedRecord
from ..errors import UnavailableError
from ..formats.base import Format
from ..ledger.outbox import describe
from ..ledger.tables import RenditionStatus
from ..ledger.write import Rendition

logger = logging.getLogger(__name__)

# By name, as the clients of Redis, the search cluster and the database each have their own.
_OUTAGES = frozenset({"ConnectionError", "TimeoutError", "OperationalError", "UnavailableError"})


@dataclass(frozen=True, slots=True)
class LaterRendering:
    """Asks for a format that is ``stored_later``, which a ``LedgerBatch`` otherwise leaves out."""

    format: Format
    again: bool = False  # also where the stored rendition has the present fingerprint


LATER_RENDERING: ContextVar[LaterRendering | None] = ContextVar("later_rendering", default=None)


@contextmanager
def rendering_later(request: LaterRendering) -> Iterator[None]:
    """Have the batches of any back end's ``refresh`` render one more format."""
    token = LATER_RENDERING.set(request)
    try:
        yield
    finally:
        LATER_RENDERING.reset(token)


def rendition_of(each: Format, record: ExposedRecord) -> Rendition:
    """Serialize a record in a stored format. A failure is an outcome, not an exception.

    Background work can wait, so there a service that is down raises UnavailableError.
    """
    try:
        body = each.render(record) or None
        outcome = RenditionStatus.READY if body else RenditionStatus.ABSENT
    except Exception as error:
        reason = describe(error)
        if each.stored_later and any(kind.__name__ in _OUTAGES for kind in type(error).__mro__):
            raise UnavailableError(reason) from error
        logger.warning("%r does not serialize as %s: %s", record.identifier, each.prefix, reason)
        outcome, body = RenditionStatus.FAILED, reason.encode()
    return Rendition(outcome, each.fingerprint or "", body, each.stored_later)

"""``/health``, for a monitor or a load balancer. It tells a stranger nothing but yes or no."""

import logging

from flask import Response

from ..backends.anonymity import anonymously
from ..core.database import db
from ..ext import current_backend
from ..ledger.outbox import describe
from ..ledger.read import LIVE_HEADERS
from ..views.http import RETRY_AFTER_SECONDS
from .sqlite import file_of

logger = logging.getLogger(__name__)

PATH = "/health"
WELL, UNWELL = "ok\n", "unavailable\n"

_ANY_IDENTIFIER = "oai:health.invalid:check"


def is_well() -> bool:
    """Whether the database answers, and on the search back end the search server too."""
    try:
        if path := file_of(db.engine):
            path.stat()  # an open connection goes on reading a file that has been deleted
        with anonymously():
            current_backend().get(_ANY_IDENTIFIER, LIVE_HEADERS)
    except Exception as error:
        logger.error("The health check has failed: %s", describe(error))
        return False
    return True


def view() -> Response:
    """Answer 200 or 503."""
    headers = {"Cache-Control": "no-store"}
    if is_well():
        return Response(WELL, 200, headers, mimetype="text/plain")
    headers["Retry-After"] = str(RETRY_AFTER_SECONDS)
    return Response(UNWELL, 503, headers, mimetype="text/plain")

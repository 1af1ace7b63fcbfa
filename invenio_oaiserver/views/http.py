"""HTTP around the protocol: limits, compression, and a back end that is down."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from flask import Request, Response, current_app, session
from isal import isal_zlib
from sqlalchemy.exc import DBAPIError
from werkzeug.exceptions import BadRequest, RequestEntityTooLarge, ServiceUnavailable

from ..backends.base import Backend
from ..core.database import db
from ..errors import SettingError
from ..ledger.outbox import describe

logger = logging.getLogger(__name__)

MAX_REQUEST_BYTES = 64 * 1024
MAX_ARGUMENTS = 50
MAX_ARGUMENT_LENGTH = 4096
RETRY_AFTER_SECONDS = 10

_LEVEL = 2  # of ISA-L: smaller than at zlib's level 1, in a quarter of the time
_WINDOW_BITS = {"gzip": 31, "deflate": 15}  # which also choose the header, as in zlib


def check_size(request: Request) -> None:
    """Refuse a request that is past a limit, with 400 or 413."""
    request.max_content_length = MAX_REQUEST_BYTES
    try:
        if len(request.query_string) > MAX_REQUEST_BYTES:
            raise RequestEntityTooLarge
        pairs = list(request.values.items(multi=True))
    except RequestEntityTooLarge:
        raise RequestEntityTooLarge(f"A request has at most {MAX_REQUEST_BYTES} bytes.") from None
    except UnicodeError:
        raise BadRequest("The query is not UTF-8; percent-encode it.") from None
    if len(pairs) > MAX_ARGUMENTS:
        raise BadRequest(f"A request has at most {MAX_ARGUMENTS} arguments.")
    if any(len(text) > MAX_ARGUMENT_LENGTH for pair in pairs for text in pair):
        raise BadRequest(f"An argument has at most {MAX_ARGUMENT_LENGTH} characters.")


def drop_empty_session() -> None:
    """Keep Invenio from storing a session for a harvester.

    Its hooks begin one for every request without a cookie, and it would stay in Redis for a month.
    """
    is_server_side = hasattr(current_app, "kvsession_store")
    if is_server_side and session.new and session.keys() <= {"_permanent", "_fresh"}:
        session.modified = False


@contextmanager
def outage_as_503(backend: Backend) -> Iterator[None]:
    """Answer an outage with 503, as a harvester would believe an OAI error or a short list."""
    try:
        yield
    except Exception as error:
        if not (backend.is_outage(error) or isinstance(error, SettingError)):
            raise
        with suppress(DBAPIError):  # the connection may be lost as well
            db.session.rollback()
        logger.error("Answering 503: %s", describe(error))
        reason = "The repository cannot give a whole answer now. Send the same request later."
        raise ServiceUnavailable(reason, retry_after=RETRY_AFTER_SECONDS) from error


def xml_response(body: bytes, request: Request, status: int = 200) -> Response:
    """XML, compressed if the harvester asks for that (section 3.1.3)."""
    response = Response(body, status, content_type="text/xml; charset=utf-8")
    response.vary.add("Accept-Encoding")
    encoding = request.accept_encodings.best_match(("gzip", "deflate", "identity"))
    if encoding in _WINDOW_BITS:
        response.data = isal_zlib.compress(body, _LEVEL, _WINDOW_BITS[encoding])
        response.content_encoding = encoding
    return response

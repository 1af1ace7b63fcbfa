"""The access log of ``oaiserver serve``: a line for each request, in the combined log format."""

import logging
import os
import re
import sys
import time
from datetime import UTC, datetime
from logging.handlers import WatchedFileHandler
from typing import Any

from ..errors import OAIServerError
from .clients import client_address
from .gateway import Application, Message, Receive, Send

_UNSAFE = re.compile(rb"[^ !#-\[\]-~]")  # all but printable ASCII, and the quote and the backslash
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_CLIENT_LEFT = 499  # as nginx logs it


class _PrivateFile(WatchedFileHandler):
    """A file that other users cannot read, and that is made anew when it has been moved away."""

    def _open(self) -> Any:
        descriptor = os.open(self.baseFilename, os.O_WRONLY | os.O_APPEND | os.O_CREAT, 0o600)
        return open(descriptor, "a", encoding="ascii")

    def emit(self, record: logging.LogRecord) -> None:
        try:
            super().emit(record)
        except OSError:  # it cannot be made anew
            self.handleError(record)


class AccessLog:
    """Logs the requests of an ASGI application to a file, or for ``-`` to standard output."""

    def __init__(self, application: Application, path: str) -> None:
        self._application = application
        try:
            self._handler = logging.StreamHandler(sys.stdout) if path == "-" else _PrivateFile(path)
        except OSError as error:
            raise OAIServerError(
                f"Cannot write the access log {path}: {error.strerror}. Name another file with"
                " --access-log."
            ) from error

    async def __call__(self, scope: Message, receive: Receive, send: Send) -> None:
        start, status, size = time.monotonic(), _CLIENT_LEFT, 0

        async def count(message: Message) -> None:
            nonlocal status, size
            status, size = message.get("status", status), size + len(message.get("body", b""))
            await send(message)

        try:
            await self._application(scope, receive, count)
        finally:
            line = _line(scope, status, size, time.monotonic() - start)
            self._handler.handle(logging.makeLogRecord({"msg": line}))


def _line(scope: Message, status: int, size: int, seconds: float) -> str:
    headers = dict(scope["headers"])  # of a repeated header, the last
    forwarded_for = headers.get(b"x-forwarded-for", b"").decode("latin-1")
    address = client_address(scope["client"][0] if scope["client"] else "-", forwarded_for)
    now = datetime.now(UTC)
    target = b"?".join(filter(None, (scope["raw_path"], scope["query_string"])))
    method, version = scope.get("method", "GET"), scope.get("http_version", "1.1")
    request, referrer, agent = map(
        _escaped,
        (
            b"%s %s HTTP/%s" % (method.encode(), target, version.encode()),
            headers.get(b"referer") or b"-",
            headers.get(b"user-agent") or b"-",
        ),
    )
    moment = f"{now:%d}/{_MONTHS[now.month - 1]}/{now:%Y:%H:%M:%S} +0000"
    return (
        f'{address} - - [{moment}] "{request}" {status} {size} "{referrer}" "{agent}" {seconds:.3f}'
    )


def _escaped(text: bytes) -> str:
    """Text that can neither end its field or line, nor steer a terminal."""
    return _UNSAFE.sub(lambda match: b"\\x%02X" % match[0][0], text).decode("ascii")

"""Between the web server's event loop, which waits for clients, and the threads that run the app.

A thread gets a request only when its body has arrived, and leaves the response to the loop, so no
slow client holds one. The exception is a long body, such as an upload, which streams to the app.
The app refuses those unread, unless the admin has logged in.
"""

import asyncio
import logging
import sys
import time
from collections.abc import Awaitable, Callable, Iterable
from contextlib import suppress
from typing import Any

from a2wsgi import WSGIMiddleware
from a2wsgi.wsgi import Body, build_environ

from ..ext import OAIServerState
from ..views.http import MAX_REQUEST_BYTES, RETRY_AFTER_SECONDS
from . import health
from .clients import client_address
from .whole_responses import WholeResponses

logger = logging.getLogger(__name__)

HEALTH_SECONDS = 5.0
"""How long the health check may take."""

ANSWER_SECONDS = 25.0
"""After this long without an answer, a request goes on waiting only if the health check passes."""

_NO_ANSWER = "The repository cannot answer now. Send the same request later.\n"
_THREADS = 4
_DISCARD_SECONDS = 30

Message = dict[str, Any]
Receive = Callable[[], Awaitable[Message]]
Send = Callable[[Message], Awaitable[None]]
Application = Callable[[Message, Receive, Send], Awaitable[None]]


class Gateway:
    """The ASGI application around the Flask app."""

    def __init__(self, state: OAIServerState) -> None:
        self._state = state
        # Each has its own threads, so that none waits for another. The admin's responses stream,
        # as a download may not fit in memory.
        self._public = WholeResponses(self._run_app, _THREADS)
        self._health = WholeResponses(self._run_app, 2)
        self._admin: Any = WSGIMiddleware(self._run_app, _THREADS)
        self.in_progress = 0
        """How many requests have arrived and are not yet answered."""

    async def __call__(self, scope: Message, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await send({"type": "websocket.close"})
            return
        headers, body = dict(scope["headers"]), _Body(receive)
        try:
            if int(headers.get(b"content-length", 0)) <= MAX_REQUEST_BYTES:
                await body.read_ahead()
        except ConnectionError:
            await _send_text(send, 408, "The request did not arrive whole.\n")
            return
        self.in_progress += 1
        try:
            await self._answer(scope, body.receive, send)
        finally:
            self.in_progress -= 1
        if b"expect" not in headers:
            await body.discard()

    async def _answer(self, scope: Message, receive: Receive, send: Send) -> None:
        path = scope["path"].removeprefix(scope["root_path"])
        if path.startswith("/admin/"):
            # If this were cancelled when its client leaves, nothing would empty the queue.
            await asyncio.shield(self._admin(scope, receive, send))
            return
        has_begun = False

        async def pass_on(message: Message) -> None:
            nonlocal has_begun
            has_begun = True
            await send(message)

        is_health = path == health.PATH
        threads = self._health if is_health else self._public
        seconds = HEALTH_SECONDS if is_health else ANSWER_SECONDS
        start = time.perf_counter()
        answering = asyncio.ensure_future(threads(scope, receive, pass_on))
        try:
            while not (await asyncio.wait([answering], timeout=seconds))[0] and not has_begun:
                if is_health or not await self._is_well():
                    break
            if has_begun or answering.done():
                await answering
                return
        finally:
            answering.cancel()  # takes a waiting request off the queue; a thread cannot be stopped
        logger.error("Answering 503: the database or the search server gives no answer")
        self._note_given_up(scope, receive, time.perf_counter() - start)
        await _send_text(send, 503, health.UNWELL if is_health else _NO_ANSWER)

    def _note_given_up(self, scope: Any, receive: Any, seconds: float) -> None:
        """Tell the metrics and the harvesters' log of a 503 that the app knows nothing of."""
        if observer := self._state.monitor.observer:
            environ: Any = build_environ(scope, Body(asyncio.get_running_loop(), receive))
            peer, forwarded = (environ.get(n, "") for n in ("REMOTE_ADDR", "HTTP_X_FORWARDED_FOR"))
            environ["REMOTE_ADDR"] = client_address(peer, forwarded)
            observer.note_given_up(environ, seconds)

    async def _is_well(self) -> bool:
        def check() -> bool:
            with self._state.outside_requests():
                return health.is_well()

        checking = asyncio.get_running_loop().run_in_executor(self._health.executor, check)
        try:
            return await asyncio.wait_for(checking, HEALTH_SECONDS)
        except TimeoutError:
            return False

    def _run_app(self, environ: Any, start_response: Any) -> Iterable[bytes]:
        environ["wsgi.errors"] = sys.stderr
        if "CONTENT_LENGTH" not in environ:
            environ["wsgi.input_terminated"] = True  # or Werkzeug would not read a chunked body
        return self._state.app(environ, start_response)


class _Body:
    """A request's body, whose start can be read before the app asks for it."""

    def __init__(self, receive: Receive) -> None:
        self._receive = receive
        self._ahead: Message | None = None
        self._has_more = True

    async def read_ahead(self) -> None:
        """Wait for all of it, or for more than a stranger may send."""
        start = bytearray()
        while self._has_more and len(start) <= MAX_REQUEST_BYTES:
            start += (await self._next()).get("body", b"")
        self._ahead = {"type": "http.request", "body": start, "more_body": self._has_more}

    async def receive(self) -> Message:
        ahead, self._ahead = self._ahead, None
        return ahead or await self._next()

    async def discard(self) -> None:
        """Read what the app has left, as a client that is still sending would miss the refusal."""
        if self._has_more:
            with suppress(ConnectionError, TimeoutError):
                async with asyncio.timeout(_DISCARD_SECONDS):
                    while self._has_more:
                        await self._next()

    async def _next(self) -> Message:
        message = await self._receive()
        self._has_more = message.get("more_body", False)
        if message["type"] != "http.request":  # a cut-off body must not pass for a whole one
            raise ConnectionError("the client has stopped sending")
        return message


async def _send_text(send: Send, status: int, text: str) -> None:
    body = text.encode()
    headers = [
        (b"content-type", b"text/plain; charset=utf-8"),
        (b"content-length", b"%d" % len(body)),
        (b"cache-control", b"no-store"),
    ]
    if status == 503:
        headers.append((b"retry-after", b"%d" % RETRY_AFTER_SECONDS))
    await send({"type": "http.response.start", "status": status, "headers": headers})
    await send({"type": "http.response.body", "body": body})

"""Running the Flask app in a thread that hands its whole response to the event loop at once.

a2wsgi's own way has the thread wait for the loop three times for each response.
"""

import asyncio
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from a2wsgi.wsgi import Body, WSGIResponder, build_environ


class _Collector(WSGIResponder):
    """Keeps the messages of a response, in place of sending them."""

    def __init__(self, app: Any, executor: ThreadPoolExecutor) -> None:
        super().__init__(app, executor, send_queue_size=0)
        self.messages: list[Any] = []

    def send(self, message: Any) -> None:
        self.messages.append(message)


class WholeResponses:
    """An ASGI application with threads of its own, for responses that fit in memory."""

    def __init__(self, app: Any, threads: int) -> None:
        self._app = app
        self.executor = ThreadPoolExecutor(threads, thread_name_prefix="WSGI")

    async def __call__(self, scope: Any, receive: Any, send: Any) -> None:
        collector = _Collector(self._app, self.executor)
        loop = asyncio.get_running_loop()
        environ = build_environ(scope, Body(loop, receive))
        await loop.run_in_executor(self.executor, collector.wsgi, environ, collector.start_response)
        for message in collector.messages:
            await send(message)

"""A process that renders an import's records. It has no app and no database.

It reads the settings and then batches from standard input, and answers each on standard output.
So it ends when the importer does, however that ends.
"""

import gc
import os
import pickle
import subprocess
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any
from uuid import UUID

import orjson

from ..core.items import ExposedRecord
from ..formats.base import Format
from ..formats.registry import load_formats
from ..privacy import Privacy, privacy_of

Bodies = dict[tuple[str, str | None], bytes | None]
"""A record's metadata by prefix and fingerprint. A format in which it fails is left out."""


def render_all(formats: Sequence[Format], privacy: Privacy, identifier: str, json: bytes) -> Bodies:
    """Render a record in formats that look at neither its id nor its ``_oai``."""
    if (public := privacy.public(orjson.loads(json))) is None:
        return {}
    record, bodies = ExposedRecord(identifier, UUID(int=0), public), Bodies()
    for each in formats:
        try:
            bodies[each.prefix, each.fingerprint] = each.render(record)
        except Exception:  # the ledger tries again, and reports it
            continue
    return bodies


class Renderer:
    """Drives such a process. It gets one batch at a time, so that neither pipe can fill up."""

    def __init__(self, settings: Mapping[str, Any]) -> None:
        self._process: Any = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)},
            process_group=0,  # Ctrl-C is for the importer
        )
        self._send(settings)

    def start(self, records: Sequence[tuple[str, bytes]]) -> None:
        """Hand over a batch of identifiers and documents."""
        self._send(records)

    def result(self) -> dict[str, Bodies]:
        """Wait for that batch's metadata, by identifier. If the process has died there is none."""
        try:
            return dict(pickle.load(self._process.stdout))
        except (EOFError, pickle.UnpicklingError):
            return {}

    def close(self) -> None:
        """End the process."""
        with suppress(BrokenPipeError), self._process:
            self._process.kill()

    def _send(self, message: object) -> None:
        with suppress(BrokenPipeError):
            self._process.stdin.write(pickle.dumps(message))
            self._process.stdin.flush()


def _messages() -> Iterator[Any]:
    with suppress(EOFError, pickle.UnpicklingError):
        while True:
            yield pickle.load(sys.stdin.buffer)


def _serve() -> None:
    messages = _messages()
    settings: Mapping[str, Any] = next(messages, {})
    formats, privacy = list(load_formats(settings).values()), privacy_of(settings)
    gc.freeze()
    for batch in messages:
        made = {name: render_all(formats, privacy, name, json) for name, json in batch}
        try:
            sys.stdout.buffer.write(pickle.dumps(made))
            sys.stdout.buffer.flush()
        except BrokenPipeError:
            os._exit(0)  # or Python would try to flush again, and complain


if __name__ == "__main__":
    _serve()

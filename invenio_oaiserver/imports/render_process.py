"""A process that renders an import's records. It has no app and no database.

It reads the settings and then batches from standard input, and answers each on standard output.
So it ends when the importer does, however that ends.
"""

import fcntl
import gc
import os
import pickle
import subprocess
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple
from uuid import UUID

import orjson

from ..core.items import ExposedRecord
from ..core.packing import checksum_of, pack_for_harvests
from ..core.tags import digest
from ..formats.base import Format
from ..formats.registry import harvested_format, load_formats
from ..privacy import privacy_of
from ..sets.record_words import words_of

_PIPE_BYTES = 1 << 20  # the most that Linux allows by default

Unrendered = tuple[str, bytes, bool]
"""The ``identifier``, ``json`` and ``is_all_public`` of an update."""


class Batch(NamedTuple):
    """Some records, and the formats that the repository has because records came in them."""

    records: Sequence[Unrendered]
    own_formats: tuple[tuple[str, str, str], ...]  # prefix, schema and namespace


class Rendered(NamedTuple):
    """What the ledger needs of a record that is not hidden, and that only its content decides."""

    # The packed XML and its checksum, by prefix and fingerprint; None if the record lacks the
    # format. A format in which it fails is left out.
    bodies: dict[tuple[str, str | None], tuple[bytes, bytes] | None]
    words: str
    digest: bytes  # with nothing in its `_oai` but the usual keys


class Rendering:
    """The work itself, for formats that look at neither a record's id nor its ``_oai``."""

    def __init__(self, settings: Mapping[str, Any]) -> None:
        self._settings = settings
        self._formats, self._privacy = load_formats(settings), privacy_of(settings)

    def render_all(self, batch: Batch) -> dict[str, Rendered]:
        """Render the records that are not hidden, by identifier."""
        own = {each[0]: harvested_format(*each, self._settings) for each in batch.own_formats}
        formats, made, no_id = list((own | self._formats).values()), {}, UUID(int=0)
        for identifier, json, is_all_public in batch.records:
            document = orjson.loads(json)
            if (public := document if is_all_public else self._privacy.public(document)) is None:
                continue
            made[identifier] = Rendered(
                dict(_bodies(formats, ExposedRecord(identifier, no_id, public))),
                words_of(identifier, public),
                digest({**document, "_oai": {"id": identifier}}),
            )
        return made


def _bodies(
    formats: Sequence[Format], record: ExposedRecord
) -> Iterator[tuple[tuple[str, str | None], tuple[bytes, bytes] | None]]:
    for each in formats:
        try:
            xml = each.render(record)
        except Exception:  # the ledger tries again, and reports it
            continue
        body = (pack_for_harvests(xml), checksum_of(xml)) if xml else None
        yield (each.prefix, each.fingerprint), body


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
        pipes: list[Any] = [self._process.stdin, self._process.stdout]
        for pipe in pipes:
            with suppress(AttributeError, OSError):  # only Linux has larger pipes
                fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)
        self._send(settings)

    def start(self, batch: Batch) -> None:
        """Hand over a batch."""
        self._send(tuple(batch))

    def result(self) -> dict[str, Rendered]:
        """Wait for that batch's metadata, by identifier. If the process has died there is none."""
        try:
            return {name: Rendered(*each) for name, *each in pickle.load(self._process.stdout)}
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
    rendering = Rendering(next(messages, {}))
    gc.freeze()
    gc.set_threshold(50_000)  # a record's objects are gone by then, and are never scanned
    for batch in messages:
        # Plain tuples go both ways, as this module has another name in each process.
        made = [(name, *each) for name, each in rendering.render_all(Batch(*batch)).items()]
        try:
            sys.stdout.buffer.write(pickle.dumps(made))
            sys.stdout.buffer.flush()
        except BrokenPipeError:
            os._exit(0)  # or Python would try to flush again, and complain


if __name__ == "__main__":
    _serve()

"""Counts and durations of requests, added up over all processes that share a folder.

Each process counts in a file that it has locked, and a later process goes on with the file of one
that has ended. So the sums never fall, and there are no more files than processes at one time.

The multi-process mode of Prometheus's client would do this too, but only for a whole process, by an
environment variable that is set before its import, and with new files for each process id.
"""

import fcntl
import os
import threading
import weakref
import zlib
from array import array
from bisect import bisect_left
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from ..verbs import VERBS
from .exchanges import OTHER_VERB, Exchange

BUCKETS = (0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1.0, 2.5, 5.0, 10.0, 30.0)
"""The upper bounds of durations, in seconds. One more bucket holds the rest."""

CODES = (
    *("badArgument", "badResumptionToken", "badVerb", "cannotDisseminateFormat", "idDoesNotExist"),
    *("noMetadataFormats", "noRecordsMatch", "noSetHierarchy", "429", "500", "503", "other"),
)
"""The errors that are told apart: those of the protocol, and some HTTP statuses."""

# A file has a row of numbers for each verb: the buckets, the sum of seconds, and the errors.
_ROWS = {verb: number for number, verb in enumerate((*VERBS, OTHER_VERB))}
_SECONDS = len(BUCKETS) + 1
_ERRORS = {code: column for column, code in enumerate(CODES, _SECONDS + 1)}
_WIDTH = _SECONDS + 1 + len(CODES)
_ROW_BYTES = _WIDTH * array("d").itemsize
_LAYOUT = (
    f"{zlib.crc32(repr((BUCKETS, CODES, _ROWS)).encode()):08x}"  # another release's may differ
)


@dataclass(frozen=True, slots=True)
class VerbCounts:
    """The requests with one verb."""

    buckets: Sequence[float]  # not cumulative
    seconds: float
    errors: dict[str, float]


class Counters:
    """The counters in one folder."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._lock = threading.Lock()
        self._owner = self._descriptor = -1
        self._rows: list[array[float]] = []

    def count(self, exchange: Exchange) -> None:
        """Add a request. The file is not mapped to memory, as a full disk would then be fatal."""
        with self._lock:
            if self._owner != os.getpid():
                self._take_file()
            number = _ROWS[exchange.verb]
            row = self._rows[number]
            row[bisect_left(BUCKETS, exchange.seconds)] += 1
            row[_SECONDS] += exchange.seconds
            for code in exchange.errors:
                row[_ERRORS.get(code, _ERRORS["other"])] += 1
            os.pwrite(self._descriptor, row, number * _ROW_BYTES)

    def totals(self) -> dict[str, VerbCounts]:
        """The sums of all processes, by verb."""
        files = [_parse(b"")]
        for path in self._folder.glob(f"{_LAYOUT}-*"):
            with suppress(FileNotFoundError):
                files.append(_parse(path.read_bytes()))
        totals = {}
        for verb, number in _ROWS.items():
            row = [sum(column) for column in zip(*(rows[number] for rows in files), strict=True)]
            errors = {code: row[column] for code, column in _ERRORS.items()}
            totals[verb] = VerbCounts(row[:_SECONDS], row[_SECONDS], errors)
        return totals

    def _take_file(self) -> None:
        self._folder.mkdir(0o700, exist_ok=True)
        for number in count():
            path = self._folder / f"{_LAYOUT}-{number}"
            descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o600)
            try:
                fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
                self._rows = _parse(path.read_bytes())
            except OSError as error:
                os.close(descriptor)
                if not isinstance(error, BlockingIOError):
                    raise
            else:
                weakref.finalize(self, os.close, descriptor)
                self._owner, self._descriptor = os.getpid(), descriptor
                return


def _parse(content: bytes) -> "list[array[float]]":
    starts = range(0, len(_ROWS) * _ROW_BYTES, _ROW_BYTES)
    return [array("d", content[at : at + _ROW_BYTES].ljust(_ROW_BYTES, b"\0")) for at in starts]

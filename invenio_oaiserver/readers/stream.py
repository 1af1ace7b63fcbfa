"""The bytes of a file or a pipe, unpacked if they are gzipped."""

import gzip
import zlib
from collections.abc import Callable, Iterator
from typing import IO, AnyStr, Generic, cast

from .file_context import BadFileError
from .limits import EXPANSION_ALLOWANCE, MAX_EXPANSION, MAX_RECORD_SIZE

CHUNK = 1 << 16
SAMPLE = 1 << 20  # how far a reader looks ahead to judge an encoding


class Stream(Generic[AnyStr]):
    """A stream of bytes or text that can be looked into before it is read.

    A fault of the stream is held back until all that came before it has been read.
    """

    def __init__(self, chunks: Iterator[AnyStr], empty: AnyStr) -> None:
        self._chunks: Iterator[AnyStr] = chunks
        self._empty: AnyStr = empty
        self._held: AnyStr = empty
        self._start = 0
        self.fault: BadFileError | None = None
        self.position = 0

    def peek(self, size: int) -> AnyStr:
        """The next bytes or characters, which stay to be read."""
        missing = size - (len(self._held) - self._start)
        if missing > 0:
            parts = [self._held[self._start :]]
            try:
                while missing > 0 and (chunk := next(self._chunks, None)) is not None:
                    parts.append(chunk)
                    missing -= len(chunk)
            except BadFileError as fault:
                self.fault = fault
            self._held, self._start = self._empty.join(parts), 0
        return self._held[self._start : self._start + size]

    def read(self, size: int = CHUNK) -> AnyStr:
        """The next bytes or characters; nothing at the end."""
        data = self.peek(size)
        if not data and self.fault:
            raise self.fault
        self._start += len(data)
        self.position += len(data)
        return data

    def whole(self, limit: int) -> AnyStr:
        """All that is left. Raises BadFileError if that is more than ``limit``."""
        data = self.read(limit + 1)
        if len(data) > limit:
            raise BadFileError(f"is larger than the limit of {limit:,} bytes")
        if self.fault:
            raise self.fault
        return data

    def pieces(self, terminator: AnyStr) -> Iterator[tuple[int, AnyStr | None]]:
        """Each piece with its position and its terminator; None for one past the size limit."""
        start, rest, too_large = self.position, self._empty, False
        while chunk := self.read():
            whole: list[AnyStr] = chunk.split(terminator)
            last = whole.pop()
            end = self.position - len(chunk)
            for part in whole:
                end += len(part) + 1
                fits = end - start <= MAX_RECORD_SIZE
                yield start, self._empty.join((rest, part, terminator)) if fits else None
                start, rest = end, self._empty
            too_large = self.position - start > MAX_RECORD_SIZE
            rest = self._empty if too_large else rest + last
        if rest or too_large:
            yield start, None if too_large else rest


def unpacked(raw: Stream[bytes]) -> Stream[bytes]:
    """A stream's bytes, or what they stand for if they are gzipped."""
    return Stream(_gunzip(raw), b"") if raw.peek(2) == b"\x1f\x8b" else raw


def check_expansion(packed: int, expanded: int) -> None:
    """Refuse packed data that expands far more than records do."""
    if expanded > max(EXPANSION_ALLOWANCE, packed * MAX_EXPANSION):
        raise BadFileError(
            f"expands to more than the limit of {MAX_EXPANSION} times its size; "
            "if you trust it, unpack it (or save a workbook as CSV) and import that"
        )


def chunks(file: IO[bytes], progress: Callable[[int], None] | None = None) -> Iterator[bytes]:
    """Read a file from where it stands. ``progress`` is told the size of each chunk."""
    while True:
        try:
            chunk = file.read(CHUNK)
        except OSError as error:
            raise BadFileError(f"cannot be read: {error.strerror or error}") from error
        if not chunk:
            return
        if progress:
            progress(len(chunk))
        yield chunk


def _gunzip(raw: Stream[bytes]) -> Iterator[bytes]:
    size = 0
    try:
        with gzip.GzipFile(fileobj=cast(IO[bytes], raw), mode="rb") as file:
            # read() would drop what it has unpacked when it meets the cut.
            while chunk := file.read1(CHUNK):
                size += len(chunk)
                check_expansion(raw.position, size)
                yield chunk
    except EOFError as error:
        raise BadFileError(
            f"the gzip data is cut off after {raw.position:,} bytes; fetch the file again"
        ) from error
    except (gzip.BadGzipFile, zlib.error) as error:
        raise BadFileError(f"the gzip data is damaged ({error}); fetch the file again") from error

"""Sharing work among the formats of one source, which are rendered in a row."""

from collections.abc import Callable
from threading import local
from typing import Generic, TypeVar

from ..items import Source

T = TypeVar("T")


class Latest(local, Generic[T]):
    """A function that keeps what it gave for this thread's last source."""

    def __init__(self, make: Callable[[Source], T]) -> None:
        self._make = make
        self._last: tuple[Source, T] | None = None

    def __call__(self, source: Source) -> T:
        if self._last is None or self._last[0] is not source:
            self._last = source, self._make(source)
        return self._last[1]

"""Sharing work among the formats of one source, which are rendered in a row."""

from collections.abc import Callable
from threading import local
from typing import Generic, TypeVar

from ..core.items import ExposedRecord

T = TypeVar("T")


class LastRecordCache(local, Generic[T]):
    """A function that keeps what it gave for this thread's last source."""

    def __init__(self, make: Callable[[ExposedRecord], T]) -> None:
        self._make = make
        self._last: tuple[ExposedRecord, T] | None = None

    def __call__(self, source: ExposedRecord) -> T:
        if self._last is None or self._last[0] is not source:
            self._last = source, self._make(source)
        return self._last[1]

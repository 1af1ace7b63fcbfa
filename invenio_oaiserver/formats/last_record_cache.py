"""Sharing work among a record's formats, which are rendered one after another."""

from collections.abc import Callable
from threading import local
from typing import Generic, TypeVar

from ..core.items import ExposedRecord

T = TypeVar("T")


class LastRecordCache(local, Generic[T]):
    """A function of a record that remembers its result for the last record in each thread."""

    def __init__(self, make: Callable[[ExposedRecord], T]) -> None:
        self._make = make
        self._last: tuple[ExposedRecord, T] | None = None

    def __call__(self, record: ExposedRecord) -> T:
        if self._last is None or self._last[0] is not record:
            self._last = record, self._make(record)
        return self._last[1]

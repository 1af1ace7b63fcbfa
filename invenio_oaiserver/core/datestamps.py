"""Datestamps: always UTC, in one of the protocol's two granularities (section 3.3)."""

import re
from datetime import UTC, datetime, timedelta

from .items import Stamp

DAYS = "YYYY-MM-DD"
SECONDS = "YYYY-MM-DDThh:mm:ssZ"
DATETIME_FORMATS = {SECONDS: "%Y-%m-%dT%H:%M:%SZ", DAYS: "%Y-%m-%d"}

SECOND = 1_000_000
HOUR = 3600 * SECOND
DAY = 24 * HOUR

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_LEGAL = re.compile(r"\d{4}-\d\d-\d\d(T([01]\d|2[0-3]):\d\d:\d\dZ)?", re.ASCII)


class Day(datetime):
    """The first instant of a day that was given without a time."""


def parse_datestamp(text: str) -> datetime:
    """Read a datestamp of either granularity, and raise ValueError for any other text."""
    match = _LEGAL.fullmatch(text)
    if not match:
        raise ValueError(f"not of the form {DAYS} or {SECONDS}")
    return (datetime if match[1] else Day).fromisoformat(text).replace(tzinfo=UTC)


def as_utc(moment: datetime | str) -> datetime:
    """Convert a datetime or an ISO string to UTC. One without a zone is taken as UTC."""
    if isinstance(moment, str):
        moment = datetime.fromisoformat(moment)
    return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)


def datetime_to_datestamp(dt: datetime | str, day_granularity: bool = False) -> str:
    """Write a datetime or an ISO string as a datestamp."""
    text = as_utc(dt).isoformat()
    return text[:10] if day_granularity else text[:19] + "Z"


def write_stamp(stamp: Stamp, day_granularity: bool = False) -> str:
    """Write an instant as a datestamp."""
    return datetime_to_datestamp(from_stamp(stamp), day_granularity)


def to_stamp(moment: datetime | str) -> Stamp:
    """A datetime or an ISO string as a stamp."""
    return (as_utc(moment) - _EPOCH) // timedelta(microseconds=1)


def last_instant(moment: datetime) -> Stamp:
    """The end of the day or second that an inclusive upper bound names."""
    length = DAY if isinstance(moment, Day) else SECOND
    return to_stamp(moment) // length * length + length - 1


def from_stamp(stamp: Stamp) -> datetime:
    """The instant as an aware datetime."""
    return _EPOCH + timedelta(microseconds=stamp)

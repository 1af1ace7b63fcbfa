"""A limit on wrong passwords. It is kept in a file, which all worker processes share."""

import fcntl
import json
import time
from collections.abc import Callable
from math import ceil
from pathlib import Path
from typing import TextIO

WINDOW_SECONDS = 300
MAX_PER_ADDRESS = 5
MAX_IN_TOTAL = 50  # against someone who has many addresses; it also bounds the file

_Failure = tuple[float, str]


class TooManyAttemptsError(Exception):
    """There were too many wrong passwords, so this one was not checked."""

    def __init__(self, seconds: int) -> None:
        super().__init__(f"Too many wrong passwords. Try again in {seconds} seconds.")
        self.seconds = seconds


def attempt(path: Path, address: str, is_right: Callable[[], bool]) -> bool:
    """Check a password, unless there have been too many wrong ones."""
    path.touch(0o600)
    with path.open("a+", encoding="utf-8") as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        now = time.time()
        failures = [each for each in _read(file) if now - WINDOW_SECONDS < each[0] <= now]
        own = [each for each in failures if each[1] == address]
        for counted, limit in ((own, MAX_PER_ADDRESS), (failures, MAX_IN_TOTAL)):
            if len(counted) >= limit:
                raise TooManyAttemptsError(ceil(counted[-limit][0] + WINDOW_SECONDS - now))
        _write(file, [*failures, (now, address)])  # first, so that a full disk gives no free tries
        if not is_right():
            return False
        _write(file, failures)
        return True


def _read(file: TextIO) -> list[_Failure]:
    file.seek(0)
    try:
        return [(float(moment), str(address)) for moment, address in json.load(file)]
    except (ValueError, TypeError):  # new, or cut short by a crash
        return []


def _write(file: TextIO, failures: list[_Failure]) -> None:
    file.truncate(0)
    file.write(json.dumps(failures))
    file.flush()

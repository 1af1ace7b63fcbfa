"""The small files beside an SQLite database, which hold locks and the latest ``responseDate``."""

import os
from contextlib import suppress


def open_beside(database: str, suffix: str, flags: int = os.O_RDONLY) -> int:
    """Open ``DATABASE-suffix``, and give its descriptor.

    A new file gets the database's mode and owner, as SQLite's own log does: whoever may use the
    database may use this file, even if root's cron job made it.
    """
    path = f"{database}-{suffix}"
    with suppress(FileNotFoundError):
        return os.open(path, flags)
    descriptor = os.open(path, flags | os.O_CREAT, 0o600)
    with suppress(FileNotFoundError, PermissionError):
        copy_access(os.stat(database), descriptor)
    return descriptor


def copy_access(model: os.stat_result, descriptor: int) -> None:
    """Give an open file the mode and group of another, and as root its owner too."""
    os.fchmod(descriptor, model.st_mode & 0o666)
    os.fchown(descriptor, model.st_uid if os.geteuid() == 0 else -1, model.st_gid)

"""The databases that a home has used, so that a lost one is not taken for a new one."""

from pathlib import Path

import sqlalchemy as sa

from ..errors import OAIServerError
from .home import SETTINGS_FILE, USED_FILE
from .sqlite import file_of


def was_used(home: Path, engine: sa.Engine) -> bool:
    """Whether this home has had tables in this database."""
    if (home / USED_FILE).exists():
        return _name(home, engine) in _names(home)
    return file_of(engine) is not None  # 6.1.0 kept no list; its PostgreSQL may really be new


def note_use(home: Path, engine: sa.Engine) -> None:
    """Add a database to the list. The caller keeps other processes out."""
    if (name := _name(home, engine)) not in _names(home):
        (home / USED_FILE).touch(0o600)
        with (home / USED_FILE).open("a", encoding="utf-8", errors="surrogateescape") as file:
            file.write(f"{name}\n")


def lost(engine: sa.Engine) -> OAIServerError:
    """The error for a database that is gone, or has lost its tables."""
    path = file_of(engine)
    fate = "is missing" if path and not path.exists() else "is empty"
    return OAIServerError(
        f"The database {path or address_of(engine.url)} {fate}, so nothing was done. Put it back,"
        " or run `oaiserver restore BACKUP`. To start again with no records, use a new folder with"
        f" a copy of {SETTINGS_FILE}."
    )


def address_of(url: sa.URL) -> str:
    """A database's URL with no user, password or options."""
    bare = sa.URL.create(
        url.get_backend_name(), host=url.host, port=url.port, database=url.database
    )
    return bare.render_as_string()


def _names(home: Path) -> list[str]:
    path = home / USED_FILE
    return path.read_text("utf-8", "surrogateescape").splitlines() if path.exists() else []


def _name(home: Path, engine: sa.Engine) -> str:
    if path := file_of(engine):
        return str(path.relative_to(home) if path.is_relative_to(home) else path)  # homes move
    return address_of(engine.url)

"""The standalone server's own database: its connections, its schema and its backup."""

import fcntl
import os
import sqlite3
from contextlib import closing
from importlib.resources import files
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import sqlalchemy as sa
from alembic.config import Config
from alembic.runtime.environment import EnvironmentContext
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory

from ..core.database import db
from ..errors import OAIServerError, SettingError

_BUSY_SECONDS = 300
_SCHEMA_LOCK = 0x4F41_4950_4D48_0003
_BRANCH = "invenio_oaiserver@head"
_PRAGMAS = (
    "page_size = 16384",  # of a new file; a record then seldom spills over to a further page
    "journal_mode = WAL",  # readers and the writer do not wait for each other
    "synchronous = FULL",  # a commit that a harvester has seen survives a power cut
)


def engine_options(uri: str) -> dict[str, Any]:
    """The value of ``SQLALCHEMY_ENGINE_OPTIONS``."""
    try:
        url = sa.make_url(uri)
        name = url.get_backend_name()
        url.get_dialect().import_dbapi()
    except ImportError as error:
        raise SettingError(f"The database needs the extra 'postgresql': {error}") from error
    except sa.exc.ArgumentError:
        name = ""
    if name == "sqlite":
        return {"connect_args": {"timeout": _BUSY_SECONDS}}
    if name == "postgresql":
        # These arguments outrank the URL and libpq's variables, so they must include their values.
        options = url.query.get("options", os.environ.get("PGOPTIONS", ""))
        timeout = url.query.get("connect_timeout", os.environ.get("PGCONNECT_TIMEOUT", 5))
        connect_args = {"options": f"{options} -c timezone=UTC", "connect_timeout": timeout}
        return {"pool_pre_ping": True, "connect_args": connect_args}
    raise SettingError("SQLALCHEMY_DATABASE_URI must start with sqlite:/// or postgresql://")


def prepare(home: Path) -> None:
    """Create or migrate the schema, in one transaction. Refuse one from a newer release."""
    if db.engine.dialect.name == "sqlite":
        sa.event.listen(db.engine, "connect", _set_up_sqlite)
    scripts = _scripts()
    head = scripts.get_revision(_BRANCH).revision
    # SQLite does not wait for another process when it switches a new file to WAL.
    with (home / "secret-key").open() as any_file:
        fcntl.flock(any_file, fcntl.LOCK_EX)
        with db.engine.begin() as connection:
            if head not in MigrationContext.configure(connection).get_current_heads():
                _migrate(connection, scripts)


def backup(target: Path) -> None:
    """Copy an SQLite database as it is at one instant, while others go on writing."""
    path = db.engine.url.database
    if db.engine.dialect.name != "sqlite" or not path:
        raise OAIServerError("Only an SQLite file can be copied; for PostgreSQL, use pg_dump.")
    if target.is_dir() or (target.exists() and target.samefile(path)):
        raise OAIServerError(f"{target} is a folder or the database itself; name another file.")
    with TemporaryDirectory(dir=target.parent) as folder:
        draft = Path(folder, target.name)
        with closing(sqlite3.connect(path, timeout=_BUSY_SECONDS)) as connection:
            connection.execute("VACUUM INTO ?", [str(draft)])
        with draft.open("rb") as written:
            os.fsync(written.fileno())
        draft.replace(target)  # an earlier backup lasts until this one is whole


def _set_up_sqlite(connection: Any, _: Any) -> None:
    for pragma in _PRAGMAS:
        connection.execute(f"PRAGMA {pragma}")


def _scripts() -> ScriptDirectory:
    folders = [str(files(package) / "alembic") for package in ("invenio_db", "invenio_oaiserver")]
    return ScriptDirectory(folders[0], version_locations=folders)


def _migrate(connection: sa.Connection, scripts: ScriptDirectory) -> None:
    is_sqlite = connection.dialect.name == "sqlite"
    connection.exec_driver_sql(
        "BEGIN IMMEDIATE" if is_sqlite else f"SELECT pg_advisory_xact_lock({_SCHEMA_LOCK})"
    )
    context = MigrationContext.configure(connection)
    current = context.get_current_heads()
    if not current:
        db.metadata.create_all(connection)
        context.stamp(scripts, _BRANCH)
        return
    if unknown := sorted({*current} - {script.revision for script in scripts.walk_revisions()}):
        raise OAIServerError(
            f"The database was written by a newer release, or by another program (revision"
            f" {unknown[0]}). Upgrade this package, or restore a backup."
        )

    def steps(revision: Any, _: Any) -> Any:
        return scripts._upgrade_revs(_BRANCH, revision)

    with EnvironmentContext(Config(), scripts, fn=steps) as environment:
        environment.configure(connection, target_metadata=db.metadata)
        environment.run_migrations()

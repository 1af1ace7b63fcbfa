"""The standalone server's own database: its connections and its schema."""

import fcntl
import os
from contextlib import suppress
from importlib.resources import files
from pathlib import Path
from typing import Any

import sqlalchemy as sa
from alembic.config import Config
from alembic.runtime.environment import EnvironmentContext
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory

from ..core.database import db
from ..core.supported_databases import check_encoding, check_kind
from ..errors import OAIServerError, SettingError
from . import postgresql, sqlite, used_databases
from .home import KEY_FILE

_SCHEMA_LOCK = 0x4F41_4950_4D48_0003
_BRANCH = "invenio_oaiserver@head"


def engine_options(uri: str) -> dict[str, Any]:
    """The value of ``SQLALCHEMY_ENGINE_OPTIONS``."""
    check_kind(uri)
    try:
        url = sa.make_url(uri)
        name = url.get_backend_name()
        url.get_dialect().import_dbapi()
    except ImportError as error:
        raise SettingError(f"The database needs the extra 'postgresql': {error}") from error
    except sa.exc.ArgumentError:
        name = ""
    if name == "sqlite":
        return {"connect_args": {"timeout": sqlite.BUSY_SECONDS}}
    if name == "postgresql":
        # These arguments outrank the URL and libpq's variables, so they must include their values.
        timeout = url.query.get("connect_timeout", os.environ.get("PGCONNECT_TIMEOUT", 5))
        idle = url.query.get("keepalives_idle", 30)  # so that a vanished machine is noticed
        connect_args = {"connect_timeout": timeout, "keepalives_idle": idle}
        return {"pool_pre_ping": True, "connect_args": connect_args}
    raise SettingError("SQLALCHEMY_DATABASE_URI must start with sqlite:/// or postgresql://")


def set_up(engine: sa.Engine) -> None:
    """Have an engine prepare its connections. This opens none."""
    (sqlite if engine.dialect.name == "sqlite" else postgresql).set_up(engine)


def prepare(home: Path, may_create: bool = True) -> None:
    """Create or migrate the schema, in one transaction. Refuse a lost database, or a newer one."""
    engine, path = db.engine, sqlite.file_of(db.engine)
    # SQLite does not wait for another process when it switches a new file to WAL.
    with (home / KEY_FILE).open() as any_file:
        fcntl.flock(any_file, fcntl.LOCK_EX)
        may_create = may_create and not used_databases.was_used(home, engine)
        if path and not (path.exists() and path.stat().st_size):
            if not may_create:
                raise used_databases.lost(engine)
            with suppress(OSError):  # connecting then fails, with a better message
                sqlite.create_private(path)
        with engine.begin() as connection:
            if not (may_create or revisions(connection)):
                raise used_databases.lost(engine)
            migrate(connection)
        if path:
            sqlite.close_to_others(path)
        used_databases.note_use(home, engine)


def revisions(connection: sa.Connection) -> tuple[str, ...]:
    """The Alembic revisions that a database is at; none if it is empty."""
    return MigrationContext.configure(connection).get_current_heads()


def migrate(connection: sa.Connection) -> None:
    """Create the schema or bring it up to date. The caller commits."""
    scripts, current = _scripts(), revisions(connection)
    check_encoding(connection, is_new=not current)
    if scripts.get_revision(_BRANCH).revision not in current:
        _migrate(connection, scripts)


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

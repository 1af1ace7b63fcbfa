"""The revision that adds named sources."""

import shutil
import signal
import subprocess

import pytest
import sqlalchemy as sa
from invenio_db import db

from invenio_oaiserver import tasks
from invenio_oaiserver.imports import tables
from invenio_oaiserver.standalone.app import create_app
from tests.standalone.test_database import migrate, schema
from tests.standalone.test_released_homes import HOMES, SAMPLE
from tests.support.programs import oaiserver_after
from tests.support.standalone import Home

BEFORE_SOURCES = "3c8e5a71b2d4"
DIE_HALFWAY = """
import os
from alembic import op
op.create_index = lambda *_, **__: os.kill(os.getpid(), 9)
"""


def test_records_of_the_earlier_release_are_in_the_default_source(tmp_path):
    home = Home(tmp_path)
    shutil.copytree(HOMES / "6.1.0", tmp_path, dirs_exist_ok=True)
    result = home.run("import", SAMPLE, "--source", "s", "--dry-run", status=1)
    assert "the default source holds" in result.stderr
    assert "0 skipped" in home.run("import", SAMPLE, "--dry-run").stdout


def test_killed_migration_is_done_again_and_moves_no_datestamp(any_home, marcxml):
    home = any_home
    home.run("import", marcxml("a", "b==da"))
    stamps = home.stamps()
    with create_app(home.folder).app_context():
        whole = schema(db.engine)
        migrate(db.engine, "downgrade", BEFORE_SOURCES)
        command = [*oaiserver_after(DIE_HALFWAY), "status", "--home", home.folder]
        assert subprocess.run(command).returncode == -signal.SIGKILL
        tables.source.create(db.engine)  # as a host app's Alembic leaves it on SQLite
        home.run("import", marcxml("c==da"), "--source", "s")
        assert schema(db.engine) == whole
        db.engine.dispose()
    assert home.stamps() == stamps


@pytest.mark.parametrize("kind", ["sqlite", "postgresql"])
def test_host_app_works_before_its_operator_has_run_alembic(make_site, kind, marcxml):
    site = make_site(kind)
    for name in ("source_header", "source_record", "source"):
        db.session.execute(sa.text(f"DROP TABLE oaiserver_{name}"))
    for arguments in (["import", marcxml("a"), "--full"], ["status"], ["sources", "list"]):
        assert site.run(*arguments).exit_code == 0
    tasks.upkeep()
    assert site.names() == ["a"]
    assert "alembic upgrade" in site.run("import", marcxml("b"), "--source", "s").stderr

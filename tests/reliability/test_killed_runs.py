"""Runs that are killed."""

import pytest

from tests.reliability.test_faults import DIE_IN_SECOND_COMMIT_OF_RECORDS
from tests.support.mirror import Mirror
from tests.support.programs import Program, eventually, oaiserver_after

SMALL_CHUNKS = """
from invenio_oaiserver.imports import importer
from invenio_oaiserver.imports.history import undo_records
importer.CHUNK_RECORDS = undo_records._CHUNK_RECORDS = 2
"""


@pytest.mark.parametrize("kind", ["sqlite", "postgresql"])
def test_killed_import_is_undone_by_an_undo_that_is_killed_too(kind, make_home, books, start):
    def kill(*arguments, commits=2):
        dying = DIE_IN_SECOND_COMMIT_OF_RECORDS.replace("== 2", f"== {commits}")
        command = [*oaiserver_after(SMALL_CHUNKS + dying), *arguments, "--home", home.folder]
        program = start(Program, *command)
        assert program.status() == -9, program.log
        eventually(lambda: "interrupted" in home.run("history").stdout.splitlines()[1])

    home = make_home(kind=kind)
    home.run("import", books(range(9)))
    mirror = Mirror(home)
    before = dict(mirror.update())
    kill("import", books(range(9), "wrong"), commits=4)
    assert "6 changed" in home.run("history", 2).stdout
    kill("undo")
    assert sum(title.startswith("wrong") for title, _ in mirror.update().values()) == 4
    assert "Undid run 2" in (result := home.run("undo")).stdout
    assert "6 changed, 0 unchanged, 0 deleted, 0 skipped\nThis is run 3" in result.stdout
    assert mirror.update() == before

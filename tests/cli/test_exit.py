"""What the console script leaves behind."""

import subprocess
import sys


def test_database_is_one_whole_file_after_a_command(tmp_path):
    command = [sys.executable, "-m", "invenio_oaiserver", "import", "-", "--home", tmp_path]
    subprocess.run(command, input=b"id,title\n1,One\n", check=True)
    assert (tmp_path / "oaiserver.sqlite").exists()
    assert not (tmp_path / "oaiserver.sqlite-wal").exists()

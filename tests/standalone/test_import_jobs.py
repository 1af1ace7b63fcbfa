"""An import from the admin, in the processes of the standalone server."""

import os
import signal
import subprocess
import time
from contextlib import suppress

from invenio_oaiserver.proxies import EXTENSION
from invenio_oaiserver.standalone.app import create_app
from tests.support.importing import counts, preview, settled, upload
from tests.support.pages import Visitor
from tests.support.standalone import Home, serve_command, serving

ROWS = 1500


def test_import_outlives_a_killed_server(tmp_path):
    home = Home(tmp_path / "home", 'OAISERVER_ADMIN_PASSWORD = "x"')
    app = create_app(home.folder)
    app.extensions[EXTENSION].dispatcher.has_job_runner = True  # as in a web worker of `serve`
    manager = Visitor(app)
    manager.get("/admin/").submit("Log in", password="x")
    table = "id,title\n" + "".join(f"{n},Title {n}\n" for n in range(ROWS))
    page = preview(manager, upload(manager, table)).submit("Import the records")

    # The import reads its file through a pipe, so that it is killed with a part of it stored.
    [file] = home.folder.glob("uploads/*/file")
    file.unlink()
    os.mkfifo(file)
    pipe = os.open(file, os.O_RDWR)
    with subprocess.Popen(serve_command(home.folder), start_new_session=True) as server:
        try:
            with open(os.dup(pipe), "w") as writer:
                writer.write(table + (" " * 1023 + "\n") * 2048)
            deadline = time.monotonic() + 120
            while manager.get("/admin/").texts("//span[@class='figure']")[0] == "0":
                assert time.monotonic() < deadline
                time.sleep(0.1)
            assert "Reading" in manager.get(page.url).text
        finally:
            with suppress(ProcessLookupError):
                os.killpg(server.pid, signal.SIGKILL)
    os.close(pipe)
    file.unlink()
    file.write_text(table)

    with serving(serve_command(home.folder)):
        page = settled(manager, manager.get(page.url))
    added, _, _, unchanged, _ = counts(page)
    assert (unchanged > 0, added + unchanged) == (True, ROWS)
    assert "was interrupted, and started anew" in page.text
    assert (len(home.names()), file.exists()) == (ROWS, False)

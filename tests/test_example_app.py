"""The example apps, run as their docstrings say."""

import os
import shutil
import subprocess
import sys
from http.cookiejar import CookieJar
from pathlib import Path
from urllib.parse import urlencode
from urllib.request import HTTPCookieProcessor, ProxyHandler, build_opener

import pytest
from lxml import html

from tests.support.services import free_port
from tests.support.site import PREFIX
from tests.support.standalone import http_harvester

EXAMPLES = Path(__file__).parent.parent / "examples"


@pytest.mark.parametrize("kind", ["database", "search"])
def test_scripts_set_up_fill_and_remove_an_app_that_flask_runs(kind, request, tmp_path):
    folder = shutil.copytree(EXAMPLES, tmp_path / "an example", ignore=lambda *_: ["instance"])
    environment = {
        **os.environ,
        "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
        "SEARCH_HOSTS": request.getfixturevalue("search_url") if kind == "search" else "",
    }

    def run(script):
        subprocess.run([folder / script], env=environment, check=True)

    try:
        run("app-setup.sh")
        run("app-fixtures.sh")
        port = free_port()
        command = ["flask", "run", "--port", str(port)]
        options = {"cwd": folder, "env": environment, "stderr": subprocess.PIPE, "text": True}
        with subprocess.Popen(command, **options) as server:
            try:
                next(line for line in server.stderr if "Running on" in line)
                use(f"http://127.0.0.1:{port}")
            finally:
                server.terminate()
    finally:
        run("app-teardown.sh")
    assert not (folder / "instance").exists()


def use(address):
    harvester = http_harvester(f"{address}/oai2d")
    assert harvester.names(set="science") == [f"sample-{number}" for number in (1, 2, 3, 4)]
    opener = build_opener(ProxyHandler({}), HTTPCookieProcessor(CookieJar()))

    def visit(path, **form):
        with opener.open(address + path, urlencode(form).encode() or None) as response:
            return html.fromstring(response.read())

    assert visit("/").findtext(".//h1") == "Example Library"
    assert visit("/admin/oaiset").xpath("//tbody//th/a/text()") == ["Fiction", "Science"]
    assert "Needs attention" not in visit("/admin/").text_content()
    token = visit("/admin/oaiset/new/").forms[0].fields["csrf_token"]
    action = visit("/admin/oaiset/new/", csrf_token=token, spec="picks").forms[0].action
    visit(action, csrf_token=token, identifiers=f"{PREFIX}sample-9")
    assert harvester.names(set="picks") == ["sample-9"]


def test_gallery_serves_the_pictures_that_it_shows(tmp_path):
    folder = shutil.copytree(EXAMPLES / "gallery", tmp_path / "g", ignore=lambda *_: ["instance"])
    flask, port = [sys.executable, "-m", "flask"], free_port()
    subprocess.run([*flask, "fill"], cwd=folder, check=True)
    options = {"cwd": folder, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([*flask, "run", "--port", str(port)], **options) as server:
        try:
            next(line for line in server.stderr if "Running on" in line)
            harvester = http_harvester(f"http://127.0.0.1:{port}/oai2d")
            assert [(each.title, *each.sets) for each in harvester.harvest()] == [
                ("Under the Wave off Kanagawa", "Print_room"),
                ("Fine Wind, Clear Morning", "Print_room"),
                ("The Cradle", "East_wing"),
            ]
            opener = build_opener(ProxyHandler({}))
            for path, text in ("/", b"Example Gallery"), ("/admin/oaiset/", b"East wing"):
                with opener.open(f"http://127.0.0.1:{port}{path}") as page:
                    assert text in page.read()
        finally:
            server.terminate()

"""The samples in the README and the docs run as they are written, and the maps are true."""

import re
import runpy
import shlex
import subprocess
import sys
from pathlib import Path
from textwrap import dedent

import pytest
from click.testing import CliRunner

from invenio_oaiserver.cli import oaiserver

ROOT = Path(__file__).parent.parent
PACKAGE = ROOT / "invenio_oaiserver"
USAGE = (ROOT / "docs" / "usage.rst").read_text()
WITHOUT_SEARCH, WITH_SEARCH = USAGE.split("With a search server\n")

# In a process of its own, as the samples leave contexts pushed and configure Celery's default app.
DOCTEST = """
import doctest, sys
test = doctest.DocTestParser().get_doctest(sys.stdin.read(), {"search_url": sys.argv[1]}, "", "", 0)
result = doctest.DocTestRunner().run(test)
sys.exit(result.failed or not result.attempted)
"""


def run_python(*arguments, **options):
    run = subprocess.run([sys.executable, *arguments], capture_output=True, text=True, **options)
    assert run.returncode == 0, run.stdout + run.stderr
    return run


def test_flask_app_of_the_usage_page():
    assert "oaiserver" not in run_python("-c", DOCTEST, "", input=WITHOUT_SEARCH).stderr


def test_walk_through_with_a_search_server(search_url):
    assert "outbox" not in run_python("-c", DOCTEST, search_url, input=WITH_SEARCH).stderr


def test_commands_of_the_usage_page(tmp_path, monkeypatch):
    monkeypatch.chdir(ROOT)
    shown = re.findall(r"\$ oaiserver (.*)\n +([^$\s].*\n)", USAGE)
    assert len(shown) == 2
    for command, output in shown:
        result = CliRunner().invoke(oaiserver, ["--home", str(tmp_path), *shlex.split(command)])
        assert result.output == output


def test_extension_sample_of_the_readme(tmp_path):
    [sample] = re.findall(
        r"code-block:: python\n\n((?:   .*\n|\n)+)", (ROOT / "README.rst").read_text()
    )
    harvest = "print(app.test_client().get('/oai2d?verb=ListRecords&metadataPrefix=oai_dc').text)"
    (tmp_path / "app.py").write_text(dedent(sample) + harvest)
    assert "<dc:title>" in run_python("app.py", cwd=tmp_path).stdout


def test_package_diagram_shows_the_import_contract():
    drawn = runpy.run_path(ROOT / "scripts" / "package_diagram.py")["diagram"]()
    assert (ROOT / "docs" / "packages.txt").read_text() == drawn, "run scripts/package_diagram.py"


def test_architecture_page_describes_every_package():
    page = (ROOT / "docs" / "architecture.rst").read_text()
    packages = {path.parent.name for path in PACKAGE.glob("*/*.py")}
    assert set(re.findall(r"^``(\w+)/`` ", page, re.MULTILINE)) == packages


@pytest.mark.parametrize("page", ["architecture", "contributing", "internals"])
def test_paths_on_the_pages_for_developers_exist(page):
    text = (ROOT / "docs" / f"{page}.rst").read_text()
    paths = re.findall(r"``(\.?\w+/[\w./-]*)``", text)
    assert paths
    missing = [path for path in paths if not ((PACKAGE / path).exists() or (ROOT / path).exists())]
    assert missing == []

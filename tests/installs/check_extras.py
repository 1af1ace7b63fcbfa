"""The bare package and each extra, installed from a wheel into a new environment and used.

It downloads packages, so pytest runs it only when it is named:

    pytest -n 2 tests/installs/check_extras.py
"""

import os
import shutil
import subprocess
import sys
import tomllib
from contextlib import ExitStack
from pathlib import Path
from urllib.request import ProxyHandler, Request, build_opener
from uuid import uuid4

import pytest

from tests.support.programs import Program, WebServer, eventually
from tests.support.services import _url as server_url
from tests.support.site import PREFIX, texts

ROOT = Path(__file__).parents[2]
EXTRAS = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["optional-dependencies"]
UV = (sys.executable, "-m", "uv", "--quiet")

# The servers that each install works with. The extra "tests" is the one that runs this file.
SERVERS = {
    "bare": (),
    "dojson": (),
    "postgresql": ("postgresql",),
    "redis": ("redis",),
    "opensearch1": ("opensearch",),
    "opensearch2": ("opensearch",),
    "elasticsearch7": ("elasticsearch",),
    "all": ("postgresql", "redis", "opensearch"),
}

# Prints the libraries for lack of which some module of the package cannot be imported.
IMPORT_EVERY_MODULE = """
import importlib, pkgutil, invenio_oaiserver as package
for module in pkgutil.walk_packages(package.__path__, "invenio_oaiserver."):
    try:
        module.name.endswith("__main__") or importlib.import_module(module.name)
    except ModuleNotFoundError as error:
        print(error.name)
"""

# Only a host app has records in DoJSON's form: no file type is imported as that.
SAVE_AS_DOJSON = """
import sys
from invenio_db import db
from invenio_oaiserver.standalone.app import create_app
from invenio_pidstore.models import PersistentIdentifier
from invenio_records import Record
with create_app(sys.argv[1]).app_context():
    pid = PersistentIdentifier.get("oai", "oai:example.org:walden")
    record = Record.get_record(pid.object_uuid)
    record.clear()
    record.update(_oai={"id": pid.pid_value}, title_statement={"title": "Cape Cod"})
    record.commit()
    db.session.commit()
"""


class Install:
    """An environment with the package in it, and a home folder."""

    def __init__(self, folder, requirement):
        self.folder, self.home = folder, folder / "home"
        self.python, self.oaiserver = folder / "env/bin/python", folder / "env/bin/oaiserver"
        # With no PYTHONPATH and from another folder, so that the checkout is out of reach.
        self.environment = {"PYTHONPATH": "", "OAISERVER_ID_PREFIX": PREFIX}
        self.run(*UV, "venv", "--python", sys.executable, "env")
        self.run(*UV, "pip", "install", "--python", self.python, requirement)

    def run(self, *command):
        environment = os.environ | self.environment
        run = subprocess.run(
            command, cwd=self.folder, env=environment, capture_output=True, text=True
        )
        assert run.returncode == 0, run.stdout + run.stderr
        return run.stdout

    def command(self, *arguments):
        return self.run(self.oaiserver, "--home", self.home, *arguments)

    def use(self, server, request):
        if server == "postgresql":
            settings = {"SQLALCHEMY_DATABASE_URI": request.getfixturevalue("postgres_database")}
        elif server == "redis":
            settings = {"CELERY_BROKER_URL": request.getfixturevalue("redis_url")}
        else:
            url, prefix = server_url(server, request), f"install-{uuid4().hex}-"
            settings = {
                "OAISERVER_BACKEND": "search",
                "SEARCH_HOSTS": url,
                "SEARCH_INDEX_PREFIX": prefix,
            }
            request.addfinalizer(lambda: fetch(f"{url}/{prefix}*", "DELETE"))
        self.environment |= settings


def fetch(url, method="GET"):
    with build_opener(ProxyHandler({})).open(Request(url, method=method)) as response:
        return response.read().decode()


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    copy = tmp_path_factory.mktemp("wheel") / "project"  # a build writes into its folder
    ignored = shutil.ignore_patterns(".*", "*.egg-info", "__pycache__", "build", "tests", "docs")
    shutil.copytree(ROOT, copy, ignore=ignored)
    subprocess.run([*UV, "build", "--wheel"], cwd=copy, check=True)
    return next(copy.glob("dist/*.whl"))


def test_every_extra_is_tried():
    assert SERVERS.keys() - {"bare"} == EXTRAS.keys() - {"tests"}


@pytest.mark.parametrize("extra", SERVERS)
def test_new_install_works(extra, wheel, tmp_path, request):
    install = Install(tmp_path, str(wheel) if extra == "bare" else f"{wheel}[{extra}]")
    for server in SERVERS[extra]:
        install.use(server, request)
    install.environment["OAISERVER_EXTRA_FORMATS"] = '["mods", "datacite"]'
    if extra == "bare":
        install.environment["OAISERVER_ADMIN_PASSWORD"] = uuid4().hex
        missing = install.run(install.python, "-c", IMPORT_EVERY_MODULE)
        assert set(missing.split()) == {"invenio_search"}

    (tmp_path / "one.csv").write_text("id,title\nwalden,Walden\n")
    assert "13 added" in install.command("import", ROOT / "examples/sample/records.xml", "one.csv")
    if extra == "dojson":
        install.run(install.python, "-c", SAVE_AS_DOJSON, install.home)
    added = install.command("sets", "add", "fiction", "--pattern", "subject:fiction")

    with ExitStack() as stack:
        web = WebServer(install.home, [install.oaiserver], **install.environment)
        programs = [stack.enter_context(web)]
        if "redis" in SERVERS[extra]:
            assert "under way" in added  # with a broker, only a worker fills the set
            worker = install.oaiserver, "--home", install.home, "worker", "--concurrency=1"
            programs.append(stack.enter_context(Program(*worker, **install.environment)))

        def count(**arguments):  # a record that the worker updates meanwhile may come twice
            return len(set(web.harvester.names(**arguments)))

        eventually(lambda: count(set="fiction") == 6, *programs, seconds=60)
        for prefix in ("oai_dc", "marc21", "mods"):
            assert count(metadataPrefix=prefix) == 13
        marc = web.harvester.record("walden", "marc21").metadata
        assert texts(marc, "*[@tag=245]/*") == ["Cape Cod" if extra == "dojson" else "Walden"]
        if extra == "bare":
            assert "Password" in fetch(web.url.replace("/oai2d", "/admin/"))

"""An InvenioRDM on private servers, with either package installed in it."""

import json
import os
import shutil
import subprocess
import sys
import time
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from socket import create_connection
from tempfile import TemporaryDirectory, mkdtemp
from urllib.parse import urlencode
from urllib.request import urlopen

from tests.support.services import HOST, Postgres, Redis, SearchServer, free_port
from tests.support.site import Harvester

RDM = "invenio-app-rdm[opensearch2]==14.0.5"
OLD = "invenio-oaiserver==5.1.1"
OUR_EARLIER_RELEASE = "1739b1d"  # the commit of 6.1.0
PYTHON = os.environ.get("OAISERVER_TEST_RDM_PYTHON", "3.14")
ROOT = Path(__file__).resolve().parents[2]
VENV = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "invenio-oaiserver-rdm"

SETTINGS = """
SECRET_KEY = "for tests only"
SQLALCHEMY_DATABASE_URI = "{database}"
SEARCH_HOSTS = ["{search}"]
SEARCH_CLIENT_CONFIG = {{"timeout": 120}}
SEARCH_INDEX_PREFIX = "site-"
CACHE_REDIS_URL = IIIF_CACHE_REDIS_URL = "{redis}/0"
ACCOUNTS_SESSION_REDIS_URL = "{redis}/1"
BROKER_URL = CELERY_BROKER_URL = CELERY_RESULT_BACKEND = "{redis}/2"
RATELIMIT_STORAGE_URI = "{redis}/3"
COMMUNITIES_IDENTITIES_CACHE_REDIS_URL = "{redis}/4"
CELERY_TASK_ALWAYS_EAGER = CELERY_TASK_EAGER_PROPAGATES = MAIL_SUPPRESS_SEND = True
RATELIMIT_ENABLED = DATACITE_ENABLED = CROSSREF_ENABLED = False
APP_DEFAULT_SECURE_HEADERS = {{"force_https": False}}
SITE_UI_URL = "{url}"
SITE_API_URL = SITE_UI_URL + "/api"
OAISERVER_ID_PREFIX = "example.org"
"""


class Instance(Harvester):
    """The site as its operator and a harvester see it."""

    strict = False  # MARC and DCAT come in wrappers that have no schema here

    def __init__(self, folder):
        super().__init__(self.get)
        self.folder, self.port = folder, free_port()
        self.url = f"http://{HOST}:{self.port}"
        self.log = folder / "log"
        self._environment = {**os.environ, "INVENIO_INSTANCE_PATH": str(folder)}
        self._environment.pop("PYTHONPATH", None)  # it might hide the installed package

    def get(self, query):
        with urlopen(f"{self.url}/oai2d?{urlencode(query)}", timeout=120) as response:
            return response.read()

    def install_old(self):
        if not VENV.exists():
            subprocess.run(["uv", "venv", "-q", "-p", PYTHON, VENV], check=True)
        self._install(RDM, OLD)

    def install_ours(self, commit=None):
        """Install the working tree, or a commit."""
        copy = Path(mkdtemp(dir=self.folder))  # building leaves files beside what it builds
        if commit:
            archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
            subprocess.run(["tar", "-x", "-C", copy], input=archive, check=True)
        else:
            shutil.copytree(ROOT / "invenio_oaiserver", copy / "invenio_oaiserver")
            for name in ("pyproject.toml", "MANIFEST.in", "README.rst", "LICENSE"):
                shutil.copy(ROOT / name, copy)
        overrides = self.folder / "overrides.txt"
        overrides.write_text(f"invenio-oaiserver @ {copy.as_uri()}\n")
        self._install("--override", overrides, RDM)

    def install_old_beside(self):
        """Give a folder that, on the PYTHONPATH, replaces the installed package by the old one."""
        self._install("--no-deps", "--target", self.folder / "old", OLD)
        return self.folder / "old"

    def python_version(self):
        command = [VENV / "bin" / "python", "-V"]
        return subprocess.check_output(command, text=True).split()[1]

    def _install(self, *arguments):
        subprocess.run(["uv", "pip", "install", "-q", "-p", VENV, *arguments], check=True)

    def invenio(self, *arguments):
        """Run a command as the operator does, and give what it printed."""
        with self.log.open("a") as log:
            command = [VENV / "bin" / "invenio", *arguments]
            return subprocess.check_output(command, env=self._environment, stderr=log, text=True)

    @contextmanager
    def behind_gunicorn(self, python_path=None):
        """Serve the site with one worker, and give its port."""
        port, environment = free_port(), dict(self._environment)
        if python_path:
            environment["PYTHONPATH"] = str(python_path)
        command = [VENV / "bin" / "gunicorn", "--preload", "--bind", f"{HOST}:{port}"]
        command += ["--timeout", "300", "invenio_app.wsgi:application"]
        with self.log.open("a") as log:
            process = subprocess.Popen(
                command, stdout=log, stderr=log, env=environment, cwd=self.folder
            )
        try:
            while True:
                assert process.poll() is None, "gunicorn did not start"
                with suppress(OSError), create_connection((HOST, port)):
                    break
                time.sleep(0.5)
            yield port
        finally:
            process.terminate()
            process.wait()

    @contextmanager
    def running(self):
        """Start the site. Gives a function that calls a method of `inside.Actions` in it."""
        reading, writing = os.pipe()
        script = Path(__file__).with_name("inside.py")
        with self.log.open("a") as log, open(reading) as results:
            process = subprocess.Popen(
                [VENV / "bin" / "python", script, str(self.port), str(writing)],
                stdin=subprocess.PIPE,
                stdout=log,
                stderr=log,
                text=True,
                env=self._environment,
                pass_fds=[writing],
            )
            os.close(writing)

            def act(*call):
                print(json.dumps(call), file=process.stdin, flush=True)
                result = results.readline()
                assert result, f"InvenioRDM failed at {call}"
                return json.loads(result)

            try:
                assert results.readline(), "InvenioRDM did not start"
                yield act
            finally:
                process.communicate()  # it ends with its input


def set_up_empty(site, act):
    """Make the tables, the indices, a user and the vocabulary terms."""
    act("command", "db", "create")
    act("command", "index", "init")
    act("command", "files", "location", "create", "--default", "default", str(site.folder / "f"))
    act("prepare")


@contextmanager
def new_instance():
    """An empty site. After a failure, the end of its log is shown."""
    with ExitStack() as stack:
        servers = [Postgres(fsync=False), Redis(), SearchServer("opensearch")]
        for server in servers:
            stack.enter_context(closing(server)).launch()
        site = Instance(Path(stack.enter_context(TemporaryDirectory(prefix="oaiserver-rdm-"))))
        site.install_old()
        for server in servers:
            server.start()
        database, redis, search = (server.url for server in servers)
        (site.folder / "invenio.cfg").write_text(
            SETTINGS.format(
                database=database, redis=redis.removesuffix("/0"), search=search, url=site.url
            )
        )
        site.log.touch()
        try:
            yield site
        except Exception:
            print(site.log.read_text()[-6000:], file=sys.stderr)
            raise

"""The files of the deployment page, taken from its text and run: the units and nginx."""

import os
import re
import shlex
import shutil
import socket
import subprocess
import sys
from configparser import ConfigParser
from contextlib import ExitStack
from pathlib import Path
from textwrap import dedent
from urllib.parse import urljoin

import pytest
import requests
from lxml import html

from tests.support.programs import Program, WebServer
from tests.support.reading import sample
from tests.support.services import HOST
from tests.support.site import Harvester

pytestmark = pytest.mark.xdist_group("recipe")  # one server for all

PAGE = (Path(__file__).parents[2] / "docs" / "deployment.rst").read_text()
BLOCKS = [dedent(each) for each in re.findall(r"code-block:: \w+\n\n((?:   .*\n|\n)+)", PAGE)]
FILES = {
    match[1]: block
    for block in BLOCKS
    if (match := re.match(r"# /(?:etc|var)/\S+/([\w.-]+)\n", block))
}
[UNDER_A_PATH] = [block.split("\n")[:4] for block in BLOCKS if block.startswith("-proxy")]
PASSWORD = "secret"
NGINX = """
daemon off; master_process off; pid nginx.pid; error_log stderr; events {}
http {
    access_log off;
    client_body_temp_path t; proxy_temp_path t;
    fastcgi_temp_path t; uwsgi_temp_path t; scgi_temp_path t;
    include site.conf;
}
"""


def program(name, package):
    found = shutil.which(name, path=os.pathsep.join([*os.get_exec_path(), "/usr/sbin"]))
    return found or pytest.skip(f"needs {name}, from Debian's {package}")


class Machine:
    """A folder that stands for the root of the file system."""

    def __init__(self, root):
        self.root = root
        for folder in ("var/lib/oaiserver", "var/backups/oaiserver", "srv/exports"):
            (root / folder).mkdir(parents=True)
        settings = self.file("oaiserver.toml").replace('PASSWORD = ""', f'PASSWORD = "{PASSWORD}"')
        (root / "var/lib/oaiserver/oaiserver.toml").write_text(settings)
        (root / "srv/exports/catalogue.mrc").write_bytes(sample("books.mrc"))

    def file(self, name):
        text = re.sub(r"/(var|srv)/", rf"{self.root}/\1/", FILES[name])
        text = text.replace("/etc/letsencrypt/live/oai.example.org", str(self.root))
        return text.replace("/opt/oaiserver/bin", str(Path(sys.executable).parent))

    def service(self, name):
        """A unit's command and environment."""
        unit = ConfigParser()  # which, like systemd, reads %% as %
        unit.read_string(self.file(f"{name}.service"))
        command, variable = unit["Service"]["ExecStart"], unit["Service"]["Environment"]
        return shlex.split(command.replace("$$", "$")), dict([variable.split("=")])

    def run(self, name):
        command, variables = self.service(name)
        return subprocess.check_output(command, env={**os.environ, **variables}, text=True)


class Service(WebServer):
    def __init__(self, command, variables):
        Program.__init__(self, *command, **variables)

    def _command(self):
        return [str(self.port) if word == "5000" else word for word in self._words]


class Nginx(Program):
    def __init__(self, site, behind):
        super().__init__()
        self._words = [program("nginx", "nginx"), "-p", self.folder, "-c", "conf", "-e", "stderr"]
        site = site.replace("listen 443", f"listen {HOST}:{self.port}")
        (self.folder / "site.conf").write_text(site.replace(":5000", f":{behind.port}"))
        (self.folder / "conf").write_text(NGINX)

    def _answers(self):
        with socket.create_connection((HOST, self.port)):
            return True


class Client(requests.Session):
    """Takes paths below a base URL, and connects from a given address."""

    def __init__(self, base, address, certificate):
        super().__init__()
        self.base, self.address = base, address
        self.trust_env, self.verify = False, str(certificate)
        self.adapters["https://"].init_poolmanager(1, 1, source_address=(address, 0))

    def request(self, method, url, **options):
        url = self.base + url if url.startswith("/") else url
        return super().request(method, url, timeout=60, **options)


@pytest.fixture(scope="module")
def machine(tmp_path_factory):
    made = Machine(tmp_path_factory.mktemp("root"))
    assert "3 added" in made.run("oaiserver-import")
    return made


@pytest.fixture(scope="module")
def server(machine):
    with Service(*machine.service("oaiserver")) as running:
        yield running


@pytest.fixture(scope="module", params=["", "/library"])
def visit(request, machine, server):
    """Makes clients of nginx, each from a loopback address of its own."""
    site, prefix = machine.file("oaiserver.conf"), request.param
    for old, new in zip(UNDER_A_PATH[::2], UNDER_A_PATH[1::2], strict=True) if prefix else ():
        site = site.replace(old[1:], new[1:])
    command = [program("openssl", "openssl"), "req", "-x509", "-nodes", "-newkey", "ec"]
    command += ["-pkeyopt", "ec_paramgen_curve:P-256", "-subj", "/CN=test"]
    command += ["-addext", f"subjectAltName=IP:{HOST}", "-keyout", "privkey.pem"]
    subprocess.run([*command, "-out", "fullchain.pem"], cwd=machine.root, check=True)
    with Nginx(site, server) as nginx, ExitStack() as clients:
        base, trust = f"https://{HOST}:{nginx.port}{prefix}", machine.root / "fullchain.pem"
        yield lambda n: clients.enter_context(Client(base, f"127.0.{len(prefix)}.{n}", trust))


def submit(client, page, label, **options):
    """Press a button."""
    root = html.fromstring(page.text)
    [form] = root.xpath("//form[.//button[normalize-space() = $label]]", label=label)
    data = {**dict(form.form_values()), **options.pop("data", {})}
    return client.post(urljoin(page.url, form.action), data=data, **options)


def log_in(client, password=PASSWORD, url="/admin/", **options):
    return submit(client, client.get(url), "Log in", data={"password": password}, **options)


def test_systemd_accepts_the_units(machine):
    units = [machine.root / name for name in FILES if name.endswith((".service", ".timer"))]
    assert len(units) == 5
    for unit in units:
        unit.write_text(machine.file(unit.name))
    command = [program("systemd-analyze", "systemd"), "verify", "--man=no", *units]
    verified = subprocess.run(command, capture_output=True, text=True)
    # A misspelt setting is only a warning, and the machine's own units may draw some.
    assert (verified.returncode, "oaiserver" in verified.stderr) == (0, False), verified.stderr


def test_backup_is_named_for_its_day(machine, server):
    machine.run("oaiserver-backup")
    [backup] = (machine.root / "var/backups/oaiserver").iterdir()
    assert re.fullmatch(r"\w+\.sqlite", backup.name)
    assert backup.read_bytes().startswith(b"SQLite")


def test_harvester_gets_the_records_and_is_logged_by_its_own_address(visit, server):
    client = visit(2)
    forged = {"X-Forwarded-For": "192.0.2.1", "X-Forwarded-Prefix": "/a", "X-Forwarded-Port": "1"}
    harvester = Harvester(lambda query: client.post("/oai2d", data=query, headers=forged).content)
    assert len(harvester.harvest()) == 3
    assert harvester.ask("Identify").text("//o:baseURL") == "https://oai.example.org/oai2d"
    front = client.get("/", headers=forged)
    assert front.url == f"{client.base}/oai2d/browse?verb=Identify"
    assert (client.get("/health").text, client.get("/metrics").status_code) == ("ok\n", 401)
    assert f"\n{client.address} - - [" in server.log
    assert "192.0.2.1" not in server.log


def test_admin_logs_in_and_out_while_a_stranger_is_locked_out(visit):
    stranger, admin = visit(3), visit(4)
    tries = [
        log_in(stranger, "wrong", headers={"X-Forwarded-For": f"192.0.2.{n}"}) for n in range(6)
    ]
    assert [each.status_code for each in tries] == [200] * 5 + [429]
    page = log_in(admin, url="/admin/oaiset/")
    assert (page.status_code, page.url) == (200, f"{admin.base}/admin/oaiset/")
    assert submit(admin, page, "Log out").url == f"{admin.base}/admin/login"
    assert admin.get("/admin/").url == f"{admin.base}/admin/login?next=/admin/"


def test_admin_uploads_more_than_a_stranger_may_send(visit, machine):
    admin, content = visit(5), b"id,title\n" + b"1,One%s\n" % (b" " * 100_000) * 30
    assert admin.post("/oai2d", data={"verb": "x" * 100_000}).status_code == 413
    page = log_in(admin, url="/admin/import/")
    [form] = html.fromstring(page.text).xpath("//form[.//input[@type='file']]")
    files = {form.xpath(".//input[@type='file']/@name")[0]: ("books.csv", content)}
    sent = admin.post(page.url, data=dict(form.form_values()), files=files, allow_redirects=False)
    assert sent.is_redirect, sent.text
    sizes = [each.stat().st_size for each in (machine.root / "var/lib").rglob("*")]
    assert len(content) in sizes

"""``run-server.sh`` on a fresh clone, and outside harvesters on what it serves."""

import gzip
import os
import shutil
import subprocess
from pathlib import Path

import pymarc
import pytest
from oaipmh_scythe import Scythe
from sickle import Sickle

from invenio_oaiserver.conformance import HttpClient, check_endpoint
from tests.support.data import shared_file
from tests.support.site import nodes
from tests.support.standalone import http_harvester, serving
from tests.support.xsd import assert_valid

ROOT = Path(__file__).parent.parent
COVID = "marc/bib/gpo-covid19.utf8.mrc.gz"

pytestmark = pytest.mark.xdist_group("run-server")  # one install for all


def git(folder, *arguments):
    return subprocess.check_output(["git", *arguments], cwd=folder, text=True)


@pytest.fixture(scope="module")
def clone(tmp_path_factory):
    if not (shutil.which("git") and (ROOT / ".git").exists()):
        pytest.skip("needs git and a clone")
    folder = tmp_path_factory.mktemp("clone") / "with a space"
    for name in git(ROOT, "ls-files", "--cached", "--others", "--exclude-standard").splitlines():
        if (ROOT / name).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, folder / name)
    git(folder, "init", "--quiet")
    git(folder, "add", ".")
    return folder


def run_server(clone, *files):
    environment = {k: v for k, v in os.environ.items() if not k.startswith(("OAISERVER", "COV"))}
    return serving(["./run-server.sh", *files], cwd=clone, env={**environment, "PORT": "0"})


@pytest.fixture(scope="module")
def url(clone):
    with run_server(clone, shared_file(COVID)) as address:
        yield address


def test_sample_is_served_beside_another_server_and_the_clone_stays_clean(clone):
    with run_server(clone) as first, run_server(clone) as second:
        harvester = http_harvester(first)
        assert len(harvester.harvest()) == len(http_harvester(second).harvest()) == 12
        assert len(harvester.harvest(set="science")) == 4
        assert len(harvester.ask("ListSets").texts("//o:setSpec")) == 4
        assert check_endpoint(HttpClient(first)).findings == []
    assert git(clone, "diff") == git(clone, "ls-files", "--others", "--exclude-standard") == ""


def test_sickle_gets_every_record_as_valid_dublin_core(url):
    records, pages = Sickle(url).ListRecords(metadataPrefix="oai_dc"), set()
    titles = {}
    for record in records:
        titles[record.header.identifier] = record.metadata["title"]
        pages.add(records.oai_response.http_response.content)
    assert (len(titles), len(pages)) == (1063, 3)
    for page in pages:
        assert_valid(page)


def test_sickle_gets_every_marc_field(url):
    def served(field):
        subfields = [(each.get("code"), each.text or "") for each in field]
        return (field.get("tag"), field.get("ind1"), field.get("ind2"), subfields or field.text)

    def filed(field):
        if field.is_control_field():
            return (field.tag, None, None, field.data)
        return (field.tag, *field.indicators, [tuple(each) for each in field.subfields])

    with gzip.open(shared_file(COVID)) as file:
        expected = sorted(([*map(filed, r.fields)] for r in pymarc.MARCReader(file)), key=repr)
    records = Sickle(url).ListRecords(metadataPrefix="marc21")
    found = [[*map(served, nodes(record.xml, ".//m:record/*[@tag]"))] for record in records]
    assert sorted(found, key=repr) == expected
    assert len(http_harvester(url).harvest(metadataPrefix="marc21")) == 1063  # and valid


def test_scythe_gets_every_record(url):
    with Scythe(url) as scythe:
        assert len({record.header.identifier for record in scythe.list_records()}) == 1063


def test_perl_harvester_gets_every_record(url):
    if not shutil.which("oai_pmh"):
        pytest.skip("needs oai_pmh, from Debian's libhttp-oai-perl")
    output = subprocess.check_output(["oai_pmh", "--metadataPrefix", "oai_dc", url])
    assert (
        len(
            {
                line
                for line in output.replace(b"\f", b"\n").splitlines()
                if line.startswith(b"identifier: ")
            }
        )
        == 1063
    )


def test_check_finds_nothing_wrong(url):
    assert check_endpoint(HttpClient(url)).findings == []

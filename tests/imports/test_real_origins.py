"""Mirroring this server, and the other package named invenio-oaiserver."""

import os
from datetime import UTC, datetime
from pathlib import Path
from uuid import UUID, uuid4

import pytest

from benchmarks import peer
from benchmarks.harness import gunicorn
from invenio_oaiserver.standalone.app import create_app
from tests.imports.origin import served
from tests.support.site import PREFIX, texts
from tests.support.standalone import Home

CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
SAMPLE = Path(__file__).parents[2] / "examples" / "sample" / "records.xml"


def contents(harvester):
    return sorted((r.identifier, r.deleted, r.sets, r.title) for r in harvester.harvest())


def test_copy_of_this_server_has_its_records_sets_and_deletions(home, tmp_path, marcxml):
    origin = Home(tmp_path / "origin", "OAISERVER_PAGE_SIZE = 5")
    origin.run("import", SAMPLE, "--set", "books")
    origin.run("import", "-", input="id,title\nrow,No MARC\n")
    origin.run("sets", "edit", "books", "--name", "Böcker", "--description", "Printed")
    with served(create_app(origin.folder)) as url:
        assert "harvesting marc21" in home.run("import", url, "--source", "s").stderr
        assert contents(home) == contents(origin)
        origin.run("delete", PREFIX + "sample-1", PREFIX + "row")
        origin.run("import", "-", input="id,title\nsample-2,MARC no longer\n")
        origin.run("import", marcxml("new"))
        home.run("sources", "run", "s")
    assert contents(home) == contents(origin)
    marc = [texts(each.record("sample-3", "marc21").metadata, "*/*") for each in (home, origin)]
    assert marc[0] == marc[1] != []
    assert home.ask("ListSets").texts("//o:setName | //dc:description") == ["Böcker", "Printed"]


def test_copy_of_the_other_invenio_oaiserver(home, tmp_path, search_url):
    """It pages by a scroll, sends errors with HTTP 422, and keeps no deletions."""
    client = pytest.importorskip("opensearchpy").OpenSearch([search_url])
    python, index = peer._environment(CACHE / "invenio-oaiserver-peer"), f"peer-{uuid4().hex}"
    (tmp_path / "small_peer.py").write_text(
        "from peer_app import MAPPING, app, db\n"
        f"app.config.update(OAISERVER_RECORD_INDEX={index!r}, OAISERVER_PAGE_SIZE=4)\n"
        f"app.extensions['invenio-search'].mappings[{index!r}] = str(MAPPING)\n"
        "with app.app_context():\n"
        "    db.create_all()\n"
    )

    def save(number, title, date="2020-01-01T00:00:00+00:00"):
        document = {"title_statement": {"title": title}, "_created": date, "_updated": date}
        document["_oai"] = {"id": f"oai:peer.example:{number}"}
        client.index(index=index, id=str(UUID(int=number)), body=document, refresh=True)

    settings = {"DATABASE": f"sqlite:///{tmp_path}/peer", "CLUSTER": search_url}
    settings["PYTHONPATH"] = str(tmp_path)
    client.indices.create(
        index=index, body=Path(peer.__file__).with_name("peer-index.json").read_text()
    )
    try:
        for number in range(12):
            save(number, f"Title {number}")
        with gunicorn(python, "small_peer:app", settings) as server:
            url = f"http://127.0.0.1:{server.port}/oai2d"
            assert home.run("import", url, "--source", "peer").stdout.startswith("12 added")
            assert home.run("sources", "run", "peer").stdout.startswith("0 added, 0 changed")
            save(3, "Changed", datetime.now(UTC).isoformat())
            client.delete(index=index, id=str(UUID(int=5)), refresh=True)
            assert "1 changed, 0 unchanged, 0 deleted" in home.run("sources", "run", "peer").stdout
            assert "11 unchanged, 1 deleted" in home.run("sources", "run", "peer", "--full").stdout
    finally:
        client.indices.delete(index=f"*{index}*")
    expected = {n: f"Title {n}" for n in range(12)} | {3: "Changed", 5: None}
    assert {int(r.identifier.split(":")[2]): r.title for r in home.harvest()} == expected

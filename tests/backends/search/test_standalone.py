"""The standalone server, which fills an index of its own."""

import json

import pytest

from invenio_oaiserver.standalone.app import create_app
from tests.support.search import numbered

NAMES = numbered(6)


def load(home, names, title="Higgs"):
    records = [{"id": name, "title": title} for name in names]
    file = home.folder / "records.json"
    file.write_text(json.dumps(records))
    home.run("import", file)


def served(home):
    return sorted((r.name, r.datestamp, r.sets, r.deleted, r.title) for r in home.harvest())


def indexed(home):
    return home.cluster.count(index=home.index)["count"]


@pytest.mark.parametrize("step", [1000, 2], ids=["in one step", "in several"])
def test_it_makes_and_fills_its_index_and_a_set(home, monkeypatch, step):
    for module in ("affected", "cluster"):
        monkeypatch.setattr(f"invenio_oaiserver.backends.search.{module}.CHUNK", step)
    load(home, NAMES[:4])
    load(home, NAMES[4:], "Quark")
    home.run("sets", "add", "quark", "--pattern", "title:quark")
    home.run("delete", f"oai:example.org:{NAMES[0]}")
    [index] = home.cluster.indices.get(index=home.index).values()
    assert index["mappings"]["properties"]["_oai"]["properties"]["id"] == {"type": "keyword"}
    assert (indexed(home), home.names(), home.deleted()) == (5, NAMES[1:], NAMES[:1])
    assert home.names(set="quark") == NAMES[4:]


@pytest.mark.parametrize("loss", ["dropped", "one document"])
def test_sync_rebuilds_a_lost_index_and_moves_nothing(home, loss):
    load(home, NAMES)
    stamps, before = home.stamps(), served(home)
    if loss == "dropped":
        home.cluster.indices.delete(index=home.index)
    else:
        query = {"query": {"term": {"_oai.id": f"oai:example.org:{NAMES[0]}"}}}
        home.cluster.delete_by_query(index=home.index, body=query, refresh=True)
    client = create_app(home.folder).test_client()
    assert client.get("/oai2d?verb=ListRecords&metadataPrefix=oai_dc").status_code == 503
    home.run("sync")
    assert (indexed(home), served(home), home.moved_since(stamps)) == (6, before, [])


def test_site_moves_between_back_ends_with_no_datestamp_moved(home):
    home.use("database")
    home.run("sets", "add", "quark", "--pattern", "title:quark")
    load(home, NAMES)
    for name, edited, backend in zip(
        NAMES, NAMES[3:], ("search", "database", "search"), strict=False
    ):
        home.run("delete", f"oai:example.org:{name}")
        load(home, [edited], "Quark")
        stamps, before = home.stamps(), served(home)
        home.use(backend)
        home.run("sync")
        assert (served(home), home.moved_since(stamps)) == (before, [])
    assert (indexed(home), home.names(set="quark")) == (3, NAMES[3:])

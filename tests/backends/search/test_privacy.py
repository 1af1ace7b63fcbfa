"""Private fields and hidden records, in a host's index and in the standalone server's."""

import json
from datetime import UTC, datetime

import pytest
from invenio_db import db
from lxml import etree

from invenio_oaiserver.reports import set_contents
from invenio_oaiserver.sets.patterns.fields import UNINDEXED_FIELDS
from tests.support.search import LONG_AGO, Mirror, fill, numbered
from tests.support.site import NS, PREFIX
from tests.support.union import FULLEST, ON, book, get, holding, listed, put, text

OAI_DC = "http://www.openarchives.org/OAI/2.0/oai_dc/"
SECRET = "marc.fields.852.subfields.x:confidential"
SHELF = {"852": {"ind1": " ", "ind2": " ", "subfields": [{"h": "Stacks"}, {"x": "CONFIDENTIAL"}]}}
NOTE = {"590": {"ind1": " ", "ind2": " ", "subfields": [{"a": "Local note"}]}}
HIDE = {"942": {"ind1": " ", "ind2": " ", "subfields": [{"n": "1"}]}}


def marc(name, *fields):
    record = book(name, title=name)
    return {**record, "fields": [*record["fields"], *fields]}


def errors_for(site, name):
    return site.ask("GetRecord", identifier=PREFIX + name, metadataPrefix="oai_dc").errors


def everything_served(site, name):
    replies = [*site.pages(metadataPrefix="marc21"), *site.pages()]
    for prefix in ("marc21", "oai_dc"):
        replies.append(site.ask("GetRecord", identifier=PREFIX + name, metadataPrefix=prefix))
    return "".join(etree.tostring(reply.root, encoding="unicode") for reply in replies)


def test_hosts_serializer_fetchers_and_get_records_get_the_public_view(host, reconcile):
    from invenio_oaiserver.query import get_records

    given = []

    def serialize(pid, record):
        root = etree.Element(f"{{{OAI_DC}}}dc")
        etree.SubElement(root, f"{{{NS['dc']}}}title").text = repr(record["_source"])
        return root

    oai_dc = {"serializer": serialize, "namespace": OAI_DC, "schema": OAI_DC[:-1] + ".xsd"}
    formats = host.config["OAISERVER_METADATA_FORMATS"]
    host.config["OAISERVER_METADATA_FORMATS"] = {**formats, "oai_dc": oai_dc}
    host.config["OAISERVER_RECORD_SETS_FETCHER"] = lambda record: given.append(record)
    host.save("a", marc=marc("a", SHELF))
    reconcile()
    found = everything_served(host, "a") + repr([*get_records().items, *given])
    assert found.count("Stacks") >= 6
    assert "CONFIDENTIAL" not in found


@pytest.mark.parametrize("fetcher", ["default", "own"])
def test_record_that_is_not_indexed_yet_is_fetched_as_its_public_view(host, fetcher):
    from invenio_records import Record

    if fetcher == "own":
        host.config["OAISERVER_GETRECORD_FETCHER"] = lambda record_id: {
            **Record.get_record(record_id),
            "updated": datetime.now(UTC),
        }
    host.save("a", marc=marc("a", SHELF))
    host.save("hidden", marc=marc("hidden", HIDE))
    host.unindex("a")
    host.unindex("hidden")
    found = text(get(host, "a", "marc21"))
    assert ("Stacks" in found, "CONFIDENTIAL" in found) == (True, False)
    assert errors_for(host, "hidden") == ["idDoesNotExist"]


def test_record_that_was_always_hidden_leaves_no_trace(host, reconcile):
    host.save("shown", marc=marc("shown"))
    host.save("hidden", "deleted", "purged", marc=marc("hidden", HIDE))
    reconcile()
    host.delete("deleted")
    host.delete("purged", force=True)
    for _ in range(2):
        assert [each.name for each in host.harvest(verb="ListIdentifiers")] == ["shown"]
        assert errors_for(host, "hidden") == errors_for(host, "deleted") == ["idDoesNotExist"]
        reconcile()


@pytest.mark.parametrize("where", ["the index only", "the database only", "both"])
def test_record_that_becomes_hidden_gets_a_deleted_header_and_can_return(host, reconcile, where):
    host.config["OAISERVER_ALLOW_DELETED_DATA"] = True

    def save(*fields):
        if where == "the index only":
            fill(host, ["a"], marc=marc("a", *fields))
        elif where == "both" or not fields:
            host.save("a", marc=marc("a", *fields))
        else:
            record = host.load("a")
            record["marc"] = marc("a", *fields)
            record.commit()
            db.session.commit()

    save()
    reconcile()
    mirror = Mirror(host)
    assert list(mirror.update()) == ["a"]
    save(HIDE)
    assert host.names() == []
    host.upkeep()
    assert (mirror.update(), host.record("a").deleted) == ({}, True)
    assert [each.metadata for each in host.harvest(**{"x-withDeletedData": "true"})] == [None]
    save()
    host.upkeep()
    assert list(mirror.update()) == ["a"]


@pytest.mark.parametrize("added", ["before the records", "after them"])
def test_sets_and_previews_do_not_reveal_what_matches_private_text(host, reconcile, added):
    host.config["OAISERVER_PAGE_SIZE"] = 1
    patterns = {"secret": SECRET, "others": f"NOT {SECRET}", "some": f"title:(x OR y) OR {SECRET}"}

    def add_sets():
        for spec, pattern in patterns.items():
            host.add_set(spec, pattern)

    if added == "before the records":
        add_sets()
    fill(host, ["a", "b", "c"], marc=marc("a", SHELF))
    fill(host, ["hidden"], marc=marc("hidden", SHELF, HIDE))
    fill(host, ["x", "y"])
    assert host.cluster.count(index=host.index, q=SECRET)["count"] == 4
    reconcile()
    if added == "after them":
        add_sets()
    backend = host.state.backend
    for spec, names in {"secret": [], "others": [*"abcxy"], "some": [*"xy"]}.items():
        assert host.names(set=spec) == names
        assert set_contents.count_records(backend, spec) == len(names)
        preview = set_contents.preview(backend, patterns[spec])
        assert (preview.count, preview.is_exact) == (len(names), True)
        assert sorted(each.identifier for each in preview.first) == [PREFIX + n for n in names]
    assert next(host.pages(set="some")).text("//@completeListSize") == "2"


def test_preview_finds_private_text_beyond_its_first_sample(host, monkeypatch):
    monkeypatch.setattr("invenio_oaiserver.backends.search.public_matches.SAMPLE", 5)
    fill(host, numbered(7), title="Public")
    fill(host, ["z"], marc=marc("z", SHELF))
    host.upkeep()
    preview = set_contents.preview(host.state.backend, f"title:public OR {SECRET}")
    assert (preview.count, preview.is_exact) == (7, True)


def test_changed_settings_reach_a_hosts_sets_and_harvesters(host):
    host.config["OAISERVER_SET_DEPARTURES"] = True
    host.add_set("noted", "marc.fields.590.subfields.a:local")
    fill(host, ["noted"], marc=marc("noted", NOTE))
    fill(host, ["hidden"], marc=marc("hidden", HIDE))
    fill(host, ["plain"], marc=marc("plain"))
    host.upkeep()
    stamps, whole, of_set = host.stamps(), Mirror(host), Mirror(host, set="noted")
    assert (sorted(whole.update()), list(of_set.update())) == (["noted", "plain"], ["noted"])
    host.config.update(OAISERVER_PRIVATE_FIELDS=["590"], OAISERVER_HIDDEN_RECORDS=[])
    assert "Local note" not in everything_served(host, "noted")
    host.upkeep()
    assert host.moved_since(stamps) == ["hidden", "noted"]
    assert (sorted(whole.update()), of_set.update()) == (["hidden", "noted", "plain"], {})
    host.config["OAISERVER_HIDDEN_RECORDS"] = ["942$n=1"]
    assert host.names() == ["noted", "plain"]
    host.upkeep()
    assert (host.deleted(), host.names(until=LONG_AGO)) == (["hidden"], ["plain"])


def test_linked_records_are_embedded_as_their_public_views(make_site, search_url):
    site = make_site("search", **ON)
    site.settle()
    shelved, hidden = holding("h1", "b1", "S", "Vault"), holding("h2", "b1", "T", "Attic")
    shelved["fields"][-1]["852"]["subfields"].append({"x": "CONFIDENTIAL"})
    put(site, book("b1"), shelved, hidden)
    document = {**site.load("h2"), "marc": {**hidden, "fields": [*hidden["fields"], HIDE]}}
    site.cluster.index(index=site.index, id=str(site.ids["h2"]), body=document, refresh=True)
    for _ in ("before the reconciler has run", "and after"):
        for prefix in FULLEST:
            found = text(get(site, "b1", prefix)) + listed(site, metadataPrefix=prefix)
            assert [word for word in ("Vault", "Attic", "CONFIDENTIAL") if word in found] == [
                "Vault"
            ]
        site.upkeep()


def load(home, **records):
    file = home.folder / "records.json"
    file.write_text(json.dumps([marc(name, *fields) for name, fields in records.items()]))
    home.run("import", file)


def indexed(home):
    hits = home.cluster.search(index=home.index)["hits"]["hits"]
    return {hit["_source"]["_oai"]["id"].removeprefix(PREFIX): repr(hit["_source"]) for hit in hits}


def upkeep(home):
    from invenio_oaiserver.standalone.app import create_app
    from tests.support.site import Site

    app = create_app(home.folder)
    home.state = app.extensions["invenio-oaiserver"]
    with app.app_context():
        Site.upkeep(home)
        db.engine.dispose()


def test_standalone_index_holds_only_public_views(home):
    load(home, a=[SHELF], b=[], hidden=[HIDE])
    assert sorted(indexed(home)) == home.names() == ["a", "b"]
    assert ("Stacks" in indexed(home)["a"], "CONFIDENTIAL" in indexed(home)["a"]) == (True, False)
    load(home, b=[HIDE])
    assert (list(indexed(home)), home.names(), home.deleted()) == (["a"], ["a"], ["b"])
    stamps = home.stamps()
    for backend in ("database", "search"):
        home.use(backend)
        home.run("sync")
        assert (home.moved_since(stamps), home.run("status").stderr) == ([], "")
    load(home, b=[])
    assert home.names() == ["a", "b"]


@pytest.mark.parametrize("apply", [upkeep, lambda home: home.run("sync")], ids=["upkeep", "sync"])
def test_changed_settings_reach_the_standalone_index(home, apply):
    settings = home.folder / "oaiserver.toml"
    default = settings.read_text()
    settings.write_text(f"{default}OAISERVER_PRIVATE_FIELDS = []\n")
    load(home, a=[SHELF], b=[], hidden=[HIDE])
    apply(home)
    assert "CONFIDENTIAL" in indexed(home)["a"]
    stamps = home.stamps()
    settings.write_text(f"{default}OAISERVER_HIDDEN_RECORDS = []\n")
    assert "CONFIDENTIAL" not in everything_served(home, "a")
    apply(home)
    assert "CONFIDENTIAL" not in indexed(home)["a"]
    assert (home.moved_since(stamps), home.names()) == (["a", "hidden"], ["a", "b", "hidden"])
    settings.write_text(f"{default}OAISERVER_PRIVATE_FIELDS = []\n")
    apply(home)
    assert "CONFIDENTIAL" in everything_served(home, "a")
    assert (sorted(indexed(home)), home.deleted()) == (["a", "b"], ["hidden"])


def test_index_of_an_earlier_release_is_told_which_new_fields_not_to_search(home):
    unsearched = {"type": "object", "enabled": False}
    known = {"_oai": {"properties": {"id": {"type": "keyword"}}}, "marc": unsearched}
    home.cluster.indices.create(index=home.index, body={"mappings": {"properties": known}})
    load(home, a=[SHELF])
    document = {"_dc": [["title", "unfindable"]], "_resource": {"titles": ["unfindable"]}}
    home.cluster.index(index=home.index, body=document, refresh=True)
    [index] = home.cluster.indices.get_mapping(index=home.index).values()
    fields = index["mappings"]["properties"]
    assert {name for name in fields if fields[name] == unsearched} == {*UNINDEXED_FIELDS, "_digest"}

"""One behaviour on every back end."""

import time

import pytest
from invenio_db import db
from invenio_records import Record
from invenio_records.models import RecordMetadata
from lxml import etree

from invenio_oaiserver.errors import PatternError
from invenio_oaiserver.models import OAISet
from tests.support.site import PREFIX, nodes

NAMES = [f"r{number:02}" for number in range(12)]


def thesis(pid, record):
    """A host's format that only some records have, and that one kind of record breaks."""
    document = record["_source"]
    if document.get("type") == "broken":
        raise ValueError("no such degree")
    return etree.Element("{urn:thesis}thesis") if document.get("type") == "thesis" else None


def offer_theses(site, **entry):
    site.strict = False
    site.config["OAISERVER_METADATA_FORMATS"]["thesis"] = {
        "serializer": thesis,
        "namespace": "urn:thesis",
        "schema": "https://example.org/thesis.xsd",
        **entry,
    }


def test_empty_repository_answers_every_verb(site):
    assert site.ask("Identify").errors == []
    assert site.ask("ListSets").errors == ["noSetHierarchy"]
    assert site.ask("ListRecords", metadataPrefix="oai_dc").errors == ["noRecordsMatch"]
    assert site.ask("ListRecords", metadataPrefix="oai_dc", set="a").errors == ["noSetHierarchy"]
    assert site.ask("ListMetadataFormats", identifier=PREFIX + "x").errors == ["idDoesNotExist"]


def test_saved_record_is_exposed_and_tagged(site):
    site.add_set("higgs", "title:higgs")
    saved = site.save("a", title="The Higgs boson")
    for record in (saved, site.load("a")):
        assert record["_oai"]["sets"] == ["higgs"]
        assert record["_oai"]["updated"] <= site.record("a").datestamp
    [listed] = site.harvest()
    assert (listed.identifier, listed.title, listed.sets) == (
        *(PREFIX + "a", "The Higgs boson", ["higgs"]),
    )
    assert site.record("a").datestamp == listed.datestamp
    assert site.record("a", "marc21").metadata.tag.endswith("}record")


def test_record_without_an_identifier_leaves_no_trace(site):
    records = [Record.create({"title": "a"}), Record.create({"_oai": {"id": None}})]
    site.commit(*records)
    assert "_oai" not in Record.get_record(records[0].id)
    records[0].delete()
    site.commit()
    assert site.harvest() == []


def test_total_that_is_a_multiple_of_the_page_size_has_no_empty_page(site):
    site.config["OAISERVER_PAGE_SIZE"] = 4
    site.save(*NAMES)
    pages = list(site.pages())
    assert [len(page.records) for page in pages] == [4, 4, 4]
    tokens = [nodes(page.root, "//o:resumptionToken")[0] for page in pages]
    assert [token.get("cursor") for token in tokens] == ["0", "4", "8"]
    assert {token.get("completeListSize") for token in tokens} == {"12"}
    assert tokens[0].get("expirationDate") > pages[0].date
    assert tokens[2].text is None


def test_list_of_one_page_has_no_token(site):
    site.save(*NAMES[:10])
    [page] = site.pages("ListIdentifiers")
    assert (len(page.records), nodes(page.root, "//o:resumptionToken")) == (10, [])


def test_items_that_share_a_datestamp_come_once_each(site):
    site.config["OAISERVER_PAGE_SIZE"] = 5
    site.save(*NAMES)
    site.backdate(**dict.fromkeys(NAMES, "2020-05-05T05:05:05Z"))
    assert site.names() == NAMES


def test_token_remembers_its_set_and_dates_and_works_again(site):
    site.config["OAISERVER_PAGE_SIZE"] = 2
    site.add_set("in", "subject:in")
    site.save(*NAMES[:7], subject="in")
    site.save(*NAMES[7:])
    site.backdate(**{name: f"2020-01-{day + 1:02}T12:00:00Z" for day, name in enumerate(NAMES)})
    selection = {"set": "in", "from_": "2020-01-02", "until": "2020-01-06"}
    assert site.names(**selection) == NAMES[1:6]
    token = next(site.pages(**selection)).token
    for _ in range(2):
        again = site.ask("ListRecords", resumptionToken=token)
        assert [record.name for record in again.records] == NAMES[3:5]


@pytest.mark.parametrize(
    ("bounds", "expected"),
    [
        ({"until": "2020-03-01"}, ["before", "first", "last"]),
        ({"from_": "2020-03-01", "until": "2020-03-01"}, ["first", "last"]),
        ({"from_": "2020-03-01T23:59:59Z", "until": "2020-03-01T23:59:59Z"}, ["last"]),
        ({"from_": "2020-03-02T00:00:00Z"}, ["after"]),
        ({"from_": "0001-01-01", "until": "9999-12-31"}, ["after", "before", "first", "last"]),
    ],
)
def test_bounds_are_inclusive_at_their_granularity(site, bounds, expected):
    site.save("before", "first", "last", "after")
    site.backdate(
        before="2020-02-29T23:59:59.999999Z",
        first="2020-03-01T00:00:00Z",
        last="2020-03-01T23:59:59.999999Z",
        after="2020-03-02T00:00:00Z",
    )
    assert site.names(**bounds) == expected


def test_datestamps_are_utc_in_any_local_zone(site, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setenv("TZ", "XXX-13")
        time.tzset()
        before = time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(time.time() - 1))
        updated = site.save("a")["_oai"]["updated"]
        [page] = site.pages()
        after = time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(time.time() + 1))
    time.tzset()
    assert before <= updated <= page.records[0].datestamp <= page.date <= after


def test_day_granularity_shows_days_and_refuses_seconds(site):
    site.config["OAISERVER_GRANULARITY"] = "YYYY-MM-DD"
    site.save("a")
    site.backdate(a="2020-03-01T10:00:00Z")
    assert site.harvest(from_="2020-03-01")[0].datestamp == "2020-03-01"
    assert site.ask("Identify").text("//o:earliestDatestamp") == "2020-03-01"
    assert next(site.pages(from_="2020-03-01T00:00:00Z")).errors == ["badArgument"]


def test_earliest_datestamp_counts_deletions(site):
    site.save("gone", "kept")
    site.delete("gone")
    site.backdate(gone="2001-01-01T00:00:00Z")
    assert site.ask("Identify").text("//o:earliestDatestamp") == "2001-01-01T00:00:00Z"


def test_item_changed_during_a_harvest_comes_again_at_the_end(site):
    site.config["OAISERVER_PAGE_SIZE"] = 2
    for name in "abcd":
        site.save(name)
    pages = site.pages()
    assert [record.name for record in next(pages).records] == ["a", "b"]
    site.save("a", title="new")
    site.delete("c")
    rest = [(r.name, r.title) for page in pages for r in page.records]
    assert rest == [("d", "d"), ("a", "new"), ("c", None)]


def test_rest_that_has_left_the_selection_is_no_records_match(site):
    site.config["OAISERVER_PAGE_SIZE"] = 1
    site.save("a", "b")
    site.backdate(a="2020-01-01", b="2020-01-02")
    pages = site.pages(until="2020-12-31")
    next(pages)
    site.save("b", title="new")
    assert next(pages).errors == ["noRecordsMatch"]


def hide(site):
    record = site.load("a")
    del record["_oai"]
    site.commit(record.commit())


def delete_the_row(site):
    db.session.delete(site.load("a").model)
    site.commit()


def delete_in_bulk(site):
    RecordMetadata.query.filter_by(id=site.ids["a"]).delete()
    site.commit()


@pytest.mark.parametrize(
    "remove",
    [
        lambda site: site.delete("a"),
        lambda site: site.delete("a", force=True),
        hide,
        delete_the_row,
        delete_in_bulk,
    ],
    ids=["deleted", "purged", "hidden", "row", "bulk"],
)
def test_item_that_is_no_longer_exposed_keeps_a_deleted_header_with_its_sets(site, remove):
    site.add_set("all", "*")
    site.save("a", "b")
    stamps = site.stamps()
    remove(site)
    assert site.moved_since(stamps) == ["a"]
    assert (site.names(set="all"), site.deleted(set="all")) == (["b"], ["a"])
    found = site.record("a")
    assert (found.deleted, found.sets, found.metadata) == (True, ["all"], None)


def test_restored_record_is_live_again(site):
    site.save("a")
    site.delete("a")
    record = site.load("a").undelete()
    record.update({"title": "back", "_oai": {"id": PREFIX + "a"}})
    site.commit(record.commit())
    assert [(r.title, r.deleted) for r in site.harvest()] == [("back", False)]


def test_new_identifier_deletes_the_old_one(site):
    site.save("a")
    site.save("a", _oai={"id": PREFIX + "b"})
    assert (site.names(), site.deleted()) == (["b"], ["a"])
    assert (site.record("a").deleted, site.record("b").deleted) == (True, False)


def test_identifier_stays_with_its_first_record_until_that_goes(site, caplog):
    site.save("a", title="first")
    second = Record.create({"title": "second", "_oai": {"id": PREFIX + "a"}})
    site.commit(second)
    assert [record.title for record in site.harvest()] == ["first"]
    assert "has its identifier" in caplog.text
    site.delete("a")
    site.commit(second.commit())
    assert [record.title for record in site.harvest()] == ["second"]


@pytest.mark.parametrize("identifier", ["a%zz", "a#b#c", "a\x01", "x" * 300])
def test_identifier_that_is_no_uri_costs_no_other_record(site, identifier, caplog):
    site.commit(Record.create({"_oai": {"id": PREFIX + identifier}}))
    site.save("good")
    assert site.names() == ["good"]
    assert "is not exposed" in caplog.text


@pytest.mark.parametrize(("setting", "deleted"), [("transient", ["a"]), ("no", [])])
def test_deleted_record_setting_is_stated_and_kept(site, setting, deleted):
    assert site.ask("Identify").text("//o:deletedRecord") == "persistent"
    site.config["OAISERVER_DELETED_RECORD"] = setting
    site.save("a", "b")
    site.delete("a")
    assert site.ask("Identify").text("//o:deletedRecord") == setting
    assert site.deleted() == deleted
    reply = site.ask("GetRecord", identifier=PREFIX + "a", metadataPrefix="oai_dc")
    assert reply.errors == ([] if deleted else ["idDoesNotExist"])


def test_save_without_a_change_moves_nothing(site):
    site.save("a")
    record = site.load("a")
    updated, stamps = record["_oai"]["updated"], site.stamps()
    record["_oai"]["updated"] = "1999-01-01T00:00:00Z"
    site.commit(record.commit())
    assert site.moved_since(stamps) == []
    assert site.load("a")["_oai"]["updated"] == updated
    assert site.run("sync").exit_code == 0
    assert site.moved_since(stamps) == []


def test_rolled_back_save_leaves_nothing(site):
    site.save("kept")
    Record.create({"title": "lost", "_oai": {"id": PREFIX + "lost"}})
    db.session.rollback()
    savepoint = db.session.begin_nested()
    site.load("kept").delete()
    savepoint.rollback()
    site.commit()
    assert [(r.name, r.deleted) for r in site.harvest()] == [("kept", False)]
    assert RecordMetadata.query.count() == 1


def test_parent_set_holds_its_children_and_no_lookalike(site):
    for spec in ("a:b", "a:c:d", "ab"):
        site.add_set(spec, f"subject:{spec.replace(':', 'x')}")
    site.save("one", subject=["axb", "axcxd"])
    site.save("two", subject="ab")
    assert [(r.name, r.sets) for r in site.harvest(set="a")] == [("one", ["a:b", "a:c:d"])]
    assert (site.names(set="a:c"), site.names(set="ab"), site.names(set="b")) == (
        *(["one"], ["two"], []),
    )
    assert site.ask("ListSets").texts("//o:setSpec") == ["a", "a:b", "a:c", "a:c:d", "ab"]


def test_set_changes_move_only_the_records_that_they_affect(site):
    site.config["OAISERVER_CELERY_TASK_CHUNK_SIZE"] = 1
    site.save("cat", "dog", "eel")

    def check(expected_moves, expected_members, stamps):
        assert site.moved_since(stamps) == expected_moves
        assert [r.name for r in sorted(site.harvest(), key=str) if r.sets] == expected_members
        assert [name for name in site.ids if site.load(name)["_oai"]["sets"]] == expected_members
        return site.stamps()

    stamps = site.stamps()
    pets = site.add_set("pets", "title:(cat dog)")
    stamps = check(["cat", "dog"], ["cat", "dog"], stamps)
    pets.name = "Pets"
    db.session.commit()
    stamps = check([], ["cat", "dog"], stamps)
    pets.search_pattern = "title:(dog eel)"
    db.session.commit()
    stamps = check(["cat", "eel"], ["dog", "eel"], stamps)
    db.session.delete(pets)
    db.session.commit()
    check(["dog", "eel"], [], stamps)
    assert site.load("cat").revision_id == 0


def test_set_without_a_pattern_holds_what_was_added(site):
    picks = site.add_set("picks")
    site.save("a", "b", _oai={"sets": ["no-such-set"]})
    record = site.load("a")
    picks.add_record(record)
    site.commit(record.commit())
    assert site.names(set="picks") == ["a"]
    assert site.load("a")["_oai"]["sets"] == ["picks"]
    assert picks.has_record(site.save("a", title="edited"))
    record = site.load("a")
    picks.remove_record(record)
    site.commit(record.commit())
    assert site.harvest(set="picks") == []


def test_sets_changed_by_a_bulk_statement_reach_the_records(site):
    site.add_set("all", "*")
    site.save("a")
    OAISet.query.delete()
    db.session.commit()
    assert site.harvest()[0].sets == site.load("a")["_oai"]["sets"] == []


def test_pattern_that_does_not_parse_is_refused_on_entry(site):
    with pytest.raises(PatternError):
        OAISet(spec="bad", search_pattern="title:(higgs")


def test_departure_from_a_set_is_told_only_if_asked_for(site):
    site.add_set("a:b", "subject:b")
    site.add_set("a:c", "subject:c")
    site.save("x", subject="b")
    site.save("x", subject="c")
    assert site.harvest(set="a:b") == []
    site.config["OAISERVER_SET_DEPARTURES"] = True
    assert (site.deleted(set="a:b"), site.names(set="a"), site.names()) == (["x"], ["x"], ["x"])
    site.save("x", subject="b")
    assert (site.names(set="a:b"), site.deleted(set="a:b")) == (["x"], [])


@pytest.mark.parametrize("entry", [{}, {"version": 1}], ids=["on-the-spot", "stored"])
def test_page_is_refilled_past_items_that_lack_the_format_or_fail(site, entry, caplog):
    offer_theses(site, **entry)
    site.config["OAISERVER_PAGE_SIZE"] = 2
    for name, kind in zip(NAMES, ["thesis", "book", "broken", "book"] * 3, strict=True):
        site.save(name, type=kind)
    for verb in ("ListRecords", "ListIdentifiers"):
        pages = site.pages(verb, metadataPrefix="thesis")
        assert [[r.name for r in page.records] for page in pages] == [["r00", "r04"], ["r08"]]
    assert "no such degree" in caplog.text
    for name in ("r01", "r02"):
        reply = site.ask("GetRecord", identifier=PREFIX + name, metadataPrefix="thesis")
        assert reply.errors == ["cannotDisseminateFormat"]
    for name, expected in (("r00", ["thesis"]), ("r01", [])):
        offered = site.ask("ListMetadataFormats", identifier=PREFIX + name)
        assert offered.texts("//o:metadataPrefix") == ["oai_dc", "marc21", *expected]


def test_item_that_loses_a_stored_format_is_deleted_in_that_format(site):
    offer_theses(site, version=1)
    site.save("a", type="thesis")
    site.save("never", type="book")
    site.save("a", type="book")
    site.delete("never")
    assert (site.deleted(metadataPrefix="thesis"), site.names()) == (["a"], ["a"])
    assert site.record("a", "thesis").deleted


def test_failed_record_is_listed_and_restamped_once_repaired(site):
    offer_theses(site, version=1)
    site.save("good", type="thesis")
    site.save("bad", type="broken")
    assert f"{PREFIX}bad as thesis: ValueError: no such degree" in site.run("status").stdout
    stamps = site.stamps()
    offer_theses(site, version=2, serializer=lambda *_: etree.Element("{urn:thesis}thesis"))
    site.upkeep()
    assert site.moved_since(stamps) == ["bad"]
    assert site.names(metadataPrefix="thesis") == ["bad", "good"]
    assert "Fail to serialize: 0" in site.run("status").stdout


def test_switching_on_a_format_moves_nothing_and_other_bytes_do(site):
    site.save("a", type="thesis")
    stamps = site.stamps()
    offer_theses(site, version=1)
    assert site.names(metadataPrefix="thesis") == ["a"]
    site.upkeep()
    assert site.moved_since(stamps) == []
    offer_theses(site, version=2, serializer=lambda *_: etree.Element("{urn:thesis}other"))
    assert site.record("a", "thesis").metadata.tag == "{urn:thesis}other"  # never the stale one
    site.upkeep()
    assert site.moved_since(stamps) == ["a"]


def test_control_character_does_not_break_a_page(site):
    site.add_set("s", "*", name="a\x0b<b>", description="]]>\x1f&")
    site.save("a", title="Bell\x07 & <whistle>\ufffe")
    assert site.harvest()[0].title == "Bell & <whistle>"
    sets = site.ask("ListSets")
    assert (sets.text("//o:setName"), sets.text("//dc:description")) == ("a<b>", "]]>&")


def test_last_metadata_is_given_for_deleted_records_but_not_hidden_or_purged_ones(site):
    site.config.update(OAISERVER_ALLOW_DELETED_DATA=True, OAISERVER_PAGE_SIZE=1)
    site.save("a", "deleted", "purged", "later")
    hide(site)
    site.delete("purged", force=True)
    site.delete("later")
    site.delete("later", force=True)
    site.delete("deleted")
    pages = list(site.pages(**{"x-withDeletedData": "true"}))
    found = {r.name: r.title for page in pages for r in page.records if r.deleted}
    assert found == {"a": None, "purged": None, "later": None, "deleted": "deleted"}
    assert {record.title for record in site.harvest()} == {None}
    site.config["OAISERVER_ALLOW_DELETED_DATA"] = False
    assert site.ask("ListRecords", resumptionToken=pages[-2].token).records[0].title is None
    assert next(site.pages(**{"x-withDeletedData": "true"})).errors == ["badArgument"]

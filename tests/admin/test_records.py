"""A record's page, and the history with its undo."""

import time

import pytest

from invenio_oaiserver.admin import history
from tests.support.site import PREFIX

MARKUP = "<img src=x onerror=alert(1)>"


def load(site, rows, *options):
    return site.run("import", "-", *options, input=f"id,title\n{rows}")


def facts(page):
    return {
        name: page.texts(f"(//dl)[1]/dt[.='{name}']/following-sibling::dd[1]")[0]
        for name in page.texts("(//dl)[1]/dt")
    }


def record(visitor, name):
    return visitor.get("/admin/record/", query_string={"identifier": PREFIX + name})


@pytest.mark.parametrize("kind", ["sqlite", "postgresql"])
def test_record_is_found_explained_deleted_and_brought_back(importing, kind, tmp_path):
    site, visitor = importing(kind, OAISERVER_EXTRA_FORMATS=["edm"])
    (file := tmp_path / "maps.csv").write_text(f"id,title\na&b,Atlas {MARKUP}\nc,Other\n")
    site.run("import", file, "--source", "maps", "--set", "old")
    found = visitor.get("/admin/").follow("Records").submit("Search", q="ATLAS")
    [title] = found.texts("//*[@id='results']//a")
    page = found.follow(title)
    assert facts(page).items() >= {"Status": "Live", "Source": "maps", "Sets": "old"}.items()
    names, outcomes = (page.texts(f"//*[@id='formats']//{tag}") for tag in ("dt", "dd"))
    formats = dict(zip(names, outcomes, strict=True))
    assert formats["oai_dc"].startswith("Served")
    assert formats["edm"].startswith("Not served It lacks:")
    question = page.follow("Delete")
    assert question.submit("Delete the record", csrf_token=None).status == 400
    assert site.names() == ["a&b", "c"]
    gone = question.submit("Delete the record")
    assert (facts(gone)["Status"].split()[0], site.deleted()) == ("Deleted", ["a&b"])
    assert "no such record to delete" in question.submit("Delete the record").text
    undone = gone.follow("Undo run 2").submit("Undo the run")
    assert ("Undid run 2." in undone.text, site.names(set="old")) == (True, ["a&b", "c"])
    assert facts(undone.follow(PREFIX + "a&b"))["Status"] == "Live"
    for each in (found, page, question):
        assert not each.root.xpath("//img")


def test_hidden_failing_and_unknown_records_are_explained(importing):
    site, visitor = importing()
    flag = {"942": {"ind1": " ", "ind2": " ", "subfields": [{"n": "1"}]}}
    site.save("hidden", marc={"leader": "00000nam a2200000 a 4500", "fields": [flag]})
    site.save("a")
    broken = {"serializer": lambda *_, **__: 1 / 0, "schema": "urn:s", "namespace": "urn:n"}
    site.config["OAISERVER_METADATA_FORMATS"] = {"broken": broken}
    page = visitor.get("/admin/record/", query_string={"q": PREFIX + "hidden"})
    assert facts(page)["Status"].startswith("Hidden")
    assert "Fails ZeroDivisionError" in record(visitor, "a").text
    for name in ("unknown", "\0", "x" * 3000, MARKUP):
        assert record(visitor, name).status == 404


def test_host_app_shows_a_record_but_changes_none_until_that_is_turned_on(site, manage):
    visitor = manage(site)
    site.save("a")
    page = record(visitor, "a")
    assert facts(page)["Status"] == "Live"
    assert not {"Delete", "History"} & {*page.texts("//a")}
    for path in ("history/", "history/undo/?run=1", f"record/delete/?identifier={PREFIX}a"):
        assert visitor.get(f"/admin/{path}").status == 404


def test_row_of_an_apps_own_model_has_a_page(make_gallery, manage):
    gallery = make_gallery(OAISERVER_ADMIN_CHANGES_RECORDS=True)
    visitor = manage(gallery)
    gallery.hang(1, room="east")
    page = record(visitor, "1")
    assert facts(page).items() >= {"Source": "The app's own data", "Sets": "east"}.items()
    assert "Delete" not in page.texts("//a")


def test_history_lists_runs_and_an_undo_leaves_later_changes(importing, monkeypatch):
    monkeypatch.setattr(history, "_RUNS", 2)
    monkeypatch.setattr(history, "_RECORDS", 2)
    site, visitor = importing()
    assert "no runs yet" in visitor.get("/admin/history/").text
    load(site, "a,One\nb,Two\nc,Three\n,=No identifier\n")
    load(site, "b,Changed\n")
    load(site, "b,Changed\n")
    listed = visitor.get("/admin/").follow("History")
    assert listed.texts("//tbody//a") == ["3. Import", "2. Import", "Undo run 2"]
    run = listed.follow("Earlier runs").follow("1. Import")
    assert facts(run)["Records"] == "3 added, 1 skipped"
    names = [p.texts("//*[@id='changed']//code") for p in (run, run.follow("More records"))]
    assert sorted(names[0] + names[1]) == [PREFIX + name for name in "abc"]
    assert run.follow("Download all messages").response.text.count('"Skipped"') == 1
    question = run.follow("Undo run 1")
    assert "3 records that it added will be deleted" in question.text
    assert question.submit("Undo the run", csrf_token="wrong").status == 400
    undone = question.submit("Undo the run")
    assert PREFIX + "b" in undone.texts("//*[@id='messages']//li")[0]
    assert (site.names(), site.deleted()) == (["b"], ["a", "c"])
    assert "undone already" in question.submit("Undo the run").text
    assert "changed nothing" in visitor.get("/admin/history/undo/?run=3").text
    for query in ("run/?run=x", f"run/?run={10**30}", "undo/?run=-1"):
        assert "no such run" in visitor.get(f"/admin/history/{query}").text
    for query in (f"?before={10**30}", "run/?run=1&after=zz", "job/?id=../x"):
        assert visitor.get(f"/admin/history/{query}").status == 200


def test_long_undo_is_a_job_that_outlives_its_process(importing, monkeypatch):
    site, visitor = importing()
    load(site, "a,One\nb,Two\n")
    monkeypatch.setattr(history, "_UNDONE_AT_ONCE", 1)
    with monkeypatch.context() as patch:
        patch.setattr(history.job_start, "start", lambda job: None)
        question = visitor.get("/admin/history/undo/?run=1")
        page = question.submit("Undo the run")
        assert question.submit("Undo the run").url == page.url
        assert visitor.get("/admin/history/").follow("Watch the progress").url == page.url
    assert site.names() == ["a", "b"]
    deadline = time.monotonic() + 60
    while "Undid run 1." not in page.text and time.monotonic() < deadline:
        page = page.follow("Refresh")
    assert (facts(page)["Records"], site.deleted()) == ("2 deleted", ["a", "b"])

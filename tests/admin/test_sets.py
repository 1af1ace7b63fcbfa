"""Managing sets, in an app that calls ``add_admin``."""

import pytest
from flask import Flask, abort, redirect, request
from invenio_db import db
from invenio_records import signals

from invenio_oaiserver.admin import add_admin, forms
from invenio_oaiserver.backends import database
from invenio_oaiserver.errors import SettingError
from invenio_oaiserver.models import OAISet
from tests.support.pages import Visitor
from tests.support.services import free_port
from tests.support.site import PREFIX

pytestmark = pytest.mark.second_env

LIST, NEW = "/admin/oaiset/", "/admin/oaiset/new/"
MARKUP = "<script>alert(1)</script><b>"


def stored():
    db.session.rollback()
    return {each.spec: (each.name, each.search_pattern) for each in OAISet.query}


def preview(manager, pattern):
    [token] = manager.get(NEW).texts("//input[@name='csrf_token']/@value")
    return manager.post(LIST + "preview/", data={"csrf_token": token, "search_pattern": pattern})


def details(oaiset):
    return f"{LIST}details/?id={oaiset.id}"


def test_set_is_previewed_made_changed_and_deleted(site, manage):
    manager = manage(site)
    site.save("Higgs-boson", "Higgs-mass", "Top-quark", "Higgs-decay")
    site.delete("Higgs-decay")
    found = preview(manager, "title:higgs")
    assert "2 records match." in found.text
    assert sorted(found.texts("//li/div")) == ["Higgs-boson", "Higgs-mass"]

    page = manager.get(NEW).submit("Create the set", spec=" h ", search_pattern="title:higgs\r\n")
    assert stored() == {"h": (None, "title:higgs")}
    assert "Created the set h." in page.text
    assert "Holds 2 records" in page.text
    assert page.follow("Browse the set").texts("//h1") == ["Records in h"]
    [harvest_url] = page.texts("//dt[.='Harvest URL']/following-sibling::dd/a/@href")
    assert manager.client.get(harvest_url).text.count("<metadata>") == 2

    form = page.follow("Edit")
    page = form.submit("Save", spec="other", name="Quarks", search_pattern="title:quark")
    assert stored() == {"h": ("Quarks", "title:quark")}
    assert site.names(set="h") == ["Top-quark"]

    question = page.follow("Delete")
    assert "holds 1 record." in question.text
    assert stored()
    assert "Deleted the set h." in question.submit("Delete the set").text
    assert not stored()


def test_records_are_added_and_removed_by_identifier(site, manage):
    manager = manage(site)
    site.save("a", "b", "c")
    page = manager.get(details(site.add_set("picks")))
    page = page.submit("Add to the set", identifiers=f"{PREFIX}a\r\n\r\n {PREFIX}b\n{PREFIX}a")
    assert "Added 2 records." in page.text
    assert ("indexed again" in page.text) == bool(site.index)
    site.commit(site.load("a"), site.load("b"))
    assert site.names(set="picks") == ["a", "b"]

    page = manager.get(page.url).submit(f"Remove {PREFIX}a")
    page = page.submit("Remove from the set", identifiers=f"{PREFIX}c")
    assert "Removed 0 records. 1 had not been added." in page.text
    site.commit(site.load("a"))
    assert site.names(set="picks") == ["b"]


def test_one_bad_identifier_changes_nothing(sqlite_site, manage):
    manager, site = manage(sqlite_site), sqlite_site
    site.save("a", "gone", "locked")
    site.delete("gone")
    page = manager.get(details(site.add_set("picks")))
    typed = f"{PREFIX}a\n{PREFIX}gone\n{MARKUP}"
    page = page.submit("Add to the set", identifiers=typed)
    assert page.errors("identifiers") == [
        f"{PREFIX}gone: the record is deleted.",
        f"{MARKUP}: no record has this identifier.",
    ]
    assert page.value("identifiers") == typed

    def refuse(sender, record):
        if record["title"] == "locked":
            raise ValueError("under embargo")

    with signals.before_record_update.connected_to(refuse):
        page = page.submit("Add to the set", identifiers=f"{PREFIX}a\n{PREFIX}locked")
    assert "under embargo" in page.errors("identifiers")[0]
    page = page.submit("Add to the set", identifiers="\n".join(map(str, range(1001))))
    assert page.errors("identifiers") == ["Give at most 1,000 identifiers at a time."]
    assert site.names(set="picks") == []


def test_pattern_takes_the_place_of_added_records_and_leaves_its_own(sqlite_site, manage):
    manager, site = manage(sqlite_site), sqlite_site
    site.save("a", "b")
    by_hand = manager.get(details(site.add_set("s")))
    by_hand.submit("Add to the set", identifiers=f"{PREFIX}a")
    page = by_hand.follow("Edit").submit("Save", search_pattern="title:b")
    assert "match its pattern" in by_hand.submit("Add to the set", identifiers=f"{PREFIX}a").text
    assert site.names(set="s") == ["b"]
    page.follow("Edit").submit("Save", search_pattern=" ")
    assert (stored(), site.names(set="s")) == ({"s": (None, None)}, ["b"])


def test_errors_stand_beside_their_field_and_the_input_is_kept(make_site, manage):
    site = make_site("postgresql")
    manager = manage(site)
    site.add_set("taken")
    for field, value, reason in [
        ("spec", "", "needs a spec"),
        ("spec", "a b", "not a legal set spec"),
        ("spec", "a" * 256, "at most 255"),
        ("spec", "taken", "already"),
        ("name", "n" * 256, "at most 255"),
        ("name", "a\x00b", "control character"),
        ("description", "d" * 100_001, "at most 100,000"),
        ("search_pattern", "title:(a", "syntax error at character 9"),
        ("search_pattern", "a\x00", "control character"),
    ]:
        typed = {"spec": "s", "name": "Name", "description": MARKUP, "search_pattern": "x"}
        page = manager.get(NEW).submit("Create the set", **{**typed, field: value})
        assert [name for name in typed if page.errors(name)] == [field]
        assert reason in page.errors(field)[0]
        assert all(page.value(name) == typed[name] for name in typed.keys() - {field})
    assert list(stored()) == ["taken"]


def test_spec_that_is_taken_during_the_request_is_an_error_of_its_field(
    sqlite_site, manage, monkeypatch
):
    manager, populate = manage(sqlite_site), forms.CreateForm.populate_obj

    def lose_the_race(form, oaiset):
        sqlite_site.add_set("s")
        populate(form, oaiset)

    monkeypatch.setattr(forms.CreateForm, "populate_obj", lose_the_race)
    assert "already" in manager.get(NEW).submit("Create the set", spec="s").errors("spec")[0]


def test_preview_says_when_it_is_a_lower_bound_or_the_pattern_is_bad(
    sqlite_site, manage, monkeypatch
):
    manager = manage(sqlite_site)
    sqlite_site.save(*"abcdefg", title=MARKUP)
    assert preview(manager, "*").texts("//strong | //li/div") == ["7 records match."] + [MARKUP] * 5
    assert "syntax error" in preview(manager, "title:(").text
    monkeypatch.setattr(database, "_PREVIEW_SECONDS", -1)
    assert "At least" in preview(manager, "*").text


def test_list_is_searched_sorted_counted_and_paged(sqlite_site, manage):
    manager, site = manage(sqlite_site), sqlite_site
    site.save("a", "b")
    db.session.add_all(OAISet(spec=f"z{n:02}", name=f"Other {n}") for n in range(25))
    site.add_set("all", name=MARKUP)
    site.add_set("all:a", "title:a", name="Alpha", description="Rare books")
    site.add_set("all:b", "title:b", name="Beta", description="Rare maps")
    page = manager.get(LIST)
    assert page.texts("//tbody/tr[position() < 4]/*[position() = 1 or position() = 4]") == [
        *(MARKUP, "2", "Alpha", "1", "Beta", "1")
    ]
    assert page.follow("Next page").texts("//tbody//code") == ["z22", "z23", "z24"]
    page = page.submit("Search", search="rare").follow("Name ↕")
    assert page.texts("//tbody//th") == ["Alpha", "Beta"]
    assert page.follow("Name ↑").texts("//tbody//th") == ["Beta", "Alpha"]


def test_odd_addresses_get_a_page(make_site, manage):
    manager = manage(make_site("postgresql"))
    huge = 10**30
    for query in ("page=-1", f"page={huge}", "page_size=-1", "search=%00", "sort=9", "endpoint=x"):
        assert manager.get(f"{LIST}?{query}").status == 200, query
    for view in ("details", "edit", "delete"):
        for key in ("", "7", "x", "1,2", huge):
            assert "no such set" in manager.get(f"{LIST}{view}/?id={key}").text


def test_system_set_is_read_only(sqlite_site, manage):
    manager, site = manage(sqlite_site), sqlite_site
    site.save("a")
    oaiset = site.add_set("own", name="Own", system_created=True)
    assert manager.get(details(oaiset)).texts("//main//*[contains(@class, 'button')]") == []
    [token] = manager.get(NEW).texts("//input[@name='csrf_token']/@value")
    data = {"csrf_token": token, "name": "Changed", "identifiers": f"{PREFIX}a"}
    for view in ("edit", "delete", "details"):
        assert "This set is read-only" in manager.post(f"{LIST}{view}/?id=1", data=data).text
    assert manager.post(f"{LIST}action/", data={"action": "delete", "rowid": 1}).status == 404
    assert (stored(), site.names(set="own")) == ({"own": ("Own", None)}, [])


def test_no_form_works_without_its_token(sqlite_site, manage):
    manager, site = manage(sqlite_site), sqlite_site
    site.save("a")
    site.add_set("s")
    data = {"spec": "new", "name": "Changed", "search_pattern": "*", "identifiers": f"{PREFIX}a"}
    for view in ("new", "edit", "delete", "details", "preview"):
        assert "expired" in manager.post(f"{LIST}{view}/?id=1", data=data).text
    assert (stored(), site.names(set="s")) == ({"s": (None, None)}, [])


def test_sets_are_managed_while_the_index_is_down(make_site, manage):
    site = make_site("search", SEARCH_HOSTS=[f"http://127.0.0.1:{free_port()}"])
    site.index = None  # nothing to clean up
    manager = manage(site)
    page = manager.get(NEW).submit("Create the set", spec="s", search_pattern="title:a")
    assert "Unknown, as the search index does not answer" in page.text
    assert manager.get(LIST).texts("//tbody//td[3]") == ["unknown"]
    assert "Needs attention" in manager.get("/admin/").text
    assert preview(manager, "title:a").status == 503


def test_access_check_guards_every_route(make_site):
    site = make_site(SECRET_KEY="secret")

    def is_allowed():
        return abort(redirect("/login")) if "stranger" in request.args else None

    add_admin(site.app, is_allowed)
    rules = [rule for rule in site.app.url_map.iter_rules() if rule.rule.startswith("/admin")]
    assert len(rules) >= 8
    for rule in rules:
        for method in rule.methods & {"GET", "POST"}:
            assert site.client.open(rule.rule, method=method).status_code == 403
            assert site.client.open(f"{rule.rule}?stranger", method=method).location == "/login"


def test_admin_is_not_added_without_what_it_needs():
    app = Flask("host")
    with pytest.raises(TypeError, match="must be a function"):
        add_admin(app, True)
    with pytest.raises(SettingError, match="SECRET_KEY"):
        add_admin(app, bool)
    app.secret_key = "secret"
    add_admin(app, bool)
    with pytest.raises(SettingError, match="has an admin already"):
        add_admin(app, bool)


def test_forms_work_under_the_hosts_own_csrf_protection(make_site):
    from flask_wtf import CSRFProtect

    site = make_site(SECRET_KEY="secret")
    CSRFProtect(site.app)
    add_admin(site.app, lambda: True)
    Visitor(site.app).get(NEW).submit("Create the set", spec="s")
    assert list(stored()) == ["s"]


def test_set_of_the_union_catalogue_takes_a_name_but_no_records(make_site, manage):
    manager = manage(make_site(OAISERVER_UNION_CATALOGUE=True))
    page = manager.get(NEW).submit("Create the set", spec="bib:S", name="City Library")
    assert "come by their links" in page.text
    assert "Add to the set" not in page.text

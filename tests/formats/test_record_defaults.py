"""``OAISERVER_RECORD_DEFAULTS``, an import's ``--add``, and why an item lacks a format."""

import json
from dataclasses import replace

import pytest

from invenio_oaiserver.core.xmltext import parse
from invenio_oaiserver.errors import SettingError
from invenio_oaiserver.formats.about import provenance
from invenio_oaiserver.formats.record_defaults import site_of
from invenio_oaiserver.formats.registry import load_formats, without_host_code
from tests.formats.test_harvested import harvested
from tests.support.formats import (
    DEFAULTS,
    DOJSON,
    PLAIN,
    all_formats,
    field,
    find,
    marc,
    source,
)
from tests.support.site import PREFIX
from tests.support.standalone import Home
from tests.support.xsd import assert_valid

BARE, FILLED = all_formats(), all_formats(**DEFAULTS)
BY = "http://creativecommons.org/licenses/by/4.0/"
TEXT = PLAIN | {"type": "Text", "language": "eng"}
BOOK = marc(
    {"001": "1"},
    {"008": "200101s1859    enk           000 0 eng d"},
    field("024", "7 ", "a10.5072/origin", "2doi"),
    field("100", "1 ", "aDarwin, Charles"),
    field("245", "14", "aThe origin of species"),
    field("264", " 1", "bJohn Murray,", "c1859."),
    field("650", " 0", "aEvolution"),
    field("999", "  ", "alocal"),
)
CAME_AS = ("oai_dc", "marc21", "mods", "datacite", "oai_datacite", "oai_qdc")
SHAPES = {
    "plain": TEXT,
    "marc": BOOK,
    **{name: harvested(BARE[name].render(source(BOOK))) for name in CAME_AS},
}
SHAPES["marc21"] |= BOOK  # the importer stores harvested MARC in both forms


def rendered(document, prefix, formats=FILLED):
    xml = formats[prefix].render(source(document))
    assert_valid(xml)
    return xml


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("prefix", FILLED)
def test_defaults_reach_every_format_of_every_kind_of_record(shape, prefix):
    text = rendered(SHAPES[shape], prefix).decode()
    for value in (DEFAULTS["rights"], "Town Library", "https://example.org/r/1"):
        assert value in text
    assert "open access" in text or "semantics/openAccess" in text
    assert ("County Hub" in text) == (prefix == "edm")


@pytest.mark.parametrize("prefix", CAME_AS)
def test_a_record_that_is_served_as_it_came_only_gains_elements_and_is_then_altered(prefix):
    document, namespace = SHAPES[prefix], BARE[prefix].namespace
    before, after = (
        [(x.tag, x.text, x.items()) for x in parse(rendered(document, prefix, each)).iter()]
        for each in (BARE, FILLED)
    )
    remaining = iter(after)
    assert all(each in remaining for each in before)
    for defaults, altered in ((DEFAULTS, "true"), ({"provider": "Hub"}, "false"), ({}, "false")):
        site = site_of({"OAISERVER_RECORD_DEFAULTS": defaults})
        [[xml]] = provenance([source(document)], namespace, site)
        assert find(xml, "//@altered") == [altered]


def test_marc_gains_its_fields_in_the_order_of_their_tags():
    for document in (BOOK, SHAPES["marc21"]):
        tags = find(rendered(document, "marc21"), "//@tag")
        assert tags == sorted(tags)
        assert {"506", "540", "852", "856"} < set(tags)


def test_a_dojson_record_gets_them_too():
    assert find(rendered(DOJSON, "marc21"), "//*[@tag='856']/*") == ["https://example.org/r/1"]


def test_edm_that_came_without_a_data_provider_gains_it_in_its_place():
    xml = rendered(TEXT, "edm").replace(b"<edm:dataProvider>Town Library</edm:dataProvider>", b"")
    assert find(rendered(harvested(xml), "edm"), "//edm:dataProvider") == ["Town Library"]


@pytest.mark.parametrize(
    ("own", "default"),
    [
        (["rights", "All rights reserved"], DEFAULTS["rights"]),
        (["rights.license", BY], DEFAULTS["rights"]),
        (["rights.accessrights", "Campus only"], "openAccess"),
        (["rights", "info:eu-repo/semantics/restrictedAccess"], "openAccess"),
        (["rights", "Restricted to campus users"], "openAccess"),
        (["description", "The full text is embargoed until May."], "openAccess"),
        (["date.embargo", "2999-01-01"], "openAccess"),
        (["identifier", "http://hdl.handle.net/1234/5"], "example.org/r/"),
        (["contributor.dataprovider", "Mill Museum"], "Town Library"),
    ],
)
def test_a_default_never_overrules_the_record_or_what_an_import_added(own, default):
    assert default in rendered({"_dc": [["title", "Tides"]]}, "oai_dc").decode()
    for document in ({"_dc": [["title", "Tides"], own]}, BOOK | {"_added": [own]}):
        text = rendered(document, "oai_dc").decode()
        assert own[1] in text
        assert default not in text


@pytest.mark.parametrize("shape", [name for name in SHAPES if name != "plain"])
def test_added_values_stand_beside_the_records_own_in_every_format(shape):
    added = [["subject", "Pigeons", "en"], ["title", "On species"], ["date.issued", "1860"]]
    for prefix in FILLED:
        text = rendered(SHAPES[shape] | {"_added": added}, prefix).decode()
        assert all(each in text for each in ("Pigeons", "Evolution", "On species"))
        assert text.count('tag="245"') <= 1
        assert text.count('dateType="Issued"') <= 1 or "datacite" in prefix


def test_an_authority_record_gets_no_defaults():
    name = marc(field("100", "1 ", "aDarwin, Charles"), leader="00000nz  a2200000n  4500")
    assert rendered(name, "marc21") == rendered(name, "marc21", BARE)


@pytest.mark.parametrize(
    "own", [["rights", "No known restrictions"], ["description", "On the oil embargo of 1973."]]
)
def test_words_that_close_nothing_leave_room_for_the_default_access_level(own):
    assert b"openAccess" in rendered({"_dc": [own]}, "oai_dc")


def test_the_id_in_a_link_is_what_follows_the_sites_prefix():
    config = {"OAISERVER_RECORD_DEFAULTS": DEFAULTS, "OAISERVER_ID_PREFIX": "oai:example.org:maps:"}
    record = replace(source({"title": "Kiel"}), identifier="oai:example.org:maps:7")
    xml = load_formats(config)["oai_dc"].render(record)
    assert find(xml, "//dc:identifier") == ["https://example.org/r/7"]


def test_the_reason_names_the_rights_that_outrank_the_default():
    assert FILLED["edm"].missing(source(TEXT | {"rights": "Ask us"})) == [
        "a rights URI that Europeana accepts (it has 'Ask us')"
    ]


def test_an_id_is_encoded_in_a_link():
    xml = rendered(TEXT | {"control_number": "MS 1/2?é"}, "edm")
    assert find(xml, "//edm:isShownAt/@*") == ["https://example.org/r/MS%201/2%3F%C3%A9"]


@pytest.mark.parametrize("reads", ["marc21", "oai_dc"])
def test_a_stylesheet_sees_them(tmp_path, reads):
    (tmp_path / "copy.xsl").write_text(
        '<x:transform version="1.0" xmlns:x="http://www.w3.org/1999/XSL/Transform">'
        '<x:template match="/"><all><x:value-of select="."/></all></x:template></x:transform>'
    )
    entry = {"namespace": "urn:x", "schema": "urn:y", "xslt": tmp_path / "copy.xsl"}
    config = {"OAISERVER_METADATA_FORMATS": {"own": entry | {"source": reads}}}
    own = load_formats(config | {"OAISERVER_RECORD_DEFAULTS": DEFAULTS})["own"]
    assert b"Town Library" in own.render(source(BOOK))


@pytest.mark.parametrize(
    ("defaults", "advice"),
    [
        ("open access", "give a table"),
        ({"dataprovider": "Mill"}, "the keys are accessRights, rights, dataProvider"),
        ({"provider": ["Hub"]}, "give some text"),
        ({"provider": " "}, "give some text"),
        ({"accessRights": "free"}, "'open access', 'embargoed access'"),
        ({"rights": "CC BY"}, "give the address of a licence"),
        ({"rights": "http://rightsstatements.org/vocab/InCopyright/1.0/"}, "InC, InC-OW-EU"),
        ({"link": "https://example.org/r/"}, "with {id}"),
        ({"link": "https://example.org/{set}/{id}"}, "no other braces"),
        ({"link": "/r/{id}"}, "give a web address"),
    ],
)
def test_a_wrong_value_is_refused_at_start_up(make_site, defaults, advice):
    with pytest.raises(SettingError, match="OAISERVER_RECORD_DEFAULTS") as caught:
        make_site(OAISERVER_RECORD_DEFAULTS=defaults)
    assert advice in str(caught.value)


def test_an_imports_render_process_has_the_same_fingerprints(make_site):
    site = make_site(OAISERVER_RECORD_DEFAULTS=DEFAULTS, SITE_UI_URL="https://example.org")
    theirs = load_formats(without_host_code(site.config))
    ours = site.state.repository.formats()
    assert theirs["oai_dc"].fingerprint == ours["oai_dc"].fingerprint != BARE["oai_dc"].fingerprint


def test_a_changed_default_moves_only_the_records_that_it_changes(tmp_path):
    def home_with(rights):
        return Home(tmp_path / "home", f'[OAISERVER_RECORD_DEFAULTS]\nrights = "{rights}"')

    (file := tmp_path / "a.csv").write_text("id,title,rights\nown,A,Mine\nbare,B,\n")
    (home := home_with(DEFAULTS["rights"])).run("import", file)
    stamps = home.stamps()
    (home := home_with(BY)).run("sync")
    assert home.moved_since(stamps) == ["bare"]
    query = {"identifier": PREFIX + "bare", "metadataPrefix": "oai_dc"}
    assert home.ask("GetRecord", **query).texts("//*[local-name()='rights']") == [BY]


@pytest.mark.parametrize("kind", ["sqlite", "search"])
def test_get_record_and_status_say_why_an_item_lacks_a_format(make_site, kind):
    site = make_site(kind, OAISERVER_EXTRA_FORMATS=["oai_openaire", "datacite"])
    site.settle()
    site.save("whole", **TEXT, rights="open access")
    site.save("part", creator="Lind", date="2020", type="Text")
    reply = site.ask("GetRecord", identifier=PREFIX + "part", metadataPrefix="datacite")
    assert reply.text("//o:error").endswith("'datacite'. It lacks a DOI; a publisher.")
    assert site.run("status", "--lacking", "oai_openaire").output.splitlines() == [
        f"{PREFIX}part lacks a DOI, a handle or a link; an access level",
        "Records without oai_openaire: 1",
        "  without a DOI, a handle or a link: 1",
        "  without an access level: 1",
    ]
    found = json.loads(site.run("status", "--lacking", "datacite", "--json").output)
    assert found == {"identifier": PREFIX + "part", "missing": ["a DOI", "a publisher"]}
    assert "give one of oai_dc" in site.run("status", "--lacking", "edm").output

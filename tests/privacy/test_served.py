"""What is private reaches nothing that is served, on each back end."""

import pytest
from lxml import etree

from invenio_oaiserver.errors import SettingError
from invenio_oaiserver.reports.set_contents import preview
from invenio_oaiserver.utils import dumps_etree
from tests.support.formats import field, marc
from tests.support.site import PREFIX
from tests.support.standalone import Home

TITLE = field("245", "00", "aTide tables")
GIFT = marc(TITLE, field("541", "0 ", "aSECRET gift"), field("950", "  ", "aLOCAL"))
HIDDEN = marc(TITLE, field("942", "  ", "n1"))
SUBMITTED = "Submitted by Secret (s@example.org) on 2021-03-04T10:11:12Z"
COPY = """<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
<xsl:template match="/"><all xmlns="urn:all"><xsl:value-of select="."/></all></xsl:template>
</xsl:stylesheet>"""


def whole_record(pid, record):
    element = etree.Element("{urn:all}all")
    element.text = repr(record)
    return element


def body(site, name, prefix="marc21", **more):
    query = {"verb": "GetRecord", "identifier": PREFIX + name, "metadataPrefix": prefix, **more}
    return site.client.get("/oai2d", query_string=query).text


def test_stylesheets_about_containers_and_deleted_data_get_the_public_view(site, tmp_path):
    (tmp_path / "all.xsl").write_text(COPY)
    own = {"namespace": "urn:all", "schema": "urn:all.xsd", "xslt": tmp_path / "all.xsl"}
    site.config["OAISERVER_METADATA_FORMATS"]["all"] = own
    site.config.update(OAISERVER_ABOUT=[whole_record], OAISERVER_ALLOW_DELETED_DATA=True)
    site.save("a", **GIFT)
    served = [body(site, "a", "all")]
    site.delete("a")
    served.append(body(site, "a", **{"x-withDeletedData": "true"}))
    assert [(text.count("LOCAL"), "SECRET" in text) for text in served] == [(2, False), (1, False)]


def test_stored_record_stays_whole(site):
    site.save("a", **GIFT)
    assert site.load("a")["marc"] == GIFT["marc"]


def test_record_that_becomes_hidden_gets_a_deleted_header_and_no_data(site):
    site.config["OAISERVER_ALLOW_DELETED_DATA"] = True
    site.save("was", **GIFT)
    site.save("never", "was", **HIDDEN)
    assert (site.names(), site.deleted()) == ([], ["was"])
    assert "idDoesNotExist" in body(site, "never")
    assert "Tide" not in body(site, "was", **{"x-withDeletedData": "true"})
    site.save("was", **GIFT)
    assert site.names() == ["was"]


def test_patterns_do_not_match_private_text(site):
    site.save("a", description=["Tides", SUBMITTED])
    site.add_set("secret", "description:secret")
    site.add_set("tides", "description:tides")
    site.save("b", description=["Tides", SUBMITTED])
    assert (site.names(set="secret"), site.names(set="tides")) == ([], ["a", "b"])
    assert preview(site.state.backend, "description:secret").count == 0


def test_serializer_that_a_host_calls_itself_drops_it_too():
    assert b"SECRET" not in etree.tostring(dumps_etree(None, {"_source": GIFT}))
    assert dumps_etree(None, {"_source": HIDDEN}) is None


def test_wrong_entry_stops_the_start(make_site):
    with pytest.raises(SettingError, match="OAISERVER_PRIVATE_FIELDS: '5 00'"):
        make_site(OAISERVER_PRIVATE_FIELDS=["5 00"])


def test_changed_setting_shows_at_once_and_moves_only_what_differs(tmp_path):
    rows = "id,title,dc.description.note\n1,Tides,In the safe\n2,Ebb,\n"
    home = Home(tmp_path)
    home.run("import", "-", input=rows)
    stamps = home.stamps()
    for setting, notes in ('["dc.description.note"]', []), ("[]", ["In the safe"]):
        home = Home(tmp_path, f"OAISERVER_PRIVATE_FIELDS = {setting}")
        assert home.ask("ListRecords", metadataPrefix="oai_dc").texts("//dc:description") == notes
        home.run("sync")
        assert home.moved_since(stamps) == ["1"]
        stamps = home.stamps()

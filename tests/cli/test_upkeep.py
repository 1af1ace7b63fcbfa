"""``oaiserver status`` and ``sync``."""

import json

from tests.support.site import PREFIX

STYLESHEET = """\
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns:dc="http://purl.org/dc/elements/1.1/">
  <xsl:template match="/">
    <title xmlns="urn:brief"><xsl:value-of select="%s"/></title>
  </xsl:template>
</xsl:stylesheet>"""
FORMAT = """
[OAISERVER_METADATA_FORMATS.brief]
namespace = "urn:brief"
schema = "https://example.org/brief.xsd"
xslt = "brief.xsl"
source = "oai_dc"
"""


def test_status_counts(home, marcxml):
    home.run("import", marcxml("a", "b", "c"), "--set", "s")
    home.run("delete", PREFIX + "a")
    status = json.loads(home.run("status", "--json").stdout)
    assert {name: value for name, value in status.items() if value} == {
        "records": 2,
        "deleted": 1,
        "sets": 1,
    }


def test_changed_stylesheet_moves_only_the_records_whose_bytes_it_changes(home, marcxml):
    home.strict = False
    home.run("import", marcxml("cat", "dog"))
    stamps = home.stamps()
    with (home.folder / "oaiserver.toml").open("a") as settings:
        settings.write(FORMAT)
    (home.folder / "brief.xsl").write_text(STYLESHEET % "//dc:title")
    home.run("sync")
    assert (home.moved_since(stamps), home.names()) == ([], ["cat", "dog"])
    (home.folder / "brief.xsl").write_text(STYLESHEET % "translate(//dc:title, 'c', 'b')")
    assert home.record("cat", "brief").metadata.text == "bat"
    home.run("sync")
    assert home.moved_since(stamps) == ["cat"]
    (home.folder / "brief.xsl").write_text("<broken")
    assert "brief" in home.run("status", status=1).stderr


def test_backup_of_the_wrong_folder_replaces_no_copy(home, tmp_path):
    copy = tmp_path / "copy.sqlite"
    copy.write_text("last night's")
    result = home.run("backup", "--home", tmp_path / "elsewhere", copy, status=1)
    assert "is no server's folder" in result.stderr
    assert (copy.read_text(), (tmp_path / "elsewhere").exists()) == ("last night's", False)
    home.run("sync")
    assert "no folder" in home.run("backup", tmp_path / "missing" / "copy", status=1).stderr

"""The files in records/, each of which stands for a kind of fault, from the import to a harvest.

The right values are model-labelled, from the standards.
"""

import json
from copy import deepcopy
from functools import cache
from pathlib import Path

import pytest
from lxml import etree
from pymarc import Field, Record, Subfield

from invenio_oaiserver.standalone.app import create_app
from tests.support.formats import NAMES
from tests.support.site import client_harvester
from tests.support.standalone import Home

RECORDS = Path(__file__).parent / "records"
PREFIXES = ("oai_dc", "marc21", "mods", "datacite", "oai_datacite")
EXTRAS = f"OAISERVER_EXTRA_FORMATS = {json.dumps(PREFIXES[2:])}\n"

pytestmark = pytest.mark.xdist_group("cases")


class Served:
    """All the files, imported into one home."""

    def __init__(self, folder):
        home = Home(folder, EXTRAS)
        self.report = home.run("import", RECORDS, status=1).output  # same-001.mrk has a clash
        self.app = create_app(folder)
        self.harvest = cache(
            lambda prefix: client_harvester(self.app).harvest(metadataPrefix=prefix)
        )

    def values(self, name, prefix, path):
        [metadata] = [each.metadata for each in self.harvest(prefix) if each.name == name]
        found = deepcopy(metadata).xpath(path, namespaces=NAMES)
        return [node if isinstance(node, str) else node.text for node in found]

    def everything(self, name):
        """A record's responses and pages in every format."""
        client = self.app.test_client()
        query = {"verb": "GetRecord", "identifier": f"oai:example.org:{name}"}
        return "".join(
            client.get(route, query_string={**query, "metadataPrefix": prefix}).text
            for prefix in PREFIXES
            for route in ("/oai2d", "/oai2d/browse")
        )


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    return Served(tmp_path_factory.mktemp("cases"))


def marc(tag, code):
    return f"m:datafield[@tag='{tag}']/m:subfield[@code='{code}']"


YEAR, DOI = "d:publicationYear", "d:identifier"
RIGHT_VALUES = [
    ("dp1", "oai_dc", "dc:description", ["A year of tides."]),
    ("da1", "oai_dc", "dc:creator", ["Doe, J.", "Roe, R."]),
    ("da1", "datacite", "//d:creatorName", ["Doe, J.", "Roe, R."]),
    ("da1", "oai_dc", "dc:subject", ["Oceans::Tides"]),
    ("dd1", "oai_dc", "dc:date", ["1999-05", "1985"]),
    ("dd1", "datacite", YEAR, ["1999"]),
    ("dd1", "mods", "//mods:dateIssued", ["1999-05"]),
    ("dd1", "marc21", marc("260", "c"), ["1999-05"]),
    ("dl1", "oai_dc", "dc:title | dc:subject | //@xml:lang", ["Tide tables", "Tides"]),
    ("dt1", "oai_dc", "dc:description | dc:date", ["A year of tides.", "1999"]),
    ("dt1", "oai_dc", "dc:relation | dc:coverage", ["Harbour papers", "North Bay"]),
    ("dt1", "oai_dc", "dc:rights", ["https://example.org/licence"]),
    ("dt1", "mods", "mods:abstract | //mods:geographic", ["A year of tides.", "North Bay"]),
    ("mt1", "oai_dc", "dc:title", ["Tide tables", "Ebb and flow"]),
    ("mt1", "marc21", marc("245", "a"), ["Tide tables"]),
    ("mt1", "mods", "mods:titleInfo[@type='alternative']/*", ["Ebb and flow"]),
    ("mt1", "datacite", "//d:title[@titleType='AlternativeTitle']", ["Ebb and flow"]),
    ("xl1", "oai_dc", "dc:title/@xml:lang", ["en", "fr"]),
    ("xl1", "mods", "mods:titleInfo/@xml:lang", ["en", "fr"]),
    ("xl1", "datacite", "//d:title/@xml:lang", ["en", "fr"]),
    ("ht1", "oai_dc", "dc:description", ["Salt & sand. Café hours."]),
    ("ht1", "datacite", "//d:description", ["Salt & sand. Café hours."]),
    ("ht2", "oai_dc", "dc:description", ["Holds where x < 5 and y > 3."]),
    ("rt1", "datacite", "//@resourceTypeGeneral", ["InteractiveResource"]),
    ("rt2", "datacite", "//@resourceTypeGeneral", ["Event"]),
    ("ot1", "oai_dc", "dc:title", ["Таблицы приливов", "Tide tables"]),
    ("ot1", "datacite", "//d:title[not(@titleType)]", ["Таблицы приливов"]),
    ("ot1", "mods", "mods:titleInfo[not(@type)]/*", ["Таблицы приливов"]),
    ("ns1", "oai_dc", "dc:title", ["The tide tables"]),
    ("ns2", "oai_dc", "dc:title", ["The tide tables"]),
    ("ns2", "datacite", "//d:title", ["The tide tables"]),
    ("ns1", "mods", "mods:titleInfo/*", ["The ", "tide tables"]),
    ("re1", "oai_dc", "dc:creator", ["Doe, J."]),
    ("re1", "oai_dc", "dc:contributor", ["Roe, R.", "Poe, P.", "Moe, M.", "Noe, N."]),
    ("re1", "datacite", "//*[@contributorType='Editor']/d:contributorName", ["Poe, P."]),
    ("re1", "datacite", "//*[@contributorType='Translator']/d:contributorName", ["Moe, M."]),
    ("or1", "datacite", "//d:nameIdentifier/@nameIdentifierScheme", ["ORCID"]),
    ("or1", "mods", "//mods:nameIdentifier/@type", ["orcid"]),
    ("ye1", "datacite", YEAR, ["1999"]),
    ("ye2", "datacite", YEAR, ["1790"]),
    ("ye3", "datacite", YEAR, ["1999"]),
    (
        "is1",
        "oai_dc",
        "*[starts-with(., 'urn')]",
        ["urn:isbn:9780000000002", "urn:isbn:1111111111"],
    ),
    ("is1", "mods", "*[@type='isbn'][not(@invalid)]", ["9780000000002", "1111111111"]),
    ("du1", "datacite", DOI, ["10.5072/du1"]),
    ("du2", "datacite", DOI, ["10.5072/du2<1>"]),
    ("du3", "oai_dc", "dc:identifier", ["https://doi.org/10.5072/du3%231"]),
    ("rl1", "oai_dc", "dc:identifier", ["https://example.org/rl1"]),
    ("rl1", "mods", "mods:location/mods:url", ["https://example.org/rl1"]),
    ("lc1", "oai_dc", "dc:language", ["ger", "fre"]),
    ("lc1", "mods", "mods:language/*", ["ger", "fre"]),
    ("lc2", "datacite", "d:language", ["nl"]),
    ("xi1", "oai_dc", "*/@xml:lang | */text()", ["en-US", "Tide tables", "Tides"]),
    ("hi1", "datacite", "//@resourceTypeGeneral", ["Dataset"]),
    ("hi1", "oai_dc", "dc:title", ["Tide tables"]),
    ("hn1", "oai_dc", "*", ["Tide tables"]),
    ("ha1", "datacite", YEAR, ["1987"]),
    ("ha1", "mods", "//mods:dateIssued", ["1987"]),
    ("sa1", "oai_dc", "dc:title", ["From the first library"]),
]


@pytest.mark.parametrize(("name", "prefix", "path", "values"), RIGHT_VALUES)
def test_right_value_is_served(served, name, prefix, path, values):
    assert served.values(name, prefix, path) == values


@pytest.mark.parametrize("prefix", ["oai_dc", "mods", "datacite"])
def test_initial_keeps_its_full_stop(served, prefix):
    names = served.values("ai1", prefix, "//dc:creator | //mods:namePart | //d:creatorName")
    assert names[0] in ("Doe, \u00c9.", "Doe, E\u0301.")


@pytest.mark.parametrize(
    ("name", "private", "public"),
    [
        ("pn1", "CONFIDENTIAL", ["sailing club", "example.org/pn1", "Free to read", "A 12"]),
        ("dp1", "depositor@", ["A year of tides."]),
    ],
)
def test_no_format_or_page_shows_what_is_private(served, name, private, public):
    everything = served.everything(name)
    assert private not in everything
    assert [text for text in public if text not in everything] == []


def test_hidden_records_do_not_exist(served):
    assert [r.name for r in served.harvest("marc21") if r.name.startswith("su")] == ["su3", "su4"]
    assert "Hidden" not in served.everything("su1") + served.everything("su2")


def test_import_reports_what_it_withheld_repaired_and_refused(served):
    assert "Withheld from harvesters: 6 private fields and 2 hidden records." in served.report
    assert "harvested-invalid.xml, record 1 (line 6): it breaks its own schema" in served.report
    assert "a record of 'XxAaa' (003) has the control number 'sa1'" in served.report


def iso2709(*fields, status="n"):
    record = Record(force_utf8=True, leader=f"00000{status}am a2200000 a 4500")
    for tag, text in fields:
        record.add_field(
            Field(tag, data=text) if tag < "010" else Field(tag, "00", [Subfield("a", text)])
        )
    return record.as_marc()


@pytest.mark.parametrize("status", ["n", "d"])
def test_record_of_another_agency_neither_replaces_nor_deletes(tmp_path, status):
    home = Home(tmp_path)
    home.run("import", "-", input=iso2709(("001", "1"), ("003", "XxAaa"), ("245", "First")))
    other = iso2709(("001", "1"), ("003", "XxBbb"), ("245", "Second"), status=status)
    refusal = home.run("import", "-", input=other, status=1).stderr
    assert "--id-prefix oai:example.org:xxbbb:" in refusal
    assert [each.title for each in home.harvest()] == ["First"]
    home.run("import", "-", "--id-field", "001", input=other)
    assert [each.title for each in home.harvest()] == ["Second" if status == "n" else None]


@pytest.mark.parametrize("agency", [[], [("003", " xxaaa")]])
def test_record_of_the_same_or_no_agency_is_an_update(tmp_path, agency):
    home = Home(tmp_path)
    home.run("import", "-", input=iso2709(("001", "1"), ("003", "XxAaa"), ("245", "First")))
    home.run("import", "-", input=iso2709(("001", "1"), *agency, ("245", "Second")))
    assert [each.title for each in home.harvest()] == ["Second"]


def test_invalid_mods_is_rewritten_also_where_the_format_is_not_switched_on(tmp_path):
    response = (RECORDS / "harvested-no-dc.xml").read_text().replace("</mods>", "<shelf/></mods>")
    home = Home(tmp_path)
    assert "breaks its own schema" in home.run("import", "-", input=response).stderr
    reply = home.ask("ListRecords", metadataPrefix="mods")
    assert b">Tide tables<" in etree.tostring(reply.records[0].metadata)
    assert reply.texts("//@altered") == ["true"]

"""Exports, from the import command to the responses."""

import pytest
from lxml import etree

from invenio_oaiserver.core.namespaces import NS_MODS
from tests.support.reading import SAMPLES
from tests.support.site import PREFIX
from tests.support.standalone import Home

FORMATS = 'OAISERVER_EXTRA_FORMATS = ["mods", "datacite"]'


@pytest.fixture
def home(tmp_path):
    return Home(tmp_path / "home", FORMATS)


def text_of(reply):
    return etree.tostring(reply.root, encoding="unicode")


def served(home, number, prefix):
    return text_of(home.ask("GetRecord", identifier=PREFIX + number, metadataPrefix=prefix))


def test_every_export_is_served_valid_and_is_unchanged_the_second_time(home):
    names = "mods.xml dc.xml oai-records.xml datacite.json eprints.xml ead.xml lido.xml omeka.xml"
    names += " omeka-classic.json omeka-s.json invenio-rdm.json zenodo.jsonl aleph.seq"
    for name in names.split():
        arguments = ("import", SAMPLES / name, "--id-prefix", f"{PREFIX}{name}:")
        home.run(*arguments)
    stamps = home.stamps()
    for prefix in ("oai_dc", "marc21", "mods", "datacite"):
        text = text_of(home.ask("ListRecords", metadataPrefix=prefix))
        assert "Tide tables" in text
        assert "SECRET" not in text
        assert "<about>" not in text
    for name in names.split():
        output = home.run("import", SAMPLES / name, "--id-prefix", f"{PREFIX}{name}:").output
        assert "0 added, 0 changed" in output
    assert home.stamps() == stamps


def test_valid_mods_is_served_as_it_came_and_invalid_mods_is_rewritten(home, tmp_path):
    home.run("import", SAMPLES / "mods.xml")
    assert "North wall" in served(home, "1001", "mods")
    bare = tmp_path / "bare.xml"
    bare.write_text((SAMPLES / "mods.xml").read_text().replace("xmlns=", "lang=", 1))
    home.run("import", bare)
    assert "<title>Tide tables</title>" in served(home, "1001", "mods")


def test_datacite_json_is_served_with_its_coordinates(home):
    home.run("import", SAMPLES / "datacite.json")
    assert "<pointLatitude>57.7<" in served(home, "10.5072/1001", "datacite")


def test_record_that_stops_being_public_gets_a_deleted_header(home, tmp_path):
    home.run("import", SAMPLES / "eprints.xml")
    later = tmp_path / "later.xml"
    later.write_text((SAMPLES / "eprints.xml").read_text().replace(">archive<", ">deletion<"))
    assert "not served, as it is retired" in home.run("import", later).output
    assert 'status="deleted"' in served(home, "1001", "oai_dc")


def test_format_of_a_file_is_offered_and_only_harvested_records_get_provenance(tmp_path):
    home = Home(tmp_path / "home")
    home.run("import", SAMPLES / "mods.xml")
    assert "North wall" in served(home, "1001", "mods")
    xml = (SAMPLES / "mods.xml").read_text().replace("<mods>", f'<mods xmlns="{NS_MODS}">')
    (tmp_path / "response").write_text(
        "<OAI-PMH><responseDate>2020-01-02</responseDate><request>https://a.example</request>"
        f"<record><header><identifier>{PREFIX}h</identifier><datestamp>2020-01-01</datestamp>"
        f"</header><metadata>{xml[xml.index('<mods xmlns') : xml.index('</modsC')]}</metadata>"
        "</record></OAI-PMH>"
    )
    home.run("import", tmp_path / "response")
    assert ["<about>" in served(home, name, "mods") for name in ("1001", "h")] == [False, True]
